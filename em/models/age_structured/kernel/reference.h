/* The reference points of the stock in each lane. */
#ifndef GLAUCA_EM_MODELS_AGE_STRUCTURED_KERNEL_REFERENCE_H
#define GLAUCA_EM_MODELS_AGE_STRUCTURED_KERNEL_REFERENCE_H

#include "stock/step_lanes.h"

typedef struct {
    Vector f, yield, exploitable, status;
} LanePeak;

static LanePeak equilibrium_at(const LaneBiology *biology, Vector log_f, Vector *numbers)
{
    const Vector f = vector_exp(log_f);
    const LaneState each = lanes_per_recruit(biology, f, numbers);
    const Vector recruits = lanes_steady_recruits(biology, each.output);
    return (LanePeak){f, f * recruits * each.exploitable, recruits * each.exploitable,
                      recruits * each.status};
}

/* As solve_peak: a scan of log F, and then golden sections, here to a thousandth. */
static LanePeak find_peak(const LaneBiology *biology, Vector *numbers)
{
    enum { POINTS = 12, SECTIONS = 16 };
    const float golden = 0.381966F;
    const float top = logf(biology->stock->highest_f);
    const float spacing = (top - logf(1e-4F)) / (POINTS - 1);
    Vector best = splat(top);
    Vector highest = splat(-1);
    for (size_t i = 0; i < POINTS; i++) {
        const Vector x = splat(top - (float)i * spacing);
        const Vector yield = equilibrium_at(biology, x, numbers).yield;
        best = where_less(highest, yield, x, best);
        highest = vector_max(yield, highest);
    }
    Vector lo = best - spacing;
    Vector hi = vector_min(best + spacing, splat(top));
    for (size_t i = 0; i < SECTIONS; i++) {
        const Vector x = best + golden * (where_less(best - lo, hi - best, hi, lo) - best);
        const Vector yield = equilibrium_at(biology, x, numbers).yield;
        const Vector loser = where_less(highest, yield, best, x);
        best = where_less(highest, yield, x, best);
        highest = vector_max(yield, highest);
        lo = where_less(loser, best, loser, lo);
        hi = where_less(best, loser, loser, hi);
    }
    return equilibrium_at(biology, best, numbers);
}

#endif
