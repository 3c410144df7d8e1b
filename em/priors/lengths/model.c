#include "em/priors/lengths/model.h"

#include <gsl/gsl_randist.h>
#include <gsl/gsl_sf_gamma.h>
#include <gsl/gsl_sf_psi.h>
#include <math.h>

#define EACH_PARAMETER(k) for (size_t k = 0; (k) < LBB_PARAMETERS; (k)++)

Sloped lbb_selectivity(const double values[LBB_PARAMETERS], double length)
{
    const double per_length = values[LBB_ALPHA] / values[LBB_LINF];
    const double score = per_length * (length - values[LBB_LC]);
    const double selected = 1 / (1 + exp(-score));
    const double slope = selected * (1 - selected);
    return (Sloped){selected,
                    {[LBB_LINF] = -slope * score / values[LBB_LINF],
                     [LBB_LC] = -slope * per_length,
                     [LBB_ALPHA] = slope * score / values[LBB_ALPHA]}};
}

/* Grows the fish from one length to another, and adds to the catch. With Z = M/K + S F/K,
 * N' = N ((Linf - to)/(Linf - from))^Z, and the catch is S ((1 - phi) N' + phi (N - N')/Z). */
static void take_step(const LbbModel *model, const double *values, const double *edge,
                      Sloped *alive, Sloped *caught)
{
    const double room = values[LBB_LINF] - edge[0];
    const double room_left = values[LBB_LINF] - edge[1];
    if (!(room > 0)) {
        return;
    }
    const Sloped selected =
        lbb_selectivity(values, edge[0] + model->selected_at * (edge[1] - edge[0]));
    const double z = values[LBB_M_K] + selected.value * values[LBB_F_K];
    const double growth = room_left > 0 ? log(room_left / room) : 0;
    const double survival = room_left > 0 ? exp(z * growth) : 0;
    const double phi = values[LBB_PILE_UP];
    const double left = alive->value * survival;
    const double per_z = 1 / z;
    const double stay = (alive->value - left) * per_z;
    const double exposed = (1 - phi) * left + phi * stay;
    const double own_z[LBB_PARAMETERS] = {[LBB_M_K] = 1, [LBB_F_K] = selected.value};
    const double own_growth[LBB_PARAMETERS] = {
        [LBB_LINF] = room_left > 0 ? z * (edge[1] - edge[0]) / (room * room_left) : 0};
    EACH_PARAMETER (k) {
        const double by_z = own_z[k] + selected.by[k] * values[LBB_F_K];
        const double by_left = alive->by[k] * survival + left * (by_z * growth + own_growth[k]);
        const double by_stay = (alive->by[k] - by_left - stay * by_z) * per_z;
        caught->by[k] +=
            selected.by[k] * exposed + selected.value * ((1 - phi) * by_left + phi * by_stay);
        alive->by[k] = by_left;
    }
    caught->by[LBB_PILE_UP] += selected.value * (stay - left);
    caught->value += selected.value * exposed;
    alive->value = left;
}

void lbb_predict(const LbbModel *model, const double values[LBB_PARAMETERS], Sloped *shares)
{
    Sloped alive = {.value = 1};
    Sloped total = {0};
    const double *edge = model->edges;
    for (Sloped *share = shares; share < shares + model->seen.count; share++) {
        *share = (Sloped){0};
        for (size_t step = 0; step < model->steps; step++) {
            take_step(model, values, edge++, &alive, share);
        }
        total.value += share->value;
        EACH_PARAMETER (k) {
            total.by[k] += share->by[k];
        }
    }
    const double per_total = 1 / total.value;
    for (Sloped *share = shares; share < shares + model->seen.count; share++) {
        share->value *= per_total;
        EACH_PARAMETER (k) {
            share->by[k] = (share->by[k] - share->value * total.by[k]) * per_total;
        }
    }
}

/* One class's term of the log likelihood, and its derivative by the share that is expected. */
static Dual class_term(const LbbModel *model, double seen, double expected)
{
    const double size = model->sample_size;
    if (seen == 0) {
        return (Dual){0, 0};
    }
    if (!(expected > 1e-200)) {
        return (Dual){-INFINITY, 0};
    }
    if (!model->is_dirichlet) {
        return (Dual){size * seen * log(expected / seen), size * seen / expected};
    }
    const double shape = size * expected;
    const double log_seen = log(size * seen); /* the factor adds only a constant */
    return (Dual){shape * log_seen - gsl_sf_lngamma(shape), size * (log_seen - gsl_sf_psi(shape))};
}

static bool is_mortality(size_t parameter)
{
    return parameter == LBB_M_K || parameter == LBB_F_K;
}

/* Lengths tell Z/K well and its parts badly. So the coordinates of M/K and F/K are log Z/K and
 * log F/M, in which that ridge is straight. Their Jacobian is the product of the two rates. */
static void read_point(const LbbModel *model, const double *x, Dual *at, double *values,
                       double *log_prior, double *gradient)
{
    EACH_PARAMETER (k) {
        at[k] = is_mortality(k) ? (Dual){0, 0}
                                : unknown_read(&model->unknowns[k], x, 1, log_prior, gradient);
        values[k] = at[k].value;
    }
    const double f_m = exp(x[model->unknowns[LBB_F_K].slot]);
    values[LBB_M_K] = exp(x[model->unknowns[LBB_M_K].slot]) / (1 + f_m);
    values[LBB_F_K] = values[LBB_M_K] * f_m;
}

static double log_density(const void *described, const double *x, double *gradient, void *tape)
{
    const LbbModel *model = described;
    Sloped *shares = tape;
    double sum = 0;
    Dual at[LBB_PARAMETERS];
    double values[LBB_PARAMETERS];
    read_point(model, x, at, values, &sum, gradient);
    lbb_predict(model, values, shares);
    double by[LBB_PARAMETERS] = {0};
    for (size_t j = 0; j < model->seen.count; j++) {
        const Dual term = class_term(model, model->seen.shares[j], shares[j].value);
        sum += term.value;
        EACH_PARAMETER (k) {
            by[k] += term.slope * shares[j].by[k];
        }
    }
    EACH_PARAMETER (k) {
        if (is_mortality(k)) {
            const Dual prior = unknown_soft_prior(&model->unknowns[k].prior, values[k]);
            sum += prior.value + log(values[k]);
            by[k] = (by[k] + prior.slope) * values[k] + 1; /* now by its log */
        } else {
            unknown_adjoint(&model->unknowns[k], at[k], by[k], gradient);
        }
    }
    const double fished = values[LBB_F_K] / (values[LBB_M_K] + values[LBB_F_K]);
    gradient[model->unknowns[LBB_M_K].slot] = by[LBB_M_K] + by[LBB_F_K];
    gradient[model->unknowns[LBB_F_K].slot] = (1 - fished) * by[LBB_F_K] - fished * by[LBB_M_K];
    return sum;
}

static void start(const void *described, double size, const gsl_rng *rng, double *x)
{
    const Unknown *unknowns = ((const LbbModel *)described)->unknowns;
    double values[LBB_PARAMETERS];
    EACH_PARAMETER (k) {
        values[k] =
            unknown_quantile(&unknowns[k], k == LBB_LINF ? size : gsl_ran_flat(rng, 0.25, 0.75));
        unknown_place(&unknowns[k], values[k], x);
    }
    x[unknowns[LBB_M_K].slot] = log(values[LBB_M_K] + values[LBB_F_K]);
    x[unknowns[LBB_F_K].slot] = log(values[LBB_F_K] / values[LBB_M_K]);
}

Target lbb_target(const LbbModel *model)
{
    return (Target){model, model->dimension, model->seen.count * sizeof(Sloped), log_density,
                    start};
}

void lbb_values(const LbbModel *model, const double *x, double values[LBB_PARAMETERS])
{
    Dual at[LBB_PARAMETERS];
    double log_prior = 0;
    double gradient[LBB_PARAMETERS];
    read_point(model, x, at, values, &log_prior, gradient);
}
