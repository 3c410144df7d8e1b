/* Parameters with their priors, for a model that is evaluated in lanes. */
#ifndef GLAUCA_EM_INFERENCE_UNKNOWN_LANES_H
#define GLAUCA_EM_INFERENCE_UNKNOWN_LANES_H

#include "base/vector/prior.h"
#include "em/inference/batch_target.h"
#include "em/inference/unknown.h"

/* The prior's own variable at a coordinate u, as unknown_read has it. The prior must have a lower
 * bound. Adds the log prior of u. */
INLINE Vector read_variable(const Unknown *unknown, Vector u, Vector *log_prior)
{
    const Distribution *prior = &unknown->prior;
    if (!isfinite(prior->hi)) {
        const Vector value = (float)prior->lo + vector_exp(u);
        *log_prior += where_less(vector_abs(u), splat(40), u + log_prior_at(&unknown->terms, value),
                                 splat(-INFINITY));
        return value;
    }
    const Vector odds = vector_exp(-vector_abs(u));
    const Vector far = 1 / (1 + odds);
    const Vector share = where_less(u, splat(0), odds * far, far);
    *log_prior += 2 * vector_log(far) - vector_abs(u);
    if (prior->family == FAMILY_LOGUNIFORM) {
        return (float)prior->lo * vector_exp(share * (float)log(prior->hi / prior->lo));
    }
    const float range = (float)(prior->hi - prior->lo);
    const Vector value = madd(share, splat(range), splat((float)prior->lo));
    const Vector rest = (float)(1 - prior->hi) + range * where_less(u, splat(0), far, odds * far);
    *log_prior += log_prior_with_rest(&unknown->terms, value, rest);
    return value;
}

/* Its power is 1 or -1/2. */
INLINE Vector read_unknown(const Unknown *unknown, const Batch *batch, size_t i, Vector *log_prior)
{
    const Vector value = unknown_is_free(unknown)
                             ? read_variable(unknown, V(batch->x[unknown->slot][i]), log_prior)
                             : splat((float)unknown->prior.a);
    return unknown->power == 1 ? value : 1 / vector_sqrt(value);
}

#endif
