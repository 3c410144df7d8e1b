/* For the processor that the compiler targets by default. */
#include "em/state_space/kernel/moves.h"

const ParticleKernel PARTICLES_PORTABLE = PARTICLE_KERNEL;
