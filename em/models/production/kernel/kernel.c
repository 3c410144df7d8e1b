#include "em/models/production/kernel/kernel.h"

const Kernel *kernel_select(CpuPath path)
{
    static const Kernel *const kernels[CPU_COUNT + 1] = {
#if defined(__x86_64__)
        [CPU_AVX512] = &KERNEL_AVX512,
        [CPU_AVX2] = &KERNEL_AVX2,
#endif
        [CPU_PORTABLE] = &KERNEL_PORTABLE,
        [CPU_DOUBLE] = &KERNEL_DOUBLE,
    };
    return kernels[cpu_choose(path)];
}
