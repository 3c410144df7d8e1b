/* The integral over K, on a batch of lines. */
#ifndef GLAUCA_EM_PRODUCTION_QUADRATURE_LINE_H
#define GLAUCA_EM_PRODUCTION_QUADRATURE_LINE_H

#include "em/production/quadrature/collapse.h"
#include "em/production/quadrature/edge.h"

/* The share of the tolerance that lines may use. */
#define LINE_SHARE 0.2

/* Lines with under e^-7 of the best density hold too little to matter, even together. */
#define LOG_SLIGHT_LINE (-7.0)

/* A line's panels first begin this share of K above the collapse. They go nearer if need be, by at
 * most GAP_STEP at a time and as far as doubles allow. */
#define FIRST_GAP 1e-3
#define GAP_STEP 1e-4
#define LEAST_GAP 1e-13

static void line_open(const Integration *work, Line *line)
{
    line->collapses = work->surface->k_lo / 2;
    line->survives = line->lowest = work->surface->k_hi;
    line->gap = FIRST_GAP;
    line->n_panels = 0;
    line->log_peak = line->log_edge = -INFINITY;
    line->ends_low = line->touches_floor = false;
    line->log_leverage = 0;
    line->band = band_of(line->at[AXIS_R]);
    line->is_open = true;
    line->is_precise = false;
    line->guess = guess_least_k(work, line->at);
    for (size_t j = 0; j < work->n_priors; j++) {
        const Distribution *prior = &work->priors[AXIS_R][j];
        const double r = line->at[AXIS_R];
        line->log_priors[j] = r >= prior->lo && r <= prior->hi
                                  ? log_prior_at(&work->terms[AXIS_R][j], splat((float)r))[0]
                                  : -INFINITY;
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

static void measure_panels(Integration *work, const Stepper *stepper, Line *const *lines,
                           LinePanel *const *panels, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        line_panel_place(work, lines[i], panels[i], i * LINE_NODES);
    }
    stepper->evaluate(work->surface, &work->points, count * LINE_NODES);
    const size_t years = LANES * (work->surface->n_years + 50); /* with the work around them */
    work->years_left -= years < work->years_left ? years : work->years_left;
    for (size_t i = 0; i < count; i++) {
        line_panel_measure(work, lines[i], panels[i], i * LINE_NODES);
        lines[i]->log_peak = fmax(lines[i]->log_peak, panels[i]->curve.top);
        work->best_peak = fmax(work->best_peak, lines[i]->log_peak);
        if (panels[i]->is_at_edge && panels[i]->curve.top > -INFINITY) {
            edge_note(work, lines[i], panels[i], i * LINE_NODES);
        }
        panels[i]->is_at_edge = false;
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
            if (line->panels[i].state == PANEL_PENDING &&
                needs_doubles(&line->panels[i]) == in_doubles) {
                lines[n] = line;
                panels[n++] = &line->panels[i];
            }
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

static void line_note_neighbours(const Line *line, LinePanel *dormant)
{
    for (const LinePanel *other = line->panels; other < line->panels + line->n_panels; other++) {
        const bool is_above = other->lo == dormant->hi;
        if (other->state == PANEL_DONE && other->curve.top > -INFINITY &&
            (is_above || other->hi == dormant->lo)) {
            part_note_neighbour(&dormant->part, other->log_bound[is_above ? 0 : LINE_CELLS - 1]);
        }
    }
}

/* Adds up the panels. Returns their relative error, and the one that brings the most. */
static double line_add_up(Line *line, LinePanel **worst)
{
    const Part *parts[MOST_PANELS];
    for (size_t i = 0; i < line->n_panels; i++) {
        parts[i] = &line->panels[i].part;
        if (line->panels[i].state == PANEL_DORMANT) {
            line_note_neighbours(line, &line->panels[i]);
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

/* Closes a line, or gives it more to do. */
static void line_judge(Integration *work, Line *line)
{
    LinePanel *worst = NULL;
    const double in_panels = line_add_up(line, &worst);
    Moments *total = line->node->moments;
    for (size_t j = 0; in_panels < SETTLED && j < work->n_priors; j++) {
        const double log_density = total->log_mass + line->log_priors[j];
        work->best_node[AXIS_R][j] = fmax(work->best_node[AXIS_R][j], log_density);
        work->best_line[j] = fmax(work->best_line[j], log_density + work->log_outer_prior);
    }
    const double log_par = line_par(work, line, work->best_node[AXIS_R]);
    const double weight =
        fmax(slightness(total->log_mass, log_par + LOG_SLIGHT_LINE), LEAST_WEIGHT);
    const double allowed = LINE_SHARE * work->allowed[AXIS_R];
    const Edge edge = edge_judge(work, line, log_par);
    total->error =
        in_panels +
        (edge.log_mass > -INFINITY ? exp(fmin(edge.log_mass - total->log_mass, 500)) : 0);
    line->is_open = worst != NULL && in_panels * weight > allowed &&
                    line_divide(work, line, worst, total->log_mass);

    const bool is_all_in_gap = line->n_panels == 0 && line->survives < line->lowest;
    const bool has_room = line->gap > LEAST_GAP && line->n_panels < MOST_PANELS;
    if (has_room && (is_all_in_gap || (edge.urgency > allowed && in_panels < SETTLED))) {
        const double step = is_all_in_gap ? GAP_STEP : fmax(allowed / edge.urgency / 4, GAP_STEP);
        line->gap = fmax(line->gap * step, LEAST_GAP);
        line->is_open = true;
    }
}

/* The first `count` lines have their place and their node. */
static void settle_lines(Integration *work, size_t count)
{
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
