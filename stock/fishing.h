/* The fishing mortality at which fleets take what they are told to. */
#ifndef GLAUCA_STOCK_FISHING_H
#define GLAUCA_STOCK_FISHING_H

#include "stock/columns.h"
#include "stock/observations.h"
#include "stock/population.h"

/* A stock and its fleets, as they are in one year. */
typedef struct {
    const Columns *fishery; /* the biology, with the fleets as one in their shares of F */
    const Columns *fleets;
    size_t n_fleets;
    const double *shares, *bycatch_f; /* of each fleet, which has one or the other */
    double f_msy;
    const Recruitment *recruitment;
    double unfished_recruits, unfished_output; /* where its curve passes (1, 1) */
} Conditions;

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
    const Columns *columns;
    double f, tonnes;
    double share; /* of a limit */
} Gear;

typedef struct {
    Removal removal;
    const Columns *biology;
    ByClass numbers;            /* on 1 January, with the recruits */
    ByClass rates;              /* the sum of F x selectivity */
    ByClass survival;           /* of the year */
    ByClass exposed;            /* the share that the catch is the rate times */
    ByClass slopes;             /* of that share, by the rate */
    Gear gears[MAX_FLEETS + 1]; /* those with tonnes come first */
    size_t n_gears, n_unknown;
    size_t gear_of[MAX_FLEETS];
} Fishing;

/* Leaves in `rates` those of the gears whose F is given. The caller fills the numbers. */
void fishing_begin(Fishing *fishing, const Conditions *conditions, Removal removal);

/* Finds the Fs for the present numbers, with all that follows from them. Returns whether
 * the fleets got all that they were to take. */
bool fishing_solve(Fishing *fishing);

/* A gear's catch for a unit of F, and the derivative of that by the F of `by`. */
typedef struct {
    double value, slope;
} Exploitable;

Exploitable fishing_exploitable(const Fishing *fishing, const Gear *gear, const Gear *by);

#endif
