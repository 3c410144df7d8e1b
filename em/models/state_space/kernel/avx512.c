/* The Makefile compiles this file for AVX-512, on x86-64 only. */
#define EVALUATE state_space_avx512
#include "em/models/state_space/kernel/states.h"
