#include "om/sizing.h"

#include "base/solve.h"
#include "om/status.h"

/* In log R0: no stock is beyond these. */
static const Bracket ALL_SIZES = {.holds = 50, .fails = -40};

/* As shares. The first is far within a posterior's width, and saves the search in most draws. */
#define NEAR_ENOUGH 1e-3
#define EXACT_ENOUGH 1e-7

double sizing_depletion(const Sizing *sizing, double log_r0)
{
    Error unused;
    History history = *sizing->history;
    history.may_fall_short = false;
    operating_model_resize(sizing->model, log_r0);
    if (!projection_run(sizing->model, &history, NULL, sizing->trajectory, &unused)) {
        return NAN;
    }
    const size_t t = (size_t)(sizing->year - sizing->trajectory->first_year);
    return status_in(sizing->model, sizing->trajectory, t, sizing->biomass).depletion;
}

static bool survives(double log_r0, void *sizing)
{
    return !isnan(sizing_depletion(sizing, log_r0));
}

bool sizing_find_least(const Sizing *sizing, double *log_r0, Error *error)
{
    if (survives(ALL_SIZES.fails, (void *)sizing) || !survives(ALL_SIZES.holds, (void *)sizing)) {
        return FAIL_INPUT(error, "these catches cannot fix the size of the stock; check that some "
                                 "are above 0, and that they are in tonnes");
    }
    *log_r0 = solve_bisect(survives, (void *)sizing, ALL_SIZES, 30).holds;
    return true;
}

typedef struct {
    const Sizing *sizing;
    double log_r0, depletion;
    bool is_exact;
} SizeGoal;

/* A share of what is wanted. It is -1 for a stock that is gone, and 0 once it is near enough. */
static double excess(double log_r0, void *context)
{
    const SizeGoal *goal = context;
    const double ratio = sizing_depletion(goal->sizing, log_r0) / goal->depletion *
                         (goal->is_exact ? 1 : exp(log_r0 - goal->log_r0));
    return isnan(ratio)                                                      ? -1
           : fabs(ratio - 1) < (goal->is_exact ? EXACT_ENOUGH : NEAR_ENOUGH) ? 0
                                                                             : ratio - 1;
}

bool sizing_match(const Sizing *sizing, double log_r0, double depletion, bool is_exact,
                  Error *error)
{
    const double most_step = 5;
    SizeGoal goal = {sizing, log_r0, depletion, is_exact};
    const double first = excess(log_r0, &goal);
    double near = log_r0;
    double far = log_r0;
    double step = first > 0 ? -1e-4 : 1e-4;
    double there = first;
    while (there * first > 0) {
        if (fabs(step) > most_step) {
            return there > -1 || FAIL_RUNTIME(error, "a drawn stock cannot supply the catches");
        }
        near = far;
        far = log_r0 + step;
        there = excess(far, &goal);
        if (there == 0) {
            return true;
        }
        step *= 8;
    }
    if (first != 0 && !solve_root((gsl_function){excess, &goal}, fmin(near, far), fmax(near, far),
                                  &log_r0, error)) {
        return false;
    }
    /* The root may be the edge of collapse, and on its far side. */
    for (int doubling = 0; first != 0 && excess(log_r0, &goal) == -1; doubling++) {
        log_r0 = fmin(log_r0 + ldexp(1e-12, doubling), fmax(near, far));
    }
    return true;
}
