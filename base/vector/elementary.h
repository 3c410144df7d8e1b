/* Logs and powers of vectors, by polynomials. Each comment gives the largest relative error in
 * single precision; in double precision all are exact to rounding. */
#ifndef GLAUCA_BASE_VECTOR_ELEMENTARY_H
#define GLAUCA_BASE_VECTOR_ELEMENTARY_H

#include "base/error.h"
#include "base/vector/vector.h"

#define LN2 ((Real)M_LN2)
#define LOG2E ((Real)M_LOG2E)

/* c[0] + c[1] x + ... */
INLINE Vector polynomial(const Real *c, size_t count, Vector x)
{
    Vector sum = splat(c[count - 1]);
#pragma GCC unroll 16
    for (size_t i = count - 1; i > 0; i--) {
        sum = madd(sum, x, splat(c[i - 1]));
    }
    return sum;
}

#ifdef DOUBLE_LANES
enum { MANTISSA_BITS = 52 };
#define ROUNDER (0x1.8p52 + 1023)
#else
enum { MANTISSA_BITS = 23 };
#define ROUNDER (0x1.8p23F + 127)
#endif

/* x = 2^exponent (1 + f), with 1 + f between sqrt(1/2) and sqrt(2). Returns f. */
INLINE Vector split_for_log(Vector x, Vector *exponent)
{
    const Bits root_half = (Bits)splat((Real)M_SQRT1_2);
    const Bits offset = (Bits)x - root_half;
#ifdef DOUBLE_LANES
    const Bits biased = (offset + (Bits)splat(1)) >> MANTISSA_BITS;
    *exponent = (Vector)(biased | (Bits)splat(0x1.8p52)) - ROUNDER;
#else
    typedef int32_t Signed __attribute__((vector_size(VECTOR_BYTES)));
    *exponent = __builtin_convertvector((Signed)offset >> MANTISSA_BITS, Vector);
#endif
    return (Vector)((offset & (((RealBits)1 << MANTISSA_BITS) - 1)) + root_half) - 1;
}

/* 2^y = power x 2^f, with f between -1/2 and 1/2. Returns f. Adding ROUNDER leaves the biased
 * exponent in the low bits. */
INLINE Vector split_for_exp(Vector y, Vector *power)
{
    const Vector rounded = y + ROUNDER;
    *power = (Vector)((Bits)rounded << MANTISSA_BITS);
    return y - (rounded - ROUNDER);
}

#ifdef DOUBLE_LANES

/* log(1 + f) = 2 atanh(s), with s = f/(2 + f). */
INLINE Vector vector_log2(Vector x)
{
    static const Real c[] = {1,        1.0 / 3,  1.0 / 5,  1.0 / 7,  1.0 / 9,
                             1.0 / 11, 1.0 / 13, 1.0 / 15, 1.0 / 17, 1.0 / 19};
    Vector exponent;
    const Vector f = split_for_log(x, &exponent);
    const Vector s = f / (2 + f);
    return madd(2 * LOG2E * s, polynomial(c, COUNT_OF(c), s * s), exponent);
}

/* (2^f - 1)/f, by Taylor's series. */
INLINE Vector exp2_slope(Vector f)
{
    static const Real c[] = {
        1,          1.0 / 2,     1.0 / 6,      1.0 / 24,      1.0 / 120,      1.0 / 720,
        1.0 / 5040, 1.0 / 40320, 1.0 / 362880, 1.0 / 3628800, 1.0 / 39916800, 1.0 / 479001600};
    return LN2 * polynomial(c, COUNT_OF(c), LN2 * f);
}

#else

/* 3e-8. */
INLINE Vector vector_log2(Vector x)
{
    static const Real c[] = {1.442695F,     -0.721347468F, 0.480910753F,
                             -0.360693268F, 0.287903261F,  -0.239169881F,
                             0.216078226F,  -0.205861881F, 0.123109685F};
    Vector exponent;
    const Vector f = split_for_log(x, &exponent);
    return madd(f, polynomial(c, COUNT_OF(c), f), exponent);
}

/* (2^f - 1)/f, to 5e-7. */
INLINE Vector exp2_slope(Vector f)
{
    static const Real c[] = {0.693147181F, 0.24022349F, 0.0555038101F, 0.00966636852F,
                             0.00133813025F};
    return polynomial(c, COUNT_OF(c), f);
}

#endif

#ifdef EXACT_TRAJECTORIES
#define quick_log2 vector_log2
#define quick_exp2_slope exp2_slope
#else

/* For the yearly step, where they change the model as a change of 2e-5 in K or r would. Both are
 * minimax fits that join up from one power of 2 to the next, and are the same in either precision.
 */
INLINE Vector quick_log2(Vector x)
{
    static const Real c[] = {1.442578F, -0.720241678F, 0.486686442F, -0.394577378F, 0.25266125F};
    Vector exponent;
    const Vector f = split_for_log(x, &exponent);
    return madd(f, polynomial(c, COUNT_OF(c), f), exponent);
}

INLINE Vector quick_exp2_slope(Vector f)
{
    static const Real c[] = {0.693133733F, 0.240249673F, 0.0558836552F, 0.00951283493F};
    return polynomial(c, COUNT_OF(c), f);
}

#endif

INLINE Vector vector_log(Vector x)
{
    return LN2 * vector_log2(vector_max(x, splat((Real)1e-30)));
}

/* It stays between e^-40 and e^40, so that products of two results are normal numbers. */
INLINE Vector vector_exp(Vector x)
{
    Vector power;
    const Vector f = split_for_exp(LOG2E * vector_clamp(x, -40, 40), &power);
    return madd(power * f, exp2_slope(f), power);
}

INLINE Vector exp_or_zero(Vector x)
{
    return where_less(x, splat(-40), splat(0), vector_exp(x));
}

/* e^x - 1, which keeps its digits near 0. */
INLINE Vector vector_expm1(Vector x)
{
    Vector power;
    const Vector f = split_for_exp(x * LOG2E, &power);
    return madd(power * f, exp2_slope(f), power - 1);
}

#endif
