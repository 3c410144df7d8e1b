/* The Makefile compiles this file for AVX2, on x86-64 only. */
#include "em/state_space/kernel/moves.h"

const ParticleKernel PARTICLES_AVX2 = PARTICLE_KERNEL;
