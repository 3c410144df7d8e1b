#include "em/production/kernel/kernel.h"

const char *const CPU_PATH_NAMES[CPU_COUNT + 1] = {"auto", "avx512", "avx2", "portable", "double"};

const Kernel *kernel_select(CpuPath path)
{
#if defined(__x86_64__)
    const bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    const bool has_avx512 = has_avx2 && __builtin_cpu_supports("avx512f") &&
                            __builtin_cpu_supports("avx512dq") &&
                            __builtin_cpu_supports("avx512vl");
    if (has_avx512 && (path == CPU_AUTO || path == CPU_AVX512)) {
        return &KERNEL_AVX512;
    }
    if (has_avx2 && (path == CPU_AUTO || path == CPU_AVX2)) {
        return &KERNEL_AVX2;
    }
#endif
    if (path == CPU_AUTO || path == CPU_PORTABLE) {
        return &KERNEL_PORTABLE;
    }
    return path == CPU_DOUBLE ? &KERNEL_DOUBLE : NULL;
}
