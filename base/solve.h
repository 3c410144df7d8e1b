/* Roots and maxima of functions of one variable, through GSL's Brent solvers. */
#ifndef GLAUCA_BASE_SOLVE_H
#define GLAUCA_BASE_SOLVE_H

#include "base/error.h"

#include <gsl/gsl_math.h>

/* The function must change sign between lo and hi. */
bool solve_root(gsl_function function, double lo, double hi, double *root, Error *error);

/* The highest of 200 points spaced evenly in log x, refined between its neighbours. */
bool solve_maximum(gsl_function function, double lo, double hi, double *best, Error *error);

/* The same from a coarse scan, refined by golden sections to a part in a million, also beside a
 * bound. For functions with one peak that are maximised many times. */
double solve_peak(gsl_function function, double lo, double hi, int n_points);

#endif
