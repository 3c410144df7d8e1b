/* The trajectories of portable.c in double precision. */
#define DOUBLE_LANES
#include "em/models/production/kernel/trajectories.h"

const Stepper DOUBLES_PORTABLE = {project_points, evaluate_points};
