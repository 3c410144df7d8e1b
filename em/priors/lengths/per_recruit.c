#include "em/priors/lengths/per_recruit.h"

#include <math.h>

/* The logistic curve is 1% this far below its middle. */
#define ONE_PERCENT_SCORE 4.59

#define LOW_DEPLETION 0.25

/* The mean weight, over Winf, at which fish die once they have only u = 1 - L/Linf left to grow. */
static double weight_at_death(double u, double z)
{
    return 1 - u * z * (3 / (z + 1) - u * (3 / (z + 2) - u / (z + 3)));
}

/* The fish of one length. */
typedef struct {
    double u, selected;
    double unfished; /* those that reach it without fishing: u^(M/K) */
    double escaped;  /* the share of those that fishing leaves */
} Stage;

PerRecruit per_recruit(const double values[LBB_PARAMETERS], LengthGrid grid)
{
    const double linf = values[LBB_LINF];
    const double m = values[LBB_M_K];
    const double f = values[LBB_F_K];
    const double lowest =
        fmin(values[LBB_LC] - ONE_PERCENT_SCORE * linf / values[LBB_ALPHA], linf - grid.step);
    double length = grid.least + grid.step * fmax(ceil((lowest - grid.least) / grid.step), 0);
    Stage now = {1 - length / linf, lbb_selectivity(values, length).value,
                 pow(1 - length / linf, m), 1};
    double fished = 0;
    double unfished = 0;
    while (now.u > 0) {
        length += grid.step;
        Stage next = {fmax(1 - length / linf, 0), .selected = now.selected};
        if (next.u > 0) {
            next.selected = lbb_selectivity(values, length).value;
        }
        const double selected = (now.selected + next.selected) / 2;
        const double z = m + selected * f;
        if (next.u > 0) {
            const double growth = log(next.u / now.u);
            next.unfished = now.unfished * exp(m * growth);
            next.escaped = now.escaped * exp(selected * f * growth);
        }
        fished += selected / z *
                  (now.unfished * now.escaped * weight_at_death(now.u, z) -
                   next.unfished * next.escaped * weight_at_death(next.u, z));
        unfished +=
            selected / m *
            (now.unfished * weight_at_death(now.u, m) - next.unfished * weight_at_death(next.u, m));
        now = next;
    }
    const double depletion = fished / unfished;
    return (PerRecruit){f * fished * fmin(depletion / LOW_DEPLETION, 1), depletion};
}

PerRecruit per_recruit_at_msy(const double values[LBB_PARAMETERS], LengthGrid grid)
{
    const double at_msy[LBB_PARAMETERS] = {[LBB_LINF] = values[LBB_LINF],
                                           [LBB_LC] =
                                               2.5 * values[LBB_LINF] / (3 + values[LBB_M_K]),
                                           [LBB_ALPHA] = values[LBB_ALPHA],
                                           [LBB_M_K] = values[LBB_M_K],
                                           [LBB_F_K] = values[LBB_M_K]};
    return per_recruit(at_msy, grid);
}
