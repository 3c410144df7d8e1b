/* Counter-based random streams (Philox4x32-10; Salmon et al. 2011) as GSL generators. A stream
 * is named by what it is for, never by thread or order, so any part of a study can be redone
 * alone and give the same numbers. */
#ifndef GLAUCA_BASE_RANDOM_H
#define GLAUCA_BASE_RANDOM_H

#include <gsl/gsl_rng.h>
#include <stdint.h>

typedef struct {
    uint64_t key;
} StreamKey;

/* Holds a pointer to itself: do not copy it after random_init. Needs no freeing. */
typedef struct {
    gsl_rng rng;
    StreamKey name;
    uint64_t counter;
    uint32_t block[4];
    unsigned unused;
} Random;

StreamKey stream_key(uint64_t seed);
StreamKey stream_with_text(StreamKey parent, const char *text);
StreamKey stream_with_number(StreamKey parent, double number);
StreamKey stream_with_numbers(StreamKey parent, const double *numbers, size_t count);

const gsl_rng *random_init(Random *random, StreamKey name);

#endif
