/* The logs of the factors that make priors integrate to 1, as the lanes compute them. */
#ifndef GLAUCA_EM_INFERENCE_NORMALISER_H
#define GLAUCA_EM_INFERENCE_NORMALISER_H

#include "em/inference/unknown.h"

/* For read_unknown; 0 for one that is fixed. */
double normaliser_of_coordinate(const Unknown *unknown);

/* For log_prior_at. */
double normaliser_of_variable(const Unknown *unknown);

#endif
