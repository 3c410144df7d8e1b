/* The log density of a prior, up to a constant and within its bounds. */
#ifndef GLAUCA_BASE_VECTOR_PRIOR_H
#define GLAUCA_BASE_VECTOR_PRIOR_H

#include "base/distribution.h"
#include "base/vector/elementary.h"

/* `rest` is 1 - x, for a caller who has it with more digits. */
INLINE Vector log_prior_with_rest(const DensityTerms *terms, Vector x, Vector rest)
{
    const Vector log_x = terms->log_x != 0 ? vector_log(x) : x;
    const Vector z = ((terms->on_log_scale ? log_x : x) - (float)terms->centre) *
                     (float)(terms->sharpness * M_SQRT1_2);
    const Vector sum = (float)terms->log_x * log_x + (float)terms->linear * x - z * z;
    return terms->log_rest != 0 ? sum + (float)terms->log_rest * vector_log(rest) : sum;
}

INLINE Vector log_prior_at(const DensityTerms *terms, Vector x)
{
    return log_prior_with_rest(terms, x, 1 - x);
}

#endif
