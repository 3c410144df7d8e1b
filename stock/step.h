/* One year of the true stock: it spawns, is fished by all its fleets at once, and grows older. */
#ifndef GLAUCA_STOCK_STEP_H
#define GLAUCA_STOCK_STEP_H

#include "stock/fishing.h"

typedef struct {
    StockState state; /* its F is the catch of the fleets with a share, over exploitable biomass */
    double f[MAX_TRUE_FLEETS];
    bool is_supplied;   /* if not, the fleets took what they could at the highest F */
    Population numbers; /* on 1 January, with the recruits */
    Population rates;   /* the sum of F x selectivity */
} YearResult;

/* Takes the numbers on 1 January, before the recruits, and leaves next year's. The model must have
 * been moved to the year. Recruits are `deviation` times those of the curve. */
void step_year(const OperatingModel *model, double deviation, Removal removal,
               Population *population, YearResult *result);

#endif
