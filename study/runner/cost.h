/* What a study will cost, before it is run. */
#ifndef GLAUCA_STUDY_RUNNER_COST_H
#define GLAUCA_STUDY_RUNNER_COST_H

#include "em/external/command_line.h"
#include "study/design/study.h"

typedef struct {
    double cpu_seconds;
    double bytes;
    double shared_seconds, shared_bytes; /* beside those, what each shard spends on conditioning */
} Cost;

/* Times a spread of the study's replicates for about a second, and scales up. */
bool cost_estimate(const Study *study, Permission permission, Cost *cost, Error *error);

#endif
