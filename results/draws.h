/* The draws that a conditioned study takes its stocks from. They read back to the last bit. */
#ifndef GLAUCA_RESULTS_DRAWS_H
#define GLAUCA_RESULTS_DRAWS_H

#include "results/store.h"
#include "stock/stock_draw.h"
#include "stock/warning.h"

/* `warnings` are those of the fit that they came from. */
bool draws_store(Store *store, size_t model, const StockDraws *draws, Warnings warnings,
                 Error *error);

/* There are none if the rows are missing, or do not agree in their lengths. */
bool draws_read(Database *database, size_t model, Arena *arena, StockDraws *draws,
                Warnings *warnings, Error *error);

/* A study that glauca 0.2.0 conditioned has none. */
bool draws_are_stored(Database *database, bool *are_stored, Error *error);

#endif
