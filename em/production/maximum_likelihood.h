/* Maximum likelihood for the production model. Priors serve only as bounds. The estimate is
 * given as the mean and the median, without an SD or an interval. */
#ifndef GLAUCA_EM_PRODUCTION_MAXIMUM_LIKELIHOOD_H
#define GLAUCA_EM_PRODUCTION_MAXIMUM_LIKELIHOOD_H

#include "em/estimator.h"

bool maximum_likelihood_fit(const FitRequest *request, Workspace *workspace, Fit *fits,
                            Error *error);

#endif
