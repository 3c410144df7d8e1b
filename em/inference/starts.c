#include "em/inference/starts.h"

#include <math.h>
#include <stdbool.h>

/* With four starts and the usual prior on K, neighbouring points of a scan are 4% apart. */
enum { SCAN_POINTS = 24, RANDOM_ATTEMPTS = 200 };

typedef struct {
    const Target *target;
    StreamKey name;
    double *x, *gradient;
    void *tape;
} Scan;

/* The other parameters come from the same random numbers at every size. */
static double try_size(const Scan *scan, double probability)
{
    const Target *target = scan->target;
    Random random;
    target->start(target->model, fmin(fmax(probability, 1e-3), 1 - 1e-3),
                  random_init(&random, scan->name), scan->x);
    const double log_density =
        target->log_density(target->model, scan->x, scan->gradient, scan->tape);
    double total = log_density;
    for (size_t i = 0; i < target->dimension; i++) {
        total += scan->gradient[i];
    }
    return isfinite(total) ? log_density : -INFINITY;
}

/* A peak within the slice comes before a higher point at its edge, which leads to another slice's.
 */
double start_in_slice(const Target *target, size_t which, size_t count, StreamKey name, double *x,
                      double *gradient, void *tape)
{
    Scan scan = {target, name, x, gradient, tape};
    const double step = 1 / (double)(SCAN_POINTS * count);
    const double first = ((double)(SCAN_POINTS * which) - 0.5) * step;
    double densities[SCAN_POINTS + 2];
    for (size_t i = 0; i < SCAN_POINTS + 2; i++) {
        densities[i] = try_size(&scan, first + (double)i * step);
    }
    size_t best = 1;
    bool has_peak = false;
    for (size_t i = 1; i <= SCAN_POINTS; i++) {
        const bool is_peak = densities[i] > densities[i - 1] && densities[i] > densities[i + 1];
        if (is_peak == has_peak ? densities[i] > densities[best] : is_peak) {
            best = i;
            has_peak = is_peak;
        }
    }
    double log_density = try_size(&scan, first + (double)best * step);
    for (size_t attempt = 0; attempt < RANDOM_ATTEMPTS && !isfinite(log_density); attempt++) {
        scan.name = stream_with_number(name, (double)attempt);
        log_density = try_size(&scan, fmod((double)(which + attempt + 1) * (M_SQRT2 - 1), 1));
    }
    return log_density;
}
