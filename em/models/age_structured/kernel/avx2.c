/* The Makefile compiles this file for AVX2, on x86-64 only. */
#define EVALUATE age_structured_avx2
#include "em/models/age_structured/kernel/density.h"
