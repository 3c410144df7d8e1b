/* One panel of a line: from its trajectories to its mass, its moments and their error. */
#ifndef GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_PANEL_H
#define GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_PANEL_H

#include "em/models/production/quadrature/series.h"
#include "stock/production.h"

INLINE Vector panel_u(const Panel *panel, Vector at)
{
    return madd(at, splat((float)(panel->hi - panel->lo)), splat((float)panel->lo));
}

INLINE Vector panel_k(const Panel *panel, Vector u)
{
    const Vector origin = splat((float)panel->origin);
    return madd(vector_exp(u), origin, origin);
}

INLINE void panel_place(Integration *work, const Line *line, const Panel *panel, size_t first)
{
    Points *points = &work->points;
    const double origin = panel->origin;
    EACH_VECTOR (i, PANEL_NODES) {
        const Vector excess = vector_exp(panel_u(panel, V(work->node_at[i])));
        *(Doubles *)(points->k + first + i) =
            origin + origin * __builtin_convertvector(excess, Doubles);
        for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
            *(Doubles *)(points->at[axis] + first + i) = line->at[axis] - (Doubles){0};
        }
    }
}

/* The log of the posterior density in u, less the panel's top and the log of its origin. */
INLINE Vector panel_log_density(const Surface *surface, const Panel *panel, Vector u, Vector k,
                                Vector misfit)
{
    return log_prior_at(&surface->k_prior, k * (float)surface->k_unit) + u -
           panel->exponent * vector_log(vector_max(misfit, splat(panel->least_misfit)));
}

/* r F/Fmsy is this over the biomass. */
INLINE float rate_scale(const Surface *surface, const double at[AXIS_COUNT])
{
    return (float)(surface->catches[surface->fished_year] * (1 + at[AXIS_SHAPE]));
}

INLINE bool ends_with_catch(const Surface *surface)
{
    return surface->fished_year + 1 == surface->n_years;
}

INLINE void fit_log_depletion(const Integration *work, const double *depletion, Chebyshev *series)
{
    float logs[PANEL_NODES];
    EACH_VECTOR (i, PANEL_NODES) {
        V(logs[i]) =
            vector_log(vector_clamp(from_doubles(depletion + i), (float)PRODUCTION_FLOOR, 10));
    }
    chebyshev_fit(work, logs, series);
}

/* From the trajectories in the lanes from `first`. Nodes that have collapsed take the lowest
 * likelihood of the others. */
INLINE void panel_fit(const Integration *work, Panel *panel, size_t first)
{
    const Points *points = &work->points;
    float values[PANEL_NODES];
    float negatives[PANEL_NODES];
    EACH_VECTOR (i, PANEL_NODES) {
        V(values[i]) = from_doubles(points->log_likelihood + first + i);
        V(negatives[i]) = -V(values[i]);
    }
    panel->top = largest(values, PANEL_NODES);
    float bottom = -largest(negatives, PANEL_NODES);
    panel->collapsed = 0;
    if (bottom == -INFINITY) {
        bottom = panel->top;
        for (size_t i = 0; i < PANEL_NODES; i++) {
            panel->collapsed |= values[i] == -INFINITY ? 1U << i : 0;
            bottom = values[i] == -INFINITY ? bottom : smaller(values[i], bottom);
        }
    }
    /* No polynomial follows a misfit that spans more than a hundredfold. */
    panel->exponent =
        larger((panel->top - bottom) / 4.6F, larger((float)work->surface->exponent, 0.5F));
    EACH_VECTOR (i, PANEL_NODES) {
        const Vector fall = panel->top - vector_max(V(values[i]), splat(bottom));
        V(values[i]) = vector_exp(fall * (1 / panel->exponent));
    }
    chebyshev_fit(work, values, &panel->misfit);
    fit_log_depletion(work, points->depletion + first, &panel->log_depletion);
    if (ends_with_catch(work->surface)) {
        panel->log_fished = panel->log_depletion;
    } else {
        fit_log_depletion(work, points->fished_depletion + first, &panel->log_fished);
    }
}

/* A panel at the points of its Gauss rule. */
typedef struct {
    float log_density[PANEL_CELLS];
    float doubt[PANEL_CELLS]; /* a bound on the error of that */
    float values[PANEL_MEASURES][PANEL_CELLS];
    float leverage[PANEL_CELLS]; /* the most that any measure is there, over its mean */
    float caution;               /* the share of the doubts that is left in a sum over them */
} Cells;

/* Returns the error of its interpolant. With several indices, one that has few values can fit
 * almost exactly over a short stretch of K, which puts a narrow dip in the misfit. */
INLINE float judge_misfit(const Integration *work, const Chebyshev *misfit, float *caution)
{
    const float last = chebyshev_error(misfit);
    const float foretold = work->surface->n_indices > 1 ? chebyshev_foretold(misfit) : 0;
    *caution = foretold > last ? MOST_CAUTION : chebyshev_caution(misfit);
    return larger(last, foretold) + FLT_EPSILON * misfit->c[0];
}

INLINE void panel_interpolate(const Integration *work, const Line *line, Panel *panel, Cells *cells)
{
    const Surface *surface = work->surface;
    const float error = judge_misfit(work, &panel->misfit, &cells->caution);
    const float scale = rate_scale(surface, line->at);
    const float per_r = 1 / larger((float)line->at[AXIS_R], (float)LEAST_TELLING_R);
    panel->least_misfit = smaller(error, 0.5F);
    EACH_VECTOR (i, PANEL_CELLS) {
        const Vector u = panel_u(panel, V(work->cell_at[i]));
        const Vector k = panel_k(panel, u);
        const Vector misfit =
            vector_max(chebyshev_at_cells(work, &panel->misfit, i), splat(panel->least_misfit));
        V(cells->log_density[i]) = panel_log_density(surface, panel, u, k, misfit);
        V(cells->doubt[i]) = panel->exponent * error / vector_max(misfit - error, misfit / 4);
        const Vector depletion = vector_exp(chebyshev_at_cells(work, &panel->log_depletion, i));
        Vector fished = depletion;
        if (!ends_with_catch(surface)) {
            fished = vector_exp(chebyshev_at_cells(work, &panel->log_fished, i));
        }
        V(cells->values[MEASURE_K][i]) = k;
        V(cells->values[MEASURE_DEPLETION][i]) = depletion;
        V(panel->rate[i]) = scale / (k * fished);
        V(cells->values[MEASURE_F_FMSY][i]) =
            vector_min(V(panel->rate[i]) * per_r, splat((float)F_FMSY_CAP));
    }
}

/* Returns the log of the sum over the cells. */
INLINE float panel_find_moments(const Integration *work, Panel *panel, Cells *cells)
{
    const float top = largest(cells->log_density, PANEL_CELLS);
    EACH_VECTOR (i, PANEL_CELLS) {
        V(panel->mass[i]) = vector_exp(V(cells->log_density[i]) - top) * V(work->cell_weight[i]);
        V(cells->leverage[i]) = splat(1);
    }
    const float total = sum_of(panel->mass, PANEL_CELLS);
    EACH_VECTOR (i, PANEL_CELLS) {
        V(panel->mass[i]) *= 1 / total;
    }
#pragma GCC unroll 3
    for (Measure m = 0; m < (Measure)PANEL_MEASURES; m++) {
        const float mean = dot(panel->mass, cells->values[m], PANEL_CELLS);
        float squares[PANEL_CELLS];
        EACH_VECTOR (i, PANEL_CELLS) {
            const Vector value = V(cells->values[m][i]);
            V(squares[i]) = (value - mean) * (value - mean);
            V(cells->leverage[i]) =
                vector_max(value * (1 / (mean + FLT_MIN)), V(cells->leverage[i]));
        }
        panel->mean[m] = mean;
        panel->variance[m] = dot(panel->mass, squares, PANEL_CELLS);
    }
    return top + logf(total);
}

/* Fills the bounds of the cells, less `log_scale`, and returns the log of the error that
 * interpolation brings. Where the density bends too sharply for the cells to follow, a peak may
 * hide between them. */
INLINE float panel_bound(const Integration *work, Panel *panel, const Cells *cells, float log_scale)
{
    /* The interpolant's error changes sign at each node, and so cancels only over a density that
     * spans several. For a normal one that spans k, exp(-0.39 k^2) of it is left; half that rate
     * allows for skew. */
    const float spanned = PANEL_NODES / (PANEL_CELLS * dot(panel->mass, panel->mass, PANEL_CELLS));
    const float caution =
        larger(cells->caution, 0.6F * vector_exp(splat(-0.2F * spanned * spanned))[0]);
    float uncertain[PANEL_CELLS];
    float bound[PANEL_CELLS];
    EACH_VECTOR (i, PANEL_CELLS) {
        const Vector here = V(cells->log_density[i]);
        const Vector bend =
            2 * here - before(cells->log_density, i) - after(cells->log_density, i, PANEL_CELLS);
        const Vector hidden = vector_max(bend / 2 - 1.5F, splat(0));
        const Vector share = caution * V(cells->doubt[i]) + hidden;
        V(uncertain[i]) = panel->collapsed != 0 ? splat(1) : vector_min(share, splat(1));
        V(bound[i]) = here + 2 * V(cells->doubt[i]) + hidden +
                      vector_log(V(work->cell_weight[i]) * V(cells->leverage[i]));
    }
    const float top = largest(bound, PANEL_CELLS);
    EACH_VECTOR (i, PANEL_CELLS) {
        V(panel->log_bound[i]) = V(bound[i]) + log_scale;
        V(bound[i]) = vector_exp(V(bound[i]) - top);
    }
    return top + logf(dot(bound, uncertain, PANEL_CELLS));
}

/* The Gauss rule's own relative error. It is exact to twice the degree of its highest terms, so for
 * a smooth density the error is about their square. Where F/Fmsy meets its cap there is a kink,
 * which costs a 24th of the change in slope on average, or more where the cells are coarse. */
INLINE float gauss_error(const Integration *work, const Panel *panel, const Cells *cells)
{
    const float *f_ratio = cells->values[MEASURE_F_FMSY];
    const float per_mean = 1 / (panel->mean[MEASURE_F_FMSY] + FLT_MIN);
    float kinks[PANEL_CELLS];
    float both[PANEL_CELLS]; /* the mass, and the mass weighted by F/Fmsy */
    EACH_VECTOR (i, PANEL_CELLS) {
        V(both[i]) = V(panel->mass[i]) * (0.7F + V(f_ratio[i]) * per_mean);
        const Vector next = after(f_ratio, i, PANEL_CELLS);
        const Vector higher = vector_max(V(f_ratio[i]), next);
        const Vector lower = vector_min(V(f_ratio[i]), next);
        V(kinks[i]) = where_less(splat(0.9F * (float)F_FMSY_CAP), higher,
                                 (higher - lower) * vector_min(higher / lower, splat(4)), splat(0));
    }
    const float even = dot(both, work->cell_null[0], PANEL_CELLS);
    const float odd = dot(both, work->cell_null[1], PANEL_CELLS);
    return (even * even + odd * odd) / 2 + dot(panel->mass, kinks, PANEL_CELLS) * per_mean / 24;
}

/* A panel whose series are fitted. */
static void panel_measure(const Integration *work, const Line *line, Panel *panel)
{
    panel->state = PANEL_DONE;
    if (panel->top == -INFINITY) {
        panel->log_mass = panel->log_error = -INFINITY;
        return;
    }
    Cells cells;
    const float log_scale = panel->top + logf((float)((panel->hi - panel->lo) * panel->origin));
    panel_interpolate(work, line, panel, &cells);
    const float log_sum = panel_find_moments(work, panel, &cells);
    /* Errors in the depletion do not cancel in F/Fmsy if a few cells make most of its mean. */
    const float f_mean = panel->mean[MEASURE_F_FMSY];
    const float crowding =
        smaller(panel->variance[MEASURE_F_FMSY] / (f_mean * f_mean + FLT_MIN), 3);
    const float in_values =
        larger(chebyshev_error(&panel->log_depletion), chebyshev_error(&panel->log_fished)) *
        larger(chebyshev_caution(&panel->log_depletion), crowding);
    const float relative = gauss_error(work, panel, &cells) + in_values + FLT_EPSILON;
    panel->log_mass = (double)log_scale + log_sum;
    panel->log_error = (double)log_scale + larger(panel_bound(work, panel, &cells, log_scale),
                                                  log_sum + logf(relative));
}

/* The stretch, in shares of a panel's range, that takes in every cell that could hold more than
 * exp(log_least). It is empty if there is none. */
INLINE Stretch panel_window(const Integration *work, const Panel *panel, double log_least)
{
    unsigned cells = 0;
    EACH_VECTOR (i, PANEL_CELLS) {
        cells |= lanes_less(splat((float)log_least), V(panel->log_bound[i])) << i;
    }
    if (cells == 0) {
        return (Stretch){0, 0};
    }
    const int first = __builtin_ctz(cells);
    const int end = PANEL_CELLS - __builtin_clz(cells);
    return (Stretch){first > 0 ? work->cell_at[first - 1] : 0,
                     end < PANEL_CELLS ? work->cell_at[end] : 1};
}

/* The log of the most that a stretch outside the window could hold. Its cells fall away from the
 * window, so four times the largest is ample. */
INLINE double stretch_bound(const Integration *work, const Panel *panel, Stretch stretch)
{
    Vector most = splat(-INFINITY);
    EACH_VECTOR (i, PANEL_CELLS) {
        const Vector at = V(work->cell_at[i]);
        const Vector beyond = vector_max((float)stretch.lo - at, at - (float)stretch.hi);
        most = where_less(splat(0), beyond, most, vector_max(V(panel->log_bound[i]), most));
    }
    return largest_lane(most) + log(4);
}

/* For quantiles, a stretch is cut into even slices, with a whole number of vectors of edges. */
enum { FEWEST_EDGES = 32, MOST_EDGES = 160 };

/* Fills each slice's share of the stretch's mass, and 0 after the last. Spreading a slice's mass
 * evenly over it blurs the density by a 24th of its second difference, which is taken off. */
INLINE void panel_slice(const Integration *work, const Panel *panel, Stretch stretch,
                        size_t n_edges, float *mass)
{
    const float slices = (float)(n_edges - 1);
    const float step = (float)(stretch.hi - stretch.lo) / slices;
    float density[MOST_EDGES];
    EACH_VECTOR (i, n_edges) {
        const Vector middle = vector_min(counting_from(i), splat(slices - 1)) + 0.5F;
        const Vector at = middle * step + (float)stretch.lo;
        const Vector u = panel_u(panel, at);
        V(density[i]) = panel_log_density(work->surface, panel, u, panel_k(panel, u),
                                          chebyshev_at(&panel->misfit, at));
    }
    const float top = largest(density, n_edges);
    EACH_VECTOR (i, n_edges) {
        V(density[i]) = vector_exp(V(density[i]) - top);
    }
    EACH_VECTOR (i, n_edges) {
        const Vector sharp = 26 * V(density[i]) - before(density, i) - after(density, i, n_edges);
        V(mass[i]) = where_less(counting_from(i), splat(slices),
                                vector_max(sharp, 12 * V(density[i])), splat(0));
    }
    const float total = sum_of(mass, n_edges);
    EACH_VECTOR (i, n_edges) {
        V(mass[i]) *= 1 / total;
    }
}

#endif
