/* Where the particles should start to look, going by a prior alone. Each is the normal with the
 * same 5% and 95% points. */
#ifndef GLAUCA_EM_INFERENCE_EXPECT_H
#define GLAUCA_EM_INFERENCE_EXPECT_H

#include "em/inference/batch_target.h"
#include "em/inference/unknown.h"

Normal expect_log(const Distribution *prior);

/* The coordinate of a parameter that lies between these. */
Normal expect_between(const Unknown *unknown, double lower, double upper);

/* Sets its own coordinate, if it has one. */
void expect_unknown(const Unknown *unknown, Normal *coordinates);

#endif
