/* Chains can all miss the same narrow peak, and then agree with one another. */
#ifndef GLAUCA_EM_MODELS_PRODUCTION_SECOND_OPINION_H
#define GLAUCA_EM_MODELS_PRODUCTION_SECOND_OPINION_H

#include "em/estimator.h"

/* Takes `ok` away from a sampled estimate if the quadrature, under this prior on r, finds that the
 * posterior is elsewhere. It changes no number. False only if memory ran out. */
bool second_opinion(const FitRequest *request, const Distribution *r, Workspace *workspace,
                    Estimate *estimate, Error *error);

#endif
