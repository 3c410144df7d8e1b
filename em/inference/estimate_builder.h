/* Building a Posterior: what every estimator that has draws does alike. */
#ifndef GLAUCA_EM_INFERENCE_ESTIMATE_BUILDER_H
#define GLAUCA_EM_INFERENCE_ESTIMATE_BUILDER_H

#include "base/arena.h"
#include "em/inference/unknown.h"
#include "stock/estimate.h"

/* Numbers held at once for one fit: 8 bytes each. */
#define MAX_POSTERIOR_NUMBERS 2e8

/* The caller has set data, chains, length and has_paths. Adds a scalar for each Quantity, and
 * refuses a fit that, with `dimension` more numbers for each draw, would be too large. */
bool posterior_begin(Posterior *posterior, size_t dimension, Arena *arena, Error *error);

/* Adds a scalar named `name`, or `name`_`suffix` if that is not NULL. */
Scalar *posterior_add(Posterior *posterior, const char *name, const char *suffix, Arena *arena,
                      Error *error);

/* Records that the scalar is `unit` x the unknown, so that its prior can be shown. */
bool posterior_set_prior(const Posterior *posterior, Scalar *scalar, const Unknown *unknown,
                         double unit, Arena *arena, Error *error);

bool path_allocate(Path *path, size_t n_years, size_t n_draws, Arena *arena, Error *error);
bool path_summarise(Path *path, size_t n_years, size_t n_draws, Error *error);

/* Summarises the scalars and the paths. */
bool posterior_summarise(Posterior *posterior, Error *error);

/* For draws from chains: diagnoses each scalar, and sets the status. */
bool posterior_judge(Posterior *posterior, double max_rhat, Error *error);

Fit posterior_fit(const Posterior *posterior);

#endif
