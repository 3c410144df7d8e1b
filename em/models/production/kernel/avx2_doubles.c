/* The trajectories of avx2.c in double precision. */
#define DOUBLE_LANES
#include "em/models/production/kernel/trajectories.h"

const Stepper DOUBLES_AVX2 = {project_points, evaluate_points};
