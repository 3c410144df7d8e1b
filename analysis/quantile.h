/* Sample quantiles, as R's default gives them. */
#ifndef GLAUCA_ANALYSIS_QUANTILE_H
#define GLAUCA_ANALYSIS_QUANTILE_H

#include <gsl/gsl_statistics_double.h>
#include <math.h>

/* NaN if there are no values. */
static inline double sorted_quantile(const double *sorted, size_t count, double probability)
{
    return count > 0 ? gsl_stats_quantile_from_sorted_data(sorted, 1, count, probability) : NAN;
}

#endif
