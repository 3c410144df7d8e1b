/* The instruction sets for which inner loops are compiled. */
#ifndef GLAUCA_BASE_VECTOR_CPU_H
#define GLAUCA_BASE_VECTOR_CPU_H

/* CPU_AUTO is the widest that the processor has. CPU_DOUBLE is slow, and exact to rounding. */
typedef enum { CPU_AUTO, CPU_AVX512, CPU_AVX2, CPU_PORTABLE, CPU_DOUBLE, CPU_COUNT } CpuPath;

extern const char *const CPU_PATH_NAMES[CPU_COUNT + 1];

/* The path itself, or the widest for CPU_AUTO; CPU_COUNT if this processor lacks it. */
CpuPath cpu_choose(CpuPath path);

/* Compiles a function of plain loops for each, where the system can choose among them. Its result
 * is the same on all, if it fixes the order of its sums. */
#if defined(__x86_64__) && defined(__linux__) && !defined(__clang__)
#define ON_EACH_PATH __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define ON_EACH_PATH
#endif

/* One of three things, each compiled for its own path. Only the last need exist off x86-64. */
#if defined(__x86_64__)
#define CPU_PICK(path, avx512, avx2, portable)                                                     \
    (cpu_choose(path) == CPU_AVX512 ? (avx512) : cpu_choose(path) == CPU_AVX2 ? (avx2) : (portable))
#else
#define CPU_PICK(path, avx512, avx2, portable) ((void)(path), (portable))
#endif

#endif
