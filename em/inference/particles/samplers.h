/* The two samplers. Each fills the estimate and its status; false is as for estimator_fit. */
#ifndef GLAUCA_EM_INFERENCE_PARTICLES_SAMPLERS_H
#define GLAUCA_EM_INFERENCE_PARTICLES_SAMPLERS_H

#include "em/models/state_space/record.h"

/* In chains.c. */
bool sample_fully(Fitting *fitting);

/* In importance.c. The fit is left a failure unless it can vouch for its answer. */
bool sample_quickly(Fitting *fitting);

#endif
