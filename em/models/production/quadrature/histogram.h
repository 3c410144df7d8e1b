/* Histograms, which live on a stack. */
#ifndef GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_HISTOGRAM_H
#define GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_HISTOGRAM_H

#include "em/models/production/quadrature/null_rule.h"

/* A tail with less of the mass than this goes into one bin. */
#define UNSEEN_TAIL 5e-5F

/* Its bins are not cleared. It is empty if the stack is full, which the quantiles then show. */
INLINE Histogram histogram_new(Integration *work, long first, long end, double per_unit,
                               double offset)
{
    const long count =
        end > first && (size_t)(end - first) <= POOL_BINS - work->n_bins ? end - first : 0;
    const Histogram histogram = {work->bins + work->n_bins, count > 0 ? first : 0, count, per_unit,
                                 offset};
    work->n_bins += (size_t)count;
    return histogram;
}

/* Whether any quantiles that are wanted come from its histogram. */
INLINE bool is_wanted(const Integration *work, Measure source)
{
    unsigned sources = 0;
    for (Measure m = 0; m < MEASURE_COUNT; m++) {
        sources |= (work->effort.histograms >> m & 1) << measure_source(m);
    }
    return (sources >> source & 1) != 0;
}

/* Puts a tail with under UNSEEN_TAIL of the mass into one bin, going from one end by `step`.
 * Returns the number of bins that are left empty. */
INLINE long fold_tail(Bin *end, long step, long count)
{
    Bin sum = {0};
    long i = 0;
    for (; i < count; i++) {
        EACH_VECTOR (lane, BIN_LANES) {
            V(sum.lanes[lane]) += V(end[i * step].lanes[lane]);
        }
        if (i + 1 == count ||
            (lanes_less(splat(UNSEEN_TAIL), V(sum.lanes[0])) & ((1U << SHARED_PRIORS) - 1)) != 0) {
            end[i * step] = sum;
            break;
        }
    }
    return i;
}

/* Of the histogram at the top of the stack. */
static void histogram_trim(Integration *work, Histogram *histogram)
{
    if (histogram->count > 0) {
        const long upper = fold_tail(histogram->bins + histogram->count - 1, -1, histogram->count);
        const long lower = fold_tail(histogram->bins, 1, histogram->count - upper);
        histogram->count -= upper + lower;
        histogram->first += lower;
        memmove(histogram->bins, histogram->bins + lower, (size_t)histogram->count * sizeof(Bin));
        work->n_bins -= (size_t)(upper + lower);
    }
}

/* What a knot's mass counts for in each lane of a bin. */
INLINE Bin bin_weights(Axis axis, const float weights[SHARED_PRIORS],
                       const float nulls[SHARED_PRIORS])
{
    Bin bin;
    for (size_t plane = 0; plane < PLANES; plane++) {
        memcpy(bin.lanes + plane * SHARED_PRIORS, plane == 1 + (size_t)axis ? nulls : weights,
               SHARED_PRIORS * sizeof(float));
    }
    return bin;
}

INLINE Bin knot_weights(const Integration *work, size_t knot)
{
    float weights[SHARED_PRIORS] = {0};
    float nulls[SHARED_PRIORS] = {0};
    for (size_t j = 0; j < work->n_priors; j++) {
        weights[j] = work->rule.weighings[j].weight[knot];
        nulls[j] = work->rule.weighings[j].null_weight[knot];
    }
    return bin_weights(work->rule.axis, weights, nulls);
}

#endif
