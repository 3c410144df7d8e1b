/* Stocks from the prior of the age-structured model, run forward by the operating model's step in
 * double precision. They share none of the sampler's code. */
#ifndef GLAUCA_TESTS_SUPPORT_AGE_STOCKS_H
#define GLAUCA_TESTS_SUPPORT_AGE_STOCKS_H

#include "em/models/age_structured/model.h"

typedef struct {
    double quantities[QUANTITY_COUNT];
    double recruitment_sd, autocorrelation, extra[MAX_INDICES];
    double log_exploitable[MAX_YEARS];
} AgeStock;

/* False if it cannot supply the data's catches. The prior on an index's error must be `extra_sd`,
 * and `fixed_sd` must be given. */
bool age_stock_draw(const Observations *data, const Model *model, const gsl_rng *rng,
                    AgeStock *stock);

/* From each index's whole covariance matrix, with log q integrated out. */
double age_stock_log_likelihood(const Observations *data, const Model *model,
                                const AgeStock *stock);

/* Replaces the values that the indices have. */
void age_stock_observe(const AgeStock *stock, const Model *model, const gsl_rng *rng,
                       Observations *data);

#endif
