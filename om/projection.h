/* The true history of a stock under a series of catches or fishing rates. */
#ifndef GLAUCA_OM_PROJECTION_H
#define GLAUCA_OM_PROJECTION_H

#include "base/io/year_table.h"
#include "base/random.h"
#include "stock/equilibrium.h"
#include "stock/quantity.h"

typedef enum { REMOVAL_TONNES, REMOVAL_F, REMOVAL_F_OVER_FMSY } RemovalUnit;

typedef struct {
    int first_year, last_year;
    double initial_f; /* the stock starts at its equilibrium under this F */
    Series removals;  /* by year */
    RemovalUnit unit;
    double scale; /* multiplies the removals */
} Fishing;

typedef struct {
    int first_year;
    size_t n_years;
    StockState years[MAX_YEARS];
} Trajectory;

/* `deviations` names the stream of recruitment deviations; NULL keeps recruits on the curve.
 * A catch that the stock cannot supply is an input error that names the year. */
bool projection_run(const Stock *stock, const Fishing *fishing, const StreamKey *deviations,
                    Trajectory *trajectory, Error *error);

/* The true value of each quantity, with stock status measured in `biomass`. K is the unfished
 * exploitable biomass and r the rate that stock_max_growth_rate gave; the shape p has no
 * counterpart (NaN). */
void projection_truth(const Stock *stock, double max_growth_rate, const Trajectory *trajectory,
                      Biomass biomass, double truth[QUANTITY_COUNT]);

#endif
