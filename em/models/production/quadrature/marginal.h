/* The histogram of an axis's own variable, from the rule on that axis. */
#ifndef GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_MARGINAL_H
#define GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_MARGINAL_H

#include "em/models/production/quadrature/histogram.h"

/* Fills the bins whose upper edges are in one interval, from `first`, and returns the next. `sums`
 * has the mass below the interval and that below the bin. No null rule so far finds any. */
static long fill_interval(const Integration *work, size_t interval, const Histogram *histogram,
                          long first, Four sums[2])
{
    const Rule *rule = &work->rule;
    Four c[INTERVAL_CELLS] = {{0}};
    Four all = {0};
    for (size_t j = 0; j < work->n_priors; j++) {
        const Cumulative cumulative = rule_cumulative(rule, j, interval);
        all[j] = rule->weighings[j].mass[interval];
        for (size_t k = 0; k < INTERVAL_CELLS; k++) {
            c[k][j] = cumulative.c[k];
        }
    }
    const float per_unit = (float)histogram->per_unit;
    const long beyond =
        (long)floorf(logf(rule->x[interval + 1] + FLT_MIN) * per_unit) - histogram->first;
    const long end = beyond < histogram->count ? beyond : histogram->count;
    const float per_base = 1 / (rule->x[interval] + (float)AXIS_OFFSETS[rule->axis]);
    float t[PADDING];
    Four below = sums[1];
    for (long i = first; i < end; i++) {
        EACH_VECTOR (lane, (i - first) % PADDING == 0 ? PADDING : 0) {
            const Vector x =
                vector_exp((counting_from(lane) + (float)(histogram->first + i + 1)) / per_unit);
            V(t[lane]) = vector_clamp(
                vector_log(1 + (x - rule->x[interval]) * per_base) / rule->span[interval], 0, 1);
        }
        const float at = t[(i - first) % PADDING];
        const Four upto = sums[0] + at * (c[0] + at * (c[1] + at * (c[2] + at * c[3])));
        for (size_t plane = 0; plane < PLANES; plane++) {
            const Four mass =
                plane == 0 || plane > 1 + (size_t)rule->axis ? upto - below : (Four){0};
            memcpy(histogram->bins[i].lanes + plane * SHARED_PRIORS, &mass, sizeof mass);
        }
        below = upto;
    }
    sums[0] += all;
    sums[1] = below;
    return end > first ? end : first;
}

INLINE Bin own_bin(Axis axis, Four mass)
{
    Bin bin = {0};
    for (size_t plane = 0; plane < PLANES; plane += plane == 0 ? 2 + (size_t)axis : 1) {
        memcpy(bin.lanes + plane * SHARED_PRIORS, &mass, sizeof mass);
    }
    return bin;
}

/* Near the x beyond which there is only `tail` of the mass, at the lower end or the upper. */
static double rule_rough_quantile(const Rule *rule, size_t prior, float tail, int side)
{
    const float *mass = rule->weighings[prior].mass;
    size_t i = side < 0 ? 0 : rule->n_knots - 2;
    for (size_t left = rule->n_knots - 2; left > 0 && mass[i] < tail; left--) {
        tail -= mass[i];
        i -= (size_t)side;
    }
    return side > 0 ? rule->knots[i + 1].x
                    : fmax(rule->knots[i].x, rule->knots[i + 1].x * tail / mass[i]);
}

static Histogram histogram_of_axis(Integration *work)
{
    const Rule *rule = &work->rule;
    const double per_unit = work->effort.bins_per_unit[OWN_MEASURE[rule->axis]];
    if (!is_wanted(work, OWN_MEASURE[rule->axis])) {
        return histogram_new(work, 0, 0, per_unit, 0);
    }
    if (rule->n_knots == 1) {
        const Histogram histogram = histogram_new(
            work, 0, 1, per_unit, fmax(log(rule->knots->x), LOWEST_LOG) * per_unit - 0.5);
        if (histogram.count > 0) {
            histogram.bins[0] = own_bin(rule->axis, (Four){1, 1, 1, 1});
        }
        return histogram;
    }
    double lo = INFINITY;
    double hi = 0;
    for (size_t j = 0; j < work->n_priors; j++) {
        if (rule->weighings[j].log_mass > -INFINITY) {
            lo = fmin(lo, rule_rough_quantile(rule, j, UNSEEN_TAIL, -1));
            hi = fmax(hi, rule_rough_quantile(rule, j, UNSEEN_TAIL, 1));
        }
    }
    const long first = lo <= hi ? (long)floor(fmax(log(lo), LOWEST_LOG) * per_unit) : 0;
    const Histogram histogram =
        histogram_new(work, first, lo <= hi ? (long)floor(log(hi) * per_unit) + 1 : 0, per_unit, 0);
    Four sums[2] = {{0}};
    long next = 0;
    for (size_t interval = 0; interval + 1 < rule->n_knots; interval++) {
        next = fill_interval(work, interval,
                             &(Histogram){histogram.bins, first, histogram.count - 1, per_unit, 0},
                             next, sums);
    }
    for (; next < histogram.count; next++) {
        histogram.bins[next] = own_bin(rule->axis, sums[0] - sums[1]);
        sums[1] = sums[0];
    }
    return histogram;
}

#endif
