#include "em/inference/pareto.h"

#include <gsl/gsl_sort_double.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>

/* The best k, if k over the scale is b. */
static double shape_given(const double *excesses, size_t count, double b)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += log1p(b * excesses[i]);
    }
    return sum / (double)count;
}

/* By Zhang and Stephens (2009): b is the mean of a grid of values, weighted by their profile
 * likelihoods. */
double pareto_k(double *weights, size_t count)
{
    enum { GRID = 40 };
    const size_t n = (size_t)fmin(0.2 * (double)count, 3 * sqrt((double)count));
    const double threshold = gsl_stats_select(weights, 1, count, count - n - 1);
    double *excesses = weights + count - n;
    gsl_sort(excesses, 1, n);
    for (size_t i = 0; i < n; i++) {
        excesses[i] -= threshold;
    }
    if (!(excesses[n / 4] > 0)) {
        return INFINITY;
    }
    double grid[GRID];
    double log_likelihoods[GRID];
    for (size_t j = 0; j < GRID; j++) {
        grid[j] =
            (sqrt(GRID / ((double)j + 0.5)) - 1) / (3 * excesses[n / 4]) - 1 / excesses[n - 1];
        const double k = shape_given(excesses, n, grid[j]);
        log_likelihoods[j] = (double)n * (log(grid[j] / k) - k - 1);
    }
    const double top = gsl_stats_max(log_likelihoods, 1, GRID);
    double total = 0;
    double b = 0;
    for (size_t j = 0; j < GRID; j++) {
        const double weight = exp(log_likelihoods[j] - top);
        total += weight;
        b += weight * grid[j];
    }
    return shape_given(excesses, n, b / total);
}
