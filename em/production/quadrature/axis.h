/* The integral over r, p or the first depletion. Its nodes are integrals over all that is within. */
#ifndef GLAUCA_EM_PRODUCTION_QUADRATURE_AXIS_H
#define GLAUCA_EM_PRODUCTION_QUADRATURE_AXIS_H

#include "em/production/quadrature/line_summary.h"
#include "em/production/quadrature/mixture.h"

// NOLINTBEGIN(misc-no-recursion): it is as deep as there are axes.

/* The share of the tolerance that an axis may use. */
#define AXIS_SHARE TUNE(ashare, 0.25)

static void integrate_axis(Integration *work, Axis axis, const double at[AXIS_COUNT], Node *result);

static void axis_panel_open(Integration *work, Axis axis, AxisPanel *panel, size_t n_nodes)
{
    const GaussRule *rule = axis_panel_rule(work, panel);
    const double span = axis_panel_span(axis, panel);
    EACH_VECTOR (i, AXIS_CELLS) {
        V(panel->x[i]) = axis_panel_at(axis, panel, span, V(rule->at[i]));
        V(panel->width[i]) = (V(panel->x[i]) + (float)AXIS_OFFSET(axis)) * V(rule->weight[i]) * (float)span;
    }
    const size_t first = (size_t)(panel - work->panels[axis]) * AXIS_NODES;
    for (size_t i = 0; work->tabled[axis] != 0 && i < AXIS_NODES; i++) {
        panel->nodes[i].tables = work->tables[axis] + (first + i) * node_table_size(work, axis);
    }
    panel->state = PANEL_PENDING;
    panel->n_nodes = n_nodes;
    panel->n_known = 0;
}

INLINE double axis_panel_value(Axis axis, const AxisPanel *panel, double at)
{
    const double x = panel->lo + (panel->lo + AXIS_OFFSET(axis)) * expm1(axis_panel_span(axis, panel) * at);
    return at < 1 ? x : panel->hi;
}

/* Lines wait for a batch to fill; `waiting` counts them. */
static void request_node(Integration *work, Axis axis, const double at[AXIS_COUNT],
                         const float *cells, Node *node, size_t *waiting)
{
    if (axis != AXIS_R) {
        integrate_axis(work, axis - 1, at, node);
        return;
    }
    Line *line = &work->lines[(*waiting)++];
    memcpy(line->at, at, sizeof line->at);
    line->cell_r = cells;
    line->node = node;
    if (*waiting == LINE_BATCH) {
        integrate_lines(work, LINE_BATCH);
        *waiting = 0;
    }
}

static void measure_pending(Integration *work, Axis axis, const double outer[AXIS_COUNT],
                            size_t n_panels)
{
    AxisPanel *const panels = work->panels[axis];
    double at[AXIS_COUNT];
    memcpy(at, outer, sizeof at);
    size_t waiting = 0;
    for (AxisPanel *panel = panels; panel < panels + n_panels; panel++) {
        /* From the middle outward, so that the nodes at the ends can be seen to be slight. */
        for (size_t turn = 0; panel->state == PANEL_PENDING && turn < panel->n_nodes; turn++) {
            const size_t middle = (panel->n_nodes - 1) / 2;
            const size_t i = turn % 2 == 0 ? middle - turn / 2 : middle + 1 + turn / 2;
            if (panel->n_known == 0 || i % 2 == 1) {
                at[axis] = axis_panel_value(axis, panel, work->node_at[panel->n_nodes][i]);
                request_node(work, axis, at, panel->x, axis_panel_node(panel, i), &waiting);
            }
        }
    }
    if (waiting > 0) {
        integrate_lines(work, waiting);
    }
    for (AxisPanel *panel = panels; panel < panels + n_panels; panel++) {
        if (panel->state == PANEL_PENDING) {
            axis_panel_measure(work, axis, panel);
        }
    }
}

/* A panel between each pair of the priors' bounds. Returns their number. */
static size_t open_first_panels(Integration *work, Axis axis)
{
    const Distribution *priors = work->priors[axis];
    size_t count = 0;
    if (axis != AXIS_R) {
        const double *bulk = work->bulk[axis];
        const double ends[3][2] = {{bulk[0], bulk[1]}, {priors->lo, bulk[0]}, {bulk[1], priors->hi}};
        for (size_t i = 0; i < 3; i++) {
            if (ends[i][0] < ends[i][1]) {
                AxisPanel *panel = &work->panels[axis][count++];
                panel->lo = ends[i][0];
                panel->hi = ends[i][1];
                axis_panel_open(work, axis, panel, i == 0 && axis_panel_span(axis, panel) > 0.12 ? 7 : 4);
            }
        }
        return count;
    }
    for (double lo = -INFINITY; lo < INFINITY;) {
        double hi = INFINITY;
        bool is_allowed = false;
        for (size_t j = 0; j < work->n_priors; j++) {
            is_allowed |= priors[j].lo <= lo && lo < priors[j].hi;
            hi = fmin(hi, priors[j].lo > lo ? priors[j].lo : priors[j].hi > lo ? priors[j].hi : INFINITY);
        }
        if (is_allowed) {
            AxisPanel *panel = &work->panels[axis][count++];
            panel->lo = lo;
            panel->hi = hi;
            const double span = axis_panel_span(axis, panel);
            axis_panel_open(work, axis, panel, span > 1.5 ? AXIS_NODES : span > 0.5 ? 7 : 4);
        }
        lo = hi;
    }
    return count;
}

/* 1, or less for a node that is slight beside the best of its axis so far. */
static double weigh_node(Integration *work, Axis axis, const double at[AXIS_COUNT], size_t prior,
                         double log_mass, double error)
{
    if (axis == AXIS_COUNT) {
        return 1;
    }
    const double log_density = log_mass + distribution_log_density(work->priors[axis], at[axis]);
    double *best = &work->best_node[axis][prior];
    *best = error < 0.5 ? fmax(*best, log_density) : *best;
    return log_density < *best + TUNE(aslight, -4.0) ? exp(log_density - *best - TUNE(aslight, -4.0)) : 1;
}

static void note_neighbours(AxisPanel *panels, size_t n_panels, size_t prior)
{
    for (AxisPanel *panel = panels; panel < panels + n_panels; panel++) {
        const bool is_left_out = panel->state == PANEL_DORMANT && panel->parts[prior].log_error > -INFINITY;
        for (const AxisPanel *other = panels; is_left_out && other < panels + n_panels; other++) {
            if (other->parts[prior].moments.log_mass > -INFINITY && (other->lo == panel->hi || other->hi == panel->lo)) {
                part_note_neighbour(&panel->parts[prior], other->log_bound[prior][other->lo == panel->hi ? 0 : AXIS_CELLS - 1]);
            }
        }
    }
}

/* How the panels stand. */
typedef struct {
    double shares[SHARED_PRIORS][MOST_PANELS];
    double errors[SHARED_PRIORS][MOST_PANELS];
    double worst[SHARED_PRIORS]; /* of the errors, or 0 if their sum is within the tolerance */
} Standing;

/* True if more should be done. */
static bool add_up_panels(Integration *work, Axis axis, const double at[AXIS_COUNT],
                          size_t n_panels, Standing *standing, Node *result)
{
    bool is_short = false;
    double heaviest = 0;
    for (size_t j = 0; j < work->n_priors; j++) {
        note_neighbours(work->panels[axis], n_panels, j);
        const Part *parts[MOST_PANELS];
        for (size_t i = 0; i < n_panels; i++) {
            parts[i] = &work->panels[axis][i].parts[j];
        }
        Moments *total = &result->moments[j];
        parts_add(parts, n_panels, MEASURES_TAKEN[axis + 1], standing->shares[j], total);
        double sum = 0;
        double in_tables = 0;
        double worst = 0;
        for (size_t i = 0; i < n_panels; i++) {
            standing->errors[j][i] = part_error(parts[i], total, MEASURES_TAKEN[axis + 1], total->log_mass);
            sum += standing->errors[j][i];
            if (standing->shares[j][i] > 0 && n_panels < TUNE(rpan, 18U)) {
                const double rough = TUNE(table, 0.3) * standing->shares[j][i] * parts[i]->roughness;
                standing->errors[j][i] += rough;
                in_tables += rough;
            }
            worst = fmax(worst, standing->errors[j][i]);
            if (j == (size_t)TUNE(tj, 0)) TRACE(axis == 0 ? 2 : 1, "%*saxis %d [%.4f %.4f] n %zu st %d share %.1e err %.1e term %.1e dead %x\n", 4 - 2 * axis, "", axis, work->panels[axis][i].lo, work->panels[axis][i].hi, work->panels[axis][i].n_nodes, work->panels[axis][i].state, standing->shares[j][i], standing->errors[j][i], work->panels[axis][i].curves[j].error * work->panels[axis][i].curves[j].exponent, work->panels[axis][i].curves[j].collapsed);
        }
        const double weight = weigh_node(work, axis + 1, at, j, total->log_mass, sum);
        const bool is_negligible = weight * (1 + sum) < TUNE(negl, 1e-5);
        standing->worst[j] = !is_negligible && (sum + in_tables) * fmax(weight, LEAST_WEIGHT) > AXIS_SHARE * work->allowed[axis + 1] ? worst : 0;
        total->error += sum;
        heaviest = fmax(heaviest, weight);
        is_short |= standing->worst[j] > 0;
    }
    work->allowed[axis] = fmin(work->allowed[axis + 1] / fmax(heaviest, LEAST_WEIGHT), work->tolerance / LEAST_WEIGHT);
    return is_short;
}

static void divide_axis_panel(Integration *work, Axis axis, AxisPanel *panel, Pieces pieces,
                              size_t *n_panels)
{
    const GaussRule *rule = axis_panel_rule(work, panel);
    const size_t n_nodes = panel->curves[0].collapsed != 0 ? 4 : 7;
    for (size_t i = pieces.count; i-- > 0;) {
        const Piece piece = pieces.items[i];
        AxisPanel *made = i == 0 ? panel : &work->panels[axis][(*n_panels)++];
        const double lo = axis_panel_value(axis, panel, piece.lo);
        made->hi = axis_panel_value(axis, panel, piece.hi);
        made->lo = lo;
        made->state = piece.state;
        if (piece.state == PANEL_PENDING) {
            axis_panel_open(work, axis, made, n_nodes);
        }
        for (size_t j = 0; piece.state == PANEL_DORMANT && j < work->n_priors; j++) {
            const bool has_mass = panel->parts[j].moments.log_mass > -INFINITY;
            part_empty(&made->parts[j], has_mass ? piece_bound(piece, rule, panel->log_bound[j], AXIS_CELLS) : -INFINITY);
        }
    }
}

/* Narrows a panel to where its mass is, or doubles its nodes, or halves it. False if there is no
 * room. */
static bool refine_axis_panel(Integration *work, Axis axis, AxisPanel *panel, const Node *total,
                              const bool *is_for, size_t *n_panels)
{
    if (panel->state == PANEL_DORMANT) {
        axis_panel_open(work, axis, panel, 4);
        return true;
    }
    Piece window = NO_WINDOW;
    const Curve *curve = NULL;
    for (size_t j = 0; j < work->n_priors; j++) {
        curve = is_for[j] ? &panel->curves[j] : curve;
        if (panel->parts[j].moments.log_mass > -INFINITY) {
            window_include(&window, axis_panel_rule(work, panel), panel->log_bound[j], AXIS_CELLS,
                           total->moments[j].log_mass + log(AXIS_SHARE * work->allowed[axis + 1]) + LOG_NEGLIGIBLE);
        }
    }
    const bool is_narrow = window_is_narrow(window);
    if (panel->n_nodes < AXIS_NODES && curve->collapsed == 0 && !is_narrow) {
        panel->n_nodes = 2 * panel->n_nodes - 1;
        panel->state = PANEL_PENDING;
        return true;
    }
    if (*n_panels + 2 > MOST_PANELS) {
        return false;
    }
    divide_axis_panel(work, axis, panel, panel_divide(work, curve, window), n_panels);
    return true;
}

/* Refines each panel that is near the worst under some prior. False if none could be. */
static bool refine_axis(Integration *work, Axis axis, const Standing *standing, const Node *total,
                        size_t *n_panels)
{
    bool has_refined = false;
    for (size_t i = *n_panels; i-- > 0;) {
        bool is_for[SHARED_PRIORS];
        bool is_for_any = false;
        for (size_t j = 0; j < work->n_priors; j++) {
            is_for[j] = standing->worst[j] > 0 && standing->errors[j][i] >= standing->worst[j] / 2;
            is_for_any |= is_for[j];
        }
        has_refined |= is_for_any && refine_axis_panel(work, axis, &work->panels[axis][i], total, is_for, n_panels);
    }
    return has_refined;
}

/* A fixed parameter has one node, whose measures only need their factors. */
static void integrate_fixed(Integration *work, Axis axis, const double outer[AXIS_COUNT], Node *result)
{
    double at[AXIS_COUNT];
    memcpy(at, outer, sizeof at);
    at[axis] = work->priors[axis][0].a;
    AxisPanel *panel = work->panels[axis];
    EACH_VECTOR (i, AXIS_CELLS) {
        V(panel->x[i]) = factor_at(BY_VALUE, splat((float)at[axis]));
    }
    Node *node = panel->nodes;
    node->tables = work->tables[axis];
    size_t waiting = 0;
    request_node(work, axis, at, panel->x, node, &waiting);
    if (waiting > 0) {
        integrate_lines(work, waiting);
        node->moments->mean[MEASURE_F_FMSY] = expf(node->log_f_mean[0]);
        node->moments->cv2[MEASURE_F_FMSY] = node->f_cv2[0];
    }
    for (size_t j = 0; j < work->n_priors; j++) {
        const Moments *inner = &node->moments[j];
        Moments *moments = &result->moments[j];
        *moments = *inner;
        for (Measure measure = 0; inner->log_mass > -INFINITY && measure < MEASURES_TAKEN[axis + 1]; measure++) {
            const Recipe recipe = recipe_for(axis, measure);
            const float factor = factor_at(recipe.by, V(panel->x[0]))[0];
            moments->mean[measure] = (recipe.from == FROM_ONE ? 1 : inner->mean[recipe.from]) *
                                     (measure == MEASURE_F_FMSY ? 1 : factor);
            moments->cv2[measure] = recipe.from == FROM_ONE ? 0 : inner->cv2[recipe.from];
            if (is_tabled(work, axis + 1, measure)) {
                scale_tables(work, axis, node, j, measure, factor, result);
            }
        }
    }
}

static void integrate_axis(Integration *work, Axis axis, const double at[AXIS_COUNT], Node *result)
{
    work->allowed[axis] = work->allowed[axis + 1];
    for (size_t j = 0; j < work->n_priors; j++) {
        work->best_node[axis][j] = -INFINITY;
    }
    work->is_survey |= axis == AXIS_SHAPE;
    work->best_peak = -INFINITY;
    work->log_outer_prior = 0;
    for (Axis outer = axis + 1; outer < AXIS_COUNT; outer++) {
        work->log_outer_prior += distribution_log_density(work->priors[outer], at[outer]);
    }
    if (work->priors[axis][0].family == FAMILY_FIXED) {
        integrate_fixed(work, axis, at, result);
        return;
    }
    COUNT(5 + axis, 1);
    size_t n_panels = open_first_panels(work, axis);
    Standing standing;
    do {
        measure_pending(work, axis, at, n_panels);
    } while (add_up_panels(work, axis, at, n_panels, &standing, result) && work->years_left > 0 &&
             refine_axis(work, axis, &standing, result, &n_panels));
    TRACE(1, "done axis %d p %.4f mass %.4f err %.1e panels %zu\n", axis, at[1], result->moments[0].log_mass, result->moments[0].error, n_panels);
    for (Pass pass = 0; work->tabled[axis + 1] != 0 && pass < PASS_COUNT; pass++) {
        mix_tables(work, axis, n_panels, pass, result);
    }
}

// NOLINTEND(misc-no-recursion)

#endif
