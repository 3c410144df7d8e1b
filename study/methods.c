#include "study/methods.h"

#include <string.h>

typedef struct {
    const char *r, *steepness, *description, *models;
    Series pinned;
    EggSurvival egg_survival;
    double scale, width;
    double steepness_error, mortality_error;
    DerivedCurve curve;
} PriorKeys;

static const char *const EGG_SURVIVALS[] = {"steepness", "1", NULL};

// clang-format off
#define TARGET PriorKeys
static const Field PRIOR[] = {
    KEY("r", FORMULA, r, "uniform(0, 0.5)", ABOVE(0, MAX_GROWTH_RATE),
        "Prior on r. Its arguments may be the words `leslie`, `pinned`, `derived`, "
        "`derived_sd` and `width`."),
    KEY("steepness", FORMULA, steepness, OPTIONAL, FROM(LOWEST_STEEPNESS, 1),
        "For age-structured models, which have no r: a prior in place of their own. The word `stock` "
        "is the true value."),
    KEY("description", TEXT, description, OPTIONAL, NO_RANGE,
        "What a report calls it, as in `half the Leslie prior`. Changing it does not change the study."),
    KEY("pinned", SERIES, pinned, OPTIONAL, ABOVE(0, MAX_GROWTH_RATE),
        "What `pinned` stands for: one number, or a steepness:value point for each steepness."),
    CHOICE_IF(ANY_OF(MENTIONS("r", "leslie")), "leslie_p0", egg_survival, "steepness", EGG_SURVIVALS,
        "Egg survival in the Leslie matrix whose r the word `leslie` stands for."),
    KEY("scale", NUMBER, scale, "1", ABOVE(0, 100), "Multiplies `leslie`, `pinned` and `derived`."),
    KEY("steepness_error", NUMBER, steepness_error, "0", FROM(-10, 10),
        "Added to the true steepness before `derived` and `derived_sd` are found; or, if r uses neither, before `leslie` and `stock` are."),
    KEY("derived_hmsy", NUMBER, curve.hmsy, OPTIONAL, ABOVE(0, 10),
        "With the next two, gives the curve that `derived` stands for, in place of each scenario's own."),
    KEY("derived_sd", NUMBER, curve.hmsy_log_sd, OPTIONAL, FROM(0, 10), "The SD of the log of that Hmsy."),
    KEY("derived_m", NUMBER, curve.m, OPTIONAL, ABOVE(0, 1000), "The shape of that curve."),
    KEY_IF(ANY_OF(MENTIONS("r", "width")), "width", NUMBER, width, OPTIONAL, ABOVE(0, 100),
        "What `width` stands for, so that a prior's SD can be a factor."),
    KEY("mortality_error", NUMBER, mortality_error, OPTIONAL, FROM(-0.95, 19),
        "Natural mortality is taken to be higher by this share: for `leslie` and `derived`, and by a model that has ages."),
    KEY("models", TEXT, models, OPTIONAL, NO_RANGE, "In a study: the names of the models in which it is tried; all of them if not given."),
};
#undef TARGET
// clang-format on

bool methods_sections(SectionKind kinds[3], Arena *arena, Error *error)
{
    kinds[0] = (SectionKind){"estimator", .most = 1,
                             .help = "Any key of [model.NAME], as the default for every model."};
    kinds[1] =
        (SectionKind){"model", .most = 1, .parent = "estimator",
                      .help = "An estimator. A prior in a model is a method, named PRIOR_MODEL."};
    kinds[2] = (SectionKind){"prior", FIELDS(PRIOR), 1, .help = "A prior on productivity."};
    return model_list_keys(&kinds[1].fields, arena, error);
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

enum { LESLIE, PINNED, DERIVED, DERIVED_SD, WIDTH, WORD_COUNT };

static const char *const WORDS[WORD_COUNT] = {"leslie", "pinned", "derived", "derived_sd", "width"};

static bool uses(const PriorKeys *keys, size_t word)
{
    const char *at = strstr(keys->r, WORDS[word]);
    while (at != NULL && at[strlen(WORDS[word])] == '_') {
        at = strstr(at + 1, WORDS[word]);
    }
    return at != NULL;
}

static bool check_words(const Section *section, const PriorKeys *keys, bool has_stock, Error *error)
{
    const Place place = section_place(section, "r");
    const bool has_centre = uses(keys, LESLIE) || uses(keys, PINNED) || uses(keys, DERIVED);
    if ((has_centre || uses(keys, DERIVED_SD)) && !has_stock) {
        return FAIL_AT(error, place,
                       "derived, leslie and pinned need a study's stock; write a number here");
    }
    if (uses(keys, WIDTH) && keys->width == 0) {
        return FAIL_AT(error, place, "r uses the word width; add a line such as width = 0.2");
    }
    const int n_of_curve = section_has(section, "derived_hmsy") +
                           section_has(section, "derived_sd") + section_has(section, "derived_m");
    if (n_of_curve > 0 && (n_of_curve < 3 || keys->steepness_error != 0 ||
                           !(uses(keys, DERIVED) || uses(keys, DERIVED_SD)))) {
        return FAIL_AT(
            error, place,
            "derived_hmsy, derived_sd and derived_m go together, with an r that uses the "
            "word derived, and without steepness_error; give all three or none");
    }
    if (keys->steepness_error != 0 && !uses(keys, DERIVED) && !uses(keys, DERIVED_SD) &&
        !uses(keys, LESLIE) && !(keys->steepness != NULL && word_has(keys->steepness, "stock"))) {
        return FAIL_AT(error, section_place(section, "steepness_error"),
                       "steepness_error changes the words derived, leslie and stock, which this "
                       "prior does not use; remove it");
    }
    return has_centre || keys->scale == 1 ||
           FAIL_AT(error, section_place(section, "scale"),
                   "scale multiplies the words leslie and pinned, or derived, and r uses none; "
                   "remove it");
}

/* Cuts the distribution to the key's range, unless one of its words has no value yet. */
static bool parse_formula(const Section *section, const char *key, size_t scenario,
                          const Symbol *symbols, size_t n_symbols, Distribution *out, Error *error)
{
    const Setting *setting = section_setting(section, key);
    const Range range = setting->field->range;
    if (!distribution_parse(setting_value(setting, scenario)->text, symbols, n_symbols, out,
                            error) ||
        !distribution_check_terms(out, error)) {
        error_locate(error, setting->place);
        return false;
    }
    return isnan(out->a + out->b) || distribution_truncate(out, range.lo, range.hi) ||
           FAIL_AT(error, setting->place, "%s = %s lies outside %g to %g; move it inside", key,
                   distribution_text(out).text, range.lo, range.hi);
}

static bool parse_r(const Section *section, size_t scenario, const PriorKeys *keys,
                    const double values[WORD_COUNT], Distribution *r, Error *error)
{
    Symbol symbols[WORD_COUNT];
    for (size_t i = 0; i < WORD_COUNT; i++) {
        symbols[i] = (Symbol){WORDS[i], values[i] * (i <= DERIVED ? keys->scale : 1)};
    }
    return parse_formula(section, "r", scenario, symbols, WORD_COUNT, r, error) &&
           model_check_bounded(r, section_place(section, "r"), error);
}

bool methods_check(const Section *section, size_t scenario, Error *error)
{
    PriorKeys keys = {0};
    section_fill(section, scenario, &keys);
    const double values[WORD_COUNT] = {NAN, NAN, NAN, NAN, [WIDTH] = keys.width};
    const Symbol truth = {"stock", NAN};
    Distribution unused;
    return check_words(section, &keys, true, error) &&
           parse_r(section, scenario, &keys, values, &unused, error) &&
           (keys.steepness == NULL ||
            parse_formula(section, "steepness", scenario, &truth, 1, &unused, error));
}

bool methods_assumed_life(const Section *section, size_t scenario, bool for_derived,
                          LifeHistory *life, Error *error)
{
    PriorKeys keys = {0};
    section_fill(section, scenario, &keys);
    const double truth = life->recruitment.steepness;
    const double most = recruitment_max_steepness(&life->recruitment);
    if (keys.mortality_error != 0) {
        life_history_scale(life, 1 + keys.mortality_error, 1, 1);
    }
    if (keys.steepness_error == 0 || for_derived != methods_is_derived(section, scenario)) {
        return true;
    }
    const double assumed = life->recruitment.steepness += keys.steepness_error;
    return (assumed > 0.2 && assumed <= most) ||
           FAIL_AT(error, section_place(section, "steepness_error"),
                   "steepness_error turns %g into %g, which must be above 0.2 and at most "
                   "%.4g; use a smaller error",
                   truth, assumed, most);
}

static bool find_leslie(const Section *section, size_t scenario, const Stock *stock,
                        LeslieAges ages, EggSurvival eggs, double *rate, Error *error)
{
    Stock assumed = *stock;
    if (!methods_assumed_life(section, scenario, false, &assumed.life, error)) {
        return false;
    }
    const double scale = (1 + assumed.life.extra_mortality) / (1 + stock->life.extra_mortality);
    schedule_scale_mortality(&assumed.schedule, scale);
    const bool ok = leslie_rate(&assumed, ages, eggs, rate, error);
    if (!ok) {
        error_locate(error, section_place(section, "r"));
    }
    return ok;
}

/* `values` comes with those of the derived words. */
static bool build_prior(const Section *section, size_t scenario, const Stock *stock,
                        LeslieAges ages, double values[WORD_COUNT], Distribution *r, Error *error)
{
    PriorKeys keys = {0};
    section_fill(section, scenario, &keys);
    values[WIDTH] = keys.width;
    if (!check_words(section, &keys, stock != NULL, error) ||
        (stock != NULL && uses(&keys, PINNED) &&
         !pinned_value(section, &keys, scenario, stock->life.recruitment.steepness, &values[PINNED],
                       error))) {
        return false;
    }
    return (stock == NULL || !uses(&keys, LESLIE) ||
            find_leslie(section, scenario, stock, ages, keys.egg_survival, &values[LESLIE],
                        error)) &&
           parse_r(section, scenario, &keys, values, r, error);
}

bool methods_prior(const Section *section, size_t scenario, const Stock *stock, LeslieAges ages,
                   Distribution *r, Error *error)
{
    double values[WORD_COUNT] = {0};
    return build_prior(section, scenario, stock, ages, values, r, error);
}

double methods_mortality_error(const Section *section, size_t scenario)
{
    PriorKeys keys = {0};
    section_fill(section, scenario, &keys);
    return keys.mortality_error;
}

bool methods_needs_stock(const Section *section, size_t scenario)
{
    PriorKeys keys = {0};
    section_fill(section, scenario, &keys);
    return uses(&keys, LESLIE) || uses(&keys, PINNED) ||
           (methods_is_derived(section, scenario) && keys.curve.hmsy == 0) ||
           (keys.steepness != NULL && word_has(keys.steepness, "stock"));
}

bool methods_given_curve(const Section *section, size_t scenario, DerivedCurve *curve)
{
    PriorKeys keys = {0};
    section_fill(section, scenario, &keys);
    *curve = keys.curve;
    return curve->hmsy > 0;
}

static bool uses_either(const Section *section, size_t scenario, size_t word, size_t other)
{
    PriorKeys keys = {0};
    section_fill(section, scenario, &keys);
    return uses(&keys, word) || uses(&keys, other);
}

bool methods_is_derived(const Section *section, size_t scenario)
{
    return uses_either(section, scenario, DERIVED, DERIVED_SD);
}

bool methods_is_demographic(const Section *section, size_t scenario)
{
    return uses_either(section, scenario, LESLIE, PINNED);
}

static ShapePrior nearest_shape(ShapePrior allowed, double m)
{
    const double offset = allowed.is_on_m ? 1 : 0;
    const double p = fmin(fmax(m - 1, allowed.prior.lo - offset), allowed.prior.hi - offset);
    return (ShapePrior){distribution_fixed(p), false};
}

bool methods_derived_prior(const Section *section, size_t scenario, const Stock *stock,
                           LeslieAges ages, const DerivedCurve *curve, const Model *model,
                           MethodPriors *method, Error *error)
{
    PriorKeys keys = {0};
    section_fill(section, scenario, &keys);
    double values[WORD_COUNT] = {[DERIVED_SD] = curve->hmsy_log_sd};
    if (uses(&keys, DERIVED)) {
        method->shape = nearest_shape(method->shape, curve->m);
        values[DERIVED] = model_r_per_peak_rate(model, method->shape.prior.a) * curve->hmsy;
    }
    /* Cut at the limit, such a prior would be on another Hmsy than the derived one. */
    const double centre = keys.scale * values[DERIVED];
    if (centre > MAX_GROWTH_RATE && model->estimator->has_r) {
        return FAIL_AT(error, section_place(section, "r"),
                       "the derived Hmsy of %.3g needs r = %.3g at m = %.3g, and r cannot be above "
                       "%g; lower the model's shape or the prior's scale",
                       keys.scale * curve->hmsy, centre, 1 + method->shape.prior.a,
                       MAX_GROWTH_RATE);
    }
    return build_prior(section, scenario, stock, ages, values, &method->r, error);
}

Model methods_model(const Model *model, const MethodPriors *method)
{
    Model fitted = *model;
    fitted.steepness = method->steepness;
    fitted.shape = method->shape;
    if (method->mortality_error != 0 && model->estimator->life_of != NULL) {
        life_history_scale(model->estimator->life_of(&fitted), 1 + method->mortality_error, 1, 1);
    }
    return fitted;
}

bool methods_steepness(const Section *section, size_t scenario, const Stock *stock,
                       Distribution *steepness, Error *error)
{
    PriorKeys keys = {0};
    section_fill(section, scenario, &keys);
    LifeHistory life = stock != NULL ? stock->life : (LifeHistory){0};
    if (stock != NULL && !methods_assumed_life(section, scenario, false, &life, error)) {
        return false;
    }
    const Symbol truth = {"stock", life.recruitment.steepness};
    return keys.steepness == NULL || parse_formula(section, "steepness", scenario, &truth,
                                                   stock != NULL ? 1 : 0, steepness, error);
}
