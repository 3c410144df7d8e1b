/* Performance measures with their Monte Carlo standard errors (Morris et al. 2019). Scenarios are
 * fixed strata, and the methods fitted to one replicate are not independent of one another. */
#ifndef GLAUCA_ANALYSIS_SWEEP_PERFORMANCE_H
#define GLAUCA_ANALYSIS_SWEEP_PERFORMANCE_H

#include "analysis/outcomes.h"
#include "base/running.h"

/* Each is found for one method in one scenario, and then averaged by numbers of fits. */
typedef enum {
    MEASURE_MARE,
    MEASURE_BIAS,
    MEASURE_SQUARED_ERROR,
    MEASURE_COVERAGE,
    MEASURE_ABSOLUTE_BIAS,
    MEASURE_SPREAD, /* the SD of the relative error */
} Measure;

typedef struct {
    size_t n, n_failed;
    Measured mare, median, bias, rmse, coverage;
} Performance;

/* The measure over `a`, less that over `b` if it is not NULL. */
bool performance_measure(const Outcomes *outcomes, Measure measure, Quantity quantity,
                         const Selection *a, const Selection *b, Measured *out, Error *error);

bool performance_of(const Outcomes *outcomes, Quantity quantity, const Selection *selection,
                    Performance *out, Error *error);

/* The selection's errors, or their absolute values, in order. The caller frees them. */
double *performance_sorted_errors(const Outcomes *outcomes, Quantity quantity,
                                  const Selection *selection, bool absolute, size_t *count,
                                  Error *error);

/* Whether a difference is beyond Monte Carlo error, by a two-sided t test at 5%. */
bool difference_is_clear(Measured difference, double degrees_of_freedom);

typedef struct {
    size_t method;
    double mare;
    Measured behind; /* its MARE less the one's before, on replicates where both have a fit */
    size_t n_pairs;
} Rank;

/* Against the method before it. A method can rank second and yet be the better in every pair, if
 * the first failed on the hard data sets. */
typedef enum { STANDING_UNCLEAR, STANDING_BEHIND, STANDING_REVERSED } RankStanding;

static inline RankStanding rank_standing(const Rank *rank)
{
    if (!difference_is_clear(rank->behind, (double)rank->n_pairs - 1)) {
        return STANDING_UNCLEAR;
    }
    return rank->behind.value > 0 ? STANDING_BEHIND : STANDING_REVERSED;
}

/* Fills a Rank for each method, best first, and those without any fit last. */
void performance_rank(const Outcomes *outcomes, Quantity quantity, const size_t *scenarios,
                      size_t n_scenarios, Rank *ranks);

#endif
