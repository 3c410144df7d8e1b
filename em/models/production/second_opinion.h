/* Chains can all miss the same narrow peak, and then agree with one another. */
#ifndef GLAUCA_EM_MODELS_PRODUCTION_SECOND_OPINION_H
#define GLAUCA_EM_MODELS_PRODUCTION_SECOND_OPINION_H

#include "em/estimator.h"

/* Takes `ok` away from a sampled estimate if the quadrature, under the request's first prior, finds
 * a mean more than `matters` posterior SDs away. It changes no number. False only if memory ran
 * out. */
bool second_opinion(const FitRequest *request, double matters, Workspace *workspace,
                    Estimate *estimate, Error *error);

#endif
