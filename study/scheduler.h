/* What a cluster's scheduler says, through the environment, about this process. */
#ifndef GLAUCA_STUDY_SCHEDULER_H
#define GLAUCA_STUDY_SCHEDULER_H

#include "results/coverage.h"

enum { MAX_THREADS = 1024 };

/* "I/N", or "auto" for the place in a Slurm array, among srun's or mpirun's tasks, or both. */
bool scheduler_shard(const char *text, Shard *shard, Error *error);

/* The processors that this process may use, and no more than it was granted. */
size_t scheduler_threads(void);

#endif
