/* Arithmetic that every level of the nest uses: sums over arrays, Chebyshev series and priors. */
#ifndef GLAUCA_EM_PRODUCTION_QUADRATURE_SERIES_H
#define GLAUCA_EM_PRODUCTION_QUADRATURE_SERIES_H

#include "em/production/kernel/elementary.h"
#include "em/production/quadrature/integration.h"

#include <float.h>
#include <string.h>

/* Sums run in this many lanes on every path, so that their order does not depend on the width. */
enum { SUM_LANES = 16 };

/* A vector of the lanes of a and then b, from lane n of a. */
#define FOUR_FROM(n) (n), (n) + 1, (n) + 2, (n) + 3
#if VECTOR_BYTES == 64
#define ALL_FROM(n) FOUR_FROM(n), FOUR_FROM((n) + 4), FOUR_FROM((n) + 8), FOUR_FROM((n) + 12)
#elif VECTOR_BYTES == 32
#define ALL_FROM(n) FOUR_FROM(n), FOUR_FROM((n) + 4)
#else
#define ALL_FROM(n) FOUR_FROM(n)
#endif
#ifdef __clang__
#define LANES_FROM(a, b, n) __builtin_shufflevector(a, b, ALL_FROM(n))
#else
#define LANES_FROM(a, b, n) __builtin_shuffle((Vector)(a), (Vector)(b), (Bits){ALL_FROM(n)})
#endif

INLINE float add_lanes(const Vector sums[SUM_LANES / WIDTH])
{
    Four quarters[4];
    memcpy(quarters, sums, sizeof quarters);
    const Four sum = (quarters[0] + quarters[2]) + (quarters[1] + quarters[3]);
    return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}

INLINE float dot(const float *a, const float *b, size_t count)
{
    Vector sums[SUM_LANES / WIDTH] = {{0}};
    for (size_t i = 0; i < count; i += SUM_LANES) {
        EACH_VECTOR (lane, SUM_LANES) {
            sums[lane / WIDTH] = madd(V(a[i + lane]), V(b[i + lane]), sums[lane / WIDTH]);
        }
    }
    return add_lanes(sums);
}

INLINE size_t padded(size_t count)
{
    return (count + SUM_LANES - 1) / SUM_LANES * SUM_LANES;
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

INLINE float sum_of(const float *values, size_t count)
{
    Vector sums[SUM_LANES / WIDTH] = {{0}};
    for (size_t i = 0; i < count; i += SUM_LANES) {
        EACH_VECTOR (lane, SUM_LANES) {
            sums[lane / WIDTH] += V(values[i + lane]);
        }
    }
    return add_lanes(sums);
}

/* The vector of the elements before those from i, or after them; an array's ends are repeated.
 * Loading them from memory would stall, since they span two recent stores. */
INLINE Vector before(const float *values, size_t i)
{
    const Vector earlier = i > 0 ? (Vector)V(values[i - WIDTH]) : splat(values[0]);
    return LANES_FROM(earlier, V(values[i]), WIDTH - 1);
}

INLINE Vector after(const float *values, size_t i, size_t count)
{
    const Vector later =
        i + WIDTH < count ? (Vector)V(values[i + WIDTH]) : splat(values[count - 1]);
    return LANES_FROM(V(values[i]), later, 1);
}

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
INLINE float chebyshev_caution(const Chebyshev *series)
{
    const float *end = series->c + PANEL_NODES;
    const float fall =
        (fabsf(end[-1]) + fabsf(end[-2])) / (fabsf(end[-3]) + fabsf(end[-4]) + 1e-30F);
    return smaller(larger(0.7F * fall, 0.05F), 0.5F);
}

/* e^x - 1, which keeps its digits near 0. */
INLINE Vector vector_expm1(Vector x)
{
    Vector power;
    const Vector f = split_for_exp(x * LOG2E, &power);
    return madd(power * f, exp2_slope(f), power - 1);
}

INLINE Vector log_prior_at(const DensityTerms *terms, Vector x)
{
    const Vector log_x = terms->log_x != 0 ? vector_log(x) : x;
    const Vector z = ((terms->on_log_scale ? log_x : x) - (float)terms->centre) *
                     (float)(terms->sharpness * M_SQRT1_2);
    const Vector sum = (float)terms->log_x * log_x + (float)terms->linear * x - z * z;
    return terms->log_rest != 0 ? sum + (float)terms->log_rest * vector_log(1 - x) : sum;
}

/* A pole at either end would make all else look slight, so x is moved a little way inward. */
INLINE float log_prior_near(const Prior *prior, double x)
{
    if (x < prior->distribution.lo || x > prior->distribution.hi) {
        return -INFINITY;
    }
    return log_prior_at(&prior->terms, splat((float)(x + 1e-4 * (prior->median - x))))[0];
}

INLINE Vector exp_or_zero(Vector x)
{
    return where_less(x, splat(-40), splat(0), vector_exp(x));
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
