/* The Makefile compiles this file for AVX2, on x86-64 only. */
#include "em/inference/particles/kernel/moves.h"

const ParticleKernel PARTICLES_AVX2 = PARTICLE_KERNEL;
