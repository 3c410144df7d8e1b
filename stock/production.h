/* The Pella-Tomlinson production curve (Geng et al. 2020, Eq. 1-2), with P = B/K.
 * Shape p = 1 is Schaefer's curve and p = 0 is Fox's. */
#ifndef GLAUCA_STOCK_PRODUCTION_H
#define GLAUCA_STOCK_PRODUCTION_H

#include "base/error.h"

#include <math.h>

/* Above r = 2 the yearly model has no stable equilibrium, so priors on r are cut there. */
#define MAX_GROWTH_RATE 2.0

/* The lowest P that a production model is allowed to reach. */
#define PRODUCTION_FLOOR 0.001

/* Surplus per unit of biomass, per year: (r/p)(1 - P^p). */
static inline double production_growth_rate(double r, double p, double depletion)
{
    return p == 0 ? -r * log(depletion) : -r * expm1(p * log(depletion)) / p;
}

/* Bmsy/K = (1 + p)^(-1/p). */
static inline double production_peak_depletion(double p)
{
    return p == 0 ? exp(-1) : exp(-log1p(p) / p);
}

/* "Schaefer", "Fox" or NULL. A shape that was found from Bmsy/K is a little off. */
static inline const char *production_curve_name(double p)
{
    return fabs(p - 1) < 1e-9 ? "Schaefer" : fabs(p) < 1e-9 ? "Fox" : NULL;
}

/* The m = p + 1 whose Bmsy/K is `peak`. */
bool production_m_for_peak(double peak, double *m, Error *error);

/* Fmsy, as catch over biomass. MSY is this times Bmsy. */
static inline double production_peak_rate(double r, double p)
{
    return r / (1 + p);
}

/* Next year's P, given this year's catch as a fraction of K. */
static inline double production_step(double r, double p, double depletion, double removed)
{
    const double next = depletion * (1 + production_growth_rate(r, p, depletion)) - removed;
    return next > PRODUCTION_FLOOR ? next : PRODUCTION_FLOOR;
}

#endif
