/* The integral over K, on a batch of lines: each is refined until its error is small enough. */
#ifndef GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_SETTLE_H
#define GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_SETTLE_H

#include "em/models/production/quadrature/gap.h"

/* The share of the tolerance that lines may use. The axes have the rest. */
#define LINE_SHARE 0.3

/* The log of the share of the tolerance that a cell may hold and still be left out. With LEVERAGE
 * and a few such cells, it comes to a third. */
#define LOG_NEGLIGIBLE (-5.0)

/* The posterior of r may cover as little as e^-2 of its range, so what every line leaves out is
 * measured against that share of the best line. */
#define LOG_BREADTH (-2.0)

static void measure_panels(Integration *work, const Stepper *stepper, Line *const *lines,
                           Panel *const *panels, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        panel_place(work, lines[i], panels[i], i * PANEL_NODES);
    }
    stepper->evaluate(work->surface, &work->points, count * PANEL_NODES);
    count_years(work, stepper);
    for (size_t i = 0; i < count; i++) {
        panel_fit(work, panels[i], i * PANEL_NODES);
    }
    for (size_t i = 0; i < count; i++) {
        Line *line = lines[i];
        panel_measure(work, line, panels[i]);
        line->log_peak = larger(line->log_peak, panels[i]->top);
        work->best_peak = fmax(work->best_peak, line->log_peak);
        note_edge(work, line, panels[i], i * PANEL_NODES);
    }
}

INLINE bool needs_doubles(const Panel *panel)
{
    const double span = panel->hi - panel->lo;
    return panel->lo + (span < 1 ? log(span) : 0) < log(FINEST_IN_FLOATS);
}

static void measure_pending_panels(Integration *work, Line *const *open, size_t count)
{
    enum { AT_ONCE = LANES / PANEL_NODES };
    const Stepper *const steppers[] = {work->kernel->usual, work->kernel->precise};
    Line *lines[2][AT_ONCE];
    Panel *panels[2][AT_ONCE];
    size_t waiting[2] = {0};
    for (size_t l = 0; l < count; l++) {
        Line *line = open[l];
        for (Panel *panel = line->panels; panel != NULL; panel = panel->next) {
            if (panel->state != PANEL_PENDING) {
                continue;
            }
            const size_t s = needs_doubles(panel);
            lines[s][waiting[s]] = line;
            panels[s][waiting[s]++] = panel;
            if (waiting[s] == AT_ONCE) {
                measure_panels(work, steppers[s], lines[s], panels[s], AT_ONCE);
                waiting[s] = 0;
            }
        }
    }
    for (size_t s = 0; s < 2; s++) {
        if (waiting[s] > 0) {
            measure_panels(work, steppers[s], lines[s], panels[s], waiting[s]);
        }
    }
}

/* The log mass at which a line would be as dense as the best, under the prior that favours it. */
INLINE double line_par(const Integration *work, const Line *line)
{
    double par = line->stands_alone ? -INFINITY : INFINITY;
    for (size_t j = 0; j < work->n_priors; j++) {
        const double own = work->best[AXIS_R][j] - line->log_priors[j];
        par = line->log_priors[j] > -INFINITY && own < par ? own : par;
    }
    return par;
}

/* Closes a line, or gives it more to do. */
static void line_judge(Integration *work, Line *line, Panel *worst)
{
    Moments *total = &line->moments;
    const double in_panels = total->error;
    const double par = line_par(work, line);
    const double tolerance = LINE_SHARE * work->effort.tolerance;
    const double log_most = total->log_mass + (in_panels > 0.1 ? log1p(in_panels) : 0);
    const double allowed = tolerance * slack_for(par - log_most - work->effort.narrowness);
    const bool has_room = has_room_for_panels(work, line) && work->years_left > 0;
    line->is_open = has_room && worst != NULL && in_panels > allowed;
    if (line->is_open) {
        panel_divide(work, line, worst, total->log_mass + logf((float)allowed) + LOG_NEGLIGIBLE);
    }
    const double edge_peak = line->edge_peak = (float)edge_peak_for(work, line);
    if (line->is_extended || in_panels > SETTLED) {
        total->error += line->in_gap;
        return;
    }
    const double matters = fmax(total->log_mass, par + LOG_BREADTH - work->effort.narrowness);
    const double urgency = gap_assess(work, line, edge_peak, matters);
    if (has_room && line->gap > LEAST_GAP && urgency > tolerance) {
        line->gap = fmax(line->gap * fmax(tolerance / urgency / 4, GAP_STEP), LEAST_GAP);
        line->is_open = true;
    }
}

/* Keeps the records against which other lines are slight. */
INLINE void note_density(Integration *work, const Line *line)
{
    double thin = 0;
    for (const Panel *panel = line->panels; panel != NULL; panel = panel->next) {
        thin += panel->share > 0 && panel->mean[MEASURE_K] < panel->origin * (1 + THIN)
                    ? panel->share
                    : 0;
    }
    for (size_t j = 0; j < work->n_priors; j++) {
        const double log_density = line->moments.log_mass + line->log_priors[j];
        if (log_density > work->best[AXIS_R][j]) {
            work->best[AXIS_R][j] = log_density;
            work->favoured_peak = line->log_peak;
        }
        if (thin > 0) {
            work->best_thin[j] = fmax(work->best_thin[j], log_density + logf((float)thin));
        }
    }
}

/* At most LINE_BATCH open lines. */
static void settle_batch(Integration *work, Line *const *lines, size_t count)
{
    Line *open[LINE_BATCH];
    memcpy(open, lines, count * sizeof(Line *));
    while (count > 0) {
        find_collapses(work, open, count);
        for (size_t l = 0; l < count; l++) {
            line_extend(work, open[l]);
        }
        measure_pending_panels(work, open, count);
        Panel *worst[LINE_BATCH] = {0};
        for (size_t l = 0; l < count; l++) {
            Line *line = open[l];
            line_find_moments(line);
            line->moments.error = line_find_error(line, &worst[l]);
            if (line->moments.error < SETTLED) {
                note_density(work, line);
            }
        }
        size_t kept = 0;
        for (size_t l = 0; l < count; l++) {
            line_judge(work, open[l], worst[l]);
            open[kept] = open[l];
            kept += open[l]->is_open ? 1 : 0;
        }
        count = kept;
    }
}

/* A line that was closed is opened again if a higher edge peak has been found since. One that took
 * its neighbours' word for its gap then looks for itself. */
INLINE bool line_reopen(const Integration *work, Line *line)
{
    const double edge_peak = edge_peak_for(work, line);
    const double rival = line->log_peak + (line->is_extended ? LOG_ALIKE : -LOG_ALIKE);
    if (!line->is_open && edge_peak > line->edge_peak + 1 && edge_peak > rival) {
        line->is_open = true;
        if (line->is_extended) {
            line->panels->state = PANEL_PENDING;
        }
    }
    return line->is_open;
}

/* Of the first `count` lines, those from `first_new` have only their places, priors and guesses. */
static void settle_lines(Integration *work, size_t first_new, size_t count)
{
    for (Line *line = work->lines + first_new; line < work->lines + count; line++) {
        line_open(work, line);
    }
    for (size_t n_open = 1; n_open > 0;) {
        Line *open[LINE_BATCH];
        n_open = 0;
        for (Line *line = work->lines + count; line-- > work->lines && n_open < LINE_BATCH;) {
            open[n_open] = line;
            n_open += line_reopen(work, line) ? 1 : 0;
        }
        settle_batch(work, open, n_open);
    }
}

static void locate_on_lines(Integration *work, const double (*at)[AXIS_COUNT], const double *shares,
                            size_t count, double *k)
{
    work->n_panels = 0;
    for (size_t l = 0; l < count; l++) {
        Line *line = &work->lines[l];
        memcpy(line->at, at[l], sizeof at[l]);
        line_expect_nothing(work, line);
        memset(line->log_priors, 0, sizeof line->log_priors);
        line->stands_alone = true;
    }
    settle_lines(work, 0, count);
    note_unfinished_lines(work, count);
    for (size_t l = 0; l < count; l++) {
        k[l] = line_locate(work, &work->lines[l], shares[l]);
    }
}

#endif
