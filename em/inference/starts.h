/* Starting points that cover the prior on a model's scale. */
#ifndef GLAUCA_EM_INFERENCE_STARTS_H
#define GLAUCA_EM_INFERENCE_STARTS_H

#include "base/random.h"
#include "em/inference/target.h"

/* Start number `which` of `count` has its own slice of that prior, and takes the highest peak that
 * a scan of it shows. Fills x and its gradient, and returns its log density, which is not finite if
 * no point could be found. */
double start_in_slice(const Target *target, size_t which, size_t count, StreamKey name, double *x,
                      double *gradient, void *tape);

#endif
