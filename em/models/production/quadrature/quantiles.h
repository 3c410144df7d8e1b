/* Quantiles of a histogram, with their errors. */
#ifndef GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_QUANTILES_H
#define GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_QUANTILES_H

#include "em/models/production/quadrature/outcome.h"

/* All are in bins, from the start of the first. */
typedef struct {
    double place;
    double causes[CAUSE_COUNT];
    double error;
} Quantile;

/* Of the result of an integration. An error of `enough` bins needs no smoothing. False if the
 * histogram has no mass. */
bool histogram_quantiles(const Integration *work, size_t prior, Measure measure, double enough,
                         Quantile quantiles[LEVEL_COUNT]);

#endif
