#include "em/inference/bounds.h"

#include <math.h>

Reach reach_find(const Target *target, const Unknown *unknown, double *x, double *gradient,
                 void *tape)
{
    double unused = 0;
    const double at_mode = x[unknown->slot];
    const double bound = unknown_read(unknown, x, 0, &unused, gradient).value;
    const double lowest =
        target->log_density(target->model, x, gradient, tape) - REACH_SCORE * REACH_SCORE / 2;
    double near = bound;
    double far = unknown_quantile(unknown, bound < unknown_quantile(unknown, 0.5) ? 0.999 : 0.001);
    for (int halving = 0; halving < 24; halving++) {
        const double middle = (near + far) / 2;
        unknown_place(unknown, middle, x);
        *(target->log_density(target->model, x, gradient, tape) > lowest ? &near : &far) = middle;
    }
    x[unknown->slot] = at_mode;
    return (Reach){unknown, bound, near};
}

void reach_place(const Reach *reach, double score, double *x)
{
    unknown_place(reach->unknown,
                  reach->bound + (reach->inner - reach->bound) * fabs(score) / REACH_SCORE, x);
}
