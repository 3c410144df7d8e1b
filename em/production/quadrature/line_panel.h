/* One panel of a line: its trajectories, its moments and its quantiles. */
#ifndef GLAUCA_EM_PRODUCTION_QUADRATURE_LINE_PANEL_H
#define GLAUCA_EM_PRODUCTION_QUADRATURE_LINE_PANEL_H

#include "em/production/quadrature/panel.h"
#include "stock/production.h"

/* Errors in F/Fmsy are judged as at no lower r than this, where the cap would hide them. */
#define LEAST_TELLING_R 0.05

/* e^u, which is K/origin - 1. */
INLINE Vector line_panel_excess(const LinePanel *panel, Vector at)
{
    return vector_exp(madd(at, splat((float)(panel->hi - panel->lo)), splat((float)panel->lo)));
}

INLINE void line_panel_place(Integration *work, const Line *line, const LinePanel *panel,
                             size_t first)
{
    Points *points = &work->points;
    EACH_VECTOR (i, LINE_NODES) {
        to_doubles(line_panel_excess(panel, V(work->node_at[LINE_NODES][i])),
                   points->k + first + i);
    }
    for (size_t lane = first; lane < first + LINE_NODES; lane++) {
        points->k[lane] = panel->origin + panel->origin * points->k[lane];
    }
    for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
        const double value = line->at[axis];
        for (size_t lane = first; lane < first + LINE_NODES; lane++) {
            points->at[axis][lane] = value;
        }
    }
}

/* The prior on K times dK/du, as a log. */
INLINE Vector line_panel_log_prior(const Surface *surface, const LinePanel *panel, Vector at,
                                   Vector k)
{
    const Vector u = madd(at, splat((float)(panel->hi - panel->lo)), splat((float)panel->lo));
    return log_prior_at(&surface->k_prior, k * (float)surface->k_unit) + u;
}

INLINE void fit_log_depletion(const Integration *work, const double *depletion, Chebyshev *series)
{
    float logs[LINE_NODES];
    EACH_VECTOR (i, LINE_NODES) {
        V(logs[i]) =
            vector_log(vector_clamp(from_doubles(depletion + i), (float)PRODUCTION_FLOOR, 10));
    }
    series_fit(work, logs, LINE_NODES, series);
}

/* r F/Fmsy is this over the biomass. */
INLINE float line_rate_scale(const Surface *surface, const Line *line)
{
    return (float)(surface->catches[surface->fished_year] * (1 + line->at[AXIS_SHAPE]));
}

/* From the trajectories in the lanes from `first`. */
static void line_panel_measure(Integration *work, const Line *line, LinePanel *panel, size_t first)
{
    const Surface *surface = work->surface;
    const Points *points = &work->points;
    const GaussRule *rule = &work->line_rule;
    panel->state = PANEL_DONE;
    if (!curve_fit(work, points->log_likelihood + first, LINE_NODES,
                   larger((float)surface->exponent, 0.5F), &panel->curve)) {
        part_empty(&panel->part, -INFINITY);
        return;
    }
    const bool ends_with_catch = surface->fished_year + 1 == surface->n_years;
    fit_log_depletion(work, points->depletion + first, &panel->log_depletion);
    if (ends_with_catch) {
        panel->log_fished = panel->log_depletion;
    } else {
        fit_log_depletion(work, points->fished_depletion + first, &panel->log_fished);
    }
    Cells cells;
    float k[LINE_CELLS], depletion[LINE_CELLS], f_ratio[LINE_CELLS + 1]; // NOLINT
    const float origin = (float)panel->origin;
    const float per_r = 1 / larger((float)line->at[AXIS_R], (float)LEAST_TELLING_R);
    EACH_VECTOR (i, LINE_CELLS) {
        const Vector at = V(rule->at[i]);
        Vector doubt;
        V(k[i]) = madd(line_panel_excess(panel, at), splat(origin), splat(origin));
        V(cells.log_density[i + 1]) = curve_at(&panel->curve, LINE_NODES, at, &doubt) +
                                      line_panel_log_prior(surface, panel, at, V(k[i]));
        V(cells.doubt[i]) = doubt;
        V(cells.width[i]) = V(rule->weight[i]) * (float)((panel->hi - panel->lo) * panel->origin);
        V(depletion[i]) = vector_exp(chebyshev(panel->log_depletion.c, LINE_NODES, at));
        Vector fished = V(depletion[i]);
        if (!ends_with_catch) {
            fished = vector_exp(chebyshev(panel->log_fished.c, LINE_NODES, at));
        }
        V(panel->rate[i]) = line_rate_scale(surface, line) / (V(k[i]) * fished);
        V(f_ratio[i]) = vector_min(V(panel->rate[i]) * per_r, splat((float)F_FMSY_CAP));
    }
    Moments *moments = &panel->part.moments;
    moments->log_mass = cells_weigh(&cells, LINE_CELLS, &panel->curve, panel->mass);
    moments->error = moments->roughness = 0;
    find_moments(panel->mass, k, NULL, LINE_CELLS, MEASURE_K, &cells, moments);
    find_moments(panel->mass, depletion, NULL, LINE_CELLS, MEASURE_DEPLETION, &cells, moments);
    find_moments(panel->mass, f_ratio, NULL, LINE_CELLS, MEASURE_F_FMSY, &cells, moments);
    const float in_values =
        larger(series_error(&panel->log_depletion), series_error(&panel->log_fished)) *
        series_caution(&panel->log_depletion);
    part_set_error(&panel->part,
                   cells_bound(&cells, LINE_CELLS, &panel->curve, panel->mass, panel->log_bound),
                   rule_error(rule, panel->mass, f_ratio, LINE_CELLS) + in_values);
}

/* The places in a panel below which lie these rising shares of its mass. The density is taken on an
 * even grid; the trapezoid rule with its end correction sums that, and it is linear between. */
static void line_panel_invert(const Integration *work, const LinePanel *panel, const float *shares,
                              size_t count, float *at)
{
    enum { STEPS = 64, LENGTH = STEPS + PADDING };
    float density[LENGTH + 1];
    EACH_VECTOR (i, LENGTH) {
        const Vector place = vector_min(counting_from(i) / STEPS, splat(1));
        const Vector k = (float)panel->origin * (1 + line_panel_excess(panel, place));
        Vector doubt;
        V(density[i]) = curve_at(&panel->curve, LINE_NODES, place, &doubt) +
                        line_panel_log_prior(work->surface, panel, place, k);
    }
    const float top = largest(density, LENGTH);
    float below[LENGTH + 1];
    EACH_VECTOR (i, LENGTH) {
        V(density[i]) = vector_exp(V(density[i]) - top);
    }
    density[STEPS + 1] = 3 * (density[STEPS] - density[STEPS - 1]) + density[STEPS - 2];
    float outer[LENGTH];
    outer[0] = 3 * (density[0] - density[1]) + density[2];
    memcpy(outer + 1, density, STEPS * sizeof *outer);
    float mass[STEPS];
    EACH_VECTOR (i, STEPS) {
        const Vector inner = V(density[i]) + V(density[i + 1]);
        V(mass[i]) = vector_max(13 * inner - V(outer[i]) - V(density[i + 2]), 6 * inner);
    }
    below[0] = 0;
    for (size_t i = 0; i < STEPS; i++) {
        below[i + 1] = below[i] + mass[i];
    }
    float part[MOST_LEVELS + PADDING];
    float tilt[MOST_LEVELS + PADDING];
    for (size_t m = 0; m < count; m++) {
        const float wanted = shares[m] * below[STEPS];
        size_t step = 0;
#pragma GCC unroll 6
        for (size_t half = STEPS / 2; half > 0; half /= 2) {
            step += half & -(size_t)(below[step + half] < wanted);
        }
        at[m] = (float)(int)step;
        part[m] = (wanted - below[step]) / mass[step];
        tilt[m] = density[step] / (density[step] + density[step + 1]);
    }
    for (size_t m = count; m % PADDING != 0; m++) {
        at[m] = part[m] = tilt[m] = 0;
    }
    /* The share s of a step is reached at the x for which 2 t x + (1 - 2 t) x^2 = s. */
    EACH_VECTOR (m, count) {
        const Vector s = vector_clamp(V(part[m]), FLT_EPSILON, 1);
        const Vector t = V(tilt[m]);
        const Vector root = vector_sqrt(vector_max(madd(t, t, (1 - 2 * t) * s), splat(0)));
        V(at[m]) = (V(at[m]) + s / (t + root)) / STEPS;
    }
}

#endif
