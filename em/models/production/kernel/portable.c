/* For the processor that the compiler targets by default: SSE2 on x86-64, and NEON on aarch64. */
#include "em/models/production/kernel/trajectories.h"
#include "em/models/production/quadrature/axis.h"

const Integrator INTEGRATOR_PORTABLE = {integrate_axis, locate_on_lines};
static const Stepper FLOATS = {project_points, evaluate_points};
const Kernel KERNEL_PORTABLE = {CPU_PORTABLE, &FLOATS, &DOUBLES_PORTABLE, &INTEGRATOR_PORTABLE,
                                &KERNEL_DOUBLE};
