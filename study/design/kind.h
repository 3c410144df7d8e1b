/* A kind of study: what is done with each replicate of a design. The runner knows only this. */
#ifndef GLAUCA_STUDY_DESIGN_KIND_H
#define GLAUCA_STUDY_DESIGN_KIND_H

#include "results/replicate.h"
#include "study/design/scenario.h"

/* Some of every scenario's replicates, with what they leave out. */
typedef struct {
    size_t begin, end;
    bool *skips_result, *skips_scenario; /* all of its results */
} Round;

/* One thread's memory. Large. */
typedef struct {
    Scenario scenario;
    Workspace workspace;
    const Round *round; /* or NULL */
    void *own;          /* the kind's, zeroed at first */
} Worker;

/* A row of the table in kind.c. A function that is not needed is NULL. */
struct StudyKind {
    Parts parts;         /* of its database, but for those that any kind may have */
    SectionType section; /* that asks for it */
    size_t own_bytes;

    bool (*is_asked)(const Settings *settings);
    size_t (*count_results)(const Study *study); /* of a replicate */
    const char *(*name_result)(const Study *study, size_t which);

    /* The most that the results of a replicate take in memory, and what these take on disk. */
    size_t (*bytes_in_memory)(const Study *study);
    size_t (*bytes_on_disk)(const Replicate *replicate);

    /* Refuses a design that does not suit it. */
    bool (*check)(Study *study, Error *error);

    /* For a kind that decides as it goes. The first is 0 if this study does not. The second marks
     * what the round is to leave out, from the replicates before it, which are all stored. */
    size_t (*count_first_round)(const Study *study);
    bool (*plan_round)(Database *database, Round *round, Error *error);

    /* Completes a scenario that has its methods. */
    bool (*load)(Scenario *scenario, Error *error);

    /* The rest are for the worker's scenario. This finds its mistakes before any work is done. */
    bool (*rehearse)(Worker *worker, Error *error);

    /* Stores its part of the design, and more if the report is to show its operating model. */
    bool (*describe)(Worker *worker, bool is_shown, Store *store, Error *error);
    bool (*run)(Worker *worker, Replicate *replicate, Error *error);
    ResultWriter *store;
};

const StudyKind *kind_asked_for(const Settings *settings);

/* The caller frees its workspace. NULL if memory ran out. */
Worker *worker_new(const Study *study, Arena *arena, Error *error);

/* One replicate of its scenario, for replicate_free; or NULL. */
Replicate *worker_run(Worker *worker, size_t number, Error *error);

#endif
