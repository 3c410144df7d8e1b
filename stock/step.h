/* One year of a stock, true or estimated: it spawns, is fished by all its fleets at once, and grows
 * older. */
#ifndef GLAUCA_STOCK_STEP_H
#define GLAUCA_STOCK_STEP_H

#include "stock/fishing.h"

typedef struct {
    double dead, landed;
} FleetCatch;

typedef struct {
    StockState state; /* its F is the catch of the fleets with a share, over exploitable biomass */
    double f[MAX_FLEETS];
    FleetCatch catches[MAX_FLEETS];
    bool is_supplied; /* if not, the fleets took what they could at the highest F */
    Fishing fishing;
    double youngest_females; /* that could spawn, before the recruits took their place */
} YearResult;

/* In thousands, on the curve. */
double step_recruits(const Conditions *conditions, double output);

/* Takes the numbers on 1 January, before the recruits, and leaves next year's. Recruits are
 * `deviation` times those of the curve. */
void step_year(const Conditions *conditions, double deviation, Removal removal, ByClass numbers,
               YearResult *result);

/* Derivatives by one parameter of a model. */
typedef struct {
    ByClass numbers;         /* taken and left as in the step */
    double caught, recruits; /* the first is of the removal, and the second at a given output */
    double exploitable;      /* left by the step */
} Change;

/* Carries them through a step that took a total of dead fish, with one fleet. */
void step_differentiate(const YearResult *year, double recruits_by_output, Change *changes,
                        size_t count);

#endif
