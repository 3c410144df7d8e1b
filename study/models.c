#include "study/models.h"

#include "base/words.h"
#include "em/kernel/kernel.h"
#include "em/mcmc.h"

bool models_check_bounded(const Distribution *prior, Place place, Error *error)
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

bool models_build(const Section *section, size_t scenario, Model *model, Error *error)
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
    return models_check_bounded(&model->shape, section_place(section, "shape"), error) &&
           models_check_bounded(&model->initial_depletion,
                                section_place(section, "initial_depletion"), error) &&
           (model->engine != ENGINE_MCMC || check_sampler(section, model->sampler, error));
}

bool models_keys_are_rivals(const char *a, const char *b)
{
    static const char *const capacities[] = {"k", "k_over_max_catch", NULL};
    return word_in(a, capacities) && word_in(b, capacities);
}
