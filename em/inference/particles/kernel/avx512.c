/* The Makefile compiles this file for AVX-512, on x86-64 only. */
#include "em/inference/particles/kernel/moves.h"

const ParticleKernel PARTICLES_AVX512 = PARTICLE_KERNEL;
