/* The fishing mortality at which fleets take what they are told to. */
#ifndef GLAUCA_STOCK_FISHING_H
#define GLAUCA_STOCK_FISHING_H

#include "om/operating_model.h"

typedef enum { REMOVAL_TONNES, REMOVAL_F, REMOVAL_F_OVER_FMSY } RemovalUnit;

/* Tonnes are landings. A total is that of the fleets that have a share of F, and any bycatch comes
 * on top. */
typedef struct {
    RemovalUnit unit;
    double total;
    const double *by_fleet; /* in place of the total, unless it is NULL */
    double most_f;          /* of the fleets together, or 0 for the highest possible F of each */

    /* A catch limit. Any bycatch is taken first and counts against the total, and `by_fleet` has
     * the other fleets' shares of the rest. */
    bool is_limit;
    bool counts_discards; /* the dead ones, as well as landings */
} Removal;

/* A fleet, or all those with a share as one. Its F is to be found if it has tonnes to land. */
typedef struct {
    const Schedule *schedule;
    double f, tonnes;
    double share; /* of a limit */
} Gear;

typedef struct {
    Removal removal;
    const Schedule *biology;
    const Population *numbers;
    Population *rates;
    Fate fates[SEX_COUNT][OLDEST_AGE + 1];
    Gear gears[MAX_TRUE_FLEETS + 1]; /* those with tonnes come first */
    size_t n_gears, n_unknown;
    size_t gear_of[MAX_TRUE_FLEETS];
} Fishing;

/* Leaves in `rates` those of the gears whose F is given. */
void fishing_begin(Fishing *fishing, const OperatingModel *model, Removal removal,
                   const Population *numbers, Population *rates);

/* Finds the Fs for the present numbers, with the rates and the fates that follow. Returns whether
 * the fleets got all that they were to take. */
bool fishing_solve(Fishing *fishing);

#endif
