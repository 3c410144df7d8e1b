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
    float below[STEP_ROOM][SHARED_PRIORS]; /* the share of the whole axis's mass */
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
    float mass[SHARED_PRIORS][STEP_ROOM];
    for (size_t j = 0; j < SHARED_PRIORS; j++) {
        const bool has_mass = j < work->n_priors && panel->parts[j].moments.log_mass > -INFINITY;
        if (!has_mass) {
            memset(mass[j], 0, steps->n_steps * sizeof(float));
            continue;
        }
        const DensityTerms terms = distribution_terms(&work->priors[axis][j]);
        const float level = (float)(panel->curves[j].top - total->moments[j].log_mass);
        EACH_VECTOR (e, steps->n_steps) {
            const Vector s = (counting_from(e) + 0.5F) * step + (float)window.lo;
            const Vector at = is_graded ? s * s : s;
            const Vector x = axis_panel_at(axis, panel, span, at);
            const Vector width = (x + (float)AXIS_OFFSET(axis)) * (is_graded ? 2 * s : splat(1)) * (step * (float)span);
            Vector doubt;
            const Vector log_likelihood = curve_at(&panel->curves[j], panel->n_nodes - pass, at, &doubt);
            V(mass[j][e]) = width * vector_exp(log_likelihood + level + log_prior_at(&terms, x));
        }
    }
    Four below = {0};
    for (size_t e = 0; e <= steps->n_steps; e++) {
        memcpy(steps->below[e], &below, sizeof below);
        below += e < steps->n_steps ? (Four){mass[0][e], mass[1][e], mass[2][e], mass[3][e]} : below;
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
    float is_for[SHARED_PRIORS];
} Sheaf;

/* How far the outer quantiles and the median move in each step. Returns the most that they are
 * apart. All are in bins. */
static float sheaf_survey(const Sheaf *sheaf, float *moves)
{
    const Steps *steps = sheaf->steps;
    float places[LEVEL_COUNT][STEP_ROOM];
    for (Level level = 0; level < LEVEL_COUNT; level++) {
        const size_t m = (level + 1) * sheaf->levels->n_steps / 4;
        EACH_VECTOR (e, steps->n_steps + 1) {
            Vector sum = splat(0);
            for (size_t i = 0; i < steps->nodes.count; i++) {
                sum = madd(V(steps->basis[i][e]), splat(sheaf->tables[i][m]), sum);
            }
            V(places[level][e]) = histogram_place(sheaf->histogram, sum, V(sheaf->factors[e]));
        }
    }
    Vector apart = splat(0);
    EACH_VECTOR (e, steps->n_steps) {
        Vector move = splat(0);
        for (Level level = 0; level < LEVEL_COUNT; level++) {
            move = vector_max(vector_abs(V(places[level][e + 1]) - V(places[level][e])), move);
            apart = vector_max(vector_abs(V(places[level][e]) - V(places[LEVEL_MEDIAN][e])), apart);
        }
        V(moves[e]) = move;
    }
    return largest_lane(apart);
}

/* Takes as many levels and as many steps into each cell as keep it narrow enough. */
static void sheaf_add(const Sheaf *sheaf, float slight_mass)
{
    const Steps *steps = sheaf->steps;
    const size_t n_nodes = steps->nodes.count;
    float moves[STEP_ROOM];
    const float apart = sheaf_survey(sheaf, moves);
    size_t n_cells = 8;
    while (n_cells < sheaf->levels->n_steps && TUNE(apart, 4.0F) * apart > PIECE_BINS * (float)n_cells) {
        n_cells *= 2;
    }
    const size_t stride = sheaf->levels->n_steps / n_cells;
    float tables[AXIS_NODES][MOST_LEVELS + PADDING];
    float level_mass[MOST_LEVELS + PADDING];
    for (size_t i = 0; i < n_nodes; i++) {
        for (size_t m = 0; m <= n_cells; m++) {
            tables[i][m] = sheaf->tables[i][m * stride];
        }
        memset(tables[i] + n_cells + 1, 0, (PADDING - 1) * sizeof(float));
    }
    for (size_t m = 0; m < n_cells; m++) {
        level_mass[m] = sheaf->levels->probability[(m + 1) * stride] - sheaf->levels->probability[m * stride];
    }
    memset(level_mass + n_cells, 0, PADDING * sizeof(float));
    level_mass[0] += sheaf->levels->probability[0];
    level_mass[n_cells - 1] += sheaf->levels->probability[0];

    float places[2][MOST_LEVELS + 2 * PADDING] = {{0}};
    float weights[SHARED_PRIORS] = {0};
    for (size_t e = 0, cell = 0;; cell++) {
        EACH_VECTOR (m, n_cells + 1) {
            Vector sum = splat(0);
            for (size_t i = 0; i < n_nodes; i++) {
                sum = madd(splat(steps->basis[i][e]), V(tables[i][m]), sum);
            }
            V(places[cell % 2][m]) = histogram_place(sheaf->histogram, sum, splat(sheaf->factors[e]));
        }
        if (cell > 0) {
            histogram_add(sheaf->histogram, places[1 - cell % 2], places[cell % 2], level_mass, n_cells, weights);
        }
        if (e == steps->n_steps) {
            return;
        }
        const size_t first = e;
        const size_t end = first + steps->n_steps / 4 < steps->n_steps ? first + steps->n_steps / 4 : steps->n_steps;
        float moved = moves[e++];
        for (; e < end; moved += moves[e++]) {
            float mass = 0;
            for (size_t j = 0; moved + moves[e] > PIECE_BINS && j < SHARED_PRIORS; j++) {
                mass = larger(mass, sheaf->is_for[j] * (steps->below[e + 1][j] - steps->below[first][j]));
            }
            if (mass > slight_mass) {
                break;
            }
        }
        for (size_t j = 0; j < SHARED_PRIORS; j++) {
            weights[j] = sheaf->is_for[j] * (steps->below[e][j] - steps->below[first][j]);
        }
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
                               Measure measure, Pass pass, const Node *total)
{
    float lo = INFINITY;
    float hi = -INFINITY;
    for (size_t i = 0; i < n_panels; i++) {
        if (windows[i].lo < windows[i].hi) {
            include_range(work, axis, &work->panels[axis][i], measure, &lo, &hi);
        }
    }
    double typical = expf(hi);
    for (size_t j = 0; j < work->n_priors; j++) {
        const double mean = total->moments[j].mean[measure];
        if (total->moments[j].log_mass > -INFINITY) {
            typical = fmin(typical, measure == MEASURE_F_FMSY ? 1 / mean : mean);
        }
    }
    const float error = (float)work->tolerance * TUNE(hist, 1.0F) * (pass == PASS_FINE ? 1 : 4);
    return histogram_make(work->bins[measure], (float)typical / 8, lo, hi, error);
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
            Sheaf sheaf = {&steps, &histograms[measure], &work->levels[pass], .factors = factors};
            for (size_t i = 0; i < panel->n_nodes; i++) {
                sheaf.tables[i] = source_table(work, axis, steps.nodes.items[i], j, recipe.from, pass);
            }
            for (size_t other = 0; other < SHARED_PRIORS; other++) {
                sheaf.is_for[other] = axis == AXIS_R || other == j ? 1 : 0;
            }
            sheaf_add(&sheaf, (float)work->tolerance * TUNE(smass, 0.1F) * (pass == PASS_FINE ? 1 : 2));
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
        histograms[measure] = histogram_for(work, axis, n_panels, windows, measure, pass, result);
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
