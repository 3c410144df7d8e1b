/* A parameter with a prior of any family, on the unbounded coordinate that a sampler moves. */
#ifndef GLAUCA_EM_INFERENCE_UNKNOWN_H
#define GLAUCA_EM_INFERENCE_UNKNOWN_H

#include "base/distribution.h"

#include <gsl/gsl_rng.h>
#include <math.h>

/* The parameter is prior^power: a gamma prior on a precision gives an SD with power -1/2. */
typedef struct {
    Distribution prior;
    DensityTerms terms;
    double power;
    size_t slot; /* its coordinate, unless it is fixed */
} Unknown;

/* Its value at a point, and d value / d coordinate. */
typedef struct {
    double value, slope;
} Dual;

/* Takes the next coordinate, if the prior is not a fixed value. */
Unknown unknown_make(Distribution prior, double power, size_t *dimension);

static inline bool unknown_is_free(const Unknown *unknown)
{
    return unknown->prior.family != FAMILY_FIXED;
}

/* The value that was found in single precision, or else the fixed one with all its digits. */
static inline double unknown_exact(const Unknown *unknown, double value)
{
    return unknown_is_free(unknown) ? value : pow(unknown->prior.a, unknown->power);
}

/* Adds the log prior of the coordinate to *log_density, and sets its entry of `gradient`. A sampler
 * weighs the Jacobian by 1. At 0 the mode is that of the prior's own variable, and a weight in
 * between is a barrier that keeps an optimiser off the bounds. */
Dual unknown_read(const Unknown *unknown, const double *x, double jacobian, double *log_density,
                  double *gradient);

/* Adds what follows for the coordinate from d log density / d value. */
static inline void unknown_adjoint(const Unknown *unknown, Dual at, double by_value,
                                   double *gradient)
{
    if (unknown_is_free(unknown)) {
        gradient[unknown->slot] += by_value * at.slope;
    }
}

/* The log prior of a positive quantity that is not itself a coordinate, and its derivative. A
 * sampler cannot follow a wall, so beyond a bound the density falls as a normal with a CV of 2%. */
Dual unknown_soft_prior(const Distribution *prior, double value);

bool unknown_is_at_bound(const Unknown *unknown, const double *x);

/* Sets the coordinate at which the parameter has this value, or is just inside its bounds. */
void unknown_place(const Unknown *unknown, double value, double *x);

/* The parameter at a quantile of its prior. */
double unknown_quantile(const Unknown *unknown, double probability);

/* Places it at random in the middle half of its prior. */
void unknown_start(const Unknown *unknown, const gsl_rng *rng, double *x);

#endif
