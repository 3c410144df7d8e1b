/* Fine, even steps along a panel of an axis, for mixing quantiles. */
#ifndef GLAUCA_EM_PRODUCTION_QUADRATURE_STEPS_H
#define GLAUCA_EM_PRODUCTION_QUADRATURE_STEPS_H

#include "em/production/quadrature/axis_panel.h"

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

/* The rough pass lacks the last term of each series, or the last two of a long one. */
INLINE size_t terms_in(Pass pass, size_t n_nodes)
{
    return pass == PASS_FINE ? n_nodes : n_nodes - 1 - n_nodes / 8;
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
            const Vector width = (x + (float)AXIS_OFFSETS[axis]) * (is_graded ? 2 * s : splat(1)) *
                                 (step * (float)span);
            Vector doubt;
            const Vector log_likelihood =
                curve_at(&panel->curves[j], terms_in(pass, panel->n_nodes), at, &doubt);
            V(mass[j][e]) = vector_min(
                width * vector_exp(log_likelihood + level + log_prior_at(&work->terms[axis][j], x)),
                splat(1));
        }
    }
    EACH_VECTOR (e, steps->n_steps) {
        V(mass[SHARED_PRIORS][e]) = vector_max(vector_max(V(mass[0][e]), V(mass[1][e])),
                                               vector_max(V(mass[2][e]), V(mass[3][e])));
    }
    steps->below[0] = steps->area[0] = (Four){0};
    for (size_t e = 0; e < steps->n_steps; e++) {
        steps->below[e + 1] =
            steps->below[e] + (Four){mass[0][e], mass[1][e], mass[2][e], mass[3][e]};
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

#endif
