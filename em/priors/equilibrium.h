/* The Pella-Tomlinson curve that peaks where a stock's age-structured yield curve does
 * (Winker, Kerwath and de Bruyn 2018, Eq. 2-3). */
#ifndef GLAUCA_EM_PRIORS_EQUILIBRIUM_H
#define GLAUCA_EM_PRIORS_EQUILIBRIUM_H

#include "em/priors/rejection.h"
#include "stock/equilibrium.h"

typedef struct {
    double r;      /* m Hmsy */
    double m;      /* p + 1 */
    double hmsy;   /* MSY/Bmsy */
    double bmsy_k; /* m^(-1/(m - 1)) */
} MatchedCurve;

/* Mature biomass counts both sexes here, as if males matured like females. */
double equilibrium_biomass(const Stock *stock, const StockState *state, Biomass biomass);

/* Also fills `stock`. `biomass` is what the production model's B stands for. */
Rejection equilibrium_match(const LifeHistory *life, Biomass biomass, Stock *stock,
                            MatchedCurve *curve);

#endif
