/* The inner loop on each CPU path, beside the processor's own rate of multiply-adds. */
#include "em/models/production/kernel/kernel.h"
#include "base/os/process.h"
#include "tests/support/production_data.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { YEARS = 66, TRIES = 7 };

/* A year of the Pella-Tomlinson model: 5 for the log, 6 for the power, 2 for the step and 1 for the
 * residual. Additions and integer operations use other units. */
static const double MULTIPLIES_PER_YEAR = 14;

static double nanoseconds_per_year(const Kernel *kernel, const Surface *surface, Points *points)
{
    const size_t calls = kernel->path == CPU_DOUBLE ? 100 : 3000;
    double best = INFINITY;
    for (int attempt = 0; attempt < TRIES; attempt++) {
        const double start = clock_cpu();
        for (size_t i = 0; i < calls; i++) {
            kernel->usual->evaluate(surface, points, LANES);
        }
        best = fmin(best, clock_cpu() - start);
    }
    return 1e9 * best / (double)(calls * LANES * YEARS);
}

#if defined(__x86_64__)
#include <immintrin.h>

/* Twelve independent chains keep every multiplier busy. A processor with full-width AVX-512 units
 * can do twice this. */
__attribute__((target("avx2,fma"))) static double multiplies_per_nanosecond(void)
{
    enum { CHAINS = 12, STEPS = 5000000 };
    double best = INFINITY;
    for (int attempt = 0; attempt < TRIES; attempt++) {
        __m256 x[CHAINS];
        volatile float sink = 0.5F; /* unknown to the compiler, going in and coming out */
#pragma GCC unroll 12
        for (int c = 0; c < CHAINS; c++) {
            x[c] = _mm256_set1_ps(sink + (float)c);
        }
        const double start = clock_cpu();
        for (int step = 0; step < STEPS; step++) {
#pragma GCC unroll 12
            for (int c = 0; c < CHAINS; c++) {
                x[c] = _mm256_fmadd_ps(x[c], _mm256_set1_ps(0.5F), _mm256_set1_ps(0.5F));
            }
        }
#pragma GCC unroll 12
        for (int c = 0; c < CHAINS; c++) {
            sink += _mm256_cvtss_f32(x[c]);
        }
        best = fmin(best, clock_cpu() - start);
    }
    return 8.0 * CHAINS * STEPS / (1e9 * best);
}
#endif

int main(void)
{
    static Observations data = {.n_years = YEARS};
    static Surface surface;
    static Points points;
    Random random;
    for (size_t t = 0; t < YEARS; t++) {
        data.catches[t] = 500.0 * (double)t;
    }
    (void)simulate_index((Parameters){0.2, 1e6, 0.5, 1e-6, 0.2},
                         random_init(&random, stream_key(1)), &data);
    const Model model = paper_model("uniform(0, 1)");
    if (!surface_init(&surface, &data, &model, 2)) {
        return 1;
    }
    for (size_t i = 0; i < LANES; i++) {
        points.at[AXIS_R][i] = 0.2;
        points.at[AXIS_SHAPE][i] = 0.5;
        points.at[AXIS_START][i] = 1;
        points.k[i] = 20 + (double)i / 4;
    }
    double limit = NAN;
#if defined(__x86_64__)
    limit = kernel_select(CPU_AVX2) != NULL ? multiplies_per_nanosecond() : NAN;
#endif
    printf("path,nanoseconds_per_year,share_of_limit\n");
    for (CpuPath path = CPU_AVX512; path < CPU_COUNT; path++) {
        if (kernel_select(path) != NULL) {
            const double time = nanoseconds_per_year(kernel_select(path), &surface, &points);
            printf("%s,%.3f,%.3f\n", CPU_PATH_NAMES[path], time,
                   MULTIPLIES_PER_YEAR / time / limit);
        }
    }
    return 0;
}
