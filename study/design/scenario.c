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
        const bool names =
            type != SECTION_CATCH && type != SECTION_JOINT && type != SECTION_DEPARTURE;
        for (size_t i = 0; names && i < settings->of[type].count; i++) {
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
                                         &scenario->stated.life, &curve, error)
                         : methods_prior(section, scenario->index, &scenario->stated, ages,
                                         &scenario->priors[prior], error);
    if (!ok) {
        study_name_failure(study, scenario->index, STAGE_ESTIMATION, "prior", section->name, error);
    }
    for (const Method *named = study->methods; ok && named < study->methods + study->n_methods;
         named++) {
        if (named->prior_number != prior) {
            continue;
        }
        const size_t model = named->model_number;
        MethodPriors *method = &scenario->methods[model][prior];
        *method = (MethodPriors){scenario->priors[prior], scenario->models[model].steepness,
                                 scenario->models[model].shape,
                                 methods_mortality_error(section, scenario->index)};
        ok = (!is_derived ||
              methods_derived_prior(section, scenario->index, &scenario->stated, ages, &curve,
                                    &scenario->models[model], method, error)) &&
             methods_steepness(section, scenario->index, &scenario->stated, &method->steepness,
                               error);
        if (!ok) {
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
    const Study *study = scenario->study;
    const size_t told = study->hides_biology ? study->stated_scenario : scenario->index;
    if (!model_build(settings, section, told, model, error)) {
        study_name_failure(scenario->study, scenario->index, STAGE_ESTIMATION, "model",
                           section->name, error);
        return false;
    }
    model->is_scored = true;
    model->catch_is_landed = !scenario_counts_discards(scenario);
    model->fleets = biology_fleets(settings).count > 0 ? &scenario->stated.schedule : NULL;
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

/* A replicate may have left its own draw. */
static bool load_reference(Scenario *scenario, Error *error)
{
    const Posterior *posterior = scenario_posterior(scenario);
    const bool ok = posterior != NULL
                        ? conditioning_take(scenario, &posterior->draws.items[posterior->middle],
                                            &scenario->expected, error)
                        : truth_follow_quotas(scenario, error);
    scenario->warnings =
        (scenario->om.reference.has_peak ? 0 : warnings_of(WARNING_NO_YIELD_PEAK)) |
        (posterior != NULL ? posterior->warnings : 0);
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
    if (!load_reference(scenario, error)) {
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

Scenario *scenario_outline(const Study *study, size_t index, Stage stage, Arena *arena,
                           Error *error)
{
    Scenario *scenario = arena_array(arena, 1, sizeof *scenario, error);
    if (scenario == NULL) {
        return NULL;
    }
    scenario->takes_stand_in = true;
    return scenario_load(scenario, study, index, stage, error) ? scenario : NULL;
}

Trajectory *scenario_draw_truth(Scenario *scenario, size_t replicate, bool may_fall_short,
                                Error *error)
{
    const Posterior *posterior = scenario_posterior(scenario);
    if (posterior != NULL) {
        Random random;
        const gsl_rng *rng = random_init(&random, stream_with_text(scenario->truth_stream, "size"));
        const StockDraw *draw = posterior_draw_for(posterior, gsl_rng_uniform(rng), replicate);
        return conditioning_take(scenario, draw, &scenario->varied, error) ? &scenario->varied
                                                                           : NULL;
    }
    if (!projection_is_random(&scenario->om)) {
        return &scenario->expected;
    }
    const StreamKey deviations = stream_with_number(scenario->truth_stream, (double)replicate);
    History history = scenario->history;
    history.may_fall_short = may_fall_short;
    const bool ok = projection_run(&scenario->om, &history, &deviations, &scenario->varied, error);
    return ok ? &scenario->varied : NULL;
}

void scenario_find_truth(Scenario *scenario, const Trajectory *history,
                         double values[QUANTITY_COUNT])
{
    status_quantities(&scenario->om, scenario->max_growth_rate, history,
                      scenario->options.status_biomass, scenario_counts_discards(scenario), values);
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
