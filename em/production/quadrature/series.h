/* Sums over arrays, and Chebyshev interpolation. */
#ifndef GLAUCA_EM_PRODUCTION_QUADRATURE_SERIES_H
#define GLAUCA_EM_PRODUCTION_QUADRATURE_SERIES_H

#include "em/production/kernel/elementary.h"
#include "em/production/quadrature/integration.h"

#include <float.h>
#include <string.h>

/* Sums run in this many lanes on every path, so that their order does not depend on the width. */
enum { SUM_LANES = 16 };
typedef float Four __attribute__((vector_size(4 * sizeof(float))));

INLINE float dot(const float *a, const float *b, size_t count)
{
    Vector sums[SUM_LANES / WIDTH] = {{0}};
    for (size_t i = 0; i < count; i += SUM_LANES) {
        EACH_VECTOR (lane, SUM_LANES) {
            sums[lane / WIDTH] = madd(V(a[i + lane]), V(b[i + lane]), sums[lane / WIDTH]);
        }
    }
    Four quarters[4];
    memcpy(quarters, sums, sizeof quarters);
    const Four sum = (quarters[0] + quarters[2]) + (quarters[1] + quarters[3]);
    return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}

INLINE float larger(float a, float b)
{
    return a > b ? a : b;
}

INLINE float smaller(float a, float b)
{
    return a < b ? a : b;
}

INLINE float largest_lane(Vector x)
{
    Four quarters[WIDTH / 4];
    memcpy(quarters, &x, sizeof quarters);
    Four most = quarters[0];
    for (size_t i = 1; i < WIDTH / 4; i++) {
        typedef int32_t Mask __attribute__((vector_size(sizeof(Four))));
        const Mask is_more = quarters[i] > most;
        most = (Four)(((Mask)quarters[i] & is_more) | ((Mask)most & ~is_more));
    }
    return larger(larger(most[0], most[1]), larger(most[2], most[3]));
}

INLINE float largest(const float *values, size_t count)
{
    Vector most = splat(-INFINITY);
    EACH_VECTOR (i, count) {
        most = vector_max(V(values[i]), most);
    }
    return largest_lane(most);
}

/* 0, 1, 2 and so on, from `first`. */
INLINE Vector counting_from(size_t first)
{
    static const float counts[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return V(counts[0]) + (float)(int)first;
}

INLINE void series_fit(const Integration *work, const float *values, size_t n, Chebyshev *series)
{
    series->n = n;
    EACH_VECTOR (k, MOST_NODES) {
        Vector sums[2] = {{0}}; /* two chains, for speed */
        for (size_t i = 0; i < n; i++) {
            sums[i % 2] = madd(splat(values[i]), V(work->cardinal[n][i][k]), sums[i % 2]);
        }
        V(series->c[k]) = sums[0] + sums[1];
    }
}

/* The first n terms of a series, by Clenshaw's recurrence. */
INLINE Vector chebyshev(const float *c, size_t n, Vector at)
{
    const Vector t = madd(at, splat(2), splat(-1));
    const Vector twice = t + t;
    Vector next = splat(0);
    Vector after = splat(0);
    for (size_t k = n - 1; k > 0; k--) {
        const Vector sum = madd(twice, next, c[k] - after);
        after = next;
        next = sum;
    }
    return madd(t, next, c[0] - after);
}

/* The size of the last term. In case that is small by chance, the one before it counts too, as far
 * as it would have decayed. */
INLINE float series_error(const Chebyshev *series)
{
    const float *end = series->c + series->n;
    const float last = fabsf(end[-1]);
    const float before = fabsf(end[-2]);
    const float decay = (last + before) / (before + fabsf(end[-3]) + 1e-30F);
    return larger(last, before * smaller(decay, 1));
}

/* The error that interpolation brings to an integral, over series_error. While the terms fall fast
 * it is far less, since it alternates in sign; once they level off, it is not. */
INLINE float series_caution(const Chebyshev *series)
{
    const float *end = series->c + series->n;
    const float fall =
        (fabsf(end[-1]) + fabsf(end[-2])) / (fabsf(end[-3]) + fabsf(end[-4]) + 1e-30F);
    return smaller(larger(0.7F * fall, 0.05F), 0.5F);
}

#endif
