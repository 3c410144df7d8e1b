/* JABBA-Select, written plainly: its terms for some data, and stocks that are drawn from it. */
#ifndef GLAUCA_TESTS_SELECT_STOCKS_H
#define GLAUCA_TESTS_SELECT_STOCKS_H

#include "em/models/jabba_select/model.h"

/* NULL if the model refuses the data. */
const JabbaSelect *select_terms(const Observations *data, const Model *model, Arena *arena,
                                Error *error);

typedef struct {
    double quantities[QUANTITY_COUNT];
    double process_sd;
    double penalty; /* of the soft bounds */
} SelectStock;

/* Replaces each value of the indices. They all have a q of 1, and one extra error. */
void select_stock_draw(const JabbaSelect *terms, const Model *model, const gsl_rng *rng,
                       Observations *data, SelectStock *stock);

#endif
