/* From the quantiles at the nodes of an axis to those over the whole of it.
 *
 * Each quantile is interpolated along the axis, which follows a ridge however thin it is. The rough
 * pass has half the resolution in every respect, and lacks the last term of each series. */
#ifndef GLAUCA_EM_PRODUCTION_QUADRATURE_MIXTURE_H
#define GLAUCA_EM_PRODUCTION_QUADRATURE_MIXTURE_H

#include "em/production/quadrature/axis_panel.h"
#include "em/production/quadrature/histogram.h"

enum { MOST_STEPS = 2 * MOST_LEVELS, STEP_ROOM = MOST_STEPS + PADDING };

/* The log of the share of the tolerance that a panel or a cell may hold and be left out. */
#define LOG_UNSEEN (-7.0)

/* Even steps across the part of a panel that has mass. */
typedef struct {
    size_t n_steps;
    Nodes nodes;
    float basis[AXIS_NODES][STEP_ROOM]; /* each node's weight at the edges of the steps */
    float x[STEP_ROOM];
    float mass[SHARED_PRIORS + 1][STEP_ROOM]; /* the last is the most under any prior */
    Four below[STEP_ROOM]; /* the share of the whole axis's mass, under each prior */
    Four area[STEP_ROOM];  /* under that */
} Steps;

static Piece seen_window(const Integration *work, const AxisPanel *panel, const Node *total)
{
    Piece window = NO_WINDOW;
    for (size_t j = 0; panel->state == PANEL_DONE && j < work->n_priors; j++) {
        if (panel->parts[j].moments.log_mass > -INFINITY) {
            window_include(&window, &work->axis_rules[0], panel->log_bound[j], AXIS_CELLS,
                           total->moments[j].log_mass + log(work->tolerance) + LOG_UNSEEN);
        }
    }
    return window;
}

static void weigh_steps(const Integration *work, Axis axis, const AxisPanel *panel, Piece window,
                        Pass pass, const Node *total, Steps *steps)
{
    const bool is_graded = axis_panel_is_graded(panel);
    const double span = axis_panel_span(axis, panel);
    const float step = (float)(window.hi - window.lo) / (float)steps->n_steps;
    float(*mass)[STEP_ROOM] = steps->mass;
    for (size_t j = 0; j < SHARED_PRIORS; j++) {
        const bool has_mass = j < work->n_priors && panel->parts[j].moments.log_mass > -INFINITY;
        if (!has_mass) {
            memset(mass[j], 0, steps->n_steps * sizeof(float));
            continue;
        }
        const float level = (float)(panel->curves[j].top - total->moments[j].log_mass);
        EACH_VECTOR (e, steps->n_steps) {
            const Vector s = (counting_from(e) + 0.5F) * step + (float)window.lo;
            const Vector at = is_graded ? s * s : s;
            const Vector x = axis_panel_at(axis, panel, span, at);
            const Vector width = (x + (float)AXIS_OFFSET(axis)) * (is_graded ? 2 * s : splat(1)) * (step * (float)span);
            Vector doubt;
            const Vector log_likelihood = curve_at(&panel->curves[j], panel->n_nodes - pass, at, &doubt);
            V(mass[j][e]) = vector_min(width * vector_exp(log_likelihood + level + log_prior_at(&work->terms[axis][j], x)), splat(1));
        }
    }
    EACH_VECTOR (e, steps->n_steps) {
        V(mass[SHARED_PRIORS][e]) = vector_max(vector_max(V(mass[0][e]), V(mass[1][e])), vector_max(V(mass[2][e]), V(mass[3][e])));
    }
    steps->below[0] = steps->area[0] = (Four){0};
    for (size_t e = 0; e < steps->n_steps; e++) {
        steps->below[e + 1] = steps->below[e] + (Four){mass[0][e], mass[1][e], mass[2][e], mass[3][e]};
        steps->area[e + 1] = steps->area[e] + (steps->below[e] + steps->below[e + 1]) / 2;
    }
}

static void place_steps(const Integration *work, Axis axis, const AxisPanel *panel, Piece window,
                        Pass pass, Steps *steps)
{
    const size_t n = panel->n_nodes;
    const double span = axis_panel_span(axis, panel);
    const float step = (float)(window.hi - window.lo) / (float)steps->n_steps;
    EACH_VECTOR (e, steps->n_steps + 1) {
        const Vector s = vector_min(counting_from(e) * step + (float)window.lo, splat(1));
        const Vector at = axis_panel_is_graded(panel) ? s * s : s;
        V(steps->x[e]) = axis_panel_at(axis, panel, span, at);
        for (size_t i = 0; i < n; i++) {
            V(steps->basis[i][e]) = chebyshev(work->cardinal[n][i], n - pass, at);
        }
    }
}

static const float ZERO_TABLE[MOST_LEVELS + PADDING];

INLINE const float *source_table(const Integration *work, Axis axis, const Node *node, size_t prior,
                                 Measure from, Pass pass)
{
    return from == FROM_ONE ? ZERO_TABLE : node_table(work, axis, node, prior, from, pass);
}

/* One measure under one prior on r, or under all of them, in one panel. */
typedef struct {
    const Steps *steps;
    const Histogram *histogram;
    const Levels *levels;
    const float *tables[AXIS_NODES];
    const float *factors; /* at the edges of the steps */
    Four is_for; /* 1 or 0 for each prior */
} Sheaf;

/* Fills the length of the path that the quantiles have taken by the end of each step, in bins, with
 * less weight where there is little mass. Returns how far apart they are, on average. */
static float sheaf_survey(const Sheaf *sheaf, const float *mass, float *path)
{
    const Steps *steps = sheaf->steps;
    float places[2][STEP_ROOM];
    for (size_t side = 0; side < 2; side++) {
        const size_t m = (1 + 2 * side) * sheaf->levels->n_steps / 4;
        EACH_VECTOR (e, steps->n_steps + 1) {
            Vector sum = splat(0);
            for (size_t i = 0; i < steps->nodes.count; i++) {
                sum = madd(V(steps->basis[i][e]), splat(sheaf->tables[i][m]), sum);
            }
            V(places[side][e]) = histogram_place(sheaf->histogram, sum, V(sheaf->factors[e]));
        }
    }
    float apart[STEP_ROOM];
    float weights[STEP_ROOM];
    EACH_VECTOR (e, steps->n_steps) {
        const Vector move = vector_max(vector_abs(V(places[0][e + 1]) - V(places[0][e])),
                                       vector_abs(V(places[1][e + 1]) - V(places[1][e])));
        V(weights[e]) = vector_sqrt(vector_sqrt(vector_min(V(mass[e]) * (TUNE(mw, 5.0F) * (float)steps->n_steps), splat(1))));
        V(path[e]) = (move + 0.02F) * V(weights[e]);
        V(apart[e]) = vector_abs(V(places[1][e]) - V(places[0][e]));
    }
    for (size_t e = 1; e < steps->n_steps; e++) {
        path[e] += path[e - 1];
    }
    return dot(apart, weights, steps->n_steps) / (dot(weights, weights, steps->n_steps) + FLT_MIN);
}

/* The tables at every so many levels. */
typedef struct {
    size_t n_cells;
    float tables[AXIS_NODES][MOST_LEVELS + PADDING];
    float mass[MOST_LEVELS + PADDING];
} Strata;

/* Straight lines between samples of a curve are off, on average, by a twelfth of the samples' second
 * difference. Taking that from the samples leaves an error that only swings about 0. */
INLINE void thin_and_sharpen(const float *table, size_t stride, size_t n_cells, float strength,
                             float *out)
{
    float kept[MOST_LEVELS + 2 * PADDING];
    for (size_t m = 0; m <= n_cells; m++) {
        kept[m + 1] = table[m * stride];
    }
    memset(kept + n_cells + 2, 0, (PADDING + 1) * sizeof *kept);
    kept[0] = 2 * kept[1] - kept[2];
    kept[n_cells + 2] = 2 * kept[n_cells + 1] - kept[n_cells];
    EACH_VECTOR (m, n_cells + 1) {
        const Vector bend = V(kept[m]) - 2 * V(kept[m + 1]) + V(kept[m + 2]);
        V(out[m]) = madd(bend, splat(-strength / 12), V(kept[m + 1]));
    }
}

static void sheaf_thin(const Sheaf *sheaf, float strength, Strata *strata)
{
    const size_t n_cells = strata->n_cells;
    const size_t stride = sheaf->levels->n_steps / n_cells;
    for (size_t i = 0; i < sheaf->steps->nodes.count; i++) {
        thin_and_sharpen(sheaf->tables[i], stride, n_cells, strength, strata->tables[i]);
    }
    float below[MOST_LEVELS + 2 * PADDING];
    memset(below + n_cells, 0, 2 * PADDING * sizeof *below);
    thin_and_sharpen(sheaf->levels->probability, stride, n_cells, strength, below);
    below[0] = 0;
    below[n_cells] = 1;
    EACH_VECTOR (m, n_cells) {
        V(strata->mass[m]) = V(below[m + 1]) - V(below[m]);
    }
}

/* How far the mass below, averaged between two edges, is above its straight line. */
INLINE Four steps_sag(const Steps *steps, size_t from, size_t to)
{
    return (steps->area[to] - steps->area[from]) / (float)(int)(to - from) - (steps->below[from] + steps->below[to]) / 2;
}

INLINE void sheaf_place(const Sheaf *sheaf, const Strata *strata, size_t edge, float *places)
{
    const Steps *steps = sheaf->steps;
    EACH_VECTOR (m, strata->n_cells + 1) {
        Vector sum = splat(0);
        for (size_t i = 0; i < steps->nodes.count; i++) {
            sum = madd(splat(steps->basis[i][edge]), V(strata->tables[i][m]), sum);
        }
        V(places[m]) = histogram_place(sheaf->histogram, sum, splat(sheaf->factors[edge]));
    }
}

/* Cuts it into about `budget` cells, as nearly square as may be: a thin ridge into many steps and few
 * levels, and a broad one the other way. */
static void sheaf_add(const Sheaf *sheaf, const float *mass, float budget)
{
    const Steps *steps = sheaf->steps;
    float path[STEP_ROOM];
    const float height = TUNE(apart, 2.0F) * sheaf_survey(sheaf, mass, path);
    const float length = path[steps->n_steps - 1];
    Strata strata;
    strata.n_cells = sheaf->levels->n_steps / 8;
    while (strata.n_cells < sheaf->levels->n_steps &&
           2 * (float)(strata.n_cells * strata.n_cells) * length < budget * height) {
        strata.n_cells *= 2;
    }
    /* Tables that hardly move are best left as they are: their own levels are then exact. */
    const float moved = length * (float)strata.n_cells / (TUNE(dither, 2.0F) * height + FLT_MIN);
    sheaf_thin(sheaf, smaller(moved * moved, 1), &strata);
    const float pace = larger(length * (float)strata.n_cells / budget, TUNE(minpace, 0.3F) * height / (float)strata.n_cells);
    size_t edges[STEP_ROOM];
    size_t n_edges = 1;
    edges[0] = 0;
    for (size_t e = 1; e < steps->n_steps; e++) {
        const size_t from = edges[n_edges - 1];
        edges[n_edges] = e;
        n_edges += path[e - 1] + path[e] > 2 * (pace + (from > 0 ? path[from - 1] : 0)) || 4 * (e - from) >= steps->n_steps ? 1 : 0;
    }
    edges[n_edges++] = steps->n_steps;
    float places[3][MOST_LEVELS + PADDING];
    float sharp[2][MOST_LEVELS + 2 * PADDING];
    for (size_t i = 0; i < 2; i++) {
        memset(sharp[i] + strata.n_cells, 0, 2 * PADDING * sizeof(float));
        sheaf_place(sheaf, &strata, edges[i], places[i]);
    }
    memcpy(sharp[0], places[0], (strata.n_cells + 1) * sizeof(float));
    Four below = steps->below[0];
    for (size_t i = 1; i < n_edges; i++) {
        const float *here = places[i % 3];
        Four above = steps->below[edges[i]];
        if (i + 1 < n_edges) {
            sheaf_place(sheaf, &strata, edges[i + 1], places[(i + 1) % 3]);
            const float left = (float)(int)(edges[i] - edges[i - 1]);
            const float right = (float)(int)(edges[i + 1] - edges[i]);
            const float scale = (left * left - left * right + right * right) / (6 * (left + right));
            EACH_VECTOR (m, strata.n_cells + 1) {
                const Vector rise = (V(places[(i + 1) % 3][m]) - V(here[m])) * (scale / right);
                V(sharp[i % 2][m]) = V(here[m]) - rise + (V(here[m]) - V(places[(i - 1) % 3][m])) * (scale / left);
            }
            above += (left * steps_sag(steps, edges[i - 1], edges[i]) + right * steps_sag(steps, edges[i], edges[i + 1])) / (left + right);
        } else {
            memcpy(sharp[i % 2], here, (strata.n_cells + 1) * sizeof(float));
        }
        histogram_add(sheaf->histogram, sharp[1 - i % 2], sharp[i % 2], strata.mass, strata.n_cells, sheaf->is_for * (above - below));
        below = above;
    }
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
        const Vector x = axis_panel_at(axis, panel, axis_panel_span(axis, panel), V(work->node_at[panel->n_nodes][i]));
        V(factors[i]) = vector_log(factor_at(recipe.by, x));
    }
    for (size_t j = 0; j < count_sheaves(work, axis); j++) {
        for (size_t i = 0; i < panel->n_nodes; i++) {
            if ((panel->curves[j].collapsed >> i & 1) == 0) {
                const float *table = source_table(work, axis, axis_panel_node(panel, i), j, recipe.from, PASS_ROUGH);
                for (size_t m = 0; m <= last; m += last / 4) {
                    *lo = smaller(*lo, table[m] + factors[i]);
                    *hi = larger(*hi, table[m] + factors[i]);
                }
            }
        }
    }
}

static Histogram histogram_for(Integration *work, Axis axis, size_t n_panels, const Piece *windows,
                               Measure measure, const Node *total)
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
    return histogram_make(work->bins[measure], (float)typical / TUNE(off, 8.0F), lo, smaller(hi, (float)log(highest)), (float)work->tolerance * TUNE(hist, 1.25F));
}

static void mix_panel(const Integration *work, Axis axis, AxisPanel *panel, Piece window, Pass pass,
                      const Histogram *histograms, const Node *total)
{
    Steps steps;
    steps.n_steps = 2 * work->levels[pass].n_steps;
    place_steps(work, axis, panel, window, pass, &steps);
    weigh_steps(work, axis, panel, window, pass, total, &steps);
    for (Measure measure = 0; measure < MEASURES_TAKEN[axis + 1]; measure++) {
        const Recipe recipe = recipe_for(axis, measure);
        float factors[STEP_ROOM];
        EACH_VECTOR (e, steps.n_steps + 1) {
            V(factors[e]) = factor_at(recipe.by, V(steps.x[e]));
        }
        for (size_t j = 0; j < count_sheaves(work, axis); j++) {
            if (axis != AXIS_R && panel->parts[j].moments.log_mass == -INFINITY) {
                continue;
            }
            steps.nodes = living_nodes(panel, panel->curves[j].collapsed);
            Sheaf sheaf = {&steps, &histograms[measure], &work->levels[pass], .factors = factors, .is_for = {1, 1, 1, 1}};
            for (size_t i = 0; i < panel->n_nodes; i++) {
                sheaf.tables[i] = source_table(work, axis, steps.nodes.items[i], j, recipe.from, pass);
            }
            if (axis != AXIS_R) {
                sheaf.is_for = (Four){j == 0, j == 1, j == 2, j == 3};
            }
            const Four whole = steps.below[steps.n_steps];
            const float share = axis == AXIS_R ? larger(larger(whole[0], whole[1]), larger(whole[2], whole[3])) : whole[j];
            const float n_levels = (float)work->levels[pass].n_steps;
            sheaf_add(&sheaf, steps.mass[axis == AXIS_R ? SHARED_PRIORS : j],
                      TUNE(budget, 0.25F) * n_levels * n_levels * sqrtf(smaller(larger(2 * share, 1e-3F), 1)));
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
        histograms[measure] = histogram_for(work, axis, n_panels, windows, measure, result);
    }
    for (size_t i = 0; i < n_panels; i++) {
        if (windows[i].lo < windows[i].hi) {
            mix_panel(work, axis, &work->panels[axis][i], windows[i], pass, histograms, result);
        }
    }
    for (Measure measure = 0; measure < n_measures; measure++) {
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
        const float *from = source_table(work, axis, node, prior, recipe_for(axis, measure).from, pass);
        float *table = node_table(work, axis + 1, result, prior, measure, pass);
        EACH_VECTOR (m, table_length(work, pass)) {
            V(table[m]) = V(from[m]) + logf(factor);
        }
    }
}

#endif
