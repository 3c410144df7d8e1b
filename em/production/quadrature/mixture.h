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
    float basis[AXIS_NODES][STEP_ROOM]; /* each node's weight at the edges of the steps */
    float at[STEP_ROOM], x[STEP_ROOM];
    float mass[SHARED_PRIORS + 1][STEP_ROOM]; /* the last is the most under any prior */
    Four below[STEP_ROOM]; /* the share of the whole axis's mass, under each prior */
    Four area[STEP_ROOM];  /* under that */
} Steps;

INLINE size_t terms_in(Pass pass, size_t n_nodes)
{
    return pass == PASS_FINE ? n_nodes : n_nodes - 1 - n_nodes / (size_t)TUNE(drop, 8);
}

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
            const Vector log_likelihood = curve_at(&panel->curves[j], terms_in(pass, panel->n_nodes), at, &doubt);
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
        V(steps->at[e]) = at;
        V(steps->x[e]) = axis_panel_at(axis, panel, span, at);
        for (size_t i = 0; i < n; i++) {
            V(steps->basis[i][e]) = chebyshev(work->cardinal[n][i], terms_in(pass, n), at);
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
    size_t n_terms; /* a table at an edge is the sum of these, each times its basis there */
    const float *tables[AXIS_NODES];
    float (*basis)[STEP_ROOM];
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
            for (size_t i = 0; i < sheaf->n_terms; i++) {
                sum = madd(V(sheaf->basis[i][e]), splat(sheaf->tables[i][m]), sum);
            }
            V(places[side][e]) = histogram_place(sheaf->histogram, vector_exp(sum) * V(sheaf->factors[e]));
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

/* How a sheaf is cut into cells: at every so many levels, and at some of the edges of the steps. */
typedef struct {
    size_t n_strata, n_edges;
    size_t edges[STEP_ROOM];
    float sharpness; /* across the levels, from 0 to 1 */
} Cuts;

/* Into about `budget` cells, as nearly square as may be: a thin ridge into many steps and few levels,
 * and a broad one the other way. */
static void sheaf_cut(const Sheaf *sheaf, const float *mass, float budget, Cuts *cuts)
{
    const size_t n_steps = sheaf->steps->n_steps;
    float path[STEP_ROOM];
    const float height = TUNE(apart, 1.5F) * sheaf_survey(sheaf, mass, path);
    const float length = path[n_steps - 1];
    size_t n = height > 0 ? sheaf->levels->n_steps / 8 : 1;
    while (n < sheaf->levels->n_steps && 2 * (float)(n * n) * length < budget * height) {
        n *= 2;
    }
    cuts->n_strata = n;
    /* Tables that hardly move are best left as they are: their own levels are then exact. */
    const float moved = smaller(length * (float)n / (TUNE(dither, 2.0F) * height + FLT_EPSILON), 1);
    cuts->sharpness = moved * moved;
    const float pace = larger(length * (float)n / budget, TUNE(minpace, 0.3F) * height / (float)n);
    size_t count = 1;
    cuts->edges[0] = 0;
    float due = pace;
    for (size_t e = 1, latest = n_steps / 4; e < n_steps; e++) {
        if (path[e - 1] + path[e] > 2 * due || e == latest) {
            cuts->edges[count++] = e;
            due = path[e - 1] + pace;
            latest = e + n_steps / 4;
        }
    }
    cuts->edges[count++] = n_steps;
    cuts->n_edges = count;
}

/* Straight lines between samples of a curve are off, on average, by a twelfth of the samples' second
 * difference. Taking that from the samples leaves an error that only swings about 0. It is done to
 * the places and to the mass below, in both directions. */
static void sharpen_strata(const Levels *levels, const Cuts *cuts, float *mass, float *bend)
{
    const size_t n = cuts->n_strata;
    const size_t stride = levels->n_steps / n;
    const float *p = levels->probability;
    float below = 0;
    for (size_t m = 1; m <= n; m++) {
        bend[m] = m < n ? -cuts->sharpness / 12 : 0;
        const size_t at = m * stride;
        const float above = m < n ? p[at] + bend[m] * (p[at - stride] - 2 * p[at] + p[at + stride]) : 1;
        mass[m - 1] = above - below;
        below = above;
    }
    bend[0] = 0;
    memset(mass + n, 0, PADDING * sizeof *mass);
    memset(bend + n, 0, PADDING * sizeof *bend);
}

/* How far the mass below, averaged between two edges, is above its straight line, times the steps. */
INLINE Four steps_sag(const Steps *steps, size_t from, size_t to)
{
    return steps->area[to] - steps->area[from] - (steps->below[from] + steps->below[to]) * ((float)(int)(to - from) / 2);
}

INLINE Four sharpened_below(const Steps *steps, const Cuts *cuts, size_t i)
{
    const size_t *edge = cuts->edges + i;
    if (i == 0 || i + 1 == cuts->n_edges) {
        return steps->below[*edge];
    }
    return steps->below[*edge] + (steps_sag(steps, edge[-1], *edge) + steps_sag(steps, *edge, edge[1])) / (float)(int)(edge[1] - edge[-1]);
}

/* Places in a histogram, in a row for each edge. */
enum { GRID_ROOM = 4 * (MOST_LEVELS + 1) + 2 * PADDING };

static void place_rows(const Sheaf *sheaf, const Cuts *cuts, float (*tables)[MOST_LEVELS + PADDING],
                       size_t first, size_t n_rows, float *places)
{
    const size_t row = cuts->n_strata + 1;
    float factors[GRID_ROOM];
    for (size_t i = 0; i < n_rows; i++) {
        const size_t edge = cuts->edges[first + i];
        EACH_VECTOR (m, row) {
            Vector sums[2] = {splat(0), splat(0)};
            size_t term = sheaf->n_terms;
            for (; term > 1; term -= 2) {
                sums[0] = madd(splat(sheaf->basis[term - 1][edge]), V(tables[term - 1][m]), sums[0]);
                sums[1] = madd(splat(sheaf->basis[term - 2][edge]), V(tables[term - 2][m]), sums[1]);
            }
            if (term == 1) {
                sums[0] = madd(splat(sheaf->basis[0][edge]), V(tables[0][m]), sums[0]);
            }
            V(places[i * row + m]) = sums[0] + sums[1];
            V(factors[i * row + m]) = splat(sheaf->factors[edge]);
        }
    }
    V(places[n_rows * row]) = V(factors[n_rows * row]) = splat(0);
    EACH_VECTOR (i, n_rows * row) {
        V(places[i]) = vector_exp(V(places[i])) * V(factors[i]);
    }
    EACH_VECTOR (i, n_rows * row) {
        V(places[i]) = histogram_place(sheaf->histogram, V(places[i]));
    }
}

INLINE void sharpen_row(const Cuts *cuts, size_t i, const float *here, const float *bend, float *out)
{
    const size_t row = cuts->n_strata + 1;
    const bool is_end = i == 0 || i + 1 == cuts->n_edges;
    const float *before = is_end ? here : here - row;
    const float *after = is_end ? here : here + row;
    const float left = is_end ? 1 : (float)(int)(cuts->edges[i] - cuts->edges[i - 1]);
    const float right = is_end ? 1 : (float)(int)(cuts->edges[i + 1] - cuts->edges[i]);
    const float scale = (left * left - left * right + right * right) / (-6 * (left + right) * left * right);
    EACH_VECTOR (m, row) {
        const Vector x = V(here[m]);
        const Vector across = V((here - 1)[m]) + V(here[m + 1]) - (x + x);
        Vector sum = madd(across, V(bend[m]), x);
        sum = madd(V(before[m]) - x, splat(scale * right), sum);
        V(out[m]) = madd(V(after[m]) - x, splat(scale * left), sum);
    }
}

/* A cell has a corner at each of two neighbouring levels of two neighbouring rows, and is spread as the
 * even distribution with its variance. */
static void spread_cells(const Histogram *histogram, const float *corners, const float *mass,
                         size_t row, size_t count, Spreads *spreads)
{
    EACH_VECTOR (i, count) {
        const Vector diagonal = V(corners[i + row + 1]) - V(corners[i]);
        const Vector other = V(corners[i + row]) - V(corners[i + 1]);
        const Vector sum = V(corners[i + row + 1]) + V(corners[i]) + (V(corners[i + row]) + V(corners[i + 1]));
        const Vector width = vector_sqrt(madd(diagonal, diagonal, other * other) / 2);
        spreads_set(histogram, sum / 4, width, V(mass[i]), i, spreads);
    }
}

static void sheaf_add(const Sheaf *sheaf, const Cuts *cuts)
{
    const size_t row = cuts->n_strata + 1;
    const size_t stride = sheaf->levels->n_steps / cuts->n_strata;
    float tables[AXIS_NODES][MOST_LEVELS + PADDING];
    for (size_t i = 0; i < sheaf->n_terms; i++) {
        memset(tables[i] + row, 0, (PADDING - 1) * sizeof(float));
        for (size_t m = 0; m < row; m++) {
            tables[i][m] = sheaf->tables[i][m * stride];
        }
    }
    float strata[MOST_LEVELS + PADDING];
    float bend[MOST_LEVELS + PADDING];
    sharpen_strata(sheaf->levels, cuts, strata, bend);
    /* A block of rows at a time, with one more on each side for the sharpening. */
    const size_t block = 4 * (MOST_LEVELS + 1) / row - 3;
    for (size_t first = 0; first + 1 < cuts->n_edges; first += block) {
        const size_t last = first + block < cuts->n_edges ? first + block : cuts->n_edges - 1;
        const size_t from = first > 0 ? first - 1 : 0;
        float places[PADDING + GRID_ROOM], corners[GRID_ROOM], mass[GRID_ROOM]; // NOLINT
        places[PADDING - 1] = 0;
        place_rows(sheaf, cuts, tables, from, (last + 1 < cuts->n_edges ? last + 2 : last + 1) - from, places + PADDING);
        for (size_t i = first; i <= last; i++) {
            sharpen_row(cuts, i, places + PADDING + (i - from) * row, bend, corners + (i - first) * row);
            EACH_VECTOR (m, row) {
                V(mass[(i - first) * row + m]) = V(strata[m]);
            }
        }
        Spreads spreads;
        spread_cells(sheaf->histogram, corners, mass, row, (last - first) * row, &spreads);
        Four below = sharpened_below(sheaf->steps, cuts, first);
        for (size_t i = first; i < last; i++) {
            const Four above = sharpened_below(sheaf->steps, cuts, i + 1);
            histogram_add(sheaf->histogram, &spreads, (i - first) * row, cuts->n_strata, sheaf->is_for * (above - below));
            below = above;
        }
    }
}

/* Of two slopes, the gentler; or 0 if they differ in sign. */
INLINE Vector minmod(Vector a, Vector b)
{
    return vector_max(vector_min(a, b), vector_min(vector_max(a, b), splat(0)));
}

/* Where a density has two modes, its quantiles jump from one to the other between nodes, and any
 * curve through them would put mass in the gap. So each node serves only the steps nearest to it,
 * along a slope that no jump can affect (van Leer 1979). The rough pass skips every second node. */
static void sheaf_add_by_node(const Sheaf *sheaf, const float *node_at, size_t skip, bool has_factor)
{
    const Steps *steps = sheaf->steps;
    const size_t last = sheaf->n_terms - 1;
    float basis[2][STEP_ROOM];
    float slopes[MOST_LEVELS + PADDING];
    Sheaf own = *sheaf;
    own.n_terms = 2;
    own.basis = basis;
    own.tables[1] = slopes;
    for (size_t i = 0, e = 0; i <= last && e < steps->n_steps; i += skip) {
        const size_t middle = i == 0 ? skip : i == last ? last - skip : i;
        EACH_VECTOR (m, sheaf->levels->n_steps + 1) {
            const Vector here = V(sheaf->tables[middle][m]);
            V(slopes[m]) = minmod((here - V(sheaf->tables[middle - skip][m])) / (node_at[middle] - node_at[middle - skip]),
                                  (V(sheaf->tables[middle + skip][m]) - here) / (node_at[middle + skip] - node_at[middle]));
        }
        own.tables[0] = sheaf->tables[i];
        Cuts cuts;
        cuts.n_strata = sheaf->levels->n_steps;
        cuts.sharpness = 0;
        cuts.n_edges = 0;
        const size_t stride = 1 + (steps->n_steps - 1) / (has_factor ? 32 : 16);
        const float end = i < last ? node_at[i] + node_at[i + skip] : INFINITY;
        const size_t first = e;
        while (e < steps->n_steps && steps->at[e] + steps->at[e + 1] < end) {
            if ((e - first) % stride == 0 || (has_factor && steps->x[e] < steps->x[steps->n_steps] / 16)) {
                cuts.edges[cuts.n_edges++] = e;
            }
            e++;
        }
        cuts.edges[cuts.n_edges++] = e;
        for (size_t edge = first; edge <= e; edge++) {
            basis[0][edge] = 1;
            basis[1][edge] = steps->at[edge] - node_at[i];
        }
        sheaf_add(&own, &cuts);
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
    return histogram_make(work->bins[measure], (float)typical / TUNE(off, 8.0F), lo, smaller(hi, (float)log(highest)), (float)work->table_tolerance * TUNE(hist, 1.25F) * (pass == PASS_FINE ? 1 : TUNE(rbins, 2.0F)));
}

static void mix_panel(const Integration *work, Axis axis, AxisPanel *panel, Piece window, Pass pass,
                      const Histogram *histograms, const Node *total)
{
    Steps steps;
    double log_share = -INFINITY;
    for (size_t j = 0; j < work->n_priors; j++) {
        log_share = fmax(log_share, panel->parts[j].moments.log_mass - total->moments[j].log_mass);
    }
    steps.n_steps = work->levels[pass].n_steps * (log_share > TUNE(few, -2.5) ? 4 : log_share > -4.5 ? 2 : 1) / 2;
    place_steps(work, axis, panel, window, pass, &steps);
    weigh_steps(work, axis, panel, window, pass, total, &steps);
    for (Measure measure = 0; measure < MEASURES_TAKEN[axis + 1]; measure++) {
        if (!is_tabled(work, axis + 1, measure)) {
            continue;
        }
        const Recipe recipe = recipe_for(axis, measure);
        float factors[STEP_ROOM];
        EACH_VECTOR (e, steps.n_steps + 1) {
            V(factors[e]) = factor_at(recipe.by, V(steps.x[e]));
        }
        for (size_t j = 0; j < count_sheaves(work, axis); j++) {
            if (axis != AXIS_R && panel->parts[j].moments.log_mass == -INFINITY) {
                continue;
            }
            const Nodes nodes = living_nodes(panel, panel->curves[j].collapsed);
            Sheaf sheaf = {&steps, &histograms[measure], &work->levels[pass], nodes.count, .basis = steps.basis, .factors = factors, .is_for = {1, 1, 1, 1}};
            for (size_t i = 0; i < nodes.count; i++) {
                sheaf.tables[i] = source_table(work, axis, nodes.items[i], j, recipe.from, pass);
            }
            if (axis != AXIS_R) {
                sheaf.is_for = (Four){j == 0, j == 1, j == 2, j == 3};
            }
            if ((panel->jumps[j] >> recipe.from & 1) != 0) {
                sheaf_add_by_node(&sheaf, work->node_at[nodes.count], pass == PASS_ROUGH && nodes.count > 4 ? 2 : 1, recipe.by == BY_VALUE);
                continue;
            }
            Cuts cuts;
            const Four whole = steps.below[steps.n_steps];
            const float share = axis == AXIS_R ? larger(larger(whole[0], whole[1]), larger(whole[2], whole[3])) : whole[j];
            const float n_levels = (float)work->levels[pass].n_steps;
            sheaf_cut(&sheaf, steps.mass[axis == AXIS_R ? SHARED_PRIORS : j],
                      (measure == MEASURE_F_FMSY || measure == MEASURE_MSY ? TUNE(more, 2.0F) : 1) * TUNE(budget, 0.25F) * n_levels * n_levels * sqrtf(smaller(larger(2 * share, 1e-3F), 1)), &cuts);
            sheaf_add(&sheaf, &cuts);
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
        histograms[measure] = histogram_for(work, axis, n_panels, windows, measure, pass, result);}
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
        const float *from = source_table(work, axis, node, prior, recipe_for(axis, measure).from, pass);
        float *table = node_table(work, axis + 1, result, prior, measure, pass);
        EACH_VECTOR (m, table_length(work, pass)) {
            V(table[m]) = V(from[m]) + logf(factor);
        }
    }
}

#endif
