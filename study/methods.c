#include "study/methods.h"

#include "em/kernel/kernel.h"
#include "em/mcmc.h"

#include <string.h>

static bool check_bounded(const Distribution *prior, Place place, Error *error)
{
    const bool spiked = (prior->family == FAMILY_GAMMA && prior->a < 1) ||
                        (prior->family == FAMILY_BETA && (prior->a < 1 || prior->b < 1));
    return !spiked || FAIL_AT(error, place,
                              "%s has an infinite density at its edge; use shapes of "
                              "1 or more",
                              distribution_text(prior).text);
}

static bool check_sampler(const Section *section, ChainSettings sampler, Error *error)
{
    enum { FEWEST_KEPT = 8 };
    const size_t kept = sampler.iterations > sampler.burn_in
                            ? (sampler.iterations - sampler.burn_in) / sampler.thin
                            : 0;
    return (kept >= FEWEST_KEPT && kept * sampler.chains <= MAX_KEPT_DRAWS) ||
           FAIL_AT(error, section_place(section, "iterations"),
                   "each chain would keep %zu draws, but needs at least %d, and the limit over all "
                   "chains is %d; change iterations, burn_in or thin",
                   kept, FEWEST_KEPT, MAX_KEPT_DRAWS);
}

bool methods_model(const Section *section, size_t scenario, Model *model, Error *error)
{
    ModelKeys keys = {0};
    section_fill(section, scenario, &keys);
    *model = keys.model;
    const bool in_catch_units = section_setting(section, "k") != NULL;
    if (in_catch_units) {
        model->k = keys.k;
        model->k_unit = K_IN_CATCH_UNITS;
    }
    const Place k_place = section_place(section, in_catch_units ? "k" : "k_over_max_catch");
    if (model->k.family == FAMILY_FIXED) {
        return FAIL_AT(error, k_place, "K cannot be fixed; give it a distribution, however narrow");
    }
    if (model->log_q.family != FAMILY_UNIFORM) {
        return FAIL_AT(error, section_place(section, "log_q"), "log_q must be uniform(lo, hi)");
    }
    if (model->precision.family != FAMILY_GAMMA) {
        return FAIL_AT(error, section_place(section, "precision"),
                       "precision must be gamma(shape, rate)");
    }
    if (kernel_select(model->cpu) == NULL) {
        return FAIL_AT(error, section_place(section, "cpu_path"),
                       "this processor lacks %s; use cpu_path = auto", CPU_PATH_NAMES[model->cpu]);
    }
    return check_bounded(&model->shape, section_place(section, "shape"), error) &&
           check_bounded(&model->initial_depletion, section_place(section, "initial_depletion"),
                         error) &&
           (model->engine != ENGINE_MCMC || check_sampler(section, model->sampler, error));
}

static bool pinned_value(const Section *section, const PriorKeys *keys, size_t scenario,
                         double steepness, double *value, Error *error)
{
    const Setting *setting = section_setting(section, "pinned");
    *value = setting == NULL ? NAN : setting_value(setting, scenario)->number;
    for (size_t i = 0; i < keys->pinned.count; i++) {
        *value = keys->pinned.x[i] == steepness ? keys->pinned.y[i] : *value;
    }
    return !isnan(*value) ||
           FAIL_AT(
               error, section_place(section, "pinned"),
               "[%s] pins no value of r for steepness %g; add a point to pinned, or take r from "
               "the Leslie matrix, as in r = normal(leslie, 0.2)",
               section->label, steepness);
}

bool methods_prior(const Section *section, size_t scenario, const Stock *stock, LeslieAges ages,
                   Distribution *r, Error *error)
{
    PriorKeys keys = {0};
    section_fill(section, scenario, &keys);
    const Place place = section_place(section, "r");
    Symbol symbols[] = {{"leslie", 0}, {"pinned", 0}, {"width", keys.width}};
    const bool uses_leslie = strstr(keys.r, "leslie") != NULL;
    const bool uses_pinned = strstr(keys.r, "pinned") != NULL;
    if ((uses_leslie || uses_pinned) && stock == NULL) {
        return FAIL_AT(error, place, "leslie and pinned need a study's stock; write a number here");
    }
    if (strstr(keys.r, "width") != NULL && keys.width == 0) {
        return FAIL_AT(error, place, "r uses the word width; add a line such as width = 0.2");
    }
    if (!uses_leslie && !uses_pinned && keys.scale != 1) {
        return FAIL_AT(
            error, section_place(section, "scale"),
            "scale multiplies the words leslie and pinned, and r uses neither; remove it");
    }
    if (uses_pinned && !pinned_value(section, &keys, scenario, stock->life.recruitment.steepness,
                                     &symbols[1].value, error)) {
        return false;
    }
    bool ok = !uses_leslie || leslie_rate(stock, ages, keys.egg_survival, &symbols[0].value, error);
    symbols[0].value *= keys.scale;
    symbols[1].value *= keys.scale;
    ok = ok && distribution_parse(keys.r, symbols, COUNT_OF(symbols), r, error) &&
         (distribution_truncate(r, 0, MAX_GROWTH_RATE) ||
          FAIL_INPUT(error, "r = %s lies outside 0 to %g, where the model is defined",
                     distribution_text(r).text, MAX_GROWTH_RATE));
    if (!ok) {
        error_locate(error, place);
    }
    return ok && check_bounded(r, place, error);
}
