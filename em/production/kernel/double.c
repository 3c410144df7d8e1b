/* Trajectories in double precision, for ridges too thin for floats. */
#define DOUBLE_LANES
#include "em/production/kernel/trajectories.h"

const Kernel KERNEL_DOUBLE = {CPU_DOUBLE, project_points, evaluate_points, &INTEGRATOR_PORTABLE};
