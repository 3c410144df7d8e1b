/* From the quantiles at the nodes of an axis to those over the whole of it.
 *
 * Each quantile is interpolated along the axis, which follows a ridge however thin it is. The rough
 * pass has half the resolution in every respect, and lacks the last term of each series. */
#ifndef GLAUCA_EM_PRODUCTION_QUADRATURE_MIXTURE_H
#define GLAUCA_EM_PRODUCTION_QUADRATURE_MIXTURE_H

#include "em/production/quadrature/sheaf_jumps.h"

static const float ZERO_TABLE[MOST_LEVELS + PADDING];

INLINE const float *source_table(const Integration *work, Axis axis, const Node *node, size_t prior,
                                 Measure from, Pass pass)
{
    return from == FROM_ONE ? ZERO_TABLE : node_table(work, axis, node, prior, from, pass);
}

/* The lines serve every prior at once. */
INLINE size_t count_sheaves(const Integration *work, Axis axis)
{
    return axis == AXIS_R ? 1 : work->n_priors;
}

/* The range of a measure over the nodes of a panel, as logs. */
static void include_range(const Integration *work, Axis axis, AxisPanel *panel, Measure measure,
                          float *lo, float *hi)
{
    const Recipe recipe = recipe_for(axis, measure);
    const size_t last = work->levels[PASS_ROUGH].n_steps;
    float factors[MOST_NODES];
    EACH_VECTOR (i, panel->n_nodes) {
        const Vector x = axis_panel_at(axis, panel, axis_panel_span(axis, panel),
                                       V(work->node_at[panel->n_nodes][i]));
        V(factors[i]) = vector_log(factor_at(recipe.by, x));
    }
    for (size_t j = 0; j < count_sheaves(work, axis); j++) {
        for (size_t i = 0; i < panel->n_nodes; i++) {
            if ((panel->curves[j].collapsed >> i & 1) == 0) {
                const float *table =
                    source_table(work, axis, axis_panel_node(panel, i), j, recipe.from, PASS_ROUGH);
                for (size_t m = 0; m <= last; m += last / 4) {
                    *lo = smaller(*lo, table[m] + factors[i]);
                    *hi = larger(*hi, table[m] + factors[i]);
                }
            }
        }
    }
}

static Histogram histogram_for(Integration *work, Axis axis, size_t n_panels, const Piece *windows,
                               Measure measure, Pass pass, const Node *total)
{
    float lo = INFINITY;
    float hi = -INFINITY;
    for (size_t i = 0; i < n_panels; i++) {
        if (windows[i].lo < windows[i].hi) {
            include_range(work, axis, &work->panels[axis][i], measure, &lo, &hi);
        }
    }
    /* By Cantelli's inequality, at most 0.25% of the mass is 20 SDs above the mean. */
    double typical = expf(hi);
    double highest = measure == MEASURE_F_FMSY ? INFINITY : 0;
    for (size_t j = 0; j < work->n_priors; j++) {
        const Moments *moments = &total->moments[j];
        const double mean = moments->mean[measure];
        if (moments->log_mass > -INFINITY) {
            typical = fmin(typical, measure == MEASURE_F_FMSY ? 1 / mean : mean);
            highest = fmax(highest, mean * (1.001 + 20 * sqrt(fmax(moments->cv2[measure], 0))));
        }
    }
    /* A bin is a quarter of the error allowed in a quantile, in case the mass piles up in one. */
    const double width = INTERVAL_SLACK * work->table_tolerance / (pass == PASS_FINE ? 4 : 2);
    return histogram_make(work->bins[measure], (float)typical / 8, lo,
                          smaller(hi, (float)log(highest)), (float)width);
}

/* About a thousand at the usual tolerance. MSY and F/Fmsy have the widest ranges, and get twice
 * that; a panel with little of the mass gets fewer. */
INLINE float cell_budget(const Levels *levels, Measure measure, float share)
{
    const float square = (float)(levels->n_steps * levels->n_steps);
    const bool is_wide = measure == MEASURE_F_FMSY || measure == MEASURE_MSY;
    return square / (is_wide ? 2.0F : 4.0F) * sqrtf(smaller(larger(2 * share, 1e-3F), 1));
}

/* Each prior alone, and then all of them. */
static const Four IS_FOR[] = {{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}, {1, 1, 1, 1}};

static void mix_measure(const Integration *work, Axis axis, AxisPanel *panel, Measure measure,
                        Pass pass, Steps *steps, const Histogram *histogram)
{
    const Recipe recipe = recipe_for(axis, measure);
    float factors[STEP_ROOM];
    EACH_VECTOR (e, steps->n_steps + 1) {
        V(factors[e]) = factor_at(recipe.by, V(steps->x[e]));
    }
    for (size_t j = 0; j < count_sheaves(work, axis); j++) {
        if (axis != AXIS_R && panel->parts[j].moments.log_mass == -INFINITY) {
            continue;
        }
        const Nodes nodes = living_nodes(panel, panel->curves[j].collapsed);
        Sheaf sheaf = {steps,
                       histogram,
                       &work->levels[pass],
                       nodes.count,
                       .basis = steps->basis,
                       .factors = factors,
                       .is_for = IS_FOR[axis == AXIS_R ? SHARED_PRIORS : j]};
        for (size_t i = 0; i < nodes.count; i++) {
            sheaf.tables[i] = source_table(work, axis, nodes.items[i], j, recipe.from, pass);
        }
        if ((panel->jumps[j] >> recipe.from & 1) != 0) {
            const size_t skip = pass == PASS_ROUGH && nodes.count > FEWEST_NODES ? 2 : 1;
            sheaf_add_by_node(&sheaf, work->node_at[nodes.count], skip, recipe.by == BY_VALUE);
            continue;
        }
        const Four whole = sheaf.is_for * steps->below[steps->n_steps];
        const float share = larger(larger(whole[0], whole[1]), larger(whole[2], whole[3]));
        Cuts cuts;
        sheaf_cut(&sheaf, steps->mass[axis == AXIS_R ? SHARED_PRIORS : j],
                  cell_budget(sheaf.levels, measure, share), &cuts);
        sheaf_add(&sheaf, &cuts);
    }
}

/* A panel with under a tenth of the mass takes half as many steps, and under a hundredth a quarter.
 */
static void mix_panel(const Integration *work, Axis axis, AxisPanel *panel, Piece window, Pass pass,
                      const Histogram *histograms, const Node *total)
{
    double log_share = -INFINITY;
    for (size_t j = 0; j < work->n_priors; j++) {
        log_share = fmax(log_share, panel->parts[j].moments.log_mass - total->moments[j].log_mass);
    }
    Steps steps;
    steps.n_steps =
        2 * work->levels[pass].n_steps >> ((log_share < -M_LN10) + (log_share < -2 * M_LN10));
    place_steps(work, axis, panel, window, pass, &steps);
    weigh_steps(work, axis, panel, window, pass, total, &steps);
    for (Measure measure = 0; measure < MEASURES_TAKEN[axis + 1]; measure++) {
        if (is_tabled(work, axis + 1, measure)) {
            mix_measure(work, axis, panel, measure, pass, &steps, &histograms[measure]);
        }
    }
}

static void mix_tables(Integration *work, Axis axis, size_t n_panels, Pass pass, Node *result)
{
    Piece windows[MOST_PANELS];
    bool has_mass = false;
    for (size_t i = 0; i < n_panels; i++) {
        windows[i] = seen_window(work, &work->panels[axis][i], result);
        has_mass |= windows[i].lo < windows[i].hi;
    }
    const Measure n_measures = has_mass ? MEASURES_TAKEN[axis + 1] : 0;
    Histogram histograms[MEASURE_COUNT];
    for (Measure measure = 0; measure < n_measures; measure++) {
        if (is_tabled(work, axis + 1, measure)) {
            histograms[measure] =
                histogram_for(work, axis, n_panels, windows, measure, pass, result);
        }
    }
    for (size_t i = 0; i < n_panels; i++) {
        if (windows[i].lo < windows[i].hi) {
            mix_panel(work, axis, &work->panels[axis][i], windows[i], pass, histograms, result);
        }
    }
    for (Measure measure = 0; measure < n_measures; measure++) {
        if (!is_tabled(work, axis + 1, measure)) {
            continue;
        }
        histogram_accumulate(&histograms[measure]);
        for (size_t j = 0; j < work->n_priors; j++) {
            histogram_tabulate(&histograms[measure], j, &work->levels[pass],
                               node_table(work, axis + 1, result, j, measure, pass));
        }
    }
}

/* The same for an axis that has only one node. */
static void scale_tables(const Integration *work, Axis axis, const Node *node, size_t prior,
                         Measure measure, float factor, Node *result)
{
    for (Pass pass = 0; pass < PASS_COUNT; pass++) {
        const float *from =
            source_table(work, axis, node, prior, recipe_for(axis, measure).from, pass);
        float *table = node_table(work, axis + 1, result, prior, measure, pass);
        EACH_VECTOR (m, table_length(work, pass)) {
            V(table[m]) = V(from[m]) + logf(factor);
        }
    }
}

#endif
