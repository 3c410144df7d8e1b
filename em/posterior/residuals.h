/* How well a posterior with paths fits its indices. */
#ifndef GLAUCA_EM_POSTERIOR_RESIDUALS_H
#define GLAUCA_EM_POSTERIOR_RESIDUALS_H

#include "base/arena.h"
#include "base/random.h"
#include "stock/estimate.h"

/* Residuals, RMSE, the runs test and posterior predictive checks, for each index. */
bool diagnose_indices(Estimate *estimate, StreamKey name, Arena *arena, Error *error);

/* The chance of this many runs or fewer among signs in random order (Wald and Wolfowitz 1940). */
double runs_probability(size_t runs, size_t positive, size_t negative);

#endif
