/* For the processor that the compiler targets by default. */
#include "em/inference/particles/kernel/moves.h"

const ParticleKernel PARTICLES_PORTABLE = PARTICLE_KERNEL;
