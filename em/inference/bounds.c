#include "em/inference/bounds.h"

#include "base/solve.h"

#include <math.h>

typedef struct {
    const Target *target;
    const Unknown *unknown;
    double *x, *gradient;
    void *tape;
    double lowest;
} Profile;

static bool is_within_reach(double value, void *context)
{
    const Profile *profile = context;
    const Target *target = profile->target;
    unknown_place(profile->unknown, value, profile->x);
    return target->log_density(target->model, profile->x, profile->gradient, profile->tape) >
           profile->lowest;
}

Reach reach_find(const Target *target, const Unknown *unknown, double *x, double *gradient,
                 void *tape)
{
    double unused = 0;
    const double at_mode = x[unknown->slot];
    const double bound = unknown_read(unknown, x, 0, &unused, gradient).value;
    const double highest = target->log_density(target->model, x, gradient, tape);
    Profile profile = {target, unknown, x, gradient, tape, highest - REACH_SCORE * REACH_SCORE / 2};
    const double far =
        unknown_quantile(unknown, bound < unknown_quantile(unknown, 0.5) ? 0.999 : 0.001);
    const double inner = solve_bisect(is_within_reach, &profile, (Bracket){bound, far}, 24).holds;
    x[unknown->slot] = at_mode;
    return (Reach){unknown, bound, inner};
}

void reach_place(const Reach *reach, double score, double *x)
{
    unknown_place(reach->unknown,
                  reach->bound + (reach->inner - reach->bound) * fabs(score) / REACH_SCORE, x);
}
