/* The least K that survives the catches, on many lines at once. */
#ifndef GLAUCA_EM_PRODUCTION_QUADRATURE_COLLAPSE_H
#define GLAUCA_EM_PRODUCTION_QUADRATURE_COLLAPSE_H

#include "em/production/quadrature/series.h"

INLINE bool line_is_bracketed(const Line *line)
{
    return line->survives <= line->collapses * (1 + 2 * line->gap);
}

/* In n years a stock can yield no more than K plus n times its MSY. The least K that survives is
 * seldom more than GUESS_RANGE times what that implies. */
#define GUESS_RANGE 1.5

INLINE double guess_least_k(const Integration *work, const double at[AXIS_COUNT])
{
    const double p = at[AXIS_SHAPE];
    const double yield = at[AXIS_R] / (M_E + (4 - M_E) * p); /* MSY/K, exact at p = 0 and 1 */
    const double steps = (double)work->surface->n_years - 1;
    double guess = 0;
    for (size_t window = 0; window < WINDOWS && work->heaviest[window] > 0; window++) {
        const double years = (double)(1 << window);
        const double k = work->heaviest[window] /
                         (years < steps ? 1 + years * yield : at[AXIS_START] + steps * yield);
        guess = k > guess ? k : guess;
    }
    return guess;
}

/* Tries values of K that divide each bracket evenly, and keeps the lowest that survives. */
static void narrow_brackets(Integration *work, const Stepper *stepper, Line *const *lines,
                            size_t count)
{
    Points *points = &work->points;
    const size_t tries = LANES / count;
    for (size_t l = 0; l < count; l++) {
        Line *line = lines[l];
        const bool has_guess =
            line->guess > line->collapses && line->guess * GUESS_RANGE < line->survives;
        const double range = has_guess ? GUESS_RANGE : line->survives / line->collapses;
        const double share = 1 / (double)(has_guess ? tries - 1 : tries + 1);
        const double step = range < 1.2 ? 1 + (range - 1) * share * 2 / (1 + range)
                                        : powf((float)range, (float)share);
        double k = has_guess ? line->guess / step : line->collapses;
        line->guess = 0;
        for (size_t lane = l * tries; lane < (l + 1) * tries; lane++) {
            for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
                points->at[axis][lane] = line->at[axis];
            }
            points->k[lane] = k *= step;
        }
    }
    stepper->project(work->surface, points, count * tries);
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

/* Rounding moves a trajectory as a change of up to 1e-6 in K would, so floats serve for nothing
 * finer than this share of K. */
#define FINEST_IN_FLOATS 0.9e-4

/* Until each open line's bracket is within its gap. */
static void find_collapses(Integration *work, size_t count)
{
    for (;;) {
        Line *wide[LINE_BATCH];
        size_t n_wide = 0;
        bool is_fine = false;
        for (Line *line = work->lines; line < work->lines + count; line++) {
            /* Doubles may put the collapse just outside the bracket that floats found. */
            if (line->is_open && !line->is_precise && line->gap < FINEST_IN_FLOATS &&
                line->survives < line->collapses * (1 + FINEST_IN_FLOATS)) {
                line->is_precise = true;
                line->collapses *= 1 - FINEST_IN_FLOATS / 30;
                line->survives = fmin(line->survives * (1 + FINEST_IN_FLOATS / 30), line->lowest);
            }
            if (line->is_open && !line_is_bracketed(line)) {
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
