/* The models to be tested, and which priors each is tried with. */
#include "study/advice/steps.h"

#include <string.h>

typedef enum { SIZE_USUAL, SIZE_JABBA, SIZE_FROM_CURVE, SIZE_ON_MSY, SIZE_WIDE } SizePrior;

typedef struct {
    const char *name, *description, *engine;
    const char *shape_key, *shape;
    SizePrior size;
    bool is_like_jabba;   /* in its errors and its bounds */
    bool varies_size;     /* and differs from another in nothing else */
    bool takes_own_prior; /* each of the user's, if that is of its kind */
    const char *priors;   /* NULL for one that is only tried if the user's file has its section */
} Candidate;

#define M_OF_CURVE "m", NULL

// clang-format off
static const Candidate CANDIDATES[] = {
    {"SCHAEFER", NULL, NULL, "shape", "1", .takes_own_prior = true, "LESLIE, HALF, ALL_EGGS, FLAT"},
    {"JABBA", "JABBA's Schaefer model", "state_space", "shape", "1", SIZE_JABBA, true, .takes_own_prior = true, "DEFAULT"},
    {"JABBA_FOX", "JABBA's Fox model", "state_space", "shape", "0", SIZE_JABBA, true, .takes_own_prior = true, "DEFAULT, LOG_LESLIE, LOG_HALF"},
    {"JABBA_PELLA", "JABBA's Pella-Tomlinson model", "state_space", M_OF_CURVE, SIZE_JABBA, true, .priors = "CURVE"},
    {"JABBA_SIZED", "JABBA's Pella-Tomlinson model", "state_space", M_OF_CURVE, SIZE_FROM_CURVE, true, true, .priors = "CURVE"},
    {"PELLA_MSY", "the state-space Pella-Tomlinson model", "state_space", M_OF_CURVE, SIZE_ON_MSY, true, true, .priors = "CURVE"},
    {"SELECT", "JABBA-Select", "jabba_select", NULL, NULL, SIZE_ON_MSY, true, .takes_own_prior = true, "STEEPNESS"},
    {"AGES", "the age-structured model", "age_structured", NULL, NULL, SIZE_ON_MSY, .takes_own_prior = true, "STEEPNESS"},
    {"AGES_WIDE", "the age-structured model", "age_structured", NULL, NULL, SIZE_WIDE, .varies_size = true, .priors = "STEEPNESS"},
    {"FOX", NULL, NULL, "shape", "0", .priors = NULL},
    {"PELLA", NULL, NULL, "shape", "uniform(0, 1)", .priors = NULL},
    {"STATE_SPACE", NULL, "state_space", "shape", "1", .priors = NULL},
    {"STATE_SPACE_FOX", NULL, "state_space", "shape", "0", .priors = NULL},
};

static const char *const JABBA_KEYS[][2] = {
    {"catchability", "flat"}, {"catch_error", "lognormal"}, {"soft_bounds", "yes"},
    {"process_sd_ceiling", "0.2"}, {"extra_sd_ceiling", "1"}};
// clang-format on

/* For the user's own models. */
#define USUAL_PRIORS "LESLIE, HALF, CURVE"

/* Its longer tail has room for a stock that was only lightly fished. */
#define WIDE_MSY "lognormal(0.35, 0.8)"

#define STEEPNESS_SD 0.15

static const char *label_of(Draft *draft, const Candidate *candidate)
{
    return draft_format(draft, "model.%s", candidate->name);
}

static bool has_ages(const Candidate *candidate)
{
    return candidate->shape_key == NULL;
}

/* Above m = 2 its Hmsy could need an r of over 2. Without a curve, it is JABBA's usual. */
static double m_of(const DerivedCurve *curve)
{
    return curve->m > 0 ? fmin(fmax(curve->m, 0.3), 2) : 1.188;
}

/* K = MSY/(Hmsy Bmsy/K). */
static const char *k_from_curve(Draft *draft, const DerivedCurve *curve)
{
    const double peak = production_peak_depletion(m_of(curve) - 1);
    return draft_format(draft, "lognormal(%.3g, %.2g)", USUAL_MSY / (curve->hmsy * peak),
                        hypot(USUAL_MSY_SD, curve->hmsy_log_sd));
}

/* Returns what to add to its description. */
static const char *offer_size(Draft *draft, const char *label, const Candidate *candidate,
                              const DerivedCurve *curve)
{
    if (draft_model_has(draft, label, "k")) {
        return "";
    }
    switch (candidate->size) {
    case SIZE_JABBA:
        draft_set(draft, label, "k_over_max_catch", "lognormal(8, 0.8326)", "a CV of 1");
        return "";
    case SIZE_FROM_CURVE:
        draft_set(draft, label, "k_over_max_catch", k_from_curve(draft, curve), NULL);
        return ", under a prior on K from that on MSY";
    case SIZE_ON_MSY:
        draft_set(draft, label, "msy_over_max_catch",
                  draft_format(draft, "lognormal(%g, %g)", USUAL_MSY, USUAL_MSY_SD), NULL);
        return ", under a prior on MSY";
    case SIZE_WIDE:
        draft_set(draft, label, "msy_over_max_catch", WIDE_MSY, NULL);
        return ", under a wider prior on MSY";
    default:
        return "";
    }
}

static void offer_biology(Draft *draft, const char *label, const Candidate *candidate,
                          const Recruitment *curve)
{
    draft_offer_to_model(draft, label, "steepness",
                         draft_format(draft, "normal(%.3g, %g)", curve->steepness, STEEPNESS_SD));
    draft_offer_to_model(draft, label, "mortality_scale", "lognormal(1, 0.2)");
    if (candidate->is_like_jabba) {
        return;
    }
    if (draft_find(draft, "stock", "recruitment_sd") != NULL) {
        draft_offer_to_model(draft, label, "recruitment_sd",
                             curve->sd > 0 ? draft_format(draft, "lognormal(%.3g, 0.5)", curve->sd)
                                           : "0");
    }
    draft_offer_to_model(draft, label, "fixed_sd", "0");
    draft_offer_to_model(draft, label, "extra_sd", "lognormal(0.2, 0.7)");
    draft_offer_to_model(draft, label, "cpue_autocorrelation", "uniform(0, 0.8)");
}

static void offer_model(Draft *draft, const Candidate *candidate, const Stock *stated,
                        const DerivedCurve *curve)
{
    const char *label = label_of(draft, candidate);
    const bool is_changed = draft_find(draft, label, NULL) != NULL;
    const bool is_described = candidate->description != NULL && !is_changed;
    if (is_described) {
        draft_set(draft, label, "description", "", NULL); /* so that it comes first */
    }
    if (candidate->engine != NULL) {
        draft_offer(draft, label, "engine", candidate->engine, NULL);
    }
    if (!has_ages(candidate) && !draft_has_rival(draft, label, "shape")) {
        draft_set(draft, label, candidate->shape_key,
                  candidate->shape != NULL ? candidate->shape
                                           : draft_format(draft, "%g", m_of(curve)),
                  NULL);
    }
    const char *of_size = offer_size(draft, label, candidate, curve);
    for (size_t i = 0; candidate->is_like_jabba && i < COUNT_OF(JABBA_KEYS); i++) {
        draft_offer_to_model(draft, label, JABBA_KEYS[i][0], JABBA_KEYS[i][1]);
    }
    if (has_ages(candidate)) {
        offer_biology(draft, label, candidate, &stated->life.recruitment);
    }
    if (is_described) {
        draft_set(draft, label, "description",
                  draft_format(draft, "%s%s", candidate->description, of_size), NULL);
    }
    draft_note_offer(draft, label);
}

static bool is_wanted(Draft *draft, const Candidate *candidate, const Stock *stated,
                      const DerivedCurve *curve)
{
    const char *label = label_of(draft, candidate);
    if (draft_find(draft, label, NULL) != NULL) {
        return candidate->description == NULL || draft_find(draft, label, "engine") == NULL;
    }
    return candidate->priors != NULL &&
           !(candidate->varies_size && draft_has_rival(draft, "estimator", "k")) &&
           !(candidate->size == SIZE_FROM_CURVE && curve->hmsy == 0) &&
           !(has_ages(candidate) && stated->life.recruitment.steepness > 1);
}

void models_add(Draft *draft, const Stock *stated, const DerivedCurve *curve)
{
    for (const Candidate *candidate = CANDIDATES; candidate < CANDIDATES + COUNT_OF(CANDIDATES);
         candidate++) {
        if (is_wanted(draft, candidate, stated, curve)) {
            offer_model(draft, candidate, stated, curve);
        }
    }
    if (stated->life.recruitment.steepness > 1) {
        text_add(&draft->warnings, "The models with ages take no steepness above 1, so they are "
                                   "not among the candidates.\n");
    }
    draft_offer(draft, "estimator", "log_q", WIDE_LOG_Q, "the data may be in any units");
    if (draft_find(draft, "estimator", "sampler") == NULL) {
        draft_set(draft, "estimator", "sampler", "brief", "so that no fit takes long");
        draft_offer(draft, "estimator", "study_error", "0.08",
                    "of the means; the medians that are scored have less");
    }
}

/* NULL for a model of the user's. */
static const Candidate *find_candidate(const Section *model)
{
    for (const Candidate *candidate = CANDIDATES; candidate < CANDIDATES + COUNT_OF(CANDIDATES);
         candidate++) {
        if (word_is(candidate->name, model->name) && candidate->priors != NULL) {
            return candidate;
        }
    }
    return NULL;
}

static bool is_listed(Draft *draft, const char *name, const char *list)
{
    return word_has(draft_format(draft, ", %s,", list), draft_format(draft, ", %s,", name));
}

static bool is_tried_in(Draft *draft, const Section *prior, const Section *model)
{
    const Candidate *candidate = find_candidate(model);
    const bool has_r = ESTIMATORS[section_setting(model, "engine")->values.items->choice]->has_r;
    if (priors_is_usual(prior->name)) {
        const bool is_own = candidate == NULL || has_r == has_ages(candidate);
        return is_listed(draft, prior->name,
                         !is_own ? candidate->priors
                         : has_r ? USUAL_PRIORS
                                 : "STEEPNESS");
    }
    const bool has_steepness = section_has(prior, "steepness");
    return (candidate == NULL || candidate->takes_own_prior) &&
           (has_r ? section_gives(prior, "r") || !has_steepness : has_steepness);
}

void models_pair(Draft *draft, const Settings *settings)
{
    const Sections *of = settings->of;
    for (size_t i = 0; i < of[SECTION_PRIOR].count; i++) {
        const Section *prior = of[SECTION_PRIOR].items[i];
        const char *label = draft_format(draft, "%s", prior->label);
        Text names = {0};
        for (size_t j = 0; j < of[SECTION_MODEL].count; j++) {
            const Section *model = of[SECTION_MODEL].items[j];
            if (is_tried_in(draft, prior, model)) {
                text_printf(&names, "%s%s", names.length > 0 ? ", " : "", model->name);
            }
        }
        const char *list = draft_take(draft, &names);
        if (*list != '\0') {
            draft_offer(draft, label, "models", list, NULL);
        } else if (priors_is_usual(prior->name) && !section_has(prior, "models")) {
            draft_remove_section(draft, label);
        }
    }
}
