/* The data that an estimator sees: a catch for every year, and indices of abundance. */
#ifndef GLAUCA_BASE_OBSERVATIONS_H
#define GLAUCA_BASE_OBSERVATIONS_H

#include "base/year_table.h"

enum { MAX_INDICES = 16, MIN_INDEX_POINTS = 3 };

typedef struct {
    int first_year;
    size_t n_years;
    size_t n_indices;
    double catches[MAX_YEARS];
    double index[MAX_INDICES][MAX_YEARS]; /* NaN in a year without a value */
} Observations;

/* Reads a table with a year, a catch, and columns whose headings start "index" or "cpue". */
bool observations_read(const char *path, Observations *data, Error *error);

double observations_max_catch(const Observations *data);
size_t observations_index_points(const Observations *data, size_t index);

#endif
