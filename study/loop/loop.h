/* One replicate, followed past its history under each procedure. docs/closed-loop.md gives the
 * order of a cycle. */
#ifndef GLAUCA_STUDY_LOOP_LOOP_H
#define GLAUCA_STUDY_LOOP_LOOP_H

#include "results/loop/projections.h"
#include "study/loop/management.h"

/* The truth, which no procedure is shown. */
typedef struct {
    OperatingModel *model;
    const Sampling *sampling;
    Trajectory *truth; /* its history stays, and the years after it are overwritten */
    Biomass biomass;   /* that status is measured in */
    StreamKey recruitment, observation;
} World;

/* One thread's memory. Large. */
typedef struct {
    Observer observer;
    Observations data;
    Desk desk;
    double deviations[MAX_YEARS];       /* of recruits, from the first year of the history */
    double overages[MAX_MANAGED_YEARS]; /* the catch over the limit */
    char messages[MAX_PROCEDURES][MAX_MESSAGE]; /* of each one's first failure, or else its first */
} Loop;

/* Each procedure meets the same recruitment and the same errors. */
bool loop_run(Loop *loop, const Management *management, const World *world, Workspace *workspace,
              Projections *out, Error *error);

/* One year's true status and catch, with no limit. */
ManagedYear loop_describe_year(const World *world, const StockState *state);

/* In rehearsal.c. Gives each procedure that needs one its index. */
bool loop_choose_indices(Loop *loop, Management *management, const World *world,
                         Sections procedures, Error *error);

/* In rehearsal.c. Refuses a procedure that would lack data in some cycle, or could never fish. */
bool loop_rehearse(Loop *loop, const Management *management, const World *world,
                   Sections procedures, Error *error);

/* In loop.c, for both. What a procedure knows when it sets the limit of year `step`, from 0. It
 * cuts the loop's data short. */
Situation loop_situation(Loop *loop, const Management *management, const World *world, size_t step,
                         double previous);

#endif
