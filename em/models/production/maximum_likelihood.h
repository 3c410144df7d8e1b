/* The production model's best fit, with the priors only as bounds. */
#ifndef GLAUCA_EM_MODELS_PRODUCTION_MAXIMUM_LIKELIHOOD_H
#define GLAUCA_EM_MODELS_PRODUCTION_MAXIMUM_LIKELIHOOD_H

#include "em/estimator.h"

/* The same curve and bounds as a production model of any engine has, fitted so. */
Model maximum_likelihood_model(const Model *like);

#endif
