#include "study/design/scenario.h"

#include "om/status.h"
#include "study/design/conditioning.h"
#include "study/design/kind.h"
#include "study/design/truth.h"

/* Streams are named by the scenario's values, whether or not those are factors, and never by
 * its number. The estimators have no say, so all of them see the same data. */
static void name_streams(Scenario *scenario)
{
    const Settings *settings = &scenario->study->settings;
    StreamKey key =
        stream_with_text(stream_key(scenario->options.seed), scenario_history(scenario)->name);
    for (SectionType type = SECTION_STOCK; type <= SECTION_INDEX; type++) {
        if (type == SECTION_OBSERVATION) {
            scenario->truth_stream = stream_with_text(key, "recruitment");
        }
        for (size_t i = 0;
             type != SECTION_CATCH && type != SECTION_JOINT && i < settings->of[type].count; i++) {
            key.key += section_fingerprint(settings->of[type].items[i], scenario->index);
        }
    }
    scenario->data_stream = stream_with_text(key, "observation");
}

static bool load_observation(Scenario *scenario, Error *error)
{
    section_fill(scenario_section(scenario, SECTION_STUDY), scenario->index, &scenario->options);
    name_streams(scenario);
    const bool ok = truth_load_sampling(scenario, error);
    if (!ok) {
        study_name_failure(scenario->study, scenario->index, STAGE_OBSERVATION, NULL, NULL, error);
    }
    return ok;
}

/* Only a derived prior differs between the models. */
static bool load_prior(Scenario *scenario, size_t prior, LeslieAges ages, Error *error)
{
    const Study *study = scenario->study;
    const Section *section = study->settings.of[SECTION_PRIOR].items[prior];
    const bool is_derived = methods_is_derived(section, scenario->index);
    DerivedCurve curve;
    bool ok = is_derived ? derived_curve(study->derived, &study->settings, section, scenario->index,
                                         &scenario->om.stock.life, &curve, error)
                         : methods_prior(section, scenario->index, &scenario->om.stock, ages,
                                         &scenario->priors[prior], error);
    if (!ok) {
        study_name_failure(study, scenario->index, STAGE_ESTIMATION, "prior", section->name, error);
    }
    for (size_t model = 0; ok && model < study->settings.of[SECTION_MODEL].count; model++) {
        MethodPriors *method = &scenario->methods[model][prior];
        *method = (MethodPriors){scenario->priors[prior], scenario->models[model].steepness,
                                 scenario->models[model].shape};
        ok = (!is_derived ||
              methods_derived_prior(section, scenario->index, &scenario->om.stock, ages, &curve,
                                    &scenario->models[model], method, error)) &&
             methods_steepness(section, scenario->index, &scenario->om.stock, &method->steepness,
                               error);
        if (!ok) {
            const Method *named =
                &study->methods[model * study->settings.of[SECTION_PRIOR].count + prior];
            study_name_failure(study, scenario->index, STAGE_ESTIMATION, "method", named->name,
                               error);
        }
    }
    return ok;
}

/* One truth serves every method, so each gives its estimates in the biomasses of that truth. */
static bool load_model(Scenario *scenario, size_t which, Error *error)
{
    const Settings *settings = &scenario->study->settings;
    const Section *section = settings->of[SECTION_MODEL].items[which];
    Model *model = &scenario->models[which];
    if (!model_build(settings, section, scenario->index, model, error)) {
        study_name_failure(scenario->study, scenario->index, STAGE_ESTIMATION, "model",
                           section->name, error);
        return false;
    }
    const Setting *discards =
        section_setting(scenario_section(scenario, SECTION_OBSERVATION), "report_discards");
    model->is_scored = true;
    model->catch_is_landed = !setting_value(discards, scenario->index)->choice;
    model->fleets = biology_fleets(settings).count > 0 ? &scenario->om.stock.schedule : NULL;
    model->status_biomass = scenario->options.status_biomass;
    return true;
}

bool scenario_load_methods(Scenario *scenario, Error *error)
{
    const Settings *settings = &scenario->study->settings;
    LeslieAges ages = {0};
    section_fill(scenario_section(scenario, SECTION_LESLIE), scenario->index, &ages);
    bool ok = scenario->study->n_methods > 0 || settings->of[SECTION_PROCEDURE].count > 0 ||
              FAIL_INPUT(error,
                         "%s: has no methods; add at least one [model.NAME] and one "
                         "[prior.NAME]",
                         settings->path);
    for (size_t i = 0; ok && i < settings->of[SECTION_MODEL].count; i++) {
        ok = load_model(scenario, i, error);
    }
    for (size_t i = 0; ok && i < settings->of[SECTION_PRIOR].count; i++) {
        ok = load_prior(scenario, i, ages, error);
    }
    return ok;
}

bool scenario_load(Scenario *scenario, const Study *study, size_t index, Stage stage, Error *error)
{
    const bool same_truth =
        scenario->study == study &&
        scenario->index / study->per_operating_model == index / study->per_operating_model;
    scenario->study = study;
    scenario->index = index;
    if (!same_truth && !truth_load(scenario, error)) {
        study_name_failure(study, index, STAGE_TRUTH, NULL, NULL, error);
        scenario->study = NULL;
        return false;
    }
    if (study->is_conditioned) { /* a replicate may have left its own size */
        operating_model_resize(&scenario->om, sizes_quantile(&scenario->sizes, 0.5));
    }
    if (!truth_load_reference(scenario, error)) {
        study_name_failure(study, index, stage, NULL, NULL, error);
        return false;
    }
    if (stage >= STAGE_OBSERVATION && !load_observation(scenario, error)) {
        return false;
    }
    return stage < STAGE_ESTIMATION ||
           (scenario_load_methods(scenario, error) &&
            (study->kind->load == NULL || study->kind->load(scenario, error)));
}

Trajectory *scenario_draw_truth(Scenario *scenario, size_t replicate, bool may_fall_short,
                                Error *error)
{
    StreamKey *deviations = &scenario->recruitment_stream;
    *deviations = stream_with_number(scenario->truth_stream, (double)replicate);
    if (!projection_is_random(&scenario->om) && !conditioning_is_random(scenario)) {
        return &scenario->expected;
    }
    History history = scenario->history;
    history.may_fall_short = may_fall_short;
    const bool ok = (!scenario->study->is_conditioned ||
                     conditioning_draw(scenario, replicate, deviations, error)) &&
                    projection_run(&scenario->om, &history, deviations, &scenario->varied, error);
    return ok ? &scenario->varied : NULL;
}

void scenario_find_truth(Scenario *scenario, const Trajectory *history,
                         double values[QUANTITY_COUNT])
{
    status_quantities(&scenario->om, scenario->max_growth_rate, history,
                      scenario->options.status_biomass, scenario->sampling.reports_discards,
                      values);
}

bool scenario_draw(Scenario *scenario, size_t replicate, Error *error)
{
    scenario->truth = scenario_draw_truth(scenario, replicate, false, error);
    if (scenario->truth == NULL) {
        return false;
    }
    sampling_observe(&scenario->sampling, &scenario->om, scenario->truth,
                     stream_with_number(scenario->data_stream, (double)replicate), &scenario->data);
    return true;
}
