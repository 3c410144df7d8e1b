/* A whole stock from a posterior, as an estimator hands it to the truth. */
#ifndef GLAUCA_STOCK_STOCK_DRAW_H
#define GLAUCA_STOCK_STOCK_DRAW_H

#include "base/arena.h"

typedef struct {
    double log_r0, steepness, mortality_scale, recruitment_sd, initial_f;
    double depletion;       /* in the year and the biomass that it was asked for */
    double autocorrelation; /* of the indices' errors */

    /* For each real index in turn: its log-SD beside any SE, and the mean of its log residuals. */
    float *errors;

    /* Logs of recruits over those of the curve: of the cohorts that were there at the start, from
     * the oldest, and then of each year. */
    float *deviations;
} StockDraw;

typedef struct {
    StockDraw *items; /* by rising MSY */
    size_t count;
    size_t n_errors, n_deviations; /* of each, and the second may be 0 */
} StockDraws;

/* It comes with its counts. */
bool stock_draws_allocate(StockDraws *draws, Arena *arena, Error *error);

#endif
