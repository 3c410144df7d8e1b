/* An operating model that takes its biology and its recruitment from a draw. */
#ifndef GLAUCA_OM_DRAWN_STOCK_H
#define GLAUCA_OM_DRAWN_STOCK_H

#include "om/projection.h"
#include "stock/stock_draw.h"

/* The model points into it. */
typedef struct {
    Assumptions stated;
    double steepness, mortality_scale; /* that the model was last set up with */
    double years[MAX_YEARS], deviations[MAX_YEARS];
    double start[OLDEST_AGE + 1];
    AgeRow start_row;
    AgeTable start_table;
} DrawnStock;

/* For a model that has been set up as it was stated. */
void drawn_stock_begin(DrawnStock *self, const OperatingModel *model);

double assumptions_initial_f(const Assumptions *given);

/* All but its size. Sets *is_new if the model had to be set up again, which forgets any quotas. */
bool drawn_stock_take(DrawnStock *self, const StockDraw *draw, size_t n_deviations,
                      OperatingModel *model, bool *is_new, Error *error);

#endif
