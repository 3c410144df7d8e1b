/* Sums, extremes and neighbours in arrays of floats. */
#ifndef GLAUCA_BASE_VECTOR_ARRAYS_H
#define GLAUCA_BASE_VECTOR_ARRAYS_H

#include "base/vector/four.h"
#include "base/vector/vector.h"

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

#endif
