/* What a cluster's scheduler says, through the environment, about this process. */
#ifndef GLAUCA_STUDY_RUNNER_SCHEDULER_H
#define GLAUCA_STUDY_RUNNER_SCHEDULER_H

#include "results/coverage.h"

enum { MAX_THREADS = 1024 };

/* "I/N", or "auto" for the place in a Slurm array, among srun's or mpirun's tasks, or both.
 * `total` is the number of shards in the study, or 0 if the user did not state it. */
bool scheduler_shard(const char *text, size_t total, Shard *shard, Error *error);

/* An array that redoes some shards looks like a whole array of fewer. Refuses an automatic `shard`
 * if this is an array, and files of more shards lie beside the database `path`. */
bool scheduler_check_array_is_whole(const char *path, Shard shard, Error *error);

/* The processors that this process may use, and no more than it was granted. */
size_t scheduler_threads(void);

/* From here on the whole process runs at most this many threads, however its regions nest. */
void scheduler_limit_threads(size_t threads);

#endif
