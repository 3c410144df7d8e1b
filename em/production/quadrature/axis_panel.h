/* One panel of r, p or the first depletion: from the integrals at its nodes to its moments. */
#ifndef GLAUCA_EM_PRODUCTION_QUADRATURE_AXIS_PANEL_H
#define GLAUCA_EM_PRODUCTION_QUADRATURE_AXIS_PANEL_H

#include "em/production/quadrature/panel.h"
#include "em/production/quadrature/table_errors.h"

/* Nodes are spaced in log(x + offset). Of 0.05, 0.1 and 0.2 for r, the last needed the fewest nodes
 * on the blue shark study and the hard sweep; p is best left nearly linear. */
static const double AXIS_OFFSETS[AXIS_COUNT] = {0.2, 10, 0.3};

/* In tolerances: tables whose interpolation errs by more are followed from node to node. */
#define JUMP_ERROR 0.3

/* Bmsy/K = (1 + p)^(-1/p), and Fmsy/r = 1/(1 + p). */
INLINE Vector factor_at(Factor factor, Vector x)
{
    if (factor == BY_ONE || factor == BY_VALUE) {
        return factor == BY_ONE ? splat(1) : vector_max(x, splat(1e-12F));
    }
    const Vector m = 1 + vector_max(x, splat(FLT_EPSILON));
    const Vector peak = vector_exp(vector_log(m) / (1 - m));
    return factor == BY_PEAK       ? peak
           : factor == BY_PER_PEAK ? 1 / peak
           : factor == BY_RATE     ? 1 / m
                                   : peak / m;
}

/* The width of a panel in its coordinate. */
INLINE double axis_panel_span(Axis axis, const AxisPanel *panel)
{
    return log1p((panel->hi - panel->lo) / (panel->lo + AXIS_OFFSETS[axis]));
}

/* x at a share of that width. It keeps its digits near 0. */
INLINE Vector axis_panel_at(Axis axis, const AxisPanel *panel, double span, Vector at)
{
    Vector power;
    const Vector f = split_for_exp(at * (float)(span * M_LOG2E), &power);
    const Vector growth = madd(power * f, exp2_slope(f), power - 1);
    return madd(growth, splat((float)(panel->lo + AXIS_OFFSETS[axis])), splat((float)panel->lo));
}

/* Near 0, quantiles are judged relative to a small value, and F/Fmsy grows as 1/r. */
INLINE bool axis_panel_is_graded(const AxisPanel *panel)
{
    return panel->lo < panel->hi / 16;
}

INLINE const GaussRule *axis_panel_rule(const Integration *work, const AxisPanel *panel)
{
    return &work->axis_rules[axis_panel_is_graded(panel)];
}

/* A panel with few nodes has every second or fourth of those that it could come to have. */
INLINE Node *axis_panel_node(AxisPanel *panel, size_t i)
{
    return &panel->nodes[i * (AXIS_NODES - 1) / (panel->n_nodes - 1)];
}

static Nodes living_nodes(AxisPanel *panel, unsigned collapsed)
{
    Nodes nodes = {.count = panel->n_nodes};
    size_t living = 0;
    while ((collapsed >> living & 1) != 0) {
        living++;
    }
    for (size_t i = 0; i < nodes.count; i++) {
        living = (collapsed >> i & 1) != 0 ? living : i;
        nodes.items[i] = axis_panel_node(panel, living);
    }
    return nodes;
}

/* What the nodes of a panel say of each of its cells, under one prior on r or under all. */
typedef struct {
    float log_likelihood[AXIS_CELLS], doubt[AXIS_CELLS];
    float mean[MEASURE_COUNT + 1][AXIS_CELLS], cv2[MEASURE_COUNT + 1][AXIS_CELLS];
    float own_error, own_roughness, roughness;
} Interpolated;

static void interpolate_measure(const Integration *work, const Nodes *nodes, const GaussRule *rule,
                                size_t prior, Measure measure, Interpolated *known)
{
    float means[MOST_NODES] = {0};
    float cv2s[MOST_NODES] = {0};
    for (size_t i = 0; i < nodes->count; i++) {
        means[i] = (float)nodes->items[i]->moments[prior].mean[measure];
        cv2s[i] = (float)nodes->items[i]->moments[prior].cv2[measure];
    }
    EACH_VECTOR (i, nodes->count) {
        V(means[i]) = vector_log(V(means[i]));
    }
    Chebyshev log_mean;
    Chebyshev cv2;
    series_fit(work, means, nodes->count, &log_mean);
    series_fit(work, cv2s, nodes->count, &cv2);
    EACH_VECTOR (i, AXIS_CELLS) {
        V(known->mean[measure][i]) = vector_exp(chebyshev(log_mean.c, log_mean.n, V(rule->at[i])));
        V(known->cv2[measure][i]) = vector_clamp(chebyshev(cv2.c, cv2.n, V(rule->at[i])), 0, 1e6F);
    }
    known->own_error =
        larger(known->own_error, series_caution(&log_mean) * series_error(&log_mean));
}

/* Each cell interpolates the lines' F/Fmsy for its own r. */
static void interpolate_capped_ratio(const Integration *work, const Nodes *nodes,
                                     const GaussRule *rule, Interpolated *known)
{
    const size_t n = nodes->count;
    Vector error = splat(0);
    EACH_VECTOR (cell, AXIS_CELLS) {
        Vector log_mean = splat(0);
        Vector cv2 = splat(0);
        Vector last_term = splat(0);
        for (size_t i = 0; i < n; i++) {
            const Vector weight = chebyshev(work->cardinal[n][i], n, V(rule->at[cell]));
            const Vector value = V(nodes->items[i]->log_f_mean[cell]);
            log_mean = madd(weight, value, log_mean);
            cv2 = madd(weight, V(nodes->items[i]->f_cv2[cell]), cv2);
            last_term = madd(splat(work->cardinal[n][i][n - 1]), value, last_term);
        }
        V(known->mean[MEASURE_F_FMSY][cell]) = vector_exp(log_mean);
        V(known->cv2[MEASURE_F_FMSY][cell]) = vector_clamp(cv2, 0, 1e6F);
        error = vector_max(vector_abs(last_term), error);
    }
    known->own_error = larger(known->own_error, 0.15F * largest_lane(error));
}

/* False if every node has collapsed. */
static bool interpolate_nodes(const Integration *work, Axis axis, AxisPanel *panel, size_t prior,
                              Interpolated *known)
{
    double log_masses[MOST_NODES] = {0};
    panel->jumps[prior] = 0;
    known->own_error = known->own_roughness = known->roughness = 0;
    for (size_t i = 0; i < panel->n_nodes; i++) {
        const Moments *moments = &axis_panel_node(panel, i)->moments[prior];
        log_masses[i] = moments->log_mass;
        known->roughness = larger(known->roughness, (float)moments->roughness);
    }
    Curve *curve = &panel->curves[prior];
    if (!curve_fit(work, log_masses, panel->n_nodes, larger((float)work->surface->exponent, 2),
                   curve)) {
        return false;
    }
    const GaussRule *rule = axis_panel_rule(work, panel);
    EACH_VECTOR (i, AXIS_CELLS) {
        Vector doubt;
        V(known->log_likelihood[i]) = curve_at(curve, panel->n_nodes, V(rule->at[i]), &doubt);
        V(known->doubt[i]) = doubt;
        V(known->mean[FROM_ONE][i]) = splat(1);
        V(known->cv2[FROM_ONE][i]) = splat(0);
    }
    const Nodes nodes = living_nodes(panel, curve->collapsed);
    for (Measure measure = 0; measure < MEASURES_TAKEN[axis]; measure++) {
        if (axis == AXIS_R && measure == MEASURE_F_FMSY) {
            interpolate_capped_ratio(work, &nodes, rule, known);
        } else {
            interpolate_measure(work, &nodes, rule, prior, measure, known);
        }
        if (is_tabled(work, axis, measure) &&
            table_error(work, axis, &nodes, prior, measure) > JUMP_ERROR * work->tolerance) {
            panel->jumps[prior] |= 1U << measure;
            known->own_roughness =
                larger(known->own_roughness, table_bend(work, axis, &nodes, prior, measure));
        }
    }
    return true;
}

/* The nodes' own relative errors, each weighted by the mass about it. A peak between the nodes
 * takes on their small errors; a large one belongs to a slight node, and counts only by that node's
 * mass. */
static double inherited_error(const Integration *work, Axis axis, AxisPanel *panel, size_t prior)
{
    const size_t n = panel->n_nodes;
    const double span = axis_panel_span(axis, panel);
    float log_weights[MOST_NODES];
    EACH_VECTOR (i, n) {
        const Vector at = V(work->node_at[n][i]);
        const Vector x = axis_panel_at(axis, panel, span, at);
        const Vector spacing = vector_sqrt(at * (1 - at)) * (float)M_PI + 1 / (float)n;
        const Vector width =
            (x + (float)AXIS_OFFSETS[axis]) * spacing * (float)(span / (double)(n - 1));
        V(log_weights[i]) = log_prior_at(&work->terms[axis][prior], x) + vector_log(width);
    }
    const Moments *nodes[MOST_NODES];
    double top = -INFINITY;
    for (size_t i = 0; i < n; i++) {
        nodes[i] = &axis_panel_node(panel, i)->moments[axis == AXIS_R ? 0 : prior];
        top = fmax(top, nodes[i]->log_mass + log_weights[i]);
    }
    const double small = work->tolerance;
    double sums[3] = {0};
    for (size_t i = 0; i < n; i++) {
        const double log_share = nodes[i]->log_mass + log_weights[i] - top;
        if (log_share > -8 || (nodes[i]->error > small && log_share > -INFINITY)) {
            const double share = exp(log_share);
            sums[0] += share;
            sums[1] += share * fmin(nodes[i]->error, small);
            sums[2] += share * fmax(nodes[i]->error - small, 0);
        }
    }
    const double in_nodes =
        sums[2] > 0 ? exp(fmin(top - panel->parts[prior].moments.log_mass, 0)) : 0;
    return sums[1] / sums[0] + sums[2] * fmin(in_nodes, 1 / sums[0]);
}

static void weigh_under_prior(const Integration *work, Axis axis, AxisPanel *panel, size_t prior,
                              const Interpolated *known, float (*factors)[AXIS_CELLS])
{
    Cells cells;
    EACH_VECTOR (i, AXIS_CELLS) {
        V(cells.log_density[i + 1]) =
            V(known->log_likelihood[i]) + log_prior_at(&work->terms[axis][prior], V(panel->x[i]));
        V(cells.doubt[i]) = V(known->doubt[i]);
        V(cells.width[i]) = V(panel->width[i]);
    }
    Part *part = &panel->parts[prior];
    float mass[AXIS_CELLS];
    part->moments.log_mass = cells_weigh(&cells, AXIS_CELLS, &panel->curves[prior], mass);
    for (Measure measure = 0; measure < MEASURES_TAKEN[axis + 1]; measure++) {
        const Recipe recipe = recipe_for(axis, measure);
        const float *factor = factors[measure == MEASURE_F_FMSY ? BY_ONE : recipe.by];
        float values[AXIS_CELLS];
        EACH_VECTOR (i, AXIS_CELLS) {
            V(values[i]) = V(known->mean[recipe.from][i]) * V(factor[i]);
        }
        find_moments(mass, values, known->cv2[recipe.from], AXIS_CELLS, measure, &cells,
                     &part->moments);
    }
    part->moments.error = inherited_error(work, axis, panel, prior);
    part->moments.roughness = larger(known->roughness, known->own_roughness);
    part->roughness = known->own_roughness;
    float f_ratio[AXIS_CELLS + 1];
    memcpy(f_ratio, known->mean[MEASURE_F_FMSY], sizeof known->mean[0]);
    part_set_error(
        part, cells_bound(&cells, AXIS_CELLS, &panel->curves[prior], mass, panel->log_bound[prior]),
        known->own_error + rule_error(axis_panel_rule(work, panel), mass, f_ratio, AXIS_CELLS));
}

static void axis_panel_measure(const Integration *work, Axis axis, AxisPanel *panel)
{
    float factors[FACTOR_COUNT][AXIS_CELLS];
    for (Factor factor = 0; factor < (axis == AXIS_SHAPE ? FACTOR_COUNT : BY_PEAK); factor++) {
        EACH_VECTOR (i, AXIS_CELLS) {
            V(factors[factor][i]) = factor_at(factor, V(panel->x[i]));
        }
    }
    Interpolated known;
    bool has_mass = false;
    for (size_t j = 0; j < work->n_priors; j++) {
        if (j == 0 || axis != AXIS_R) {
            has_mass = interpolate_nodes(work, axis, panel, j, &known);
        } else {
            panel->curves[j] = panel->curves[0];
        }
        const Distribution *prior = &work->priors[axis][j];
        if (has_mass && prior->lo <= panel->lo && panel->hi <= prior->hi) {
            weigh_under_prior(work, axis, panel, j, &known, factors);
        } else {
            part_empty(&panel->parts[j], -INFINITY);
        }
    }
    panel->state = PANEL_DONE;
    panel->n_known = panel->n_nodes;
}

#endif
