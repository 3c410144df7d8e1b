/* One line: its panels, and what they add up to. */
#ifndef GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_LINE_H
#define GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_LINE_H

#include "em/models/production/quadrature/collapse.h"
#include "em/models/production/quadrature/panel.h"

/* What is left out may weigh this much more in a mean than its own cells showed. */
#define LEVERAGE 10.0

/* A line's panels first begin this share of K above the collapse. They go nearer if need be, by at
 * most GAP_STEP at a time. */
#define FIRST_GAP 1e-3
#define GAP_STEP 1e-4

/* With several indices the misfit can have a dip only 1 wide in u. A panel this wide has its nodes
 * no more than 0.6 apart. */
#define WIDEST_THOROUGH 6.0

/* Bands of r, each sqrt(2) times as high as the one before. */
INLINE size_t band_of(double r)
{
    const float band =
        R_BANDS - 0.001F + 2 * vector_log2(splat((float)(r / MAX_GROWTH_RATE) + FLT_MIN))[0];
    return band > 0 ? (size_t)band : 0;
}

/* For a line of which nothing is known but its place. */
static void line_expect_nothing(const Integration *work, Line *line)
{
    guess_least_k(work, line);
    line->gap = FIRST_GAP;
    line->expected = (Stretch){0, 0};
    line->in_gap = 0;
}

/* The u of all but about 1e-5 of its mass. */
static Stretch line_window(const Integration *work, const Line *line)
{
    Stretch all = {INFINITY, -INFINITY};
    for (const Panel *panel = line->panels; panel != NULL; panel = panel->next) {
        const Stretch part = panel->share > 0
                                 ? panel_window(work, panel, line->moments.log_mass + log(4e-6))
                                 : (Stretch){0, 0};
        if (part.lo < part.hi) {
            all.lo = fmin(all.lo, panel->lo + (panel->hi - panel->lo) * part.lo);
            all.hi = panel->lo + (panel->hi - panel->lo) * part.hi;
        }
    }
    return all;
}

/* A line between two that differ little has its mass where they do, and hides no more. A window of
 * over 12 in u is no narrower than a first panel. If only one of them has mass near its collapse,
 * that may be a ridge on its way into the gap. */
static void line_expect_between(const Integration *work, const Line *a, const Line *b, Line *line)
{
    const Stretch windows[] = {line_window(work, a), line_window(work, b)};
    const Stretch both = {fmin(windows[0].lo, windows[1].lo), fmax(windows[0].hi, windows[1].hi)};
    if (both.hi - both.lo < 12 && fabs(windows[0].lo - windows[1].lo) < 3) {
        line->expected = both;
        line->gap = fmin(fmax(exp(both.lo - 1), fmin(a->gap, b->gap)), FIRST_GAP);
        line->in_gap = fmax(a->in_gap, b->in_gap);
    }
}

static void line_open(const Integration *work, Line *line)
{
    line->collapses = work->surface->k_lo / 2;
    /* The bracket reaches beyond the prior, so that a stock that only just survives is found. */
    line->survives = work->surface->k_hi * (1 + 2 * BRACKET_GAPS * FIRST_GAP);
    line->lowest = work->surface->k_hi;
    line->band = band_of(line->at[AXIS_R]);
    line->ridge.width = 0;
    line->n_panels = 0;
    line->panels = NULL;
    line->log_peak = line->log_far = line->edge.log_likelihood = -INFINITY;
    line->edge.depletion = line->edge.fished = line->edge.least_depletion = 1;
    line->edge.rate = 0;
    line->is_open = true;
    line->may_have_islands =
        work->effort.is_thorough && (line->at[AXIS_R] > 1 || line->at[AXIS_START] > 1);
    line->is_precise = line->is_extended = false;
}

INLINE bool has_room_for_panels(const Integration *work, const Line *line)
{
    return line->n_panels + 3 <= MOST_LINE_PANELS && work->n_panels + 3 * LINE_BATCH <= MOST_PANELS;
}

/* A pending panel, which takes the place that `link` points to. */
INLINE Panel *line_insert(Integration *work, Line *line, Panel **link, double origin, double lo,
                          double hi)
{
    Panel *panel = &work->panels[work->n_panels++];
    line->n_panels++;
    panel->next = *link;
    panel->state = PANEL_PENDING;
    panel->origin = origin;
    panel->lo = lo;
    panel->hi = hi;
    return *link = panel;
}

/* Cuts a panel in three at the ends of a stretch; the outer parts may be empty. */
static void panel_cut(Integration *work, Line *line, Panel *panel, Stretch middle, PanelState outer)
{
    const double lo = panel->lo;
    const double hi = panel->hi;
    const Stretch parts[] = {{0, middle.lo}, middle, {middle.hi, 1}};
    double bounds[] = {-INFINITY, -INFINITY, -INFINITY};
    for (size_t i = 0; outer == PANEL_DORMANT && panel->state == PANEL_DONE && i < COUNT_OF(parts);
         i += 2) {
        bounds[i] = stretch_bound(work, panel, parts[i]);
    }
    Panel *last = NULL;
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        if (parts[i].lo < parts[i].hi) {
            last = last == NULL ? panel : line_insert(work, line, &last->next, panel->origin, 0, 0);
            last->state = i == 1 ? PANEL_PENDING : outer;
            last->lo = lo + (hi - lo) * parts[i].lo;
            last->hi = parts[i].hi < 1 ? lo + (hi - lo) * parts[i].hi : hi;
            last->log_mass = -INFINITY;
            last->log_error = bounds[i];
        }
    }
}

/* Adds a panel from the gap above the collapse up to where the others begin. */
static void line_extend(Integration *work, Line *line)
{
    const double origin = line->survives;
    const double lowest = fmax(origin * (1 + line->gap), work->surface->k_lo);
    if (!(lowest < line->lowest && work->n_panels + 3 <= MOST_PANELS)) {
        return;
    }
    const double lo = logf((float)fmax(line->gap, lowest / origin - 1));
    const double hi = log((line->lowest - origin) / origin);
    Panel *panel = line_insert(work, line, &line->panels, origin, lo, hi);
    line->lowest = lowest;
    line->is_extended = true;
    const Stretch middle = {fmax((line->expected.lo - lo) / (hi - lo), 0),
                            fmin((line->expected.hi - lo) / (hi - lo), 1)};
    if (middle.lo < middle.hi) {
        panel_cut(work, line, panel, middle, PANEL_DORMANT);
    } else if (work->effort.is_thorough && hi - lo > WIDEST_THOROUGH) {
        panel_cut(work, line, panel, (Stretch){0, 0.5}, PANEL_PENDING);
    }
    line->expected = (Stretch){0, 0};
}

/* At the first edge of a collapse if there is one; or else around the cells that could hold
 * exp(log_least), if that gains more than halving; or else in half. */
static void panel_divide(Integration *work, Line *line, Panel *panel, double log_least)
{
    if (panel->state == PANEL_DORMANT) {
        panel->state = PANEL_PENDING;
        return;
    }
    if (panel->collapsed != 0) {
        const int i = __builtin_ctz(panel->collapsed ^ panel->collapsed >> 1);
        panel_cut(work, line, panel, (Stretch){work->node_at[i], work->node_at[i + 1]},
                  PANEL_PENDING);
        return;
    }
    const Stretch window = panel_window(work, panel, log_least);
    if (window.lo < window.hi && window.hi - window.lo < 0.7) {
        panel_cut(work, line, panel, window, PANEL_DORMANT);
    } else {
        panel_cut(work, line, panel, (Stretch){0, 0.5}, PANEL_PENDING);
    }
}

static void line_find_moments(Line *line)
{
    double top = -INFINITY;
    for (const Panel *panel = line->panels; panel != NULL; panel = panel->next) {
        top = panel->log_mass > top ? panel->log_mass : top;
    }
    double sum = 0;
    for (Panel *panel = line->panels; panel != NULL; panel = panel->next) {
        sum += panel->share = panel->log_mass > -INFINITY ? bounded_exp(panel->log_mass - top) : 0;
    }
    Moments *total = &line->moments;
    total->log_mass = sum == 1 ? top : top + logf((float)sum);
    for (Measure m = 0; m < (Measure)PANEL_MEASURES; m++) {
        total->mean[m] = total->variance[m] = 0;
    }
    double so_far = 0;
    for (Panel *panel = line->panels; panel != NULL; panel = panel->next) {
        if (panel->share > 0) {
            so_far += panel->share /= sum;
            const double part = panel->share / so_far;
            for (Measure m = 0; m < (Measure)PANEL_MEASURES; m++) {
                const double gap = panel->mean[m] - total->mean[m];
                total->mean[m] += part * gap;
                total->variance[m] = (1 - part) * (total->variance[m] + part * gap * gap) +
                                     part * panel->variance[m];
            }
        }
    }
}

/* A bound can come from a poor interpolant, so a dormant panel is also taken to hold what the end
 * of its neighbour suggests. That end cell is about a twentieth as wide as one in the middle. */
INLINE void note_neighbour(Panel *dormant, const Panel *neighbour, size_t end)
{
    if (dormant->state == PANEL_DORMANT && neighbour->log_mass > -INFINITY) {
        dormant->log_error = fmax(dormant->log_error, neighbour->log_bound[end] + log(20));
    }
}

/* Returns the relative error that the panels bring to any mean, and the one that brings most. */
static double line_find_error(Line *line, Panel **worst)
{
    const Moments *total = &line->moments;
    double sum = 0;
    double most = 0;
    for (Panel *panel = line->panels; panel != NULL; panel = panel->next) {
        if (panel->next != NULL) {
            note_neighbour(panel, panel->next, 0);
            note_neighbour(panel->next, panel, PANEL_CELLS - 1);
        }
        double leverage = panel->log_mass > -INFINITY ? 1 : LEVERAGE;
        for (Measure m = 0; panel->log_mass > -INFINITY && m < (Measure)PANEL_MEASURES; m++) {
            if (panel->mean[m] > leverage * total->mean[m]) {
                leverage = panel->mean[m] / total->mean[m];
            }
        }
        const double error = panel->log_error > -INFINITY
                                 ? leverage * bounded_exp(panel->log_error - total->log_mass)
                                 : 0;
        sum += error;
        *worst = error > most ? panel : *worst;
        most = error > most ? error : most;
    }
    return sum;
}

/* Weighting by the density picks out a thin ridge from any plateau beside it. The width is 3.5 SDs
 * of a normal density. */
static void line_find_ridge(const Integration *work, Line *line)
{
    if (line->ridge.width > 0) {
        return;
    }
    float height = FLT_MIN;
    float place = 0;
    for (const Panel *panel = line->panels; panel != NULL; panel = panel->next) {
        float density[PANEL_CELLS];
        float weighted[PANEL_CELLS];
        EACH_VECTOR (i, panel->share > 1e-3 ? PANEL_CELLS : 0) {
            const Vector excess = vector_exp(panel_u(panel, V(work->cell_at[i])));
            V(density[i]) = V(panel->mass[i]) * (1 + excess) / (excess * V(work->cell_weight[i]));
            V(weighted[i]) = V(density[i]) * vector_log((float)panel->origin * (1 + excess));
        }
        if (panel->share > 1e-3) {
            const float scale = (float)(panel->share * panel->share / (panel->hi - panel->lo));
            height += scale * dot(panel->mass, density, PANEL_CELLS);
            place += scale * dot(panel->mass, weighted, PANEL_CELLS);
        }
    }
    line->ridge.width = 1 / height;
    line->ridge.log_k = height > FLT_MIN ? place / height : logf((float)line->survives);
}

/* The K below which lies a share of the line's mass, or NaN if it has none. */
static double line_locate(const Integration *work, const Line *line, double share)
{
    const Panel *found = NULL;
    double within = 0;
    for (const Panel *panel = line->panels; panel != NULL && share > 0; panel = panel->next) {
        if (panel->share > 0) {
            found = panel;
            within = share / panel->share;
            share -= panel->share;
        }
    }
    if (found == NULL) {
        return NAN;
    }
    const Stretch window = panel_window(work, found, found->log_mass + log(1e-6));
    enum { SLICES = MOST_EDGES - 1 };
    float mass[MOST_EDGES];
    panel_slice(work, found, window, MOST_EDGES, mass);
    size_t i = 0;
    for (; i + 1 < SLICES && within > mass[i]; i++) {
        within -= mass[i];
    }
    const double at =
        window.lo + (window.hi - window.lo) * ((double)i + fmin(within / mass[i], 1)) / SLICES;
    return found->origin * (1 + exp(found->lo + (found->hi - found->lo) * at));
}

#endif
