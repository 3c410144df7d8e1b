/* Standard normal noise that is correlated from one year to the next. */
#ifndef GLAUCA_OM_NOISE_H
#define GLAUCA_OM_NOISE_H

#include "base/random.h"

#include <gsl/gsl_randist.h>
#include <math.h>

/* A stationary AR(1) series with variance 1: z[t] = rho z[t-1] + sqrt(1 - rho^2) e[t]. */
static inline void noise_fill(StreamKey name, double rho, size_t count, double *z)
{
    Random random;
    const gsl_rng *rng = random_init(&random, name);
    for (size_t t = 0; t < count; t++) {
        const double innovation = gsl_ran_gaussian_ziggurat(rng, 1);
        z[t] = t == 0 ? innovation : rho * z[t - 1] + sqrt(1 - rho * rho) * innovation;
    }
}

/* Makes z[0] the known score. Moving z[k] by rho^k times as much gives the rest of such a series
 * its distribution given that, in either direction. */
static inline void noise_tie(double *z, ptrdiff_t direction, size_t count, double known, double rho)
{
    double change = known - *z;
    for (ptrdiff_t k = 0; k < (ptrdiff_t)count; k++) {
        z[k * direction] += change;
        change *= rho;
    }
}

/* A lognormal multiplier whose mean is 1 if `unbiased`, and whose median is 1 if not. */
static inline double noise_multiplier(double z, double log_sd, bool unbiased)
{
    return exp(log_sd * z - (unbiased ? log_sd * log_sd / 2 : 0));
}

#endif
