/* The integral over K, on a batch of lines. */
#ifndef GLAUCA_EM_PRODUCTION_QUADRATURE_LINE_H
#define GLAUCA_EM_PRODUCTION_QUADRATURE_LINE_H

#include "em/production/quadrature/collapse.h"
#include "em/production/quadrature/line_panel.h"

/* The share of the tolerance that lines may use. */
#define LINE_SHARE TUNE(lshare, 0.2)

/* A line's panels first begin this share of K above the collapse. They go nearer if need be, by at
 * most GAP_STEP at a time and as far as doubles allow. */
#define FIRST_GAP TUNE(gap, 1e-3)
#define GAP_STEP 1e-4
#define LEAST_GAP 1e-13

/* A stock may be up to e^2 more likely just above its collapse than any has yet been seen to be. */
#define LOG_EDGE_MARGIN TUNE(edge, 1.0)

static void line_open(const Integration *work, Line *line)
{
    line->collapses = work->surface->k_lo / 2;
    line->survives = line->lowest = work->surface->k_hi;
    line->gap = FIRST_GAP;
    line->n_panels = 0;
    line->log_peak = line->log_edge = -INFINITY;
    line->ends_low = false;
    line->log_leverage = 0;
    int exponent = 0;
    const double fraction = frexp(fmax(line->at[AXIS_R] / MAX_GROWTH_RATE, 0x1p-8) * 0.999, &exponent);
    line->band = (size_t)fmax(R_BANDS - 2 + 2 * exponent + (fraction > M_SQRT1_2), 0);
    line->is_open = true;
    line->is_precise = false;
    line->guess = guess_least_k(work, line->at);
    for (size_t j = 0; j < work->n_priors; j++) {
        const Distribution *prior = &work->priors[AXIS_R][j];
        const double r = line->at[AXIS_R];
        line->log_priors[j] = r >= prior->lo && r <= prior->hi
            ? log_prior_at(&work->terms[AXIS_R][j], splat((float)r))[0] : -INFINITY;
    }
}

/* Adds a panel from the gap above the collapse up to where the others begin. */
static void line_extend(const Surface *surface, Line *line)
{
    const double origin = line->survives;
    const double lowest = fmax(origin * (1 + line->gap), surface->k_lo);
    if (lowest < line->lowest) {
        LinePanel *panel = &line->panels[line->n_panels++];
        panel->state = PANEL_PENDING;
        panel->origin = origin;
        panel->is_at_edge = lowest > surface->k_lo;
        panel->lo = log(fmax(line->gap, lowest / origin - 1));
        panel->hi = log((line->lowest - origin) / origin);
        line->lowest = lowest;
    }
}

/* Notes the likelihood at the lowest nodes. A stock that ends near collapse counts for more, since it
 * weighs in the mean of F/Fmsy by up to the cap. */
static void note_edge(Integration *work, Line *line, LinePanel *panel, size_t first)
{
    const double *log_likelihoods = work->points.log_likelihood + first;
    const double f_mean = panel->part.moments.mean[MEASURE_F_FMSY];
    const double f_ratio = panel->rate[0] / fmax(line->at[AXIS_R], 0.05);
    const double at_floor = f_ratio * work->points.fished_depletion[first] / PRODUCTION_FLOOR;
    line->log_leverage = f_ratio > 1.5 * f_mean ? log(fmax(fmin(at_floor, F_FMSY_CAP) / f_mean, 1)) : 0;
    line->log_edge = fmax(log_likelihoods[0], log_likelihoods[1]);
    line->ends_low = work->points.depletion[first] > 0 && work->points.depletion[first] < TUNE(low, 0.05);
    double seen = line->log_edge;
    for (size_t i = 0; i < LINE_NODES && work->points.k[first + i] < TUNE(near, 1.01) * panel->origin; i++) {
        seen = log_likelihoods[i] > seen ? log_likelihoods[i] : seen;
    }
    for (size_t band = line->band; band < R_BANDS && seen > work->best_edge[band]; band++) {
        work->best_edge[band] = seen;
    }
    panel->is_at_edge = false;
}

static void measure_panels(Integration *work, const Stepper *stepper, Line *const *lines,
                           LinePanel *const *panels, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        line_panel_place(work, lines[i], panels[i], i * LINE_NODES);
    }
    stepper->evaluate(work->surface, &work->points, count * LINE_NODES);
    COUNT(stepper != work->kernel->usual ? 2 : 1, count * 16);
    COUNT(3, 64);
    const size_t years = LANES * (work->surface->n_years + 50); /* with the work around them */
    work->years_left -= years < work->years_left ? years : work->years_left;
    for (size_t i = 0; i < count; i++) {
        line_panel_measure(work, lines[i], panels[i], i * LINE_NODES);
        lines[i]->log_peak = fmax(lines[i]->log_peak, panels[i]->curve.top);
        work->best_peak = fmax(work->best_peak, lines[i]->log_peak);
        if (panels[i]->is_at_edge && panels[i]->curve.top > -INFINITY) {
            note_edge(work, lines[i], panels[i], i * LINE_NODES);
        }
    }
}

INLINE bool needs_doubles(const LinePanel *panel)
{
    const double span = panel->hi - panel->lo;
    return panel->lo + (span < 1 ? log(span) : 0) < log(FINEST_IN_FLOATS);
}

static void measure_pending_panels(Integration *work, bool in_doubles, size_t count)
{
    const Stepper *stepper = in_doubles ? work->kernel->precise : work->kernel->usual;
    enum { AT_ONCE = LANES / LINE_NODES };
    Line *lines[AT_ONCE];
    LinePanel *panels[AT_ONCE];
    size_t n = 0;
    for (Line *line = work->lines; line < work->lines + count; line++) {
        for (size_t i = 0; line->is_open && i < line->n_panels; i++) {
            lines[n] = line;
            panels[n] = &line->panels[i];
            n += line->panels[i].state == PANEL_PENDING && needs_doubles(panels[n]) == in_doubles ? 1 : 0;
            if (n == AT_ONCE) {
                measure_panels(work, stepper, lines, panels, n);
                n = 0;
            }
        }
    }
    if (n > 0) {
        measure_panels(work, stepper, lines, panels, n);
    }
}

/* False if there is no room. */
static bool line_divide(const Integration *work, Line *line, LinePanel *panel, double log_whole)
{
    if (panel->state == PANEL_DORMANT) {
        panel->state = PANEL_PENDING;
        return true;
    }
    if (line->n_panels + 2 > MOST_PANELS) {
        return false;
    }
    Piece window = NO_WINDOW;
    window_include(&window, &work->line_rule, panel->log_bound, LINE_CELLS,
                   log_whole + log(LINE_SHARE * work->allowed[AXIS_R]) + LOG_NEGLIGIBLE);
    const Pieces pieces = panel_divide(work, &panel->curve, window);
    const double lo = panel->lo;
    const double span = panel->hi - lo;
    for (size_t i = pieces.count; i-- > 0;) {
        const Piece piece = pieces.items[i];
        LinePanel *made = i == 0 ? panel : &line->panels[line->n_panels++];
        if (piece.state == PANEL_DORMANT) {
            part_empty(&made->part,
                       piece_bound(piece, &work->line_rule, panel->log_bound, LINE_CELLS));
        }
        made->state = piece.state;
        made->is_at_edge = false;
        made->origin = panel->origin;
        made->hi = piece.hi < 1 ? lo + span * piece.hi : panel->hi;
        made->lo = lo + span * piece.lo;
    }
    return true;
}

/* The log mass at which a line would be as dense as the best, under the prior that favours it most. */
static double line_par(const Integration *work, const Line *line, const double *best)
{
    double level = work->n_priors > 0 ? INFINITY : -INFINITY;
    for (size_t j = 0; j < work->n_priors; j++) {
        const double own = best[j] - line->log_priors[j];
        level = line->log_priors[j] > -INFINITY && own < level ? own : level;
    }
    return level;
}

/* The relative error from leaving out the K below the panels. As r rises, a ridge moves toward the
 * collapse, so a line may hide one as good as any near the collapse at a lower r. It does not if it has
 * met that ridge already, or if its lowest stock has nowhere further to fall. */
static double line_edge_error(const Integration *work, const Line *line, double log_par)
{
    const Surface *surface = work->surface;
    const double least = fmax(line->collapses, surface->k_lo);
    if (!(line->lowest > least)) {
        return 0;
    }
    const double witness = work->best_edge[line->band + 1 < R_BANDS ? line->band + 1 : line->band];
    const bool has_met_ridge = line->log_peak > witness - TUNE(found, 3.0);
    const bool is_falling = line->log_edge < line->log_peak - 3;
    const double hidden = is_falling && (has_met_ridge || line->ends_low) ? line->log_edge : fmax(witness, line->log_edge);
    /* A slight integral over r is held to its own scale, and to the whole posterior's. */
    const double log_mass = line->node->moments->log_mass;
    const double overall = line_par(work, line, work->best_line) - work->log_outer_prior;
    const double own = line->log_edge + line->log_leverage;
    const double excess = fmax(fmax(fmin(hidden, work->best_peak + 3), own) - fmax(log_mass, log_par + TUNE(emat, -3.0)),
                               hidden - fmax(log_mass, overall + TUNE(emat, -3.0)));
    const Vector log_prior = log_prior_at(&surface->k_prior, splat((float)(least * surface->k_unit)));
    return hidden > -INFINITY ? (line->lowest - least) * exp(fmin(excess + log_prior[0] + LOG_EDGE_MARGIN, 100)) : 0;
}

/* Returns the relative error of the panels, and the one that brings the most. */
static double line_find_worst(Line *line, LinePanel **worst)
{
    const Part *parts[MOST_PANELS];
    for (size_t i = 0; i < line->n_panels; i++) {
        LinePanel *panel = &line->panels[i];
        parts[i] = &panel->part;
        for (const LinePanel *other = line->panels; panel->state == PANEL_DORMANT && other < line->panels + line->n_panels; other++) {
            if (other->state == PANEL_DONE && other->curve.top > -INFINITY && (other->lo == panel->hi || other->hi == panel->lo)) {
                part_note_neighbour(&panel->part, other->log_bound[other->lo == panel->hi ? 0 : LINE_CELLS - 1]);
            }
        }
    }
    parts_add(parts, line->n_panels, MEASURES_TAKEN[AXIS_R], line->shares, line->node->moments);
    const Moments *total = line->node->moments;
    double sum = 0;
    double most = -1;
    for (size_t i = 0; i < line->n_panels; i++) {
        const double error =
            part_error(&line->panels[i].part, total, MEASURES_TAKEN[AXIS_R], total->log_mass);
        sum += error;
        *worst = error > most ? &line->panels[i] : *worst;
        most = error > most ? error : most;
    }
    return sum;
}

/* The same, if a line could hide a fit as good as the index's own smoothness allows. */
static double line_edge_risk(const Integration *work, const Line *line, double log_par)
{
    const Surface *surface = work->surface;
    const double least = fmax(line->collapses, surface->k_lo);
    const bool is_poor = work->best_peak < surface->smooth_log_likelihood - TUNE(poor, 9.0);
    if (!(work->is_thorough || (work->is_survey && is_poor)) || !(line->lowest > least) ||
        (line->ends_low && line->log_edge < line->log_peak - 3)) {
        return 0;
    }
    const double hidden = fmax(surface->smooth_log_likelihood, work->best_peak) + (work->is_thorough ? 0.5 * surface->exponent : 0);
    const Vector log_prior = log_prior_at(&surface->k_prior, splat((float)(least * surface->k_unit)));
    const double log_matters = fmax(line->node->moments->log_mass, log_par + TUNE(emat, -3.0));
    return (line->lowest - least) * exp(fmin(hidden + log_prior[0] - log_matters, 100));
}

/* Closes a line, or gives it more to do. */
static void line_judge(Integration *work, Line *line)
{
    LinePanel *worst = NULL;
    const double in_panels = line_find_worst(line, &worst);
    Moments *total = line->node->moments;
    for (size_t j = 0; in_panels < 0.5 && j < work->n_priors; j++) {
        const double log_density = total->log_mass + line->log_priors[j];
        work->best_node[AXIS_R][j] = fmax(work->best_node[AXIS_R][j], log_density);
        work->best_line[j] = fmax(work->best_line[j], log_density + work->log_outer_prior);
    }
    const double log_par = line_par(work, line, work->best_node[AXIS_R]);
    const double weight = log_par + LOG_SLIGHT > total->log_mass ? exp(total->log_mass - log_par - LOG_SLIGHT) : 1;
    const double allowed = LINE_SHARE * work->allowed[AXIS_R];
    const double in_edge = line_edge_error(work, line, log_par);
    total->error = in_panels + in_edge * exp(fmin(fmax(log_par + TUNE(emat, -3.0) - total->log_mass, 0), 500));
    TRACE(3, "      r %.4f p %.3f %s gap %.0e K0 %.5f n %zu mass %.2f w %.0e err %.1e edge %.1e (best %.1f) worst [%.2f %.2f] st %d dead %x term %.1e\n", line->at[0], line->at[1], line->is_precise ? "D" : "f", line->gap, line->survives, line->n_panels, total->log_mass, weight, in_panels, in_edge, work->best_edge[line->band], worst ? worst->lo : 0, worst ? worst->hi : 0, worst ? worst->state : 0, worst ? worst->curve.collapsed : 0, worst ? worst->curve.error * worst->curve.exponent : 0);
    /* A slight line is still a node of its panel, so its error may not grow without limit. */
    line->is_open = in_panels * fmax(weight, LEAST_WEIGHT) > allowed && line_divide(work, line, worst, total->log_mass);
    const double at_risk = fmax(in_edge, line_edge_risk(work, line, log_par));
    const bool is_unseen = line->n_panels == 0 && line->survives < line->lowest;
    if ((is_unseen || (at_risk > allowed && in_panels < 0.5)) && line->gap > LEAST_GAP && line->n_panels < MOST_PANELS) {
        line->gap = fmax(line->gap * (is_unseen ? GAP_STEP : fmax(allowed / at_risk / 4, GAP_STEP)), LEAST_GAP);
        line->is_open = true;
    }
}

/* The first `count` lines have their place and their node. */
static void settle_lines(Integration *work, size_t count)
{
    COUNT(4, count);
    for (Line *line = work->lines; line < work->lines + count; line++) {
        line_open(work, line);
    }
    for (bool is_any_open = true; is_any_open;) {
        find_collapses(work, count);
        for (Line *line = work->lines; line < work->lines + count; line++) {
            if (line->is_open) {
                line_extend(work->surface, line);
            }
        }
        measure_pending_panels(work, false, count);
        measure_pending_panels(work, true, count);
        is_any_open = false;
        for (Line *line = work->lines; line < work->lines + count; line++) {
            if (line->is_open) {
                line_judge(work, line);
                is_any_open |= line->is_open;
            }
        }
    }
    work->is_survey = false;
}

#endif
