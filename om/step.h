/* One year of the true stock: it spawns, is fished by all its fleets at once, and grows older. */
#ifndef GLAUCA_OM_STEP_H
#define GLAUCA_OM_STEP_H

#include "om/operating_model.h"

typedef enum { REMOVAL_TONNES, REMOVAL_F, REMOVAL_F_OVER_FMSY } RemovalUnit;

/* Tonnes are landings. A total is that of the fleets that have a share of F, and any bycatch comes
 * on top. */
typedef struct {
    RemovalUnit unit;
    double total;
    const double *by_fleet; /* in place of the total, unless it is NULL */
} Removal;

typedef struct {
    StockState state; /* its F is the catch of the fleets with a share, over exploitable biomass */
    double f[MAX_TRUE_FLEETS], yield[MAX_TRUE_FLEETS];
    bool is_supplied;   /* if not, the fleets took what they could at the highest F */
    Population numbers; /* on 1 January, with the recruits */
    Population rates;   /* the sum of F x selectivity */
} YearResult;

/* Takes the numbers on 1 January, before the recruits, and leaves next year's. The model must have
 * been moved to the year. Recruits are `deviation` times those of the curve. */
void step_year(const OperatingModel *model, double deviation, Removal removal,
               Population *population, YearResult *result);

#endif
