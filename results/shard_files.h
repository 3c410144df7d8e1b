/* The names of shards' databases: out/study.db becomes out/study.shard-3-of-50.db. */
#ifndef GLAUCA_RESULTS_SHARD_FILES_H
#define GLAUCA_RESULTS_SHARD_FILES_H

#include "results/coverage.h"

const char *shard_files_path(const char *path, Shard shard, Arena *arena, Error *error);

/* The largest number of shards among the files that are named after `path`; 0 if there are none. */
bool shard_files_most(const char *path, size_t *most, Error *error);

#endif
