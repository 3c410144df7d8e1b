/* The integral over r, p or the first depletion. Its nodes are integrals over all that is within.
 */
#ifndef GLAUCA_EM_PRODUCTION_QUADRATURE_AXIS_H
#define GLAUCA_EM_PRODUCTION_QUADRATURE_AXIS_H

#include "em/production/quadrature/axis_refinement.h"
#include "em/production/quadrature/line_summary.h"
#include "em/production/quadrature/mixture.h"

// NOLINTBEGIN(misc-no-recursion): it is as deep as there are axes.

static void integrate_axis(Integration *work, Axis axis, const double at[AXIS_COUNT], Node *result);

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

/* A fixed parameter has one node, whose measures only need their factors. */
static void integrate_fixed(Integration *work, Axis axis, const double outer[AXIS_COUNT],
                            Node *result)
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
        for (Measure measure = 0; inner->log_mass > -INFINITY && measure < MEASURES_TAKEN[axis + 1];
             measure++) {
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

static void begin_axis(Integration *work, Axis axis, const double at[AXIS_COUNT])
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
}

static void integrate_axis(Integration *work, Axis axis, const double at[AXIS_COUNT], Node *result)
{
    begin_axis(work, axis, at);
    if (work->priors[axis][0].family == FAMILY_FIXED) {
        integrate_fixed(work, axis, at, result);
        return;
    }
    size_t n_panels = axis == AXIS_R ? open_panels_of_r(work) : open_outer_panels(work, axis);
    Standing standing;
    for (bool has_more = true; has_more;) {
        measure_pending(work, axis, at, n_panels);
        const bool is_short = add_up_panels(work, axis, at, n_panels, &standing, result);
        has_more = work->years_left > 0 &&
                   (is_short ? refine_axis(work, axis, &standing, result, &n_panels)
                             : axis == AXIS_R && look_closer(work, n_panels));
    }
    if (axis == AXIS_R && result->moments->log_mass > -INFINITY) {
        note_ridge(work, n_panels, result);
    }
    for (Pass pass = 0; work->tabled[axis + 1] != 0 && pass < PASS_COUNT; pass++) {
        mix_tables(work, axis, n_panels, pass, result);
    }
}

// NOLINTEND(misc-no-recursion)

#endif
