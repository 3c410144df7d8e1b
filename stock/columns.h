/* A schedule as the yearly step reads it: a column for each trait, and a row for each class. The
 * classes are the ages of females and then those of males. */
#ifndef GLAUCA_STOCK_COLUMNS_H
#define GLAUCA_STOCK_COLUMNS_H

#include "stock/life_history.h"

/* Empty classes fill the rows up to a multiple of this, so that sums can run in so many lanes. */
enum {
    CLASS_LANES = 8,
    MOST_CLASSES = SEX_COUNT * (OLDEST_AGE + 1) / CLASS_LANES * CLASS_LANES + CLASS_LANES
};

static inline size_t columns_count(size_t n_ages)
{
    return (SEX_COUNT * n_ages + CLASS_LANES - 1) / CLASS_LANES * CLASS_LANES;
}

typedef double ByClass[MOST_CLASSES];

/* The names are those of a Schedule and an AgeClass. */
typedef struct {
    size_t n_ages, count;
    bool uses_pope;
    double spawning_time;
    double birth_share[SEX_COUNT];
    ByClass mortality, weight, mature_weight, output;
    ByClass selectivity, selected_weight, landed_weight;
} Columns;

void columns_fill(Columns *columns, const Schedule *schedule);

static inline double columns_dot(const double *a, const double *b, size_t count)
{
    double sums[CLASS_LANES] = {0};
    for (const double *end = a + count; a < end; a += CLASS_LANES, b += CLASS_LANES) {
#pragma omp simd
        for (size_t lane = 0; lane < CLASS_LANES; lane++) {
            // NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): whole lanes
            sums[lane] += a[lane] * b[lane];
        }
    }
    return ((sums[0] + sums[4]) + (sums[2] + sums[6])) +
           ((sums[1] + sums[5]) + (sums[3] + sums[7]));
}

#endif
