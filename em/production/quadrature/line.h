/* The integral over K, on a batch of lines. */
#ifndef GLAUCA_EM_PRODUCTION_QUADRATURE_LINE_H
#define GLAUCA_EM_PRODUCTION_QUADRATURE_LINE_H

#include "em/production/quadrature/collapse.h"
#include "em/production/quadrature/line_panel.h"

/* The share of the tolerance that lines may use. */
#define LINE_SHARE TUNE(lshare, 0.2)

/* A line's panels first begin this share of K above the collapse. Each later step toward it
 * multiplies the gap by the same, as far as the precision in use allows. */
#define GAP_STEP TUNE(gap, 1e-3)
#define LEAST_FLOAT_GAP 0.9e-6
#define LEAST_DOUBLE_GAP 0.9e-15

/* Rounding moves a trajectory as a change of 1e-7 in K would, so floats serve for no panel that is
 * narrower than this share of K. */
#define THINNEST_FLOAT_PANEL TUNE(thin, 3e-4)

/* A stock may be up to e^2 more likely just above its collapse than any has yet been seen to be. */
#define LOG_EDGE_MARGIN TUNE(edge, 2.0)

static void line_open(const Integration *work, Line *line)
{
    line->collapses = work->surface->k_lo / 2;
    line->survives = line->lowest = work->surface->k_hi;
    line->gap = GAP_STEP;
    line->n_panels = 0;
    line->is_open = true;
    line->needs_double = false;
    for (size_t j = 0; j < work->n_priors; j++) {
        line->log_priors[j] = 0;
        for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
            line->log_priors[j] += distribution_log_density(&work->priors[axis][j], line->at[axis]);
        }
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
        panel->lo = log(fmax(line->gap, lowest / origin - 1));
        panel->hi = log((line->lowest - origin) / origin);
        line->lowest = lowest;
    }
}

static void measure_panels(Integration *work, const Kernel *kernel, Line *const *lines,
                           LinePanel *const *panels, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        line_panel_place(work, lines[i], panels[i], i * LINE_NODES);
    }
    kernel->evaluate(work->surface, &work->points, count * LINE_NODES);
    COUNT(kernel->path == CPU_DOUBLE ? 2 : 1, count * 16);
    COUNT(3, 64);
    for (size_t i = 0; i < count; i++) {
        line_panel_measure(work, lines[i], panels[i], i * LINE_NODES);
        const bool is_at_edge = panels[i]->lo <= log(lines[i]->gap);
        if (is_at_edge && work->points.log_likelihood[i * LINE_NODES] > work->best_edge) {
            work->best_edge = work->points.log_likelihood[i * LINE_NODES];
        }
    }
}

static void measure_pending_panels(Integration *work, const Kernel *kernel, size_t count)
{
    enum { AT_ONCE = LANES / LINE_NODES };
    Line *lines[AT_ONCE];
    LinePanel *panels[AT_ONCE];
    size_t n = 0;
    for (Line *line = work->lines; line < work->lines + count; line++) {
        for (size_t i = 0; line->is_open && i < line->n_panels; i++) {
            lines[n] = line;
            panels[n] = &line->panels[i];
            n += line->panels[i].state == PANEL_PENDING ? 1 : 0;
            if (n == AT_ONCE) {
                measure_panels(work, kernel, lines, panels, n);
                n = 0;
            }
        }
    }
    if (n > 0) {
        measure_panels(work, kernel, lines, panels, n);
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
                   log_whole + log(LINE_SHARE * work->tolerance) + LOG_NEGLIGIBLE);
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
        made->origin = panel->origin;
        made->hi = lo + span * piece.hi;
        made->lo = lo + span * piece.lo;
    }
    return true;
}

/* The log of the most that the K below the panels could hold. */
static double log_edge_bound(const Integration *work, const Line *line)
{
    const Surface *surface = work->surface;
    const double least = fmax(line->collapses, surface->k_lo);
    if (!(line->lowest > least)) {
        return -INFINITY;
    }
    const Vector log_prior = log_prior_at(&surface->k_prior, splat((float)(least * surface->k_unit)));
    return work->best_edge + LOG_EDGE_MARGIN + log_prior[0] + log(line->lowest - least);
}

/* Below this log mass, a line is slight under every prior. */
static double line_slight_level(const Integration *work, const Line *line)
{
    double level = work->n_priors > 0 ? INFINITY : -INFINITY;
    for (size_t j = 0; j < work->n_priors; j++) {
        if (line->log_priors[j] > -INFINITY) {
            level = fmin(level, work->best_line[j] - line->log_priors[j] + LOG_SLIGHT);
        }
    }
    return level;
}

/* Returns the relative error of the panels, and the one that brings the most. */
static double line_find_worst(Line *line, LinePanel **worst)
{
    const Part *parts[MOST_PANELS];
    for (size_t i = 0; i < line->n_panels; i++) {
        parts[i] = &line->panels[i].part;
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

INLINE bool is_too_thin_for_floats(const LinePanel *panel, double log_whole)
{
    size_t peak = 0;
    for (size_t i = 0; panel->state == PANEL_DONE && i < LINE_CELLS; i++) {
        peak = panel->log_bound[i] > panel->log_bound[peak] ? i : peak;
    }
    (void)log_whole;
    const double span = panel->hi - panel->lo;
    return span * exp(panel->lo + span * ((double)peak + 0.5) / LINE_CELLS) < THINNEST_FLOAT_PANEL;
}

/* Closes a line, or gives it more to do. */
static void line_judge(Integration *work, Line *line, bool is_double)
{
    LinePanel *worst = NULL;
    const double in_panels = line_find_worst(line, &worst);
    Moments *total = line->node->moments;
    const double log_whole = fmax(total->log_mass, line_slight_level(work, line));
    const double weight = log_whole > total->log_mass ? exp(total->log_mass - log_whole) : 1;
    for (size_t j = 0; in_panels < 0.5 && j < work->n_priors; j++) {
        work->best_line[j] = fmax(work->best_line[j], total->log_mass + line->log_priors[j]);
    }
    const double allowed = LINE_SHARE * work->tolerance;
    const double log_edge = log_edge_bound(work, line);
    const double in_edge = log_edge > -INFINITY ? LEVERAGE * exp(log_edge - log_whole) : 0;
    total->error = fmin(in_panels * weight + in_edge, 1);
    /* A slight line is still a node of its panel, so its error may not grow without limit. */
    if (in_panels * fmax(weight, TUNE(relax, 0.1)) > allowed) {
        line->needs_double = !is_double && weight > 1e-3 && is_too_thin_for_floats(worst, log_whole);
        line->is_open = !line->needs_double && (is_double || !is_too_thin_for_floats(worst, log_whole)) && line_divide(work, line, worst, total->log_mass);
    } else if (in_edge > allowed || (line->n_panels == 0 && line->survives < line->lowest)) {
        line->gap *= GAP_STEP;
        line->needs_double = !is_double && line->gap < LEAST_FLOAT_GAP;
        line->is_open = !line->needs_double && line->gap > LEAST_DOUBLE_GAP && line->n_panels < MOST_PANELS;
    } else {
        line->is_open = false;
    }
}

static void refine_lines(Integration *work, const Kernel *kernel, size_t count)
{
    for (bool is_any_open = true; is_any_open;) {
        find_collapses(work, kernel, count);
        for (Line *line = work->lines; line < work->lines + count; line++) {
            if (line->is_open) {
                line_extend(work->surface, line);
            }
        }
        measure_pending_panels(work, kernel, count);
        is_any_open = false;
        for (Line *line = work->lines; line < work->lines + count; line++) {
            if (line->is_open) {
                line_judge(work, line, kernel->path == CPU_DOUBLE);
                is_any_open |= line->is_open;
            }
        }
    }
}

/* The first `count` lines have their place and their node. */
static void settle_lines(Integration *work, size_t count)
{
    COUNT(4, count);
    for (size_t l = 0; l < count; l++) {
        line_open(work, &work->lines[l]);
    }
    refine_lines(work, work->kernel, count);
    bool needs_double = false;
    for (size_t l = 0; l < count; l++) {
        if (work->lines[l].needs_double) {
            line_open(work, &work->lines[l]);
            needs_double = true;
        }
    }
    if (needs_double) {
        refine_lines(work, &KERNEL_DOUBLE, count);
    }
}

#endif
