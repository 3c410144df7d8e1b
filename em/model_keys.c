#include "em/model_keys.h"

#include "base/words.h"
#include "em/aspm/keys.h"
#include "em/production/kernel/kernel.h"
#include "em/production/mcmc.h"
#include "stock/production.h"

static bool has(const Section *section, const char *key)
{
    return section_setting(section, key) != NULL;
}

bool models_check_bounded(const Distribution *prior, Place place, Error *error)
{
    const bool spiked = (prior->family == FAMILY_GAMMA && prior->a < 1) ||
                        (prior->family == FAMILY_BETA && (prior->a < 1 || prior->b < 1));
    return !spiked ||
           FAIL_AT(error, place, "%s has an infinite density at its edge; use shapes of 1 or more",
                   distribution_text(prior).text);
}

enum {
    DETERMINISTIC = 1 << ENGINE_QUADRATURE | 1 << ENGINE_MCMC | 1 << ENGINE_ML,
    STATE_SPACE = 1 << ENGINE_STATE_SPACE,
    FULL_ASPM = 1 << ENGINE_ASPM,
    ASPM = FULL_ASPM | 1 << ENGINE_ASPM_FAST,
};

/* The table of keys is in groups. This is the first key of each, and the engines that use it. */
static const struct {
    const char *key;
    unsigned engines;
} GROUPS[] = {{"engine", DETERMINISTIC | STATE_SPACE | ASPM},
              {"shape", DETERMINISTIC | STATE_SPACE},
              {"precision", DETERMINISTIC | STATE_SPACE | 1 << ENGINE_ASPM_FAST},
              {"log_q", DETERMINISTIC},
              {"warmup", STATE_SPACE | ASPM},
              {"curve", STATE_SPACE},
              {"inference", ASPM},
              {"selectivity_scale", 1 << ENGINE_ASPM_FAST},
              {"steps", FULL_ASPM}};

bool models_engine_uses(Engine engine, const char *key)
{
    const Field *field = SECTION_KINDS[SECTION_MODEL].fields;
    size_t group = 0;
    for (; !word_is(field->key, key); field++) {
        group +=
            group + 1 < COUNT_OF(GROUPS) && word_is(field[1].key, GROUPS[group + 1].key) ? 1 : 0;
    }
    return (GROUPS[group].engines >> (unsigned)engine & 1U) != 0;
}

/* A key that the engine would pass over is refused, unless it came from [estimator], where it may
 * be meant for another model. */
static bool check_keys_suit(const Section *section, Engine engine, Error *error)
{
    for (size_t i = 0; i < section->n_given; i++) {
        const Setting *setting = section->given[i];
        if (!models_engine_uses(engine, setting->field->key)) {
            Engine other = ENGINE_MCMC;
            while (!models_engine_uses(other, setting->field->key)) {
                other++;
            }
            return FAIL_AT(error, setting->place,
                           "the %s engine does not use %s; remove it, or set engine = %s",
                           ENGINE_NAMES[engine], setting->field->key, ENGINE_NAMES[other]);
        }
    }
    return true;
}

/* Fills both p and m = p + 1 from whichever of their three keys is in force. Only the state-space
 * model takes a prior on m, and `shape` then has its median. */
static bool resolve_shape(const Section *section, ModelKeys *keys, Error *error)
{
    Model *model = &keys->model;
    StateSpaceSettings *state_space = &model->state_space;
    if (has(section, "shape")) {
        state_space->shape = model->shape;
        return true;
    }
    if (!has(section, "m")) {
        double m = 0;
        if (!production_m_for_peak(keys->bmsy_over_k, &m, error)) {
            return false;
        }
        keys->m = distribution_fixed(m);
    }
    state_space->shape = keys->m;
    state_space->shape_is_m = true;
    model->shape = distribution_fixed(distribution_quantile(&keys->m, 0.5) - 1);
    return estimator_has_posterior(model->engine) ||
           (keys->m.family == FAMILY_FIXED && keys->m.a >= 1) ||
           FAIL_AT(
               error, section_place(section, has(section, "m") ? "m" : "bmsy_over_k"),
               "the %s engine needs a fixed m of 1 or more, which is a Bmsy/K of 0.368 or more; "
               "give a prior as shape, which is m - 1, or set engine = state_space",
               ENGINE_NAMES[model->engine]);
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

bool models_check_precision(const Section *section, const Model *model, Error *error)
{
    const Distribution *prior = &model->precision;
    return (prior->family == FAMILY_GAMMA && !prior->shows_lo && !prior->shows_hi) ||
           FAIL_AT(error, section_place(section, "precision"),
                   "precision must be gamma(shape, rate), without bounds");
}

static bool check_deterministic(const Section *section, const Model *model, Error *error)
{
    if (model->k.family == FAMILY_FIXED) {
        return FAIL_AT(error, section_place(section, has(section, "k") ? "k" : "k_over_max_catch"),
                       "K cannot be fixed; give it a distribution, however narrow");
    }
    if (model->log_q.family != FAMILY_UNIFORM) {
        return FAIL_AT(error, section_place(section, "log_q"), "log_q must be uniform(lo, hi)");
    }
    return models_check_precision(section, model, error) &&
           models_check_bounded(&model->shape, section_place(section, "shape"), error) &&
           models_check_bounded(&model->initial_depletion,
                                section_place(section, "initial_depletion"), error) &&
           (model->engine != ENGINE_MCMC || check_sampler(section, model->sampler, error));
}

static bool resolve_spreads(const Section *section, ModelKeys *keys, Error *error)
{
    StateSpaceSettings *settings = &keys->model.state_space;
    settings->process.is_on_precision = !has(section, "process_sd");
    settings->process.prior =
        has(section, "process_sd") ? keys->process_sd : settings->process.prior;
    settings->early_process_sd =
        has(section, "early_process_sd") ? settings->early_process_sd : NAN;
    settings->fixed_sd = has(section, "fixed_sd") ? settings->fixed_sd : NAN;
    settings->extra = has(section, "extra_sd") ? (Spread){keys->extra_sd, false}
                                               : (Spread){keys->model.precision, true};
    const double least = 1 / (MAX_EXTRA_SD * MAX_EXTRA_SD);
    return has(section, "extra_sd") ||
           distribution_truncate(&settings->extra.prior, least, INFINITY) ||
           FAIL_AT(error, section_place(section, "precision"),
                   "precision must be above %.3g, which is an SD below %g", least, MAX_EXTRA_SD);
}

static bool resolve_state_space(const Section *section, ModelKeys *keys, Error *error)
{
    StateSpaceSettings *settings = &keys->model.state_space;
    settings->catchability = has(section, "q") ? Q_PRIOR : settings->catchability;
    if (has(section, "depletion") != has(section, "depletion_year") ||
        (has(section, "depletion") && settings->depletion.family == FAMILY_FIXED)) {
        return FAIL_AT(
            error,
            section_place(section, has(section, "depletion") ? "depletion" : "depletion_year"),
            "a prior on depletion needs both depletion_year and a distribution, as in "
            "depletion = lognormal(0.6, 0.2)");
    }
    if (settings->r_m_correlation != 0 &&
        !(settings->shape_is_m && settings->shape.family == FAMILY_LOGNORMAL)) {
        return FAIL_AT(
            error, section_place(section, "r_m_correlation"),
            "r_m_correlation needs lognormal priors on r and m; add m = lognormal(median, log_sd)");
    }
    return resolve_spreads(section, keys, error);
}

bool models_build(const Settings *settings, const Section *section, size_t scenario, Model *model,
                  Error *error)
{
    ModelKeys keys = {0};
    section_fill(section, scenario, &keys);
    const Engine engine = keys.model.engine;
    if (has(section, "k")) {
        keys.model.k = keys.k;
        keys.model.k_unit = K_IN_CATCH_UNITS;
    }
    if (has(section, "r0") && !estimator_is_age_structured(engine)) {
        return FAIL_AT(error, section_place(section, "r0"),
                       "only age-structured engines have r0; move it to their [model.NAME]");
    }
    if (!has(section, "max_rhat")) {
        keys.model.sampler.max_rhat = engine == ENGINE_MCMC ? 1.1 : 1.01;
    }
    if (!has(section, "precision")) {
        keys.model.precision = (Distribution){FAMILY_GAMMA, 0.001, 0.001, .lo = 0, .hi = INFINITY};
    }
    keys.model.basis = estimator_basis(engine);
    keys.model.nuts.chains = keys.model.sampler.chains;
    const bool ok =
        check_keys_suit(section, engine, error) && resolve_shape(section, &keys, error) &&
        (engine != ENGINE_STATE_SPACE || resolve_state_space(section, &keys, error)) &&
        (!estimator_is_age_structured(engine) ||
         aspm_models_resolve(settings, section, scenario, &keys, error)) &&
        (estimator_has_posterior(engine) || check_deterministic(section, &keys.model, error));
    *model = keys.model;
    return ok &&
           (kernel_select(model->cpu) != NULL ||
            FAIL_AT(error, section_place(section, "cpu_path"),
                    "this processor lacks %s; use cpu_path = auto", CPU_PATH_NAMES[model->cpu]));
}

ShapePrior models_shape(const Model *model)
{
    const StateSpaceSettings *settings = &model->state_space;
    const bool is_on_m = settings->shape_is_m && settings->shape.family != FAMILY_FIXED;
    return (ShapePrior){is_on_m ? settings->shape : model->shape, is_on_m};
}

void models_fix_shape(Model *model, double p)
{
    model->shape = model->state_space.shape = distribution_fixed(p);
    model->state_space.shape_is_m = false;
    model->state_space.r_m_correlation = 0;
}

bool models_keys_are_rivals(const char *a, const char *b)
{
    const char *const *const groups[] = {
        WORD_LIST("k", "k_over_max_catch", "r0"), WORD_LIST("shape", "m", "bmsy_over_k"),
        WORD_LIST("precision", "extra_sd"),       WORD_LIST("process_precision", "process_sd"),
        WORD_LIST("catchability", "q"),           WORD_LIST("indices", "drop_indices")};
    bool are_rivals = false;
    for (size_t i = 0; i < COUNT_OF(groups); i++) {
        are_rivals = are_rivals || (word_in(a, groups[i]) && word_in(b, groups[i]));
    }
    return are_rivals;
}
