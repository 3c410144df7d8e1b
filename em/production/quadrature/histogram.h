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
INLINE Vector histogram_place(const Histogram *histogram, Vector value)
{
    return madd(vector_log2(value + histogram->offset), splat(LN2 * histogram->per_bin),
                splat(-histogram->lo * histogram->per_bin));
}

/* Pieces of mass, each spread evenly between two places. */
enum { MOST_PIECES = 2048 };
typedef struct {
    int32_t bin[2][MOST_PIECES + PADDING];
    float density[MOST_PIECES + PADDING];
    float within[2][MOST_PIECES + PADDING]; /* the mass from each end to the top of its bin */
} Spreads;

INLINE void spreads_set(const Histogram *histogram, Vector centre, Vector width, Vector mass,
                        size_t first, Spreads *spreads)
{
    typedef int32_t Whole __attribute__((vector_size(VECTOR_BYTES), aligned(4), may_alias));
    const float last = (float)histogram->n_bins - 1;
    Vector ends[2];
    ends[0] = vector_clamp(madd(width, splat(-0.5F), centre), 0, last);
    ends[1] =
        vector_max(vector_min(madd(width, splat(0.5F), centre), splat(last)), ends[0] + 0.25F);
    const Vector density = WHOLE_MASS * mass / (ends[1] - ends[0]);
    V(spreads->density[first]) = density;
    for (size_t end = 0; end < 2; end++) {
        const Whole whole = __builtin_convertvector(ends[end], Whole);
        *(Whole *)&spreads->bin[end][first] = whole;
        V(spreads->within[end][first]) =
            density * (1 + __builtin_convertvector(whole, Vector) - ends[end]);
    }
}

/* Adds a run of them, with a weight for each prior. */
INLINE void histogram_add(const Histogram *histogram, const Spreads *spreads, size_t first,
                          size_t count, Four weights)
{
    typedef float Eight __attribute__((vector_size(sizeof(Bin))));
    const Eight for_density = {weights[0], weights[1], weights[2], weights[3]};
    const Eight for_within = {0, 0, 0, 0, weights[0], weights[1], weights[2], weights[3]};
    Bin *const bins = histogram->bins;
    for (size_t i = first; i < first + count; i++) {
        const Eight change = for_density * spreads->density[i] + 0.5F;
        bins[spreads->bin[0][i]] +=
            __builtin_convertvector(change + for_within * spreads->within[0][i], Bin);
        bins[spreads->bin[1][i]] -=
            __builtin_convertvector(change + for_within * spreads->within[1][i], Bin);
    }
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
            const float part =
                (float)(wanted[m] - found[m][0]) / (float)(found[m][STRIDE] - found[m][0]);
            table[first + m] = (float)(int)((found[m] - below) / STRIDE) + part;
        }
    }
    EACH_VECTOR (m, levels->n_steps + 1) {
        const Vector place = vector_clamp(V(table[m]), 0, (float)histogram->n_bins);
        const Vector value =
            vector_exp(place / histogram->per_bin + histogram->lo) - histogram->offset;
        V(table[m]) = vector_log(vector_max(value, splat(1e-4F * histogram->offset)));
    }
}

#endif
