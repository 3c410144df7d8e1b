#include "base/vector/lanes.h"

void *lanes_allocate(Arena *arena, size_t count, size_t size, Error *error)
{
    enum { ALIGNMENT = 64 };
    char *bytes = arena_array(arena, count + (ALIGNMENT + size - 1) / size, size, error);
    return bytes != NULL ? bytes + (-(uintptr_t)bytes & (ALIGNMENT - 1)) : NULL;
}

void lanes_seed(LaneSeeds *seeds, const gsl_rng *rng)
{
    for (size_t word = 0; word < COUNT_OF(seeds->words); word++) {
        for (size_t lane = 0; lane < LANES; lane++) {
            seeds->words[word][lane] = (uint32_t)gsl_rng_get(rng);
        }
    }
}
