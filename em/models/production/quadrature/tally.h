/* The histograms of K, depletion, F/Fmsy and MSY over the axis of r. Each line is cut into slices,
 * and a slice's mass is spread evenly between the logs of a measure at its edges. */
#ifndef GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_TALLY_H
#define GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_TALLY_H

#include "em/models/production/quadrature/histogram.h"
#include "em/models/production/quadrature/panel.h"

#include <limits.h>

/* A cell of a line with less of the mass than this is left out. The few thousand that there may be
 * move a 2.5% tail by under 0.1% of itself. */
#define UNSEEN_CELL 3e-8

/* The slices of a panel, as steps in the density of one measure. */
typedef struct {
    int bin[MOST_EDGES];
    float step[MOST_EDGES],
        next[MOST_EDGES]; /* the whole of it, and the part left to the next bin */
} Steps;

typedef struct {
    Vector lo, hi;
    float steepest, steepest_at; /* the largest weighted density of any panel, and its middle */
} Extent;

/* From the logs of a measure at the edges. A straight line between edges misses the curve by a
 * twelfth of its second difference on average, which is taken off. The places are rounded to 1/256
 * of a bin, with every other one moved by half that, so that no slice is empty. */
INLINE void find_steps(const float *logs, const float *mass, size_t n_edges, float per_unit,
                       float weight, Steps *steps, Extent *extent)
{
    static const float nudges[] = {0, 0x1p-9F, 0, 0x1p-9F, 0, 0x1p-9F, 0, 0x1p-9F,
                                   0, 0x1p-9F, 0, 0x1p-9F, 0, 0x1p-9F, 0, 0x1p-9F};
    const float middle = (float)(n_edges - 1) / 2;
    float places[MOST_EDGES];
    EACH_VECTOR (i, n_edges) {
        const Vector bend = before(logs, i) + after(logs, i, n_edges) - 2 * V(logs[i]);
        const Vector log = V(logs[i]) - where_less(vector_abs(counting_from(i) - middle),
                                                   splat(middle), bend * (1.0F / 12), splat(0));
        const Vector place = (vector_clamp(log, LOWEST_LOG, HIGHEST_LOG) - LOWEST_LOG) * per_unit;
        V(places[i]) = (place + 0x1p15F) - 0x1p15F + V(nudges[0]);
        extent->lo = vector_min(V(places[i]), extent->lo);
        extent->hi = vector_max(V(places[i]), extent->hi);
    }
    float density[MOST_EDGES];
    EACH_VECTOR (i, n_edges) {
        typedef int Whole __attribute__((vector_size(VECTOR_BYTES), aligned(4), may_alias));
        const Vector width = after(places, i, n_edges) - V(places[i]);
        V(density[i]) = where_less(splat(0), V(mass[i]), V(mass[i]) / width, splat(0));
        const Whole bin = *(Whole *)(steps->bin + i) = __builtin_convertvector(V(places[i]), Whole);
        const Vector earlier = where_less(splat(0), counting_from(i), before(density, i), splat(0));
        V(steps->step[i]) = V(density[i]) - earlier;
        V(steps->next[i]) =
            V(steps->step[i]) * (V(places[i]) - __builtin_convertvector(bin, Vector));
    }
    const float steepness = weight / (fabsf(places[n_edges * 3 / 4] - places[n_edges / 4]) + 0.01F);
    if (steepness > extent->steepest) {
        extent->steepest = steepness;
        extent->steepest_at = places[n_edges / 2];
    }
}

/* What is the same for all the panels of a line. */
typedef struct {
    Bin by_step, by_next; /* what each of those adds to a tally */
    float weight;         /* the largest */
    float log_yield;      /* MSY/K */
    float log_f_scale;    /* F/Fmsy times the biomass */
} Tallied;

/* Slices are about this wide in u, and in log depletion. At twice that, 1 in 130 of the blue
 * shark's fits had a quantile over 1% off; the errors of a single line do not average out, so it
 * has the finest. */
#define SLICE_WIDTH 0.14

INLINE size_t count_edges(const Integration *work, const Panel *panel, Stretch window)
{
    float rises[PANEL_NODES];
    EACH_VECTOR (k, PANEL_NODES) {
        V(rises[k]) = counting_from(k) * vector_abs(V(panel->log_fished.c[k]));
    }
    const double steepest = fmax(panel->hi - panel->lo, 1.5 * sum_of(rises, PANEL_NODES));
    const double wanted = (window.hi - window.lo) * steepest / SLICE_WIDTH;
    const double doubled =
        (work->effort.tolerance < DEFAULT_TOLERANCE ? 2 : 1) * fmax(wanted, FEWEST_EDGES);
    return work->rule.n_knots > 1 && doubled < MOST_EDGES ? padded((size_t)doubled) : MOST_EDGES;
}

static void tally_panel(Integration *work, const Tallied *line, const Panel *panel, Stretch window,
                        Extent extents[LINE_MEASURES])
{
    const size_t n_edges = count_edges(work, panel, window);
    float mass[MOST_EDGES];
    panel_slice(work, panel, window, n_edges, mass);
    float logs[LINE_MEASURES][MOST_EDGES];
    EACH_VECTOR (i, n_edges) {
        const Vector place =
            counting_from(i) * ((float)(window.hi - window.lo) / (float)(n_edges - 1)) +
            (float)window.lo;
        const Vector log_k = vector_log(panel_k(panel, panel_u(panel, place)));
        Vector log_fished = V(logs[MEASURE_DEPLETION][i]) =
            chebyshev_at(&panel->log_depletion, place);
        if (!ends_with_catch(work->surface)) {
            log_fished = chebyshev_at(&panel->log_fished, place);
        }
        V(logs[MEASURE_K][i]) = log_k;
        V(logs[MEASURE_MSY][i]) = log_k + line->log_yield;
        V(logs[MEASURE_F_FMSY][i]) = line->log_f_scale - log_k - log_fished;
    }
    Steps steps[LINE_MEASURES];
    for (Measure m = 0; m < (Measure)LINE_MEASURES; m++) {
        find_steps(logs[m], mass, n_edges, (float)work->effort.bins_per_unit[m],
                   line->weight * (float)panel->share, &steps[m], &extents[m]);
    }
    EACH_VECTOR (lane, BIN_LANES) {
        const Vector by_step = V(line->by_step.lanes[lane]) * (float)panel->share;
        const Vector by_next = V(line->by_next.lanes[lane]) * (float)panel->share;
        for (size_t i = 0; i < n_edges; i++) {
#pragma GCC unroll 4
            for (Measure m = 0; m < (Measure)LINE_MEASURES; m++) {
                V(work->tallies[m].changes[steps[m].bin[i]].lanes[lane]) +=
                    madd(by_step, splat(steps[m].step[i]), by_next * steps[m].next[i]);
            }
        }
    }
}

static void tally_line(Integration *work, size_t knot, double peak, Extent extents[LINE_MEASURES])
{
    const Rule *rule = &work->rule;
    const Line *line = rule->knots[knot].line;
    /* MSY and F/Fmsy have no logs at r = 0, so that line stands a little way into its interval. */
    const double r =
        fmax(line->at[AXIS_R], knot == 0 && rule->n_knots > 1 ? rule->knots[1].x / 8 : 1e-12);
    Tallied tallied = {
        .log_yield = logf((float)(production_peak_rate(r, line->at[AXIS_SHAPE]) * peak)),
        .log_f_scale = logf(rate_scale(work->surface, line->at) / (float)r + FLT_MIN)};
    float most = FLT_MIN;
    for (size_t j = 0; j < work->n_priors; j++) {
        const float weight = rule->weighings[j].weight[knot];
        const float null = rule->weighings[j].null_weight[knot];
        for (size_t plane = 0; plane < 2; plane++) {
            const size_t lane = plane * SHARED_PRIORS + j;
            tallied.by_step.lanes[lane] = tallied.by_next.lanes[lane + BIN_LANES / 2] =
                plane == 0 ? weight : null;
            tallied.by_next.lanes[lane] = -tallied.by_step.lanes[lane];
        }
        most = larger(most, larger(fabsf(weight), fabsf(null)));
    }
    tallied.weight = most;
    const float unseen = (float)(UNSEEN_CELL * work->effort.tolerance / DEFAULT_TOLERANCE);
    const double log_least = line->moments.log_mass + logf(unseen / most);
    for (const Panel *panel = line->panels; panel != NULL; panel = panel->next) {
        if (panel->share * most > unseen) {
            const Stretch window = panel_window(work, panel, fmin(log_least, panel->log_mass - 5));
            tally_panel(work, &tallied, panel, window, extents);
        }
    }
}

/* Fills `count` bins from one end, going by `step`, and clears their changes. */
INLINE void sum_changes(Bin *changes, Bin *bins, long step, long count)
{
    Four mass[2] = {{0}};
    for (long i = 0; i != count * step; i += step) {
        Four parts[PLANES];
        memcpy(parts, &changes[i], sizeof parts);
        changes[i] = (Bin){{0}};
        const Four *first = parts + (step > 0 ? 0 : 2);
        const Four *second = parts + (step > 0 ? 2 : 0);
        const Four full = step > 0 ? mass[0] + first[0] : mass[0] - first[0];
        const Four null = step > 0 ? mass[1] + first[1] : mass[1] - first[1];
        mass[0] = step > 0 ? mass[0] + (first[0] + second[0]) : mass[0] - (first[0] + second[0]);
        mass[1] = step > 0 ? mass[1] + (first[1] + second[1]) : mass[1] - (first[1] + second[1]);
        Four *out = (Four *)bins[i].lanes;
        out[0] = out[2] = out[3] = full;
        out[1] = null;
    }
}

/* Rounding leaves a little of each steep change uncancelled. So the sums run inward from both ends
 * to the steepest, and that little stays out of the tails. */
static Histogram tally_collect(Integration *work, Measure measure, Extent extent)
{
    const long first = (long)-largest_lane(-extent.lo);
    const long end = (long)largest_lane(extent.hi) + 1;
    const long lowest = (long)(LOWEST_LOG * work->effort.bins_per_unit[measure]);
    Histogram histogram =
        histogram_new(work, first + lowest, is_wanted(work, measure) ? end + lowest : LONG_MIN,
                      work->effort.bins_per_unit[measure], 0);
    Bin *changes = work->tallies[measure].changes + first;
    if (histogram.count == 0) {
        memset(changes, 0, (size_t)(end > first ? end - first : 0) * sizeof *changes);
        return histogram;
    }
    const long middle =
        (long)smaller(larger(extent.steepest_at - (float)first, 0), (float)histogram.count);
    sum_changes(changes, histogram.bins, 1, middle);
    sum_changes(changes + histogram.count - 1, histogram.bins + histogram.count - 1, -1,
                histogram.count - middle);
    histogram_trim(work, &histogram);
    return histogram;
}

static void histograms_of_lines(Integration *work, Integral *result)
{
    Extent extents[LINE_MEASURES];
    for (Measure m = 0; m < (Measure)LINE_MEASURES; m++) {
        extents[m] = (Extent){splat(TALLY_BINS - 1), splat(0), 0, 0};
    }
    const double peak = production_peak_depletion(work->rule.knots->line->at[AXIS_SHAPE]);
    for (size_t knot = 0; knot < work->rule.n_knots; knot++) {
        tally_line(work, knot, peak, extents);
    }
    for (Measure m = 0; m < (Measure)LINE_MEASURES; m++) {
        result->histograms[m] = tally_collect(work, m, extents[m]);
    }
}

#endif
