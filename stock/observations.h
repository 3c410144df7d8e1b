/* The data that an estimator sees: a catch for every year, and indices of abundance. */
#ifndef GLAUCA_STOCK_OBSERVATIONS_H
#define GLAUCA_STOCK_OBSERVATIONS_H

#include "base/io/year_table.h"

enum { MAX_INDICES = 16, MAX_FLEETS = 64, MIN_INDEX_POINTS = 3, MAX_SERIES_NAME = 128 };

typedef struct {
    int first_year;
    size_t n_years;
    size_t n_indices;
    double catches[MAX_YEARS];
    double index[MAX_INDICES][MAX_YEARS]; /* NaN in a year without a value */
    bool has_se[MAX_INDICES];
    double se[MAX_INDICES][MAX_YEARS]; /* of the log, wherever the index has a value */
    char names[MAX_INDICES][MAX_SERIES_NAME];

    /* The columns that `catches` is the sum of; 0 if there are too many, or only a total. */
    size_t n_fleets;
    char fleet_names[MAX_FLEETS][MAX_SERIES_NAME];
    double fleet_catches[MAX_FLEETS][MAX_YEARS];

    /* Only files give the rest. */
    bool ends_without_catch; /* the last year has only an index; its catch repeats the one before */
    bool index_is_unnamed;   /* it is headed just "index", and no other column could be one */
} Observations;

static inline int observations_last_year(const Observations *data)
{
    return data->first_year + (int)data->n_years - 1;
}

/* The years that have a known catch. F/Fmsy is for the last of them. */
static inline size_t observations_catch_years(const Observations *data)
{
    return data->n_years - (data->ends_without_catch ? 1 : 0);
}

static inline int observations_catch_year(const Observations *data)
{
    return data->first_year + (int)observations_catch_years(data) - 1;
}

void observations_add_year_without_catch(Observations *data);

/* To a year that has a catch. */
void observations_copy_until(Observations *copy, const Observations *data, int last_year);
double observations_max_catch(const Observations *data);
size_t observations_index_points(const Observations *data, size_t index);

#endif
