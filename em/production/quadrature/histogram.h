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

/* Pieces this many bins wide are narrow enough. */
#define PIECE_BINS TUNE(pbins, 2.0F)

/* Spreading a piece of width w adds w^2/6 to the variance, which moves the 97.5% quantile of a
 * normal distribution by w^2/(6 SD). The range is about 12 SDs. */
static Histogram histogram_make(Bin *bins, float offset, float log_lo, float log_hi, float error)
{
    const float lo = logf(expf(log_lo) + offset);
    const float range = larger(logf(expf(log_hi) + offset) - lo, error / 4);
    const float width = sqrtf(error * range / 2);
    const float margin = 0.1F * range;
    const size_t n_bins = (size_t)smaller(PIECE_BINS * (range + 2 * margin) / width + 8, MOST_BINS);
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
                          const float *level_mass, size_t n_cells, const float *weights)
{
    typedef int32_t Whole __attribute__((vector_size(VECTOR_BYTES), aligned(4), may_alias));
    int32_t bin[2][MOST_LEVELS];
    float slope[2][MOST_LEVELS];
    float within[2][MOST_LEVELS];
    const float last = (float)histogram->n_bins - 1;
    EACH_VECTOR (m, n_cells) {
        const Vector low = V(before[m]) + V(after[m]);
        const Vector high = V(before[m + 1]) + V(after[m + 1]);
        const Vector moved = V(after[m]) + V(after[m + 1]) - V(before[m]) - V(before[m + 1]);
        const Vector reach = vector_sqrt(madd(high - low, high - low, moved * moved));
        Vector ends[2];
        ends[0] = vector_clamp((low + high - reach) / 4, 0, last);
        ends[1] = vector_max(vector_clamp((low + high + reach) / 4, 0, last), ends[0] + 0.0625F);
        const Vector density = V(level_mass[m]) / (ends[1] - ends[0]);
        for (size_t end = 0; end < 2; end++) {
            const Whole whole = __builtin_convertvector(ends[end], Whole);
            *(Whole *)&bin[end][m] = whole;
            V(slope[end][m]) = end == 0 ? density : -density;
            V(within[end][m]) = V(slope[end][m]) * (1 + __builtin_convertvector(whole, Vector) - ends[end]);
        }
    }
    const Bin for_slope = {weights[0], weights[1], weights[2], weights[3]};
    const Bin for_within = {0, 0, 0, 0, weights[0], weights[1], weights[2], weights[3]};
    Bin *const bins = histogram->bins;
    for (size_t end = 0; end < 2; end++) {
        for (size_t m = 0; m < n_cells; m++) {
            bins[bin[end][m]] += for_slope * slope[end][m] + for_within * within[end][m];
        }
    }
    COUNT(8, n_cells);
}

/* Leaves the mass below the lower edge of each bin in its first four lanes. */
static void histogram_accumulate(const Histogram *histogram)
{
    double density[SHARED_PRIORS] = {0};
    double below[SHARED_PRIORS] = {0};
    for (Bin *bin = histogram->bins; bin <= histogram->bins + histogram->n_bins; bin++) {
        float *lanes = (float *)bin;
        for (size_t j = 0; j < SHARED_PRIORS; j++) {
            const double change = lanes[j];
            lanes[j] = (float)below[j];
            below[j] += density[j] + lanes[SHARED_PRIORS + j];
            density[j] += change;
        }
    }
    COUNT(9, histogram->n_bins);
}

/* The logs of the quantiles at these levels. */
static void histogram_tabulate(const Histogram *histogram, size_t prior, const Levels *levels,
                               float *table)
{
    const Bin *bins = histogram->bins;
    const float total = bins[histogram->n_bins][prior];
    size_t bin = 0;
    for (size_t m = 0; m <= levels->n_steps; m++) {
        const float wanted = levels->probability[m] * total;
        while (bin + 1 < histogram->n_bins && bins[bin + 1][prior] < wanted) {
            bin++;
        }
        table[m] = (float)(int)bin + (wanted - bins[bin][prior]) / (bins[bin + 1][prior] - bins[bin][prior]);
    }
    EACH_VECTOR (m, levels->n_steps + 1) {
        const Vector place = vector_clamp(V(table[m]), 0, (float)histogram->n_bins);
        const Vector value = vector_exp(place / histogram->per_bin + histogram->lo) - histogram->offset;
        V(table[m]) = vector_log(vector_max(value, splat(1e-4F * histogram->offset)));
    }
}

#endif
