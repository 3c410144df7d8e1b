/* Arithmetic that every level of the nest uses. */
#ifndef GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_SERIES_H
#define GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_SERIES_H

#include "base/vector/arrays.h"
#include "base/vector/prior.h"
#include "em/models/production/quadrature/integration.h"

#include <float.h>
#include <string.h>

INLINE void chebyshev_fit(const Integration *work, const float *values, Chebyshev *series)
{
    EACH_VECTOR (k, PANEL_NODES) {
        Vector sums[4] = {{0}}; /* several chains, for speed */
#pragma GCC unroll 16
        for (size_t i = 0; i < PANEL_NODES; i++) {
            sums[i % 4] = madd(splat(values[i]), V(work->cardinal[i][k]), sums[i % 4]);
        }
        V(series->c[k]) = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    }
}

/* At a vector of a panel's cells. */
INLINE Vector chebyshev_at_cells(const Integration *work, const Chebyshev *series, size_t first)
{
    Vector sums[2] = {{0}};
#pragma GCC unroll 16
    for (size_t k = PANEL_NODES; k-- > 0;) {
        sums[k % 2] = madd(splat(series->c[k]), V(work->cell_terms[k][first]), sums[k % 2]);
    }
    return sums[0] + sums[1];
}

/* Anywhere, by Clenshaw's recurrence. */
INLINE Vector chebyshev_at(const Chebyshev *series, Vector at)
{
    const Vector t = madd(at, splat(2), splat(-1));
    const Vector twice = t + t;
    Vector next = splat(0);
    Vector beyond = splat(0);
#pragma GCC unroll 16
    for (size_t k = PANEL_NODES - 1; k > 0; k--) {
        const Vector sum = madd(twice, next, series->c[k] - beyond);
        beyond = next;
        next = sum;
    }
    return madd(t, next, series->c[0] - beyond);
}

/* The size of the last term. In case that is small by chance, the one before it counts too, as far
 * as it would have decayed. */
INLINE float chebyshev_error(const Chebyshev *series)
{
    const float *end = series->c + PANEL_NODES;
    const float last = fabsf(end[-1]);
    const float second = fabsf(end[-2]);
    const float decay = (last + second) / (second + fabsf(end[-3]) + 1e-30F);
    return larger(last, second * smaller(decay, 1));
}

/* The error that interpolation brings to an integral, over chebyshev_error. While the terms fall
 * fast it is far less, since it alternates in sign; once they level off, it is not. */
#define MOST_CAUTION 0.5F
INLINE float chebyshev_caution(const Chebyshev *series)
{
    const float *end = series->c + PANEL_NODES;
    const float fall =
        (fabsf(end[-1]) + fabsf(end[-2])) / (fabsf(end[-3]) + fabsf(end[-4]) + 1e-30F);
    return smaller(larger(0.7F * fall, 0.05F), MOST_CAUTION);
}

/* The last terms vanish if a narrow dip lies midway between two nodes, since the terms beyond them
 * then fold back and cancel them. Earlier ones still show how slowly the series falls. Returns the
 * size that they foretell for its end. */
INLINE float chebyshev_foretold(const Chebyshev *series)
{
    const float *end = series->c + PANEL_NODES;
    const float later = fabsf(end[-3]) + fabsf(end[-4]) + fabsf(end[-5]);
    const float earlier = fabsf(end[-6]) + fabsf(end[-7]) + fabsf(end[-8]);
    return later * smaller(later / (earlier + 1e-30F), 1) / 2;
}

/* A pole at either end would make all else look slight, so x is moved a little way inward. */
INLINE float log_prior_near(const Prior *prior, double x)
{
    if (x < prior->distribution.lo || x > prior->distribution.hi) {
        return -INFINITY;
    }
    return log_prior_at(&prior->terms, splat((float)(x + 1e-4 * (prior->median - x))))[0];
}

/* Quicker than exp, and never infinite. */
INLINE double bounded_exp(double x)
{
    return x == 0 ? 1 : x < -80 ? 0 : x < 80 ? expf((float)x) : exp(fmin(x, 500));
}

/* An integral whose density is e^deficit below the best may have this many times the usual error.
 * Those within e^3 hold 98% of a normal density, and have no slack. It then grows more slowly than
 * the density falls, so that the slight ones add little even together; and it stops at an error of
 * about 0.15, short of making them useless as knots. */
INLINE double slack_for(double deficit)
{
    const double excess = 0.7 * (deficit - 3);
    return excess > 5.5 ? 245 : excess > 0 ? expf((float)excess) : 1;
}

/* Below this relative error, an integral is good enough to set the scale for others. */
#define SETTLED 0.5

/* Below this, its error hardly changes the shape of the polynomials through it. */
#define SMALL_ERROR 0.05

#endif
