/* The single-precision kernel, for whatever processor the compiler targets by default. */
#include "em/kernel/math_float.h"

#include "em/kernel/body.h"

const Kernel KERNEL_PORTABLE = KERNEL_FOR(CPU_PORTABLE);
