/* The biology that the user stated, and the other stocks that might be true. */
#include "study/advice/steps.h"

/* Steepness is spread by this in its log odds. About 0.6 that gives 0.42 and 0.78, which are
 * nearly the levels of Geng et al. (2020). On a curve without a ceiling it is half of this in the
 * log. */
#define STEEPNESS_SPREAD 1.0

/* One log-SD of 0.22, which is near the default of [derived]. */
#define MORTALITY_LEVELS "0.8, 1, 1.25"

static double magnitude(const Value *value)
{
    return isnan(value->number) && value->series.count > 0 ? value->series.y[0] : value->number;
}

/* The square of how far a level's rank is from the middle one, with the lower of two preferred. */
static double off_centre(const Setting *setting, size_t level)
{
    const Values *values = &setting->values;
    double rank = 0;
    for (size_t i = 0; i < values->count; i++) {
        const double gap = magnitude(&values->items[level]) - magnitude(&values->items[i]);
        rank += gap > 0 || (!(gap < 0) && i < level) ? 1 : 0;
    }
    return pow(rank - ((double)values->count - 1.1) / 2, 2);
}

/* Draws of steepness come with their own mortality, and both should be usual. */
static size_t middle_level(const Study *study, const Setting *setting)
{
    const Setting *mortality =
        section_setting(settings_only(&study->settings, SECTION_FEMALE), "natural_mortality");
    const bool is_joint =
        mortality != NULL && mortality->is_tied && word_is(setting->field->key, "steepness");
    size_t best = 0;
    double least = INFINITY;
    for (size_t level = 0; level < setting->values.count; level++) {
        const double distance =
            off_centre(setting, level) + (is_joint ? off_centre(mortality, level) : 0);
        best = distance < least ? level : best;
        least = fmin(distance, least);
    }
    return best;
}

size_t spread_stated_scenario(const Study *study)
{
    size_t scenario = 0;
    for (const Factor *factor = study->factors; factor < study->factors + study->n_factors;
         factor++) {
        scenario += factor_levels(factor) > 1
                        ? middle_level(study, factor->setting) * factor->setting->stride
                        : 0;
    }
    return scenario;
}

static double shifted_steepness(const Recruitment *recruitment, double shift)
{
    const double least = recruitment_min_steepness(recruitment);
    const double room = fmin(recruitment_max_steepness(recruitment), 10) - least;
    const double share = fmin((recruitment->steepness - least) / room, 0.95);
    const double odds = share / (1 - share) * exp(room > 1 ? shift / 2 : shift);
    return round(100 * (least + room * odds / (1 + odds))) / 100;
}

static void add_steepness(Draft *draft, const Recruitment *recruitment)
{
    const double stated = recruitment->steepness;
    const double lower = shifted_steepness(recruitment, -STEEPNESS_SPREAD);
    const double upper = shifted_steepness(recruitment, STEEPNESS_SPREAD);
    Text levels = {0};
    if (lower < stated && lower > recruitment_min_steepness(recruitment)) {
        text_printf(&levels, "%g, ", lower);
    }
    text_add(&levels, number_text(stated).text);
    if (upper > stated && upper <= recruitment_max_steepness(recruitment)) {
        text_printf(&levels, ", %g", upper);
    }
    draft_set(draft, "stock", "steepness", draft_take(draft, &levels),
              "a spread about the stated value");
}

static bool is_list(const Scenario *stated, SectionType type, const char *key)
{
    const Setting *setting = section_setting(scenario_section(stated, type), key);
    return setting != NULL && setting->values.count > 1;
}

bool spread_chooses_size(const Scenario *stated)
{
    const Setting *size =
        section_setting(scenario_section(stated, SECTION_CONDITIONING), "msy_over_max_catch");
    return size != NULL && size->is_default;
}

static void add_priors(Draft *draft, const Scenario *stated)
{
    if (spread_chooses_size(stated)) {
        draft_set(draft, "conditioning", "msy_over_max_catch",
                  draft_format(draft, "lognormal(%g, %g)", USUAL_MSY, USUAL_MSY_SD),
                  "for a stock that has been fished hard");
    }
    if (draft_find(draft, "stock", "recruitment_sd") == NULL) {
        draft_offer(draft, "conditioning", "recruitment_sd", "lognormal(0.3, 0.5)",
                    "every real stock varies");
    }
    draft_offer(draft, "conditioning", "sampler", "brief", NULL);
}

void spread_add(Draft *draft, const Scenario *stated)
{
    add_priors(draft, stated);
    if (!is_list(stated, SECTION_STOCK, "steepness") &&
        !section_has(scenario_section(stated, SECTION_CONDITIONING), "steepness")) {
        add_steepness(draft, &stated->om.given.life.recruitment);
    }
    if (!is_list(stated, SECTION_FEMALE, "natural_mortality")) {
        draft_offer(draft, "stock", "mortality_multiplier", MORTALITY_LEVELS,
                    "a spread about the stated M");
    }
}
