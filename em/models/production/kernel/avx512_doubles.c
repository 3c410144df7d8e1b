/* The trajectories of avx512.c in double precision. */
#define DOUBLE_LANES
#include "em/models/production/kernel/trajectories.h"

const Stepper DOUBLES_AVX512 = {project_points, evaluate_points};
