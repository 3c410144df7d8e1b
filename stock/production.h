/* The Pella-Tomlinson production curve (Geng et al. 2020, Eq. 1-2), with P = B/K.
 * Shape p = 1 is Schaefer's curve and p = 0 is Fox's. */
#ifndef GLAUCA_STOCK_PRODUCTION_H
#define GLAUCA_STOCK_PRODUCTION_H

#include "base/error.h"

#include <math.h>

/* The lowest P that a production model is allowed to reach. */
#define PRODUCTION_FLOOR 0.001

/* Surplus per unit of biomass, per year: (r/p)(1 - P^p). */
static inline double production_growth_rate(double r, double p, double depletion)
{
    return p == 0 ? -r * log(depletion) : -r * expm1(p * log(depletion)) / p;
}

/* The growth rate for r = 1, with its derivatives. */
typedef struct {
    double rate, by_log_depletion, by_p;
} Growth;

static inline Growth production_growth(double p, double depletion, double log_depletion)
{
    const double y = p * log_depletion;
    if (fabs(p) < 1e-3) {
        const double rate = -log_depletion * (1 + y / 2 + y * y / 6 + y * y * y / 24);
        return (Growth){rate, p * rate - 1,
                        -log_depletion * log_depletion * (0.5 + y / 3 + y * y / 8)};
    }
    const double power = p == 1 ? depletion : exp(y);
    const double rate = (1 - power) / p;
    return (Growth){rate, -power, -(log_depletion * power + rate) / p};
}

/* Bmsy/K = (1 + p)^(-1/p). */
static inline double production_peak_depletion(double p)
{
    return p == 0 ? exp(-1) : exp(-log1p(p) / p);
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
