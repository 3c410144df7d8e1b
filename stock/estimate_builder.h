/* Building an Estimate: what every estimator does alike. */
#ifndef GLAUCA_STOCK_ESTIMATE_BUILDER_H
#define GLAUCA_STOCK_ESTIMATE_BUILDER_H

#include "base/arena.h"
#include "base/distribution.h"
#include "stock/estimate.h"

/* Numbers held at once for one fit: 8 bytes each. */
#define MAX_POSTERIOR_NUMBERS 2e8

/* A failure, with a scalar for each Quantity and no draws. */
void estimate_reset(Estimate *estimate, const Observations *data, Detail detail);

/* Forgets all but the status, doubts and quantities' summaries, so that its arena can be freed. */
void estimate_keep_scores(Estimate *estimate);

/* Makes it a failure, because no stock could have supplied the catch. */
void estimate_fail_to_supply(Estimate *estimate);

/* The caller has set chains and length. Makes room for the draws, which start unknown, and refuses
 * a fit that, with `dimension` more numbers for each draw, would be too large. */
bool estimate_begin(Estimate *estimate, size_t dimension, Arena *arena, Error *error);

/* Adds a scalar named `name`, or `name`_`suffix` if that is not NULL. */
Scalar *estimate_add(Estimate *estimate, const char *name, const char *suffix, Arena *arena,
                     Error *error);

/* Records that the scalar is `unit` x (the prior's variable)^`power`, so that its prior can be
 * shown. */
bool estimate_set_prior(const Estimate *estimate, Scalar *scalar, const Distribution *prior,
                        double power, double unit, Arena *arena, Error *error);

bool path_allocate(Path *path, size_t n_years, size_t n_draws, Arena *arena, Error *error);

#endif
