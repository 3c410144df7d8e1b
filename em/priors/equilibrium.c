#include "em/priors/equilibrium.h"

#include "stock/production.h"

double equilibrium_biomass(const Stock *stock, const StockState *state, Biomass biomass)
{
    return state->biomass[biomass] / (biomass == BIOMASS_MATURE ? stock->life.female_fraction : 1);
}

Rejection equilibrium_match(const LifeHistory *life, Biomass biomass, Stock *stock,
                            MatchedCurve *curve)
{
    Error unused;
    if (!stock_init_quickly(stock, life, &unused)) {
        const double *unfished = stock->unfished.biomass;
        return unfished[BIOMASS_MATURE] < unfished[BIOMASS_EXPLOITABLE] ? REJECT_IMMATURE
                                                                        : REJECT_NO_YIELD;
    }
    if (!(stock->at_msy.yield > 0)) {
        return REJECT_NO_YIELD;
    }
    curve->hmsy = stock->at_msy.yield / equilibrium_biomass(stock, &stock->at_msy, biomass);
    curve->bmsy_k = stock->at_msy.biomass[biomass] / stock->unfished.biomass[biomass];
    if (!production_m_for_peak(curve->bmsy_k, &curve->m, &unused)) {
        return REJECT_UNSOLVED;
    }
    curve->r = curve->m * curve->hmsy;
    return ACCEPTED;
}
