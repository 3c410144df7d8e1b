/* What may lie between a line's lowest panel and the collapse.
 *
 * As r rises, a ridge moves toward the collapse and grows thinner, but may keep its likelihood. So
 * the best likelihood seen near the collapse at any lower r is a witness to what a line could hide.
 */
#ifndef GLAUCA_EM_PRODUCTION_QUADRATURE_EDGE_H
#define GLAUCA_EM_PRODUCTION_QUADRATURE_EDGE_H

#include "em/production/quadrature/line_panel.h"

/* Likelihoods within this log of each other are alike. */
#define LOG_ALIKE 3.0

/* The posterior of r may cover as little as e^-3 of its range, so an error on every line is
 * measured against that share of the best line. */
#define LOG_BREADTH (-3.0)

/* A hidden ridge must be e^7 better than the best to matter, since it lies within FIRST_GAP. A fit
 * that is further than e^9 below the index's own smoothness leaves room for one. */
#define LOG_POOR_FIT 9.0

/* Bands of r, each sqrt(2) times as high as the one before. */
INLINE size_t band_of(double r)
{
    int exponent = 0;
    const double fraction = frexp(fmax(r / MAX_GROWTH_RATE, 0x1p-8) * 0.999, &exponent);
    return (size_t)fmax(R_BANDS - 2 + 2 * exponent + (fraction > M_SQRT1_2), 0);
}

/* From a new lowest panel, whose trajectories are in the lanes from `first`. */
static void edge_note(Integration *work, Line *line, const LinePanel *panel, size_t first)
{
    const Points *points = &work->points;
    const double *log_likelihoods = points->log_likelihood + first;
    const double f_mean = panel->part.moments.mean[MEASURE_F_FMSY];
    const double f_ratio = panel->rate[0] / fmax(line->at[AXIS_R], LEAST_TELLING_R);
    const double f_at_floor =
        fmin(f_ratio * points->fished_depletion[first] / PRODUCTION_FLOOR, F_FMSY_CAP);
    line->log_leverage = f_ratio > 1.5 * f_mean ? log(fmax(f_at_floor / f_mean, 1)) : 0;
    line->log_edge = fmax(log_likelihoods[0], log_likelihoods[1]);
    line->ends_low = points->depletion[first] > 0 && points->depletion[first] < 0.05;
    line->touches_floor = points->least_depletion[first] < 3 * PRODUCTION_FLOOR;
    double seen = line->log_edge;
    for (size_t i = 0; i < LINE_NODES && points->k[first + i] < 1.01 * panel->origin; i++) {
        seen = log_likelihoods[i] > seen ? log_likelihoods[i] : seen;
    }
    for (size_t band = line->band; band < R_BANDS && seen > work->best_edge[band]; band++) {
        work->best_edge[band] = seen;
    }
}

/* The log mass at which a line would be as dense as the best, under the prior that favours it most.
 */
static double line_par(const Integration *work, const Line *line, const double *best)
{
    double level = work->n_priors > 0 ? INFINITY : -INFINITY;
    for (size_t j = 0; j < work->n_priors; j++) {
        const double own = best[j] - line->log_priors[j];
        level = line->log_priors[j] > -INFINITY && own < level ? own : level;
    }
    return level;
}

typedef struct {
    double log_mass; /* the most that is likely to be hidden */
    double urgency;  /* the most that could be, as a share of the mass that matters */
} Edge;

static Edge edge_judge(const Integration *work, const Line *line, double log_par)
{
    const Surface *surface = work->surface;
    const double least = fmax(line->collapses, surface->k_lo);
    if (!(line->lowest > least)) {
        return (Edge){-INFINITY, 0};
    }
    const Vector log_prior =
        log_prior_at(&surface->k_prior, splat((float)(least * surface->k_unit)));
    const double log_room = log(line->lowest - least) + log_prior[0] + 1;
    const double log_mass = line->node->moments->log_mass;

    /* Nothing hides below a ridge that the line has passed, or a stock with no further to fall. */
    const double witness = work->best_edge[line->band + 1 < R_BANDS ? line->band + 1 : line->band];
    const bool is_falling = line->log_edge < line->log_peak - LOG_ALIKE;
    const bool is_spent = line->touches_floor || (is_falling && line->ends_low);
    const bool is_past = is_spent || (is_falling && line->log_peak > witness - LOG_ALIKE);
    const double hidden = is_past ? line->log_edge : fmax(witness, line->log_edge);

    /* A slight integral over r is held to its own scale, and also to the whole posterior's. */
    const double matters = fmax(log_mass, log_par + LOG_BREADTH);
    const double overall =
        fmax(log_mass, line_par(work, line, work->best_line) - work->log_outer_prior + LOG_BREADTH);
    const double own =
        fmax(fmin(hidden, work->best_peak + LOG_ALIKE), line->log_edge + line->log_leverage);
    const double excess = hidden > -INFINITY ? fmax(own - matters, hidden - overall) : -INFINITY;

    double conceivable = -INFINITY;
    if (work->is_thorough && !is_spent) {
        conceivable = fmax(surface->smooth_log_likelihood, work->best_peak) + surface->exponent / 2;
    } else if (work->is_survey && !is_spent &&
               work->best_peak < surface->smooth_log_likelihood - LOG_POOR_FIT) {
        conceivable = surface->smooth_log_likelihood;
    }
    const double most = conceivable > -INFINITY ? fmax(excess, conceivable - matters) : excess;
    return (Edge){log_room + excess + matters, exp(fmin(log_room + most, 100))};
}

#endif
