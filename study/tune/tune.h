/* Finds the value of one setting at which a procedure's metric meets a target, by bisection on
 * fixed random numbers, and checks it on fresh ones. */
#ifndef GLAUCA_STUDY_TUNE_TUNE_H
#define GLAUCA_STUDY_TUNE_TUNE_H

#include "study/runner/run.h"

/* The metric over all scenarios, at one value of the setting. */
typedef struct {
    double setting, value, se;
    double failures;    /* the share of the cycles in which the procedure gave no limit */
    const char *doubts; /* a line for each warning that its projections met */
    const char *index;  /* a line on any that it follows */
} TuneTrial;

typedef struct {
    const char *path;
    const char *const *assignments;
    size_t n_assignments;
    const char *procedure; /* or NULL for the setting's own, or the only one */
    const char *setting;   /* SECTION.KEY */
    double lo, hi;
    const char *metric;
    double target;
    RunOptions run; /* whose database is a scratch file */
    void (*tell)(const TuneTrial *trial, bool is_fresh, void *context);
    void (*warn)(Place place, const char *doubt);
} TuneRequest;

typedef struct {
    TuneTrial tuned, fresh;
    bool is_met; /* if not, the metric jumps over the target, and `tuned` is the nearer side */
    const char *procedure;
} TuneResult;

bool tune_run(const TuneRequest *request, Arena *arena, TuneResult *result, Error *error);

#endif
