/* The least K that survives the catches, on many lines at once. */
#ifndef GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_COLLAPSE_H
#define GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_COLLAPSE_H

#include "em/models/production/quadrature/series.h"

/* A bracket may be this many gaps wide, since panels start from its upper end. */
#define BRACKET_GAPS 2.0

INLINE bool line_is_bracketed(const Line *line)
{
    return line->survives <= line->collapses * (1 + BRACKET_GAPS * line->gap);
}

/* In n years a stock can yield no more than K plus n times its MSY. The least K that survives is
 * seldom more than 1.5 times what that implies. */
INLINE void guess_least_k(const Integration *work, Line *line)
{
    const double p = line->at[AXIS_SHAPE];
    const double yield = line->at[AXIS_R] / (M_E + (4 - M_E) * p); /* MSY/K, exact at p = 0, 1 */
    const double steps = (double)work->surface->n_years - 1;
    double least = 0;
    for (size_t window = 0; window < WINDOWS && work->heaviest[window] > 0; window++) {
        const double years = (double)(1 << window);
        const double k = work->heaviest[window] /
                         (years < steps ? 1 + years * yield : line->at[AXIS_START] + steps * yield);
        least = k > least ? k : least;
    }
    line->guess = 1.25 * least;
    line->spread = 0.2;
}

INLINE void count_years(Integration *work, const Stepper *stepper)
{
    const size_t slowness = work->effort.is_exact ? 3 : 1;
    const size_t years =
        slowness * LANES * (work->surface->n_years + 30); /* with the work around them */
    work->years_left -= (double)(stepper == work->kernel->usual ? years : 2 * years);
    work->years_left -= 2000 * (double)work->points.t_probabilities;
    work->points.t_probabilities = 0;
}

/* Values of K that divide the bracket evenly, or the part of it that the guess allows. A guess that
 * proves wrong is widened. */
INLINE void choose_tries(Line *line, size_t tries, double *k)
{
    const double spread =
        fmax(line->spread, 0.495 * BRACKET_GAPS * (double)(tries - 1) * line->gap);
    const double below = line->guess / (1 + spread);
    const double above = line->guess * (1 + spread);
    const bool knows_lo = !(below > line->collapses && below < line->survives);
    const bool knows_hi = !(above < line->survives && above > line->collapses);
    const double lo = knows_lo ? line->collapses : below;
    const double range = (knows_hi ? line->survives : above) / lo;
    const double share = 1 / (double)(tries - 1 + knows_lo + knows_hi);
    const double step =
        range < 1.2 ? 1 + (range - 1) * share * 2 / (1 + range) : powf((float)range, (float)share);
    k[0] = knows_lo ? lo * step : lo;
    for (size_t i = 1; i < tries; i++) {
        k[i] = k[i - 1] * step;
    }
    line->spread = 4 * spread;
}

/* Keeps the lowest K that survives, and the one before it. */
static void narrow_brackets(Integration *work, const Stepper *stepper, Line *const *lines,
                            size_t count)
{
    Points *points = &work->points;
    const size_t tries = LANES / count;
    for (size_t l = 0; l < count; l++) {
        choose_tries(lines[l], tries, points->k + l * tries);
        for (size_t lane = l * tries; lane < (l + 1) * tries; lane++) {
            for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
                points->at[axis][lane] = lines[l]->at[axis];
            }
        }
    }
    stepper->project(work->surface, points, count * tries);
    count_years(work, stepper);
    for (size_t l = 0; l < count; l++) {
        size_t lane = l * tries;
        for (; lane < (l + 1) * tries && !(points->depletion[lane] > 0); lane++) {
            lines[l]->collapses = points->k[lane];
        }
        if (lane < (l + 1) * tries) {
            lines[l]->survives = points->k[lane];
        }
    }
}

/* A stock that overshoots can collapse at one K and survive at a lower. So this many values of K
 * are tried, down to half of the one that collapses: they are 0.5% apart. */
enum { ISLAND_TRIES = 2 * LANES };

/* Moves the bracket to the lowest of them that survives, if any does. */
static void search_for_islands(Integration *work, Line *line)
{
    Points *points = &work->points;
    const double hi = fmin(line->collapses, work->surface->k_hi);
    const double lo = fmax(hi / 2, work->surface->k_lo);
    const double step = pow(hi / lo, 1.0 / ISLAND_TRIES);
    line->may_have_islands = false;
    for (size_t first = 0; lo < hi && first < ISLAND_TRIES; first += LANES) {
        for (size_t lane = 0; lane < LANES; lane++) {
            points->k[lane] =
                lane == 0 ? lo * pow(step, (double)first) : points->k[lane - 1] * step;
            for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
                points->at[axis][lane] = line->at[axis];
            }
        }
        work->kernel->usual->project(work->surface, points, LANES);
        count_years(work, work->kernel->usual);
        for (size_t lane = 0; lane < LANES; lane++) {
            if (points->depletion[lane] > 0) {
                line->survives = points->k[lane];
                line->collapses =
                    first + lane > 0 ? line->survives / step : work->surface->k_lo / 2;
                line->is_precise = false;
                line->expected = (Stretch){0, 0};
                return;
            }
        }
    }
}

/* Rounding moves a trajectory as a change of up to 1e-6 in K would, so floats serve for nothing
 * finer than this share of K. */
#define FINEST_IN_FLOATS 0.9e-4

/* Until each line's bracket is within its gap. */
static void find_collapses(Integration *work, Line *const *lines, size_t count)
{
    for (;;) {
        Line *wide[LINE_BATCH];
        size_t n_wide = 0;
        bool is_fine = false;
        for (size_t l = 0; l < count; l++) {
            Line *line = lines[l];
            if (line->may_have_islands && line_is_bracketed(line)) {
                search_for_islands(work, line);
            }
            /* Doubles may put the collapse just outside the bracket that floats found. */
            if (!line->is_precise && line->gap < FINEST_IN_FLOATS &&
                line->survives < line->collapses * (1 + FINEST_IN_FLOATS)) {
                line->is_precise = true;
                line->collapses *= 1 - FINEST_IN_FLOATS / 30;
                line->survives = fmin(line->survives * (1 + FINEST_IN_FLOATS / 30), line->lowest);
            }
            if (!line_is_bracketed(line)) {
                wide[n_wide++] = line;
                is_fine |= line->is_precise;
            }
        }
        if (n_wide == 0) {
            return;
        }
        narrow_brackets(work, is_fine ? work->kernel->precise : work->kernel->usual, wide, n_wide);
    }
}

#endif
