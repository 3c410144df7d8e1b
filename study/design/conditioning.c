#include "study/design/conditioning.h"

/* A stated depletion that is less likely than this to be within reach is refused. */
#define LEAST_REACH 0.01

static const Setting *find_real_index(const Settings *settings)
{
    const Sections *indices = &settings->of[SECTION_INDEX];
    const Setting *found = NULL;
    for (size_t k = 0; found == NULL && k < indices->count; k++) {
        found = section_setting(indices->items[k], "cpue_values");
    }
    return found;
}

static bool check_single(const Setting *setting, Error *error)
{
    return setting == NULL || setting->values.count == 1 ||
           FAIL_AT(error, setting->place,
                   "%s has a say in the size of the stock, so it cannot be a list here; run a "
                   "study for each value",
                   setting->field->key);
}

/* The truth is made before the factors of observation are. */
static bool check_no_later_factors(const Settings *settings, Error *error)
{
    const Sections *indices = &settings->of[SECTION_INDEX];
    bool ok = !section_has(settings_only(settings, SECTION_CONDITIONING), "depletion") ||
              check_single(
                  section_setting(settings_only(settings, SECTION_STUDY), "status_biomass"), error);
    for (size_t k = 0; k < indices->count; k++) {
        const Section *index = indices->items[k];
        for (size_t f = 0; ok && section_has(index, "cpue_values") && f < index->kind->fields.count;
             f++) {
            ok = word_in(index->kind->fields.items[f].key,
                         WORD_LIST("cv_cpue", "cpue_autocorrelation")) ||
                 check_single(index->resolved[f], error);
        }
    }
    return ok;
}

bool conditioning_check_study(Study *study, Error *error)
{
    const Settings *settings = &study->settings;
    const Section *stock = settings_only(settings, SECTION_STOCK);
    const Section *section = settings_only(settings, SECTION_CONDITIONING);
    const Setting *depletion = section_setting(section, "depletion");
    const Setting *evidence = depletion != NULL ? depletion : find_real_index(settings);
    const Setting *numbers =
        section_setting(settings_only(settings, SECTION_COHORTS), "initial_numbers");
    study->is_conditioned = evidence != NULL;
    if (evidence == NULL && section->n_given > 0) {
        return FAIL_AT(error, section->given[0]->place,
                       "[conditioning] has nothing to go by; give it a depletion, or give an index "
                       "cpue_values");
    }
    if (evidence == NULL) {
        return section_has(stock, "log_r0") ||
               FAIL_AT(error, stock->place,
                       "[stock] needs the key \"log_r0\". Log of unfished recruits, in thousands. "
                       "Or let "
                       "the size follow from an index's cpue_values, or from a depletion in "
                       "[conditioning].");
    }
    if (section_has(stock, "log_r0") || numbers != NULL) {
        const Setting *rival = numbers != NULL ? numbers : section_setting(stock, "log_r0");
        return FAIL_AT(error, rival->place,
                       "both %s and %s would fix the size of the stock; remove one of the two",
                       rival->field->key, evidence->field->key);
    }
    if (depletion == NULL && section_has(section, "depletion_year")) {
        return FAIL_AT(error, section_place(section, "depletion_year"),
                       "depletion_year needs a depletion; add one, or remove it");
    }
    return check_no_later_factors(settings, error);
}

static bool read_evidence(Scenario *scenario, Error *error)
{
    const Section *section = scenario_section(scenario, SECTION_CONDITIONING);
    const Years years = scenario->om.given.years;
    ConditioningKeys *keys = &scenario->conditioning;
    StudyKeys options = {0};
    *keys = (ConditioningKeys){.evidence = {scenario->sampling.index, scenario->sampling.n_indices,
                                            section_has(section, "depletion"),
                                            .depletion_year = years.last}};
    section_fill(section, scenario->index, keys);
    section_fill(scenario_section(scenario, SECTION_STUDY), scenario->index, &options);
    keys->evidence.biomass = options.status_biomass;
    const int year = keys->evidence.depletion_year;
    if (scenario->history.unit != REMOVAL_TONNES) {
        return FAIL_AT(error, scenario_history(scenario)->place,
                       "[%s] gives F, which a stock of any size could bear; give the catches in "
                       "tonnes, or give log_r0",
                       scenario_history(scenario)->label);
    }
    return (year >= years.first && year <= years.last) ||
           FAIL_AT(error, section_place(section, "depletion_year"),
                   "depletion_year is %d, outside the study's years; choose one from %d to %d",
                   year, years.first, years.last);
}

bool conditioning_fit(Scenario *scenario, Error *error)
{
    const Evidence *evidence = &scenario->conditioning.evidence;
    Sizes *sizes = &scenario->sizes;
    if (!read_evidence(scenario, error)) {
        return false;
    }
    if (!sizes_find(&scenario->om, &scenario->history, evidence, NULL, &scenario->expected, sizes,
                    error)) {
        error_locate(error, scenario_history(scenario)->place);
        return false;
    }
    if (sizes->reach < LEAST_REACH) {
        return FAIL_AT(
            error, section_place(scenario_section(scenario, SECTION_CONDITIONING), "depletion"),
            "no stock that supplies these catches has a depletion of %s in %d; those that do run "
            "from %.3g to %.3g. State one in that range, or change the biology",
            distribution_text(&evidence->depletion).text, evidence->depletion_year,
            sizes->items->depletion, sizes->items[sizes->count - 1].depletion);
    }
    operating_model_resize(&scenario->om, sizes_quantile(sizes, 0.5));
    return true;
}

void conditioning_give_errors(Scenario *scenario, size_t index)
{
    const Section *section = scenario->study->settings.of[SECTION_INDEX].items[index];
    IndexSampling *sampling = &scenario->sampling.index[index];
    const IndexMatch found = sizes_errors(&scenario->sizes, index);
    if (!section_has(section, "cv_cpue")) {
        sampling->cv =
            scenario->sampling.convert_cv ? sqrt(expm1(found.log_sd * found.log_sd)) : found.log_sd;
    }
    if (!section_gives(section, "cpue_autocorrelation")) {
        sampling->autocorrelation = found.autocorrelation;
    }
}

bool conditioning_is_random(const Scenario *scenario)
{
    return scenario->study->is_conditioned && scenario->conditioning.keeps_uncertainty;
}

bool conditioning_choose_recruitment(Scenario *scenario, size_t count, StreamKey *deviations,
                                     double *log_evidence, Error *error)
{
    const StreamKey name = stream_with_text(*deviations, "candidates");
    Random random;
    const gsl_rng *rng = random_init(&random, name);
    double log_total = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        const StreamKey candidate = stream_with_number(name, (double)i);
        Sizes sizes;
        if (!sizes_find(&scenario->om, &scenario->history, &scenario->conditioning.evidence,
                        &candidate, &scenario->varied, &sizes, error)) {
            return false;
        }
        log_total =
            fmax(log_total, sizes.log_evidence) + log1p(exp(-fabs(log_total - sizes.log_evidence)));
        if (i == 0 || gsl_rng_uniform(rng) < exp(sizes.log_evidence - log_total)) {
            scenario->varied_sizes = sizes;
            *deviations = candidate;
        }
    }
    *log_evidence = log_total - log((double)count);
    return true;
}

bool conditioning_draw(Scenario *scenario, size_t replicate, StreamKey *deviations, Error *error)
{
    const bool varies = projection_is_random(&scenario->om);
    const Sizes *sizes = varies ? &scenario->varied_sizes : &scenario->sizes;
    double unused = 0;
    if (varies && !conditioning_choose_recruitment(scenario, scenario->conditioning.candidates,
                                                   deviations, &unused, error)) {
        return false;
    }
    /* Steps of the golden ratio spread any number of replicates evenly over the posterior. */
    Random random;
    const double first =
        gsl_rng_uniform(random_init(&random, stream_with_text(scenario->truth_stream, "size")));
    const double probability = fmod(first + 0.6180339887498949 * (double)replicate, 1);
    operating_model_resize(
        &scenario->om, sizes_quantile(sizes, conditioning_is_random(scenario) ? probability : 0.5));
    return true;
}
