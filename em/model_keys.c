#include "em/model_keys.h"

#include "base/config/needs.h"
#include "base/words.h"
#include "em/inference/tree.h"
#include "stock/production.h"

_Static_assert(sizeof(Inference) == sizeof(int), "FIELD_CHOICE stores an int into an enum");

static const char *const INFERENCES[] = {"mode", "posterior", NULL};
const char *const SAMPLERS[] = {"full", "fast", "brief", NULL};

#define SAMPLES                                                                                    \
    ANY_OF(IS("engine", "mcmc", "state_space", "age_structured", "jabba_select", "command"),       \
           IS("inference", "posterior"))
#define KEEPS_DRAWS                                                                                \
    ANY_OF(IS("engine", "state_space", "age_structured", "jabba_select"),                          \
           IS("inference", "posterior"))

// clang-format off
#define TARGET Model
static const Field COMMON[] = {
    KEY("k_over_max_catch", DISTRIBUTION, k, "loguniform(1, 50)",
        FROM(MIN_K_OVER_CATCH, MAX_K_OVER_CATCH), "Prior on K, in multiples of the largest observed catch."),
    INSTEAD("k_over_max_catch", "k", DISTRIBUTION, k, FROM(0, INFINITY), "Or a prior on K in the units of catch."),
    KEY_IF(SAMPLES, "chains", COUNT, nuts.chains, "4", FROM(1, MAX_CHAINS), "Of any sampler."),
    KEY_IF(SAMPLES, "max_rhat", NUMBER, max_rhat, OPTIONAL, FROM(1, 1000),
        "A fit with this R-hat or more has not converged: if not given, 1.1 for the mcmc engine and 1.01 for the others."),
    KEY("intervals", OPT_OUT, means_only, "yes", NO_RANGE,
        "With no, a study stores only means and SDs, which is faster and is all that MARE needs. `fit` ignores it."),
};

static const Field CURVE[] = {
    KEY("shape", DISTRIBUTION, shape.prior, "1", FROM(0, MAX_SHAPE),
        "Pella-Tomlinson's p: 1 is Schaefer and 0 is Fox."),
    INSTEAD("shape", "m", DISTRIBUTION, shape.prior, ABOVE(0, MAX_SHAPE + 1),
        "Or the shape as p + 1, which is JABBA's m and Fletcher's n."),
    INSTEAD("shape", "bmsy_over_k", NUMBER, shape.prior.a, FROM(0.1, 0.78), "Or as the peak of the curve."),
    KEY("initial_depletion", DISTRIBUTION, initial_depletion, "1",
        FROM(0.001, MAX_INITIAL_DEPLETION), "B/K in the first year."),
};

static const Field PRECISION[] = {
    KEY_IF(WHEN("engine", "quadrature", "mcmc", "state_space", "aspm_fast", "age_structured", "jabba_select", "command"), "precision", DISTRIBUTION, precision, "gamma(0.001, 0.001)", ABOVE(0, INFINITY),
        "Prior on 1/variance of each index: of its extra error, in state_space, age_structured and jabba_select."),
};

static const Field NUTS[] = {
    KEY_IF(KEEPS_DRAWS, "warmup", COUNT, nuts.warmup, "1000", FROM(50, 1e6),
        "Iterations in which a NUTS chain adapts. A particle makes a twentieth as many moves."),
    KEY_IF(KEEPS_DRAWS, "draws", COUNT, nuts.draws, "2500", FROM(20, 1e6), "Kept from each chain, of NUTS or of the particles."),
    KEY_IF(WHEN("inference", "posterior"), "target_acceptance", NUMBER, nuts.target_acceptance, "0.9", FROM(0.5, 0.999),
        "NUTS: Stan's adapt_delta. A higher one takes smaller steps."),
    KEY_IF(WHEN("inference", "posterior"), "max_depth", COUNT, nuts.max_depth, "10", FROM(1, NUTS_DEEPEST),
        "NUTS: a trajectory has at most 2^max_depth steps."),
};

static const Field PARTICLES[] = {
    CHOICE("sampler", sampler, "full", SAMPLERS,
        "With fast, a fit takes a fraction of the time, or else goes on to the full sampler. It is meant for studies. "
        "With brief, it goes on only to a short run of that, and so is never slow."),
    KEY_IF(WHEN("sampler", "fast", "brief"), "study_error", NUMBER, study_error, OPTIONAL, FROM(0.005, 0.1),
        "In a study, the relative standard error that the fast sampler may leave in a mean; 0.015 if not given."),
};

static const Field MODE[] = {
    CHOICE_IF(WHEN("engine", "aspm", "aspm_fast"), "inference", inference, "mode", INFERENCES,
        "Age-structured, like the keys that follow: the mode with standard errors, or draws by NUTS."),
    KEY_IF(WHEN("inference", "mode"), "starts", COUNT, starts, "4", FROM(1, 32), "Starting points of the search for the mode."),
};

static const Field MSY[] = {
    INSTEAD("k_over_max_catch", "msy_over_max_catch", DISTRIBUTION, k, FROM(1e-3, MAX_K_OVER_CATCH),
        "Prior on MSY, in multiples of the largest observed catch, in place of one on K. "
        "For a stock that has at some time been fished hard, lognormal(0.6, 0.6) is usual."),
};

static const Field STEEPNESS[] = {
    KEY("steepness", DISTRIBUTION, steepness, "uniform(0.3, 0.95)", FROM(LOWEST_STEEPNESS, 1),
        "Prior on steepness: of the stock's own curve in age_structured and jabba_select, and otherwise of Beverton-Holt's."),
};
#undef TARGET
// clang-format on

const KeyGroup COMMON_KEYS = {FIELDS(COMMON), false};
const KeyGroup CURVE_KEYS = {FIELDS(CURVE), false};
const KeyGroup PRECISION_KEYS = {FIELDS(PRECISION), false};
const KeyGroup NUTS_KEYS = {FIELDS(NUTS), false};
const KeyGroup PARTICLE_KEYS = {FIELDS(PARTICLES), false};
const KeyGroup MODE_KEYS = {FIELDS(MODE), false};
const KeyGroup MSY_KEYS = {FIELDS(MSY), false};
const KeyGroup STEEPNESS_KEYS = {FIELDS(STEEPNESS), false};

/* NULL beyond the last. */
static const KeyGroup *group_of(const Estimator *estimator, size_t number)
{
    return number == 0 ? &COMMON_KEYS : estimator->keys[number - 1];
}

bool estimator_uses(const Estimator *estimator, const char *key)
{
    bool is_used = word_in(key, WORD_LIST("engine", "description"));
    for (size_t g = 0; !is_used && group_of(estimator, g) != NULL; g++) {
        is_used = fields_have(group_of(estimator, g)->fields, key);
    }
    return is_used;
}

/* Two engines may each have a row for one key. The first describes it, and takes a distribution if
 * either does. */
static bool add_keys(Fields *all, Fields group, Arena *arena, Error *error)
{
    bool ok = true;
    for (const Field *field = group.items; ok && field < group.items + group.count; field++) {
        for (Field *first = (Field *)all->items; first < all->items + all->count; first++) {
            if (word_is(first->key, field->key) && field->type == FIELD_DISTRIBUTION) {
                first->type = FIELD_DISTRIBUTION;
            }
        }
        ok = fields_add(all, (Fields){field, 1}, arena, error);
    }
    return ok;
}

bool model_list_keys(Fields *fields, Arena *arena, Error *error)
{
    size_t count = 0;
    while (ESTIMATORS[count] != NULL) {
        count++;
    }
    const char **names = arena_array(arena, count + 1, sizeof *names, error);
    const Field engine = {
        "engine",        FIELD_CHOICE, 0, ESTIMATORS[0]->name, NO_RANGE, "How the model is fitted.",
        .choices = names};
    const Field description = {"description",
                               FIELD_TEXT,
                               0,
                               OPTIONAL,
                               NO_RANGE,
                               .help = "What a report calls it, as in `our own Fox model`. "
                                       "Changing it does not change the study."};
    *fields = (Fields){0};
    bool ok = names != NULL && fields_add(fields, (Fields){&engine, 1}, arena, error);
    for (size_t i = 0; ok && i < count; i++) {
        names[i] = ESTIMATORS[i]->name;
        for (size_t g = 0; ok && group_of(ESTIMATORS[i], g) != NULL; g++) {
            ok = add_keys(fields, group_of(ESTIMATORS[i], g)->fields, arena, error);
        }
    }
    return ok && fields_add(fields, (Fields){&description, 1}, arena, error);
}

bool model_check_bounded(const Distribution *prior, Place place, Error *error)
{
    const bool spiked = (prior->family == FAMILY_GAMMA && prior->a < 1) ||
                        (prior->family == FAMILY_BETA && (prior->a < 1 || prior->b < 1));
    return !spiked ||
           FAIL_AT(error, place, "%s has an infinite density at its edge; use shapes of 1 or more",
                   distribution_text(prior).text);
}

bool model_check_precision(const Section *section, const Model *model, Error *error)
{
    const Distribution *prior = &model->precision;
    return (prior->family == FAMILY_GAMMA && !prior->shows_lo && !prior->shows_hi) ||
           FAIL_AT(error, section_place(section, "precision"),
                   "precision must be gamma(shape, rate), without bounds");
}

bool model_limit_spread(const Section *section, SdPrior *extra, Error *error)
{
    const double least = 1 / (MAX_EXTRA_SD * MAX_EXTRA_SD);
    return !extra->is_on_precision || distribution_truncate(&extra->prior, least, INFINITY) ||
           FAIL_AT(error, section_place(section, "precision"),
                   "precision must be above %.3g, which is an SD below %g", least, MAX_EXTRA_SD);
}

bool model_refuse_exact_index(Error *error)
{
    return FAIL_INPUT(error, "an index would have no error at all; give it SEs, or set fixed_sd or "
                             "extra_sd above 0");
}

bool model_check_maturity(const Model *model, const LifeHistory *life, Error *error)
{
    return model->status_biomass != BIOMASS_MATURE || life_history_tells_maturity(life) ||
           FAIL_INPUT(error,
                      "%s gives the status of the mature biomass, which fecundity_at_age does not "
                      "tell; add maturity_at_age to [stock]",
                      model->estimator->name);
}

static const Estimator *first_user(const char *key)
{
    const Estimator *const *estimator = ESTIMATORS;
    while (!estimator_uses(*estimator, key)) {
        estimator++;
    }
    return *estimator;
}

/* A key that is not among the engine's is refused, unless it came from [estimator], where it may be
 * meant for another model. Even there it must not displace the prior on K. */
static bool check_keys_suit(const Section *section, const Estimator *estimator, Error *error)
{
    for (size_t i = 0; i < section->kind->fields.count; i++) {
        const Setting *setting = section->resolved[i];
        if (setting == NULL || setting->is_default ||
            estimator_uses(estimator, setting->field->key)) {
            continue;
        }
        if (setting->section == section || fields_are_rivals(setting->field, &COMMON[0])) {
            return FAIL_AT(
                error, setting->place, "the %s engine does not use %s; %s, or set engine = %s",
                estimator->name, setting->field->key,
                setting->section == section ? "remove it" : "move it to the [model.NAME] that does",
                first_user(setting->field->key)->name);
        }
    }
    return true;
}

static bool store_keys(const Section *section, size_t scenario, Model *model, Error *error)
{
    for (size_t g = 0; group_of(model->estimator, g) != NULL; g++) {
        const KeyGroup *group = group_of(model->estimator, g);
        for (const Field *field = group->fields.items;
             field < group->fields.items + group->fields.count; field++) {
            const Setting *setting =
                field->type == FIELD_NUMBER ? section_setting(section, field->key) : NULL;
            if (setting != NULL && isnan(setting_value(setting, scenario)->number)) {
                return FAIL_AT(error, setting->place,
                               "the %s engine cannot estimate %s; give it a number",
                               model->estimator->name, field->key);
            }
        }
        section_fill_from(section, group->fields, scenario,
                          group->are_own ? (void *)model->own : model);
    }
    return true;
}

static bool resolve_shape(const Section *section, ShapePrior *shape, Error *error)
{
    if (section_has(section, "shape")) {
        return true;
    }
    double m = shape->prior.a;
    if (section_has(section, "bmsy_over_k") && !production_m_for_peak(shape->prior.a, &m, error)) {
        return false;
    }
    shape->is_on_m = shape->prior.family != FAMILY_FIXED;
    shape->prior = shape->is_on_m ? shape->prior : distribution_fixed(m - 1);
    return true;
}

bool model_build(const Settings *settings, const Section *section, size_t scenario, Model *model,
                 Error *error)
{
    const Estimator *estimator =
        ESTIMATORS[setting_value(section_setting(section, "engine"), scenario)->choice];
    /* The precision is as by default where another engine's key has displaced it. */
    *model = (Model){estimator,
                     section->label,
                     !section_gives(section, estimator->start_key),
                     .precision = VAGUE_PRECISION,
                     .max_rhat = 1.01,
                     .k_unit = section_has(section, "k")                    ? K_IN_CATCH_UNITS
                               : section_has(section, "msy_over_max_catch") ? MSY_IN_MAX_CATCHES
                                                                            : K_IN_MAX_CATCHES};
    if (!check_keys_suit(section, estimator, error) ||
        !store_keys(section, scenario, model, error)) {
        return false;
    }
    if (estimator_uses(estimator, "shape") && !resolve_shape(section, &model->shape, error)) {
        return false;
    }
    return estimator->configure(settings, section, scenario, model, error);
}

static StreamKey digest_prior(const Distribution *prior, StreamKey digest)
{
    const double numbers[] = {prior->family, prior->a, prior->b, prior->lo, prior->hi};
    return stream_with_numbers(digest, numbers, COUNT_OF(numbers));
}

/* A prior or a procedure may have replaced some of the keys. */
StreamKey model_digest(const Section *section, size_t scenario, const Model *model,
                       const Distribution *r, StreamKey digest)
{
    const Estimator *estimator = model->estimator;
    for (size_t f = 0; f < section->kind->fields.count; f++) {
        const char *key = section->kind->fields.items[f].key;
        if (section->resolved[f] != NULL && estimator_uses(estimator, key) &&
            !word_in(key, WORD_LIST("shape", "m", "bmsy_over_k", "steepness", "intervals",
                                    "description"))) {
            digest = section_digest_key(section, f, scenario, digest);
        }
    }
    digest = digest_prior(&model->shape.prior, stream_with_number(digest, model->means_only));
    digest = estimator->has_r ? digest_prior(r, digest) : digest;
    digest =
        estimator_uses(estimator, "steepness") ? digest_prior(&model->steepness, digest) : digest;
    return estimator->digest_biology != NULL ? estimator->digest_biology(model, digest) : digest;
}

StreamKey model_digest_schedule(const Model *model, LifeHistory life, StreamKey digest)
{
    life.fleets = model->fleets;
    Schedule schedule;
    life_history_schedule(&life, &schedule);
    digest = stream_with_number(digest, schedule.spawning_time + 2 * schedule.uses_pope);
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        for (size_t age = 0; schedule.birth_share[sex] > 0 && age < schedule.n_ages; age++) {
            const AgeClass *class = &schedule.at[sex][age];
            const double numbers[] = {schedule.birth_share[sex],
                                      class->mortality,
                                      class->selectivity,
                                      class->selected_weight,
                                      class->output,
                                      class->mature_weight,
                                      class->weight};
            digest = stream_with_numbers(digest, numbers, COUNT_OF(numbers));
        }
    }
    return digest;
}

StreamKey model_digest_recruitment(const Recruitment *curve, StreamKey digest)
{
    const double numbers[] = {curve->curve, curve->shape, curve->floor};
    return stream_with_numbers(digest, numbers, COUNT_OF(numbers));
}

bool model_steepness_on(const Model *model, const Recruitment *curve, Distribution *steepness,
                        Error *error)
{
    const double least = recruitment_min_steepness(curve) + (LOWEST_STEEPNESS - 0.2);
    *steepness = model->steepness;
    return distribution_truncate(steepness, least, recruitment_max_steepness(curve)) ||
           FAIL_INPUT(error,
                      "this stock-recruit curve needs a steepness from %.3g to %.3g; change "
                      "the prior on steepness",
                      least, fmin(recruitment_max_steepness(curve), 1));
}

double model_r_per_peak_rate(const Model *model, double p)
{
    return model->estimator->r_per_peak_rate != NULL ? model->estimator->r_per_peak_rate(model, p)
                                                     : 1 + p;
}
