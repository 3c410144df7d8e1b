/* How well a posterior with paths fits its indices, and how well it predicts them. */
#ifndef GLAUCA_EM_POSTERIOR_RESIDUALS_H
#define GLAUCA_EM_POSTERIOR_RESIDUALS_H

#include "em/estimator.h"

/* Residuals, RMSE, the runs test and posterior predictive checks, for each index. */
bool diagnose_indices(Estimate *estimate, StreamKey name, Arena *arena, Error *error);

/* The chance of this many runs or fewer among signs in random order (Wald and Wolfowitz 1940). */
double runs_probability(size_t runs, size_t positive, size_t negative);

/* In retrospective.c. Refits without the last 1 to `count` years of the indices, keeping the
 * catches, for Mohn's rho, coverage and hindcast MASE. */
bool diagnose_retrospective(const FitRequest *request, size_t count, Estimate *estimate,
                            Arena *arena, Error *error);

#endif
