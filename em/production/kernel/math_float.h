/* Branch-free single-precision log and exp that inline into vector loops. They skip the checks
 * for zero, infinity and NaN that a library must make. The polynomials interpolate at Chebyshev
 * nodes; each states its largest relative error. */
#ifndef GLAUCA_EM_PRODUCTION_KERNEL_MATH_FLOAT_H
#define GLAUCA_EM_PRODUCTION_KERNEL_MATH_FLOAT_H

#include <math.h>
#include <stdint.h>
#include <string.h>

typedef float Real;
#define LANE_GROUP 16 /* lanes are computed in whole vectors */
#define THINNEST_RIDGE 2e-6
#define SMALLEST_SHAPE 1e-7F
#define real_sqrt sqrtf
#define real_abs fabsf
#define real_copysign copysignf

/* a b + c. Fusing is spelt out, and the compiler may add none of its own, so that every path with
 * the instruction rounds alike. */
static inline float madd(float a, float b, float c)
{
#ifdef FP_FAST_FMAF
    return fmaf(a, b, c);
#else
    return a * b + c;
#endif
}

/* c[0] + c[1] x + ..., by Horner's rule. */
static inline float polynomial(const float *c, size_t count, float x)
{
    float sum = c[count - 1];
#pragma GCC unroll 9
    for (size_t i = 2; i <= count; i++) {
        sum = madd(sum, x, c[count - i]);
    }
    return sum;
}

static inline uint32_t float_bits(float x)
{
    uint32_t bits = 0;
    memcpy(&bits, &x, sizeof bits);
    return bits;
}

static inline float float_from_bits(uint32_t bits)
{
    float x = 0;
    memcpy(&x, &bits, sizeof x);
    return x;
}

/* x = 2^exponent (1 + f), with 1 + f between sqrt(1/2) and sqrt(2). Returns f. */
static inline float split_for_log(float x, float *exponent)
{
    const uint32_t root_half = 0x3F3504F3;
    const uint32_t offset = float_bits(x) - root_half;
    *exponent = (float)((int32_t)offset >> 23);
    return float_from_bits((offset & 0x7FFFFF) + root_half) - 1;
}

/* 8e-6. */
static inline float real_log2_rough(float x)
{
    float exponent = 0;
    const float f = split_for_log(x, &exponent);
    const float c[] = {1.44270044F,   -0.721195752F, 0.479925573F,
                       -0.366925771F, 0.316898187F,  -0.202289264F};
    return madd(f, polynomial(c, 6, f), exponent);
}

/* 3e-8, before rounding. */
static inline float real_log2(float x)
{
    float exponent = 0;
    const float f = split_for_log(x, &exponent);
    const float c[] = {1.442695F,     -0.721347468F, 0.480910753F,  -0.360693268F, 0.287903261F,
                       -0.239169881F, 0.216078226F,  -0.205861881F, 0.123109685F};
    return madd(f, polynomial(c, 9, f), exponent);
}

/* 2^(a b) - less, for |a b| < 126, to 5e-7. With less = 1 it loses no digits near a b = 0, which
 * is what lets p approach the Fox model. */
static inline float real_exp2_less(float a, float b, float less)
{
    const float rounder = 0x1.8p23F + 127; /* leaves round(a b) + 127 in the low bits of a sum */
    const float rounded = madd(a, b, rounder);
    const float f = madd(a, b, rounder - rounded);
    const float power = float_from_bits(float_bits(rounded) << 23);
    const float c[] = {0.693147181F, 0.24022349F, 0.0555038101F, 0.00966636852F, 0.00133813025F};
    return madd(power * f, polynomial(c, 5, f), power - less);
}

#endif
