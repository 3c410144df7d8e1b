/* Arrays with a number for each lane of an inner loop. */
#ifndef GLAUCA_BASE_VECTOR_LANES_H
#define GLAUCA_BASE_VECTOR_LANES_H

#include "base/arena.h"

#include <gsl/gsl_rng.h>
#include <stdint.h>

/* Sets of parameters that one call of an inner loop takes: several vectors, so that the processor
 * can overlap them. */
enum { LANES = 64 };

typedef float Lanes[LANES];

/* The state of a random generator for each lane. */
typedef struct {
    uint32_t words[4][LANES];
} LaneSeeds;

/* Like arena_array, but aligned for the widest vectors. */
void *lanes_allocate(Arena *arena, size_t count, size_t size, Error *error);

void lanes_seed(LaneSeeds *seeds, const gsl_rng *rng);

#endif
