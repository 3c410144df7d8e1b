/* The instruction sets for which inner loops are compiled. */
#ifndef GLAUCA_BASE_VECTOR_CPU_H
#define GLAUCA_BASE_VECTOR_CPU_H

/* CPU_AUTO is the widest that the processor has. CPU_DOUBLE is slow, and exact to rounding. */
typedef enum { CPU_AUTO, CPU_AVX512, CPU_AVX2, CPU_PORTABLE, CPU_DOUBLE, CPU_COUNT } CpuPath;

extern const char *const CPU_PATH_NAMES[CPU_COUNT + 1];

/* The path itself, or the widest for CPU_AUTO; CPU_COUNT if this processor lacks it. */
CpuPath cpu_choose(CpuPath path);

#endif
