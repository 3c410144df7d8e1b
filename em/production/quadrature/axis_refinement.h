/* Which panels an axis starts with, how they stand, and which to refine. */
#ifndef GLAUCA_EM_PRODUCTION_QUADRATURE_AXIS_REFINEMENT_H
#define GLAUCA_EM_PRODUCTION_QUADRATURE_AXIS_REFINEMENT_H

#include "em/production/quadrature/axis_panel.h"
#include "em/production/quadrature/edge.h"

/* The share of the tolerance that each of the three axes may use. Lines have the rest. */
#define AXIS_SHARE 0.25

/* A node with under e^-4 of the best density is slight. With 1e-5 of that it needs no precision;
 * but an unsettled one may be hiding a sharp peak, and is negligible only if its prior is e^-30 of
 * the best. */
#define LOG_SLIGHT_NODE (-4.0)
#define NEGLIGIBLE_WEIGHT 1e-5
#define LOG_NEGLIGIBLE_PRIOR (-30.0)

/* An integral within this log of the best shows where the peak in r is. */
#define LOG_RIVAL 5.0

/* A table's bend is measured across two intervals, and so is about four times the error in one. The
 * last panels are kept for the mass. */
#define ERROR_PER_BEND 0.3
enum { MOST_PANELS_FOR_TABLES = 3 * MOST_PANELS / 4 };

static void axis_panel_open(Integration *work, Axis axis, AxisPanel *panel, size_t n_nodes)
{
    const GaussRule *rule = axis_panel_rule(work, panel);
    const double span = axis_panel_span(axis, panel);
    EACH_VECTOR (i, AXIS_CELLS) {
        V(panel->x[i]) = axis_panel_at(axis, panel, span, V(rule->at[i]));
        V(panel->width[i]) =
            (V(panel->x[i]) + (float)AXIS_OFFSETS[axis]) * V(rule->weight[i]) * (float)span;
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
    const double x =
        panel->lo + (panel->lo + AXIS_OFFSETS[axis]) * expm1(axis_panel_span(axis, panel) * at);
    return at < 1 ? x : panel->hi;
}

static AxisPanel *add_panel(Integration *work, Axis axis, double lo, double hi, size_t *count)
{
    AxisPanel *panel = &work->panels[axis][(*count)++];
    panel->lo = lo;
    panel->hi = hi;
    return panel;
}

/* One between each pair of the priors' bounds, and of the ends of any narrow peak in r that is
 * known, with nodes to suit its width. Returns their number.
 */
static size_t open_panels_of_r(Integration *work)
{
    const Distribution *priors = work->priors[AXIS_R];
    size_t count = 0;
    for (double lo = -INFINITY; lo < INFINITY;) {
        double hi = INFINITY;
        bool is_allowed = false;
        for (const Distribution *prior = priors; prior < priors + work->n_priors; prior++) {
            const double next = prior->lo > lo ? prior->lo : prior->hi;
            hi = next > lo ? fmin(hi, next) : hi;
            is_allowed |= prior->lo <= lo && lo < prior->hi;
        }
        for (size_t end = 0; end < 2; end++) {
            const double known = work->ridge_r[end];
            hi = known > lo && known < hi && is_allowed ? known : hi;
        }
        if (is_allowed) {
            AxisPanel *panel = add_panel(work, AXIS_R, lo, hi, &count);
            const double span = axis_panel_span(AXIS_R, panel);
            const bool is_ridge = lo >= work->ridge_r[0] && hi <= work->ridge_r[1];
            axis_panel_open(work, AXIS_R, panel,
                            span > 1.5               ? AXIS_NODES
                            : span > 0.5 || is_ridge ? MIDDLING_NODES
                                                     : FEWEST_NODES);
        }
        lo = hi;
    }
    return count;
}

/* A peak in r can be narrow enough to fall between nodes. So the next integrals, at other values of
 * the outer axes, start with a panel around it. */
static void note_ridge(Integration *work, size_t n_panels, const Node *total)
{
    const Moments *moments = total->moments;
    const double r = moments->mean[MEASURE_R];
    const double sd = r * sqrt(fmax(moments->cv2[MEASURE_R], 0));
    if (n_panels > 2 && moments->log_mass > work->ridge_log_mass - LOG_RIVAL && sd < r / 6) {
        work->ridge_log_mass = fmax(work->ridge_log_mass, moments->log_mass);
        work->ridge_r[0] = r / 1.25 - 4 * sd;
        work->ridge_r[1] = r * 1.25 + 4 * sd;
    }
}

/* Where no line fits well, a wide panel may be hiding the r that does. False if none could. */
static bool look_closer(Integration *work, size_t n_panels)
{
    const bool is_poor = work->best_peak < work->surface->smooth_log_likelihood - LOG_POOR_FIT;
    bool has_refined = false;
    for (AxisPanel *panel = work->panels[AXIS_R]; panel < work->panels[AXIS_R] + n_panels;
         panel++) {
        if ((is_poor || work->is_thorough) && panel->state == PANEL_DONE &&
            panel->n_nodes < AXIS_NODES && axis_panel_span(AXIS_R, panel) > 1) {
            panel->n_nodes = 2 * panel->n_nodes - 1;
            panel->state = PANEL_PENDING;
            has_refined = true;
        }
    }
    return has_refined;
}

/* The bulk of the prior comes first, so that the nodes in its tails can be seen to be negligible.
 */
static size_t open_outer_panels(Integration *work, Axis axis)
{
    const double *bulk = work->bulk[axis];
    const double ends[3][2] = {
        {bulk[0], bulk[1]}, {work->priors[axis]->lo, bulk[0]}, {bulk[1], work->priors[axis]->hi}};
    size_t count = 0;
    for (size_t i = 0; i < COUNT_OF(ends); i++) {
        if (ends[i][0] < ends[i][1]) {
            AxisPanel *panel = add_panel(work, axis, ends[i][0], ends[i][1], &count);
            axis_panel_open(work, axis, panel,
                            i == 0 && axis_panel_span(axis, panel) > 0.12 ? MIDDLING_NODES
                                                                          : FEWEST_NODES);
        }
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
    *best = error < SETTLED ? fmax(*best, log_density) : *best;
    return slightness(log_density, *best + LOG_SLIGHT_NODE);
}

static bool is_improbable(const Integration *work, Axis axis, const double at[AXIS_COUNT])
{
    if (axis == AXIS_COUNT) {
        return false;
    }
    const double centre = (work->bulk[axis][0] + work->bulk[axis][1]) / 2;
    return distribution_log_density(work->priors[axis], at[axis]) <
           distribution_log_density(work->priors[axis], centre) + LOG_NEGLIGIBLE_PRIOR;
}

static void note_neighbours(const AxisPanel *panels, size_t n_panels, size_t prior,
                            AxisPanel *dormant)
{
    for (const AxisPanel *other = panels; other < panels + n_panels; other++) {
        const bool is_above = other->lo == dormant->hi;
        if (other->parts[prior].moments.log_mass > -INFINITY &&
            (is_above || other->hi == dormant->lo)) {
            part_note_neighbour(&dormant->parts[prior],
                                other->log_bound[prior][is_above ? 0 : AXIS_CELLS - 1]);
        }
    }
}

/* How the panels stand under each prior. */
typedef struct {
    double errors[SHARED_PRIORS][MOST_PANELS]; /* in the means and the tables together */
    double worst[SHARED_PRIORS]; /* of those, or 0 if their sum is within the tolerance */
} Standing;

/* Returns the panels' own relative error in the means. */
static double add_up_under_prior(Integration *work, Axis axis, size_t n_panels, size_t prior,
                                 double *errors, Moments *total)
{
    AxisPanel *const panels = work->panels[axis];
    const Part *parts[MOST_PANELS];
    for (size_t i = 0; i < n_panels; i++) {
        parts[i] = &panels[i].parts[prior];
        if (panels[i].state == PANEL_DORMANT && parts[i]->log_error > -INFINITY) {
            note_neighbours(panels, n_panels, prior, &panels[i]);
        }
    }
    double shares[MOST_PANELS];
    parts_add(parts, n_panels, MEASURES_TAKEN[axis + 1], shares, total);
    double in_means = 0;
    for (size_t i = 0; i < n_panels; i++) {
        errors[i] = part_error(parts[i], total, MEASURES_TAKEN[axis + 1], total->log_mass);
        in_means += errors[i];
        if (shares[i] > 0 && n_panels < MOST_PANELS_FOR_TABLES) {
            errors[i] += ERROR_PER_BEND * shares[i] * parts[i]->roughness;
        }
    }
    total->error += in_means;
    return in_means;
}

/* True if more should be done. */
static bool add_up_panels(Integration *work, Axis axis, const double at[AXIS_COUNT],
                          size_t n_panels, Standing *standing, Node *result)
{
    bool is_any_short = false;
    double heaviest = LEAST_WEIGHT;
    for (size_t j = 0; j < work->n_priors; j++) {
        Moments *total = &result->moments[j];
        const double in_means =
            add_up_under_prior(work, axis, n_panels, j, standing->errors[j], total);
        const double weight = weigh_node(work, axis + 1, at, j, total->log_mass, in_means);
        double sum = 0;
        double worst = 0;
        for (size_t i = 0; i < n_panels; i++) {
            sum += standing->errors[j][i];
            worst = fmax(worst, standing->errors[j][i]);
        }
        const bool is_negligible =
            (in_means < SETTLED || (in_means < 1e100 && is_improbable(work, axis + 1, at))) &&
            weight * (1 + in_means) < NEGLIGIBLE_WEIGHT;
        const bool is_short = !is_negligible && sum * fmax(weight, LEAST_WEIGHT) >
                                                    AXIS_SHARE * work->allowed[axis + 1];
        standing->worst[j] = is_short ? worst : 0;
        is_any_short |= is_short;
        heaviest = fmax(heaviest, weight);
    }
    work->allowed[axis] = fmin(work->allowed[axis + 1] / heaviest, work->tolerance / LEAST_WEIGHT);
    return is_any_short;
}

static void divide_axis_panel(Integration *work, Axis axis, AxisPanel *panel, Pieces pieces,
                              size_t *n_panels)
{
    const GaussRule *rule = axis_panel_rule(work, panel);
    const size_t n_nodes = panel->curves[0].collapsed != 0 ? FEWEST_NODES : MIDDLING_NODES;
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
            part_empty(&made->parts[j],
                       has_mass ? piece_bound(piece, rule, panel->log_bound[j], AXIS_CELLS)
                                : -INFINITY);
        }
    }
}

/* Narrows a panel to where its mass is, or doubles its nodes, or halves it. False if there is no
 * room. */
static bool refine_axis_panel(Integration *work, Axis axis, AxisPanel *panel, const Node *total,
                              const bool *is_for, size_t *n_panels)
{
    if (panel->state == PANEL_DORMANT) {
        axis_panel_open(work, axis, panel, FEWEST_NODES);
        return true;
    }
    Piece window = NO_WINDOW;
    const Curve *curve = NULL;
    for (size_t j = 0; j < work->n_priors; j++) {
        curve = is_for[j] ? &panel->curves[j] : curve;
        if (panel->parts[j].moments.log_mass > -INFINITY) {
            window_include(&window, axis_panel_rule(work, panel), panel->log_bound[j], AXIS_CELLS,
                           total->moments[j].log_mass + log(AXIS_SHARE * work->allowed[axis + 1]) +
                               LOG_NEGLIGIBLE);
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
        has_refined |= is_for_any && refine_axis_panel(work, axis, &work->panels[axis][i], total,
                                                       is_for, n_panels);
    }
    return has_refined;
}

#endif
