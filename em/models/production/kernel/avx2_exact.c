/* The trajectories of double.c, for the instruction set of avx2.c. */
#define DOUBLE_LANES
#define EXACT_TRAJECTORIES
#include "em/models/production/kernel/trajectories.h"

const Stepper EXACT_AVX2 = {project_points, evaluate_points};
