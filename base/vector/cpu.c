#include "base/vector/cpu.h"

#include <stdbool.h>

const char *const CPU_PATH_NAMES[CPU_COUNT + 1] = {"auto", "avx512", "avx2", "portable", "double"};

CpuPath cpu_choose(CpuPath path)
{
    CpuPath widest = CPU_PORTABLE;
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        const bool has_avx512 = __builtin_cpu_supports("avx512f") &&
                                __builtin_cpu_supports("avx512dq") &&
                                __builtin_cpu_supports("avx512vl");
        widest = has_avx512 ? CPU_AVX512 : CPU_AVX2;
    }
#endif
    return path == CPU_AUTO ? widest : path >= widest ? path : CPU_COUNT;
}
