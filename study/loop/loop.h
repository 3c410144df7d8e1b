/* One replicate, followed past its history under each procedure. docs/closed-loop.md gives the
 * order of a cycle. */
#ifndef GLAUCA_STUDY_LOOP_LOOP_H
#define GLAUCA_STUDY_LOOP_LOOP_H

#include "om/status.h"
#include "results/loop/projections.h"
#include "study/design/management.h"

/* The truth, which no procedure is shown. */
typedef struct {
    OperatingModel *model;
    const Sampling *sampling;
    Trajectory *truth; /* its history stays, and the years after it are overwritten */
    Biomass biomass;   /* that status is measured in */
    StreamKey recruitment, observation;
    uint64_t seed;       /* of the study */
    const History *real; /* if the past is real, and so is not simulated; or NULL */
} World;

/* One thread's memory. Large. */
typedef struct {
    Observer observer;
    Observations data;
    ProcedureMemory memory;
    double deviations[MAX_YEARS];       /* of recruits, from the first year of the history */
    double overages[MAX_MANAGED_YEARS]; /* the catch over the limit */
    size_t indices[MAX_PROCEDURES];     /* that each follows, as the rehearsal found */
    Warnings warnings[MAX_PROCEDURES];  /* of any of its cycles */
    char messages[MAX_PROCEDURES][MAX_MESSAGE]; /* of each one's first failure, or else its first */
} Loop;

/* Each procedure meets the same recruitment and the same errors. */
bool loop_run(Loop *loop, const Management *management, const World *world, Workspace *workspace,
              Projections *out, Error *error);

/* The true status and catch of year t, with no limit. */
ManagedYear loop_describe_year(const World *world, size_t t);

/* In rehearsal.c. Refuses a procedure that would lack data in some cycle, or could never fish. */
bool loop_rehearse(Loop *loop, const Management *management, const World *world,
                   Sections procedures, Error *error);

/* In loop.c, for both. That of year `step` of the projection, from 0. */
Cycle loop_cycle(const Loop *loop, const Management *management, const World *world, size_t step,
                 double previous);

#endif
