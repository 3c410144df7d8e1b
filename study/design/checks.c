/* Finds the mistakes in a design before any work is done. */
#include "stock/biology.h"
#include "study/design/procedures.h"

#include <stdlib.h>

/* Whether a model that can be set up at one level of the factor might not be at another. The
 * sizes of errors change only the values of the data, and other models' keys change nothing. */
static bool bears_on(const Factor *factor, const Section *model)
{
    const Section *section = factor->setting->section;
    if (factor->stage == STAGE_OBSERVATION) {
        const FieldType type = factor->setting->field->type;
        return section->type != SECTION_STUDY && (type == FIELD_YEAR || type == FIELD_COUNT);
    }
    return factor->stage == STAGE_TRUTH || section->type != SECTION_MODEL || section == model;
}

/* False if an earlier scenario differs from this one only in what has no bearing on the model. */
static bool is_new_to(const Study *study, size_t index, const Section *model)
{
    for (size_t i = 0; i < study->n_factors; i++) {
        const Factor *factor = &study->factors[i];
        if (factor_levels(factor) > 1 && !bears_on(factor, model) &&
            setting_value(factor->setting, index) != factor->setting->values.items) {
            return false;
        }
    }
    return true;
}

static bool check_model(Scenario *scenario, size_t which, Error *error)
{
    const Study *study = scenario->study;
    const Section *section = study->settings.of[SECTION_MODEL].items[which];
    const size_t n_priors = study->settings.of[SECTION_PRIOR].count;
    if (!estimator_has_check(scenario->models[which].estimator) ||
        !is_new_to(study, scenario->index, section)) {
        return true; /* loading has checked all that the others need */
    }
    sampling_observe(&scenario->sampling, &scenario->om, &scenario->expected, scenario->data_stream,
                     &scenario->data);
    for (size_t prior = 0; prior < n_priors; prior++) {
        const MethodPriors *method = &scenario->methods[which][prior];
        const Model model = methods_model(&scenario->models[which], method);
        const FitRequest request = {&scenario->data, &model,       &method->r, 1,
                                    stream_key(0),   DETAIL_SCORES};
        if (!estimator_check(&request, error)) {
            error_locate(error, section->place);
            study_name_failure(study, scenario->index, STAGE_ESTIMATION, "method",
                               study->methods[which * n_priors + prior].name, error);
            return false;
        }
    }
    return true;
}

static bool check_methods(Scenario *scenario, Error *error)
{
    bool ok = true;
    for (size_t i = 0; ok && i < scenario->study->settings.of[SECTION_MODEL].count; i++) {
        ok = check_model(scenario, i, error);
    }
    return ok;
}

bool scenario_check_all(const Study *study, Stage stage, Warnings *warnings, Error *error)
{
    Scenario *scenario = calloc(1, sizeof *scenario);
    bool ok = scenario != NULL || FAIL_MEMORY(error);
    for (size_t i = 0; ok && i < study->n_scenarios; i++) {
        ok = scenario_load(scenario, study, i, stage, error) &&
             (stage < STAGE_ESTIMATION ||
              (study->is_loop ? procedures_rehearse : check_methods)(scenario, error));
        if (warnings != NULL) {
            *warnings |= scenario->warnings;
        }
    }
    free(scenario);
    return ok;
}

static bool check_keys(const Settings *settings, size_t scenario, Error *error)
{
    LifeHistory life;
    bool ok = biology_load(settings, scenario, &life, error);
    for (size_t i = 0; ok && i < settings->of[SECTION_MODEL].count; i++) {
        Model model;
        ok = model_build(settings, settings->of[SECTION_MODEL].items[i], scenario, &model, error);
    }
    for (size_t i = 0; ok && i < settings->of[SECTION_PRIOR].count; i++) {
        ok = methods_check(settings->of[SECTION_PRIOR].items[i], scenario, error);
    }
    return ok;
}

/* Each level once, in the first scenario that has it. */
static bool check_later_levels(const Settings *settings, const Section *section, Error *error)
{
    bool ok = true;
    for (size_t i = 0; i < section->n_given; i++) {
        const Setting *setting = section->given[i];
        for (size_t level = 1; ok && level < setting->values.count; level++) {
            ok = check_keys(settings, level * setting->stride, error);
        }
    }
    return ok;
}

bool scenario_check_levels(const Study *study, Error *error)
{
    const Settings *settings = &study->settings;
    bool ok = check_keys(settings, 0, error);
    for (SectionType type = 0; type < SECTION_COUNT; type++) {
        for (size_t i = 0; ok && i < settings->of[type].count; i++) {
            ok = check_later_levels(settings, settings->of[type].items[i], error);
        }
    }
    return ok;
}
