/* The single-precision kernel. The Makefile compiles this file for AVX-512, on x86-64 only. */
#include "em/production/kernel/math_float.h"

#include "em/production/kernel/body.h"

const Kernel KERNEL_AVX512 = KERNEL_FOR(CPU_AVX512);
