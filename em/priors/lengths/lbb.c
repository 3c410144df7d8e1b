#include "em/priors/lengths/lbb.h"

#include "base/draws.h"
#include "em/inference/mode.h"
#include "em/inference/nuts.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_statistics_double.h>
#include <string.h>

enum { CHAINS = 4, WARMUP = 250, FEWEST_DRAWS = 250 };

/* The authors' weight for any sample, and the most that a perfect fit is given. */
#define MOST_FISH 10000.0

/* Below this effective size, a class of 5% is missed by half of itself. */
#define FEW_FISH 80.0

/* A posterior with this share of its prior's spread has learnt little. */
#define UNMOVED 0.7

/* A median this many of its prior's SDs from the centre is at odds with it. */
#define AT_ODDS 4.0

#define MOST_RHAT 1.05

static const char *const OUTPUT_NAMES[LBB_OUTPUTS] = {
    "linf", "lc",      "alpha", "m_k",    "f_k",       "z_k",
    "f_m",  "lc_linf", "lopt",  "lc_opt", "lmean_f_m", "yield_per_recruit",
    "b_b0", "bmsy_b0", "b_bmsy"};

bool lbb_warn(LbbFit *fit, Arena *arena, Error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *warning = arena_vprintf(arena, error, format, arguments);
    va_end(arguments);
    return warning != NULL && words_add(&fit->warnings, warning, arena, error);
}

LengthRange lbb_range(const LbbSettings *settings)
{
    const bool is_number = settings->linf.family == FAMILY_FIXED && settings->linf.a > 0;
    return (LengthRange){0, settings->least_length, is_number ? settings->linf.a : INFINITY};
}

size_t lbb_first_above(const Frequencies *seen, double share)
{
    const double peak = gsl_stats_max(seen->shares, 1, seen->count);
    size_t i = 0;
    while (!(seen->shares[i] > share * peak)) {
        i++;
    }
    return i;
}

double lbb_rough_z(const Frequencies *seen, double lc, double linf)
{
    double sum = 0;
    double total = 0;
    for (size_t i = 0; i < seen->count; i++) {
        sum += seen->lengths[i] >= lc ? seen->shares[i] * seen->lengths[i] : 0;
        total += seen->lengths[i] >= lc ? seen->shares[i] : 0;
    }
    const double z = (linf - sum / total) / (sum / total - lc);
    return isfinite(z) ? z : 0;
}

/* One number gets the SD that the authors give a user's value. */
static void take_users_prior(const Distribution *given, double sd, Distribution *prior)
{
    if (lbb_is_given(given)) {
        *prior = given->family == FAMILY_FIXED ? lbb_normal(given->a, sd) : *given;
    }
}

static bool warn_of_fish_left_out(LbbFit *fit, Arena *arena, Error *error)
{
    const double below = lbb_range(&fit->settings).below;
    double counts[2] = {0};
    for (const LengthRecord *item = fit->records.items;
         item < fit->records.items + fit->records.count; item++) {
        const bool is_fitted = fit->settings.year == 0 || item->year == fit->settings.year;
        counts[item->length >= below] += is_fitted ? item->count : 0;
    }
    return counts[1] == 0 || lbb_warn(fit, arena, error,
                                      "%.2g%% of the fish are as long as the linf of %g or longer, "
                                      "and are left out. If that "
                                      "is many, check that both are in the same units.",
                                      100 * counts[1] / (counts[0] + counts[1]), below);
}

bool lbb_prepare(LbbFit *fit, const char *path, Arena *arena, Error *error)
{
    const LbbSettings *settings = &fit->settings;
    LbbModel *model = &fit->model;
    if (!length_records_read(path, &settings->table, arena, &fit->records, error) ||
        !(settings->conventions == LBB_CORRECTED ? lbb_prepare_corrected
                                                 : lbb_prepare_as_authors)(fit, arena, error)) {
        return false;
    }
    fit->priors[LBB_M_K] = lbb_normal(1.5, 0.15);
    take_users_prior(&settings->linf, 0.01 * settings->linf.a, &fit->priors[LBB_LINF]);
    take_users_prior(&settings->lc, 0.05 * settings->lc.a, &fit->priors[LBB_LC]);
    take_users_prior(&settings->m_k, 0.075, &fit->priors[LBB_M_K]);
    const double largest = model->seen.lengths[model->seen.count - 1];
    Distribution linf = fit->priors[LBB_LINF];
    if (!distribution_truncate(&linf, largest, INFINITY)) {
        return FAIL_INPUT(
            error,
            "%s: has fish of %g, and the prior on linf, %s, allows none so long; widen "
            "it, or check the units",
            path, largest, distribution_text(&fit->priors[LBB_LINF]).text);
    }
    model->sample_size = MOST_FISH;
    for (LbbParameter k = 0; k < LBB_PARAMETERS; k++) {
        model->unknowns[k] =
            unknown_make(k == LBB_LINF ? linf : fit->priors[k], 1, &model->dimension);
    }
    return warn_of_fish_left_out(fit, arena, error);
}

/* The size of a random sample that would leave the same deviance as the best fit does. Fish are
 * caught in schools and stocks are not at equilibrium, so it is seldom near the number measured. */
static bool find_sample_size(LbbModel *model, StreamKey name, Arena *arena, Error *error)
{
    const Target target = lbb_target(model);
    const double *modes[CHAINS];
    Sloped *shares = arena_array(arena, 1, target.tape_size, error);
    if (shares == NULL || !mode_starts(&target, CHAINS, name, arena, modes, error)) {
        return false;
    }
    double best = 0;
    for (size_t i = 0; i < CHAINS && modes[i] != NULL; i++) {
        double values[LBB_PARAMETERS];
        lbb_values(model, modes[i], values);
        lbb_predict(model, values, shares);
        double deviance = 0;
        double freedom = 1 - (double)LBB_ESTIMATED;
        for (size_t j = 0; j < model->seen.count; j++) {
            const double seen = model->seen.shares[j];
            deviance += seen > 0 ? 2 * seen * log(seen / shares[j].value) : 0;
            freedom += seen > 0 ? 1 : 0;
        }
        best = fmax(best, freedom / fmax(deviance, 0));
    }
    model->sample_size = fmin(best, MOST_FISH);
    return true;
}

static void derive(const LbbFit *fit, const double *point, double out[LBB_OUTPUTS])
{
    double values[LBB_PARAMETERS];
    lbb_values(&fit->model, point, values);
    memcpy(out, values, LBB_ESTIMATED * sizeof *out);
    const double linf = values[LBB_LINF];
    const double m = values[LBB_M_K];
    const double f_m = values[LBB_F_K] / m;
    const PerRecruit now = per_recruit(values, fit->grid);
    out[LBB_Z_K] = m + values[LBB_F_K];
    out[LBB_F_M] = f_m;
    out[LBB_LC_LINF] = values[LBB_LC] / linf;
    out[LBB_LOPT] = 3 * linf / (3 + m);
    out[LBB_LC_OPT] = linf * (2 + 3 * f_m) / ((1 + f_m) * (3 + m));
    out[LBB_LMEAN_F_M] = (2 * values[LBB_LC] * m + linf) / (2 * m + 1);
    out[LBB_YIELD] = now.yield;
    out[LBB_B_B0] = now.depletion;
    out[LBB_BMSY_B0] = per_recruit_at_msy(values, fit->reference_grid).depletion;
    out[LBB_B_BMSY] = now.depletion / out[LBB_BMSY_B0];
}

static bool judge_parameter(LbbFit *fit, LbbParameter k, Arena *arena, Error *error)
{
    static const char *const followers[LBB_ESTIMATED] = {
        [LBB_LINF] = " Z/K, and all that follows from it, depends on it.",
        [LBB_M_K] = " Lengths tell only the sum Z/K, so F/M and B/B0 depend on this prior too."};
    const Distribution *prior = &fit->priors[k];
    const double *ends = fit->summaries[k].quantile;
    const double spread = distribution_quantile(prior, LEVEL_PROBABILITIES[LEVEL_UPPER]) -
                          distribution_quantile(prior, LEVEL_PROBABILITIES[LEVEL_LOWER]);
    const double tail = gsl_cdf_ugaussian_Q(AT_ODDS);
    if (ends[LEVEL_MEDIAN] < distribution_quantile(prior, tail) ||
        ends[LEVEL_MEDIAN] > distribution_quantile(prior, 1 - tail)) {
        return lbb_warn(fit, arena, error,
                        "The estimate of %s, %.3g, is far outside its prior, so the two disagree. "
                        "Look at the figure of the fit.",
                        OUTPUT_NAMES[k], ends[LEVEL_MEDIAN]);
    }
    const double kept = (ends[LEVEL_UPPER] - ends[LEVEL_LOWER]) / spread;
    return kept < UNMOVED ||
           lbb_warn(fit, arena, error,
                    "The estimate of %s is little more than its prior: its interval is %.0f%% as "
                    "wide.%s",
                    OUTPUT_NAMES[k], 100 * kept, followers[k] != NULL ? followers[k] : "");
}

static bool judge(LbbFit *fit, size_t length, Arena *arena, Error *error)
{
    bool ok = true;
    fit->has_converged = true;
    for (LbbParameter k = 0; ok && k < (LbbParameter)LBB_ESTIMATED; k++) {
        const Draws draws = {fit->outputs[k].values, CHAINS, length, 0};
        ok = draws_summarise(draws, &fit->summaries[k], error) &&
             draws_convergence(draws, &fit->convergence[k], error) &&
             judge_parameter(fit, k, arena, error);
        fit->has_converged = fit->has_converged && fit->convergence[k].rhat < MOST_RHAT;
    }
    return ok &&
           (fit->model.sample_size >= FEW_FISH ||
            lbb_warn(fit, arena, error,
                     "The lengths are as far from the fit as a random sample of only %.0f fish "
                     "would be. If many more were measured, the stock is not at equilibrium or its "
                     "selectivity is not logistic, and the estimates may be far off.",
                     fit->model.sample_size));
}

bool lbb_sample(LbbFit *fit, size_t n_draws, size_t seed, Arena *arena, Error *error)
{
    const StreamKey name = stream_with_text(stream_key(seed), "lengths");
    const size_t length = n_draws / CHAINS > FEWEST_DRAWS ? n_draws / CHAINS : FEWEST_DRAWS;
    const Target target = lbb_target(&fit->model);
    const NutsSettings settings = {CHAINS, WARMUP, length, .target_acceptance = 0.8,
                                   .max_depth = 10};
    NutsSample sample;
    if ((!fit->model.is_dirichlet && !find_sample_size(&fit->model, name, arena, error)) ||
        !nuts_sample(&target, settings, name, arena, &sample, error)) {
        return false;
    }
    if (sample.points == NULL) {
        return FAIL_INPUT(error,
                          "%s: no stock within the priors could give these lengths; check the "
                          "units of linf and lc",
                          fit->records.path);
    }
    const size_t count = CHAINS * length;
    double *values = arena_array(arena, count, LBB_OUTPUTS * sizeof *values, error);
    if (values == NULL) {
        return false;
    }
    for (size_t i = 0; i < LBB_OUTPUTS; i++) {
        fit->outputs[i] = (Column){OUTPUT_NAMES[i], values + i * count, count};
    }
    for (size_t draw = 0; draw < count; draw++) {
        double outputs[LBB_OUTPUTS];
        derive(fit, sample.points + draw * target.dimension, outputs);
        for (size_t i = 0; i < LBB_OUTPUTS; i++) {
            fit->outputs[i].values[draw] = outputs[i];
        }
    }
    return judge(fit, length, arena, error);
}
