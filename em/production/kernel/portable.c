/* The single-precision kernel, for whatever processor the compiler targets by default. */
#include "em/production/kernel/math_float.h"

#include "em/production/kernel/body.h"

const Kernel KERNEL_PORTABLE = KERNEL_FOR(CPU_PORTABLE);
