/* The Makefile compiles this file for AVX2, on x86-64 only. */
#define EVALUATE state_space_avx2
#include "em/models/state_space/kernel/states.h"
