/* The kernel in double precision with the C library's functions, for ridges too thin for floats
 * and as the standard that the fast paths are tested against. */
#include <math.h>

typedef double Real;
#define LANE_GROUP 1
#define THINNEST_RIDGE 1e-13
#define SMALLEST_SHAPE 1e-12
#define real_log2 log2
#define real_log2_rough log2
#define madd(a, b, c) ((a) * (b) + (c))
#define real_sqrt sqrt
#define real_abs fabs
#define real_copysign copysign

static inline Real real_exp2_less(Real a, Real b, Real less)
{
    return less == 1 ? expm1(a * b * M_LN2) : exp2(a * b) - less;
}

#include "em/production/kernel/body.h"

const Kernel KERNEL_DOUBLE = KERNEL_FOR(CPU_DOUBLE);
