/* Points joined by straight lines, written "1950:100, 1955:4200". */
#ifndef GLAUCA_BASE_SERIES_H
#define GLAUCA_BASE_SERIES_H

#include "base/arena.h"
#include "base/text.h"

/* The last point of a series by age. */
enum { OLDEST_AGE = 200 };

typedef struct {
    const double *x; /* increasing */
    const double *y;
    size_t count;
} Series;

bool series_parse(const char *text, Arena *arena, Series *series, Error *error);

/* Holds the first value before the first point, and the last after the last. */
double series_at(const Series *series, double x);

/* Whether it was written as one number, which holds everywhere. */
static inline bool series_is_number(const Series *series)
{
    return series->count == 1 && series->x[0] == 0;
}

void series_write(const Series *series, Text *out);

#endif
