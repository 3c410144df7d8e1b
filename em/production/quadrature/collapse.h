/* The least K that survives the catches, on many lines at once. */
#ifndef GLAUCA_EM_PRODUCTION_QUADRATURE_COLLAPSE_H
#define GLAUCA_EM_PRODUCTION_QUADRATURE_COLLAPSE_H

#include "em/production/quadrature/series.h"

INLINE bool line_is_bracketed(const Line *line)
{
    return line->survives <= line->collapses * (1 + line->gap);
}

/* Tries values of K that divide each bracket evenly, and keeps the lowest that survives. */
static void narrow_brackets(Integration *work, const Stepper *stepper, Line *const *lines,
                            size_t count)
{
    Points *points = &work->points;
    const size_t tries = LANES / count;
    for (size_t l = 0; l < count; l++) {
        const Line *line = lines[l];
        const double range = line->survives / line->collapses;
        const double share = 1 / (double)(tries + 1);
        const double step = range < 1.5 ? 1 + (range - 1) * share / range : pow(range, share);
        double k = line->collapses;
        for (size_t lane = l * tries; lane < (l + 1) * tries; lane++) {
            for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
                points->at[axis][lane] = line->at[axis];
            }
            points->k[lane] = k *= step;
        }
    }
    stepper->project(work->surface, points, count * tries);
    COUNT(0, stepper == work->kernel->usual ? 64 : 128);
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
#define FINEST_IN_FLOATS TUNE(thin, 0.9e-4)

/* Until each open line's bracket is within its gap. */
static void find_collapses(Integration *work, size_t count)
{
    for (;;) {
        Line *wide[LINE_BATCH];
        size_t n_wide = 0;
        bool is_fine = false;
        for (Line *line = work->lines; line < work->lines + count; line++) {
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
