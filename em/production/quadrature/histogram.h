/* A distribution function under each prior, summed from pieces that are each spread evenly. */
#ifndef GLAUCA_EM_PRODUCTION_QUADRATURE_HISTOGRAM_H
#define GLAUCA_EM_PRODUCTION_QUADRATURE_HISTOGRAM_H

#include "em/production/quadrature/series.h"

/* Its scale is log(value + offset): relative where the mass is, and linear near 0. */
typedef struct {
    Bin *bins;
    size_t n_bins;
    float offset, lo, per_bin;
} Histogram;

/* The whole mass, in the units of a bin. */
#define WHOLE_MASS 0x1p28F

/* Bins are `width` wide on the scale, unless that would make too few or too many. */
static Histogram histogram_make(Bin *bins, float offset, float log_lo, float log_hi, float width)
{
    const float lo = logf(expf(log_lo) + offset);
    const float range = larger(logf(expf(log_hi) + offset) - lo, width / 8);
    const float margin = smaller(0.1F * range, 0.1F);
    const size_t n_bins = (size_t)smaller(larger(range / width, 128), MOST_BINS);
    memset(bins, 0, (n_bins + 2) * sizeof *bins);
    return (Histogram){bins, n_bins, offset, lo - margin, (float)n_bins / (range + 2 * margin)};
}

/* In bins from the lower end. */
INLINE Vector histogram_place(const Histogram *histogram, Vector log_value, Vector factor)
{
    const Vector value = madd(vector_exp(log_value), factor, splat(histogram->offset));
    return (vector_log(value) - histogram->lo) * histogram->per_bin;
}

/* Adds the cells between two tables of places. A cell has a corner at each of two neighbouring
 * levels of each, and is spread as the even distribution with its variance. */
INLINE void histogram_add(const Histogram *histogram, const float *before, const float *after,
                          const float *level_mass, size_t n_cells, Four weights)
{
    typedef int32_t Whole __attribute__((vector_size(VECTOR_BYTES), aligned(4), may_alias));
    typedef float Eight __attribute__((vector_size(sizeof(Bin))));
    int32_t bin[2][MOST_LEVELS];
    float density[MOST_LEVELS];
    float within[2][MOST_LEVELS];
    const float last = (float)histogram->n_bins - 1;
    EACH_VECTOR (m, n_cells) {
        const Vector low = V(before[m]) + V(after[m]);
        const Vector high = V(before[m + 1]) + V(after[m + 1]);
        const Vector moved = V(after[m]) + V(after[m + 1]) - V(before[m]) - V(before[m + 1]);
        const Vector reach = vector_sqrt(madd(high - low, high - low, moved * moved));
        Vector ends[2];
        ends[0] = vector_clamp((low + high - reach) / 4, 0, last);
        ends[1] = vector_max(vector_clamp((low + high + reach) / 4, 0, last), ends[0] + 0.25F);
        V(density[m]) = WHOLE_MASS * V(level_mass[m]) / (ends[1] - ends[0]);
        for (size_t end = 0; end < 2; end++) {
            const Whole whole = __builtin_convertvector(ends[end], Whole);
            *(Whole *)&bin[end][m] = whole;
            V(within[end][m]) = 1 + __builtin_convertvector(whole, Vector) - ends[end];
        }
    }
    const Eight twice = {weights[0], weights[1], weights[2], weights[3], weights[0], weights[1], weights[2], weights[3]};
    const Eight first = {1, 1, 1, 1, 0, 0, 0, 0};
    Bin *const bins = histogram->bins;
    for (size_t m = 0; m < n_cells; m++) {
        const Eight change = twice * density[m];
        bins[bin[0][m]] += __builtin_convertvector(change * (first + (1 - first) * within[0][m]) + 0.5F, Bin);
        bins[bin[1][m]] -= __builtin_convertvector(change * (first + (1 - first) * within[1][m]) + 0.5F, Bin);
    }
    COUNT(8, n_cells);
}

/* Leaves the mass below the lower edge of each bin in its first four lanes. */
static void histogram_accumulate(const Histogram *histogram)
{
    typedef int32_t Half __attribute__((vector_size(sizeof(Bin) / 2), may_alias));
    Half density = {0};
    Half below = {0};
    Half *const end = (Half *)(histogram->bins + histogram->n_bins + 1);
    for (Half *bin = (Half *)histogram->bins; bin < end; bin += 2) {
        const Half change = bin[0];
        bin[0] = below;
        below += density + bin[1];
        density += change;
    }
    COUNT(9, histogram->n_bins);
}

/* The logs of the quantiles at these levels. */
static void histogram_tabulate(const Histogram *histogram, size_t prior, const Levels *levels,
                               float *table)
{
    enum { STRIDE = 2 * SHARED_PRIORS, AT_ONCE = 8 };
    const int32_t *below = (const int32_t *)histogram->bins + prior;
    const float total = (float)below[histogram->n_bins * STRIDE];
    for (size_t first = 0; first <= levels->n_steps; first += AT_ONCE) {
        const int32_t *found[AT_ONCE];
        int32_t wanted[AT_ONCE];
        for (size_t m = 0; m < AT_ONCE; m++) {
            found[m] = below;
            wanted[m] = (int32_t)(levels->probability[first + m] * total);
        }
        for (size_t left = histogram->n_bins; left > 1; left -= left / 2) {
            const size_t step = left / 2 * STRIDE;
#pragma GCC unroll 8
            for (size_t m = 0; m < AT_ONCE; m++) {
                found[m] += step & -(size_t)(found[m][step] < wanted[m]);
            }
        }
        for (size_t m = 0; m < AT_ONCE; m++) {
            const float part = (float)(wanted[m] - found[m][0]) / (float)(found[m][STRIDE] - found[m][0]);
            table[first + m] = (float)(int)((found[m] - below) / STRIDE) + part;
        }
    }
    EACH_VECTOR (m, levels->n_steps + 1) {
        const Vector place = vector_clamp(V(table[m]), 0, (float)histogram->n_bins);
        const Vector value = vector_exp(place / histogram->per_bin + histogram->lo) - histogram->offset;
        V(table[m]) = vector_log(vector_max(value, splat(1e-4F * histogram->offset)));
    }
}

#endif
