/* The Makefile compiles this file for AVX2, on x86-64 only. */
#include "em/models/production/kernel/trajectories.h"
#include "em/models/production/quadrature/axis.h"

static const Integrator INTEGRATOR = {integrate_axis, locate_on_lines};
static const Stepper FLOATS = {project_points, evaluate_points};
static const Kernel EXACT = {CPU_AVX2, &EXACT_AVX2, &EXACT_AVX2, &INTEGRATOR, &EXACT};
const Kernel KERNEL_AVX2 = {CPU_AVX2, &FLOATS, &DOUBLES_AVX2, &INTEGRATOR, &EXACT};
