/* What may hide in the gap between a line's collapse and its lowest panel. */
#ifndef GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_GAP_H
#define GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_GAP_H

#include "em/models/production/quadrature/line.h"

/* Likelihoods within this log of each other are alike. */
#define LOG_ALIKE 3.0

/* A stock that ends below this depletion has passed any ridge, since it has little further to fall.
 */
#define ENDS_LOW 0.05

/* From a panel whose trajectories are in the lanes from `first`. */
static void note_edge(Integration *work, Line *line, const Panel *panel, size_t first)
{
    const Points *points = &work->points;
    const double *log_likelihoods = points->log_likelihood + first;
    float seen = -INFINITY;
    if (panel->next == NULL) {
        line->log_far = (float)log_likelihoods[PANEL_NODES - 1];
    }
    if (line->is_extended && panel == line->panels) {
        seen = line->edge.log_likelihood =
            larger((float)log_likelihoods[0], (float)log_likelihoods[1]);
        line->edge.depletion = (float)points->depletion[first];
        line->edge.fished = (float)points->fished_depletion[first];
        line->edge.rate = panel->rate[0];
        line->edge.least_depletion = (float)points->least_depletion[first];
        line->is_extended = false;
    }
    for (size_t i = 0; i < PANEL_NODES && points->k[first + i] < 1.01 * line->survives; i++) {
        seen = larger(seen, (float)log_likelihoods[i]);
    }
    for (size_t band = line->band; band < R_BANDS && seen > work->best_edge[band]; band++) {
        work->best_edge[band] = seen;
    }
}

INLINE double log_k_prior(const Surface *surface, double k)
{
    return log_prior_at(&surface->k_prior, splat((float)(k * surface->k_unit)))[0];
}

/* The log of the prior mass between the collapse and the lowest panel. */
INLINE double gap_log_room(const Surface *surface, const Line *line)
{
    const double least = fmax(line->collapses, surface->k_lo);
    if (!(line->lowest > least)) {
        return -INFINITY;
    }
    return logf((float)(line->lowest - least)) + (float)log_k_prior(surface, least);
}

/* Its lowest stock all but touches the floor, so the gap holds nothing that is much different. */
INLINE bool is_spent(const Line *line)
{
    return line->edge.least_depletion < 2 * PRODUCTION_FLOOR;
}

/* The log of the weight in the mean, over the mass, of `times` the edge's F/Fmsy. */
INLINE double log_leverage_at(const Line *line, double times)
{
    const double f_ratio = times * line->edge.rate / fmax(line->at[AXIS_R], LEAST_TELLING_R);
    return logf(
        (float)fmax(fmin(f_ratio, F_FMSY_CAP) / (line->moments.mean[MEASURE_F_FMSY] + 1e-9), 1));
}

/* The most that this can be in the gap. */
INLINE double gap_log_leverage(const Line *line)
{
    return log_leverage_at(line, is_spent(line) ? 4 : line->edge.fished / PRODUCTION_FLOOR);
}

/* The log of the most that the likelihood is expected to be in the gap, as it weighs in any mean.
 * As r rises, a ridge moves toward the collapse and grows thinner, but may keep its likelihood; so
 * the gap may hide `ceiling`, unless the line has passed its ridge or has no further to fall. */
INLINE double gap_log_likelihood(const Line *line, double ceiling)
{
    const double edge = line->edge.log_likelihood;
    const bool is_falling = edge < line->log_peak - LOG_ALIKE;
    const bool ends_low = line->edge.depletion > 0 && line->edge.depletion < ENDS_LOW;
    const bool has_ridge = line->log_peak > line->log_far + LOG_ALIKE;
    const bool is_past =
        is_falling && (ends_low || (has_ridge && line->log_peak > ceiling - LOG_ALIKE));
    const double own = edge + 1 + gap_log_leverage(line);
    return is_spent(line) || is_past ? own : fmax(own, ceiling + log_leverage_at(line, 1));
}

/* The best likelihood seen near the collapse at this r or any lower bounds what a gap could hide.
 */
INLINE double edge_peak_for(const Integration *work, const Line *line)
{
    return work->best_edge[line->band + 1 < R_BANDS ? line->band + 1 : line->band];
}

/* The log likelihood that a search of the gap should allow for, even where none as high has been
 * seen. */
INLINE double conceivable_peak(const Integration *work)
{
    const Surface *surface = work->surface;
    if (work->effort.is_thorough) {
        return fmax(surface->smooth_log_likelihood, work->best_peak) + surface_log_leeway(surface);
    }
    const double shortfall = surface->smooth_log_likelihood - work->best_peak;
    /* After the first lines, only a misfit over e^1.5 times the smooth one is cause to look. */
    const double poor = LOG_POOR_FIT + (work->is_survey ? 0 : 1.5 * surface->exponent);
    return shortfall > poor ? surface->smooth_log_likelihood : -INFINITY;
}

/* Adds what the gap may hide to the line's error. Returns what a search of it might find, as a
 * share of exp(log_matters). */
static double gap_assess(const Integration *work, Line *line, double edge_peak, double log_matters)
{
    const double log_room = gap_log_room(work->surface, line);
    if (log_room == -INFINITY) {
        line->in_gap = 0;
        return 0;
    }
    /* Nothing can be seen beyond LEAST_GAP. There only an edge peak that has mass is believed, and
     * only by a line that has met no ridge of its own. */
    double believed = edge_peak;
    if (line->gap <= LEAST_GAP) {
        const bool has_ridge = line->log_peak > line->log_far + LOG_ALIKE;
        believed = has_ridge ? -INFINITY : fmin(edge_peak, work->favoured_peak + LOG_ALIKE);
    }
    Moments *total = &line->moments;
    const double log_hidden = log_room + gap_log_likelihood(line, believed);
    line->in_gap = log_hidden > -INFINITY ? bounded_exp(log_hidden - total->log_mass) : 0;
    total->error += line->in_gap;
    if (total->log_mass == -INFINITY) {
        return INFINITY;
    }
    const double ceiling = conceivable_peak(work);
    double log_sought =
        ceiling > edge_peak ? log_room + gap_log_likelihood(line, ceiling) : log_hidden;
    if (work->effort.is_thorough && !is_spent(line)) {
        /* A line past one ridge may have a second, where F/Fmsy is far above its mean. */
        log_sought = fmax(log_sought, log_room + line->log_peak + gap_log_leverage(line));
    }
    return bounded_exp(log_sought - log_matters);
}

static void note_unfinished_lines(Integration *work, size_t count)
{
    for (const Line *line = work->lines; line < work->lines + count; line++) {
        if (line->gap <= LEAST_GAP && !is_spent(line) && line->survives > work->surface->k_lo) {
            unfinished_note(work, line, log_k_prior(work->surface, line->survives));
        }
    }
}

#endif
