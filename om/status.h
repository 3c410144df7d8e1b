/* The true stock against its reference points. Both sides of each ratio have the same biomass, the
 * same mix of fleets and the same kind of catch. */
#ifndef GLAUCA_OM_STATUS_H
#define GLAUCA_OM_STATUS_H

#include "om/projection.h"

typedef struct {
    double depletion, b_bmsy, f_fmsy;
} TrueStatus;

/* Each of these moves the model to year t of the trajectory. */

/* The year, with its exploitable biomass and its F in the reference points' mix of fleets. */
StockState status_state(OperatingModel *model, const Trajectory *truth, size_t t);
TrueStatus status_in(OperatingModel *model, const Trajectory *truth, size_t t, Biomass biomass);

/* The true value of each quantity at the end of the history, with status measured in `biomass`. MSY
 * is of landings, unless it `counts_discards`. K is the unfished exploitable biomass and r the rate
 * that stock_max_growth_rate gave; the shape p has no counterpart (NaN). */
void status_quantities(OperatingModel *model, double max_growth_rate, const Trajectory *truth,
                       Biomass biomass, bool counts_discards, double values[QUANTITY_COUNT]);

#endif
