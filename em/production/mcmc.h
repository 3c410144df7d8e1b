/* The paper's route: MCMC on the full likelihood, with q and the precision sampled too. */
#ifndef GLAUCA_EM_PRODUCTION_MCMC_H
#define GLAUCA_EM_PRODUCTION_MCMC_H

#include "em/estimator.h"

enum { MAX_CHAINS = 32, MAX_KEPT_DRAWS = 1000000 };

bool mcmc_fit(const FitRequest *request, Workspace *workspace, Fit *fits, Error *error);

#endif
