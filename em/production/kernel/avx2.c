/* The Makefile compiles this file for AVX2, on x86-64 only. */
#include "em/production/kernel/trajectories.h"
#include "em/production/quadrature/axis.h"

static const Integrator INTEGRATOR = {integrate_axis, locate_on_lines};
const Kernel KERNEL_AVX2 = {CPU_AVX2, project_points, evaluate_points, &INTEGRATOR};
