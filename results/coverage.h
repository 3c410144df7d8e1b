/* Which replicates a database holds, and which shard each belongs to. */
#ifndef GLAUCA_RESULTS_COVERAGE_H
#define GLAUCA_RESULTS_COVERAGE_H

#include "results/database.h"

#include <stdint.h>

enum { MAX_SHARDS = 10000 };

typedef struct {
    size_t index; /* from 0 */
    size_t count;
} Shard;

/* The row of the `study` table, with the size of the design. */
typedef struct {
    const char *name;
    size_t n_scenarios, n_replicates;
    Shard shard;
} Extent;

typedef struct {
    Extent extent;
    uint8_t *stored; /* a bit for each scenario and replicate */
} Coverage;

bool extent_read(Database *database, Arena *arena, Extent *extent, Error *error);
bool coverage_read(Database *database, Arena *arena, Coverage *coverage, Error *error);
bool coverage_has(const Coverage *coverage, size_t scenario, size_t replicate);

/* Deals the replicates out evenly. The number of replicates has no say in it, so that a
 * sharded study can be extended. */
size_t shard_of(size_t scenario, size_t replicate, size_t n_scenarios, size_t n_shards);

#endif
