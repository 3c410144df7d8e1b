/* Trajectories that are exact to rounding: the standard for the other paths. */
#define DOUBLE_LANES
#define EXACT_TRAJECTORIES
#include "em/models/production/kernel/trajectories.h"

static const Stepper EXACT = {project_points, evaluate_points};
const Kernel KERNEL_DOUBLE = {CPU_DOUBLE, &EXACT, &EXACT, &INTEGRATOR_PORTABLE, &KERNEL_DOUBLE};
