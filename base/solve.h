/* Roots and maxima of functions of one variable. */
#ifndef GLAUCA_BASE_SOLVE_H
#define GLAUCA_BASE_SOLVE_H

#include "base/error.h"

#include <gsl/gsl_math.h>

/* By GSL's Brent solver. The function must change sign between lo and hi. */
bool solve_root(gsl_function function, double lo, double hi, double *root, Error *error);

/* Two points, in either order, between which some condition stops holding. */
typedef struct {
    double holds, fails;
} Bracket;

/* For a condition that need not come from a smooth function. */
Bracket solve_bisect(bool (*holds)(double x, void *context), void *context, Bracket bracket,
                     int halvings);

/* The highest of so many points spaced evenly in log x, refined by golden sections to this share
 * of itself, also beside a bound. */
double solve_peak(gsl_function function, double lo, double hi, int n_points, double tolerance);

#endif
