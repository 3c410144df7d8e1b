/* How far the data support each stock of a conditioned study. */
#ifndef GLAUCA_RESULTS_STOCK_WEIGHTS_H
#define GLAUCA_RESULTS_STOCK_WEIGHTS_H

#include "results/database.h"

typedef struct {
    double weight; /* its likelihood, times any weight from [joint], over the highest */
    bool explains_data;
    bool is_kept; /* it has weight, and explains the data if any stock with weight does */
} StockWeight;

/* By operating model. There are none in a study that is not conditioned. */
typedef struct {
    StockWeight *items;
    size_t count, n_kept;
    bool is_explained; /* by those that are kept */
} StockWeights;

bool stock_weights_load(Database *database, Arena *arena, StockWeights *stocks, Error *error);

#endif
