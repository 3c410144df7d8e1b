/* The Makefile compiles this file for AVX-512, on x86-64 only. */
#define EVALUATE age_structured_avx512
#include "em/models/age_structured/kernel/density.h"
