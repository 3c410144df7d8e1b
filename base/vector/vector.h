/* Vectors of the widest kind that this file is being compiled for, and their arithmetic. A lane's
 * result never depends on the width, so every path that has fused multiply-adds gives the same
 * bits. The lanes are floats, unless DOUBLE_LANES is defined. */
#ifndef GLAUCA_BASE_VECTOR_VECTOR_H
#define GLAUCA_BASE_VECTOR_VECTOR_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef DOUBLE_LANES
typedef double Real;
typedef uint64_t RealBits;
#define X86(operation) operation##_pd
#define NEON(operation) operation##_f64
#else
typedef float Real;
typedef uint32_t RealBits;
#define X86(operation) operation##_ps
#define NEON(operation) operation##_f32
#endif

#if defined(__AVX512F__)
#include <immintrin.h>
#define VECTOR_BYTES 64
#define NATIVE(operation) X86(_mm512_##operation)
#elif defined(__AVX2__)
#include <immintrin.h>
#define VECTOR_BYTES 32
#define NATIVE(operation) X86(_mm256_##operation)
#elif defined(__SSE2__)
#include <emmintrin.h>
#define VECTOR_BYTES 16
#define NATIVE(operation) X86(_mm_##operation)
#elif defined(__aarch64__)
#include <arm_neon.h>
#define VECTOR_BYTES 16
#else
#define VECTOR_BYTES 16
#endif

enum { WIDTH = VECTOR_BYTES / sizeof(Real) };

typedef Real Vector __attribute__((vector_size(VECTOR_BYTES)));
typedef RealBits Bits __attribute__((vector_size(VECTOR_BYTES)));
typedef Real LooseVector __attribute__((vector_size(VECTOR_BYTES), aligned(4), may_alias));
typedef double Doubles __attribute__((vector_size(WIDTH * sizeof(double)), aligned(8), may_alias));

#define INLINE static inline __attribute__((always_inline))

/* The vector that starts at an element of an array. Arrays are padded to a multiple of 16. */
#define V(element) (*(LooseVector *)&(element))
#define EACH_VECTOR(i, count) for (size_t i = 0; (i) < (count); (i) += WIDTH)

INLINE Vector splat(Real x)
{
    return x - (Vector){0};
}

INLINE Vector from_doubles(const double *values)
{
    return __builtin_convertvector(*(const Doubles *)values, Vector);
}

INLINE void to_doubles(Vector x, double *values)
{
    *(Doubles *)values = __builtin_convertvector(x, Doubles);
}

/* a b + c. */
INLINE Vector madd(Vector a, Vector b, Vector c)
{
#if defined(__AVX2__)
    return NATIVE(fmadd)(a, b, c);
#elif defined(__aarch64__)
    return NEON(vfmaq)(c, a, b);
#else
    return a * b + c;
#endif
}

/* `yes` in the lanes where a < b, and `no` in the others. */
INLINE Vector where_less(Vector a, Vector b, Vector yes, Vector no)
{
    const Bits mask = (Bits)(a < b);
    return (Vector)(((Bits)yes & mask) | ((Bits)no & ~mask));
}

/* A bit for each lane where a < b. */
INLINE unsigned lanes_less(Vector a, Vector b)
{
#if defined(__AVX512F__) && defined(DOUBLE_LANES)
    return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ);
#elif defined(__AVX512F__)
    return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ);
#elif defined(NATIVE)
    return (unsigned)NATIVE(movemask)((Vector)(a < b));
#else
    unsigned lanes = 0;
    for (size_t lane = 0; lane < WIDTH; lane++) {
        lanes |= a[lane] < b[lane] ? 1U << lane : 0;
    }
    return lanes;
#endif
}

/* Like the next, it gives b if a is NaN. */
INLINE Vector vector_min(Vector a, Vector b)
{
#ifdef NATIVE
    return NATIVE(min)(a, b);
#else
    return where_less(a, b, a, b);
#endif
}

INLINE Vector vector_max(Vector a, Vector b)
{
#ifdef NATIVE
    return NATIVE(max)(a, b);
#else
    return where_less(b, a, a, b);
#endif
}

INLINE Vector vector_clamp(Vector x, Real lo, Real hi)
{
    return vector_min(vector_max(x, splat(lo)), splat(hi));
}

INLINE Vector vector_abs(Vector x)
{
    return (Vector)((Bits)x & ~(Bits)splat((Real)-0.0));
}

INLINE Vector vector_sqrt(Vector x)
{
#if defined(NATIVE)
    return NATIVE(sqrt)(x);
#elif defined(__aarch64__)
    return NEON(vsqrtq)(x);
#else
    for (size_t lane = 0; lane < WIDTH; lane++) {
        x[lane] = (Real)sqrt(x[lane]);
    }
    return x;
#endif
}

#endif
