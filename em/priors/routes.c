#include "em/priors/routes.h"

#include "em/priors/demography.h"

#include <math.h>

size_t route_steps(const Derivation *derivation)
{
    const Pushforward *filter = &derivation->pushforward;
    if (derivation->route != ROUTE_RMAX || filter->n_years == 0) {
        return STEP_BIOLOGY + 1;
    }
    return filter->f_sd.hi > 0 ? STEP_RANDOM_F + 1 : STEP_CATCH + 1;
}

const char *const *route_outputs(const Derivation *derivation)
{
    static const char *const outputs[ROUTE_COUNT][MAX_OUTPUTS + 1] = {
        [ROUTE_LESLIE] = {"r"},
        [ROUTE_EQUILIBRIUM] = {"r", "m", "hmsy", "bmsy_k"},
        [ROUTE_STEEPNESS] = {"h"},
        [ROUTE_RMAX] = {"r"},
        [ROUTE_DEPLETION] = {"depletion", "z_before", "z_after"}};
    static const char *const pushed[STEP_COUNT][MAX_OUTPUTS + 1] = {
        [STEP_CATCH] = {"r_unfiltered", "r", "k", "depletion"},
        [STEP_RANDOM_F] = {"r_unfiltered", "r", "k", "depletion", "f_sd"}};
    const size_t last = route_steps(derivation) - 1;
    return last == STEP_BIOLOGY ? outputs[derivation->route] : pushed[last];
}

static Rejection check_rate(const Derivation *derivation, Rejection verdict, const double *r)
{
    const bool is_high =
        verdict == ACCEPTED && derivation->highest_r > 0 && *r >= derivation->highest_r;
    return is_high ? REJECT_HIGH_RATE : verdict;
}

static Rejection match_curve(const Derivation *derivation, const Biology *biology, double *outputs)
{
    Stock stock;
    MatchedCurve curve = {0};
    const Rejection verdict =
        equilibrium_match(&biology->life, derivation->biomass, &stock, &curve);
    outputs[MATCHED_R] = curve.r;
    outputs[MATCHED_M] = curve.m;
    outputs[MATCHED_HMSY] = curve.hmsy;
    outputs[MATCHED_BMSY_K] = curve.bmsy_k;
    return check_rate(derivation, verdict, &curve.r);
}

static double draw_from(const Distribution *distribution, const gsl_rng *rng)
{
    return distribution_quantile(distribution, gsl_rng_uniform(rng));
}

/* The two runs are apart: one filters r and K, and the other f_sd. */
static void push_forward(const Derivation *derivation, const gsl_rng *rng, Evaluation *out)
{
    const Pushforward *filter = &derivation->pushforward;
    double depletion[MAX_YEARS];
    PushedStock stock = {.r = out->outputs[RMAX_UNFILTERED], .k = draw_from(&filter->k, rng)};
    stock.process_sd = draw_from(&filter->process_sd, rng);
    out->verdicts[STEP_CATCH] = pushforward_run(filter, stock, rng, depletion);
    const bool is_kept = out->verdicts[STEP_CATCH] == ACCEPTED;
    out->outputs[RMAX_R] = is_kept ? stock.r : NAN;
    out->outputs[RMAX_K] = is_kept ? stock.k : NAN;
    out->outputs[RMAX_DEPLETION] = is_kept ? depletion[filter->n_years - 1] : NAN;
    if (route_steps(derivation) > STEP_RANDOM_F) {
        stock.f_sd = draw_from(&filter->f_sd, rng);
        out->verdicts[STEP_RANDOM_F] = pushforward_run(filter, stock, rng, depletion);
        out->outputs[RMAX_F_SD] = out->verdicts[STEP_RANDOM_F] == ACCEPTED ? stock.f_sd : NAN;
    }
}

static Rejection find_rmax(const Derivation *derivation, const Biology *biology, const gsl_rng *rng,
                           Evaluation *out)
{
    double *r = &out->outputs[RMAX_UNFILTERED];
    const Rejection verdict = check_rate(derivation, demography_max_rate(&biology->life, r), r);
    if (verdict == ACCEPTED && route_steps(derivation) > STEP_CATCH) {
        push_forward(derivation, rng, out);
    }
    return verdict;
}

static Rejection depletion_from_weights(const Derivation *derivation, const Biology *biology,
                                        double *outputs)
{
    WeightTransition transition;
    const Rejection verdict = mean_weight_fit(&derivation->weights, biology, &transition);
    if (verdict != ACCEPTED) {
        return verdict;
    }
    if (derivation->weights.must_decline && transition.z_after < transition.z_before * (1 + 1e-5)) {
        return REJECT_NO_DECLINE;
    }
    outputs[MEAN_WEIGHT_DEPLETION] = mean_weight_depletion(&biology->life, &transition);
    outputs[MEAN_WEIGHT_Z_BEFORE] = transition.z_before;
    outputs[MEAN_WEIGHT_Z_AFTER] = transition.z_after;
    return outputs[MEAN_WEIGHT_DEPLETION] > 0 ? ACCEPTED : REJECT_IMMATURE;
}

Rejection route_evaluate(const Derivation *derivation, const Biology *biology, const gsl_rng *rng,
                         Evaluation *out)
{
    double *outputs = out->outputs;
    switch (derivation->route) {
    case ROUTE_LESLIE:
        return check_rate(derivation, demography_leslie_rate(biology, &outputs[LESLIE_R]),
                          &outputs[LESLIE_R]);
    case ROUTE_EQUILIBRIUM:
        return match_curve(derivation, biology, outputs);
    case ROUTE_STEEPNESS:
        return demography_steepness(biology, &outputs[EARLY_LIFE_H]);
    case ROUTE_RMAX:
        return find_rmax(derivation, biology, rng, out);
    default:
        return depletion_from_weights(derivation, biology, outputs);
    }
}
