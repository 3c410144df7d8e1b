/* The reference points of the stock in each lane. */
#ifndef GLAUCA_EM_MODELS_AGE_STRUCTURED_KERNEL_REFERENCE_H
#define GLAUCA_EM_MODELS_AGE_STRUCTURED_KERNEL_REFERENCE_H

#include "em/models/age_structured/fishery.h"
#include "stock/rates_lanes.h"

/* Its yield is of what counts as catch. */
typedef struct {
    Vector f, yield, exploitable, status;
} LanePeak;

/* The curve passes (1, 1) at the unfished output of the reference points' own schedules. */
typedef struct {
    const LaneBiology *biology;
    const LaneClass *classes;
    Vector per_unfished;
    Vector *numbers;
} Steady;

static Vector steady_yield(const Steady *steady, Vector log_f)
{
    const LaneState each =
        lanes_per_recruit(steady->biology, steady->classes, vector_exp(log_f), steady->numbers);
    return each.yield * lanes_steady_recruits(steady->biology, each.output * steady->per_unfished);
}

/* As solve_peak: a scan of log F, and then golden sections, here to a thousandth. */
static Vector find_log_f_msy(const Steady *steady, float highest_f)
{
    enum { POINTS = 12, SECTIONS = 16 };
    const float golden = 0.381966F;
    const float top = logf(highest_f);
    const float spacing = (top - logf(1e-4F)) / (POINTS - 1);
    Vector best = splat(top);
    Vector highest = splat(-1);
    for (size_t i = 0; i < POINTS; i++) {
        const Vector x = splat(top - (float)i * spacing);
        const Vector yield = steady_yield(steady, x);
        best = where_less(highest, yield, x, best);
        highest = vector_max(yield, highest);
    }
    Vector lo = best - spacing;
    Vector hi = vector_min(best + spacing, splat(top));
    for (size_t i = 0; i < SECTIONS; i++) {
        const Vector x = best + golden * (where_less(best - lo, hi - best, hi, lo) - best);
        const Vector yield = steady_yield(steady, x);
        const Vector loser = where_less(highest, yield, best, x);
        best = where_less(highest, yield, x, best);
        highest = vector_max(yield, highest);
        lo = where_less(loser, best, loser, lo);
        hi = where_less(best, loser, loser, hi);
    }
    return best;
}

static LanePeak find_peak(const LaneBiology *biology, const AgeFishery *fishery, Vector *numbers)
{
    const Vector unfished = lanes_per_recruit(biology, fishery->unfished, splat(0), numbers).output;
    const Steady steady = {biology, fishery->dead, 1 / unfished, numbers};
    const Vector f = vector_exp(find_log_f_msy(&steady, fishery->highest_f));
    const Vector yield = lanes_per_recruit(biology, fishery->counted, f, numbers).yield;
    const LaneState each = lanes_per_recruit(biology, fishery->dead, f, numbers);
    const Vector recruits = lanes_steady_recruits(biology, each.output * steady.per_unfished);
    return (LanePeak){f, recruits * yield, recruits * each.exploitable,
                      recruits *
                          lanes_gauge(biology, fishery->dead, f, fishery->status_at_msy, numbers)};
}

#endif
