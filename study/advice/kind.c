/* The kind of study that gives advice: a sweep that fits the real data too. Those are its catch
 * history and its indices' cpue_values. */
#include "om/real_data.h"
#include "results/advice/race.h"
#include "results/fit_store.h"
#include "study/advice/lines.h"
#include "study/advice/steps.h"
#include "study/fit/run.h"
#include "study/sweep/sweep.h"

static const Section *advice_of(const Study *study)
{
    return settings_only(&study->settings, SECTION_ADVICE);
}

static bool check_data(const Study *study, Error *error)
{
    const Sections *indices = &study->settings.of[SECTION_INDEX];
    const Place place = section_place(advice_of(study), "quantities");
    for (size_t k = 0; k < indices->count; k++) {
        if (!section_has(indices->items[k], "cpue_values")) {
            return FAIL_AT(error, place,
                           "advice is for real data, and [%s] has no cpue_values; add them, or "
                           "remove [advice]",
                           indices->items[k]->label);
        }
    }
    if (study->histories.count > 1 || study->by_fleet[0] != NULL) {
        return FAIL_AT(error, place,
                       "advice needs one catch history, with the total of the real catches; keep "
                       "one, or remove [advice]");
    }
    return (study->future_years == 0 && !study->has_commands) ||
           FAIL_AT(error, place,
                   "advice is not given on %s; remove [advice], and read the study's own report",
                   study->future_years > 0 ? "closed loops" : "your own programs");
}

static bool check_factors(const Study *study, Error *error)
{
    for (const Factor *factor = study->factors; factor < study->factors + study->n_factors;
         factor++) {
        if (factor_levels(factor) > 1 &&
            (factor->stage == STAGE_ESTIMATION || factor->setting->field->type == FIELD_YEAR)) {
            return FAIL_AT(
                error, factor->setting->place,
                "%s is a list, and advice compares single methods on the same years; give one "
                "value, and add a [prior.NAME] or [model.NAME] for any other",
                factor->setting->field->key);
        }
    }
    return true;
}

static bool check_methods(const Study *study, Error *error)
{
    const Sections *priors = &study->settings.of[SECTION_PRIOR];
    const Sections *models = &study->settings.of[SECTION_MODEL];
    for (size_t i = 0; i < priors->count; i++) {
        if (methods_needs_stock(priors->items[i], 0)) {
            return FAIL_AT(
                error, priors->items[i]->place,
                "[%s] would be built from each true stock, which no real assessment can do; "
                "write its numbers, or put it in the file that you give to \"glauca advise\"",
                priors->items[i]->label);
        }
    }
    for (size_t i = 0; i < models->count; i++) {
        Model model;
        if (!model_build(&study->settings, models->items[i], 0, &model, error)) {
            return false;
        }
        if (model.means_only || model.estimator->lacks_intervals) {
            return FAIL_AT(
                error, section_place(models->items[i], model.means_only ? "intervals" : "engine"),
                "advice judges intervals, and [%s] gives none; remove this line",
                models->items[i]->label);
        }
    }
    return true;
}

static bool check_quantities(Study *study, const Setting *setting, Error *error)
{
    QuantityList unused;
    const bool ok = quantity_list_parse(setting->values.items->text, &study->arena, &unused, error);
    if (!ok) {
        error_locate(error, setting->place);
    }
    return ok;
}

static bool is_asked(const Settings *settings)
{
    return settings_only(settings, SECTION_ADVICE)->n_given > 0;
}

static bool check(Study *study, Error *error)
{
    const Section *section = advice_of(study);
    const Setting *quantities = section_setting(section, "quantities");
    if (quantities == NULL) {
        return FAIL_AT(error, section->place,
                       "[advice] needs the key \"quantities\"; add quantities = msy, depletion");
    }
    study->hides_biology = true;
    study->stated_scenario = spread_stated_scenario(study);
    return check_quantities(study, quantities, error) && check_data(study, error) &&
           check_factors(study, error) && check_methods(study, error);
}

static void load_real_data(Scenario *scenario)
{
    AdviceKeys keys = {0};
    section_fill(advice_of(scenario->study), scenario->index, &keys);
    const Setting *scales =
        section_setting(scenario_section(scenario, SECTION_FISHERY), "catch_scale");
    History reported = scenario->history;
    reported.scale = scales->values.count == 1 ? reported.scale : 1;
    reported.reported_share.count = 0;
    Observations *data = &scenario->data;
    real_data_catches(&reported, &scenario->om.given, data);
    data->ends_without_catch = !keys.knows_last_catch;
    data->n_indices = scenario->sampling.n_indices;
    for (size_t k = 0; k < data->n_indices; k++) {
        real_data_index(&scenario->sampling.index[k], data, k);
    }
}

static bool store_real_fit(Worker *worker, size_t method, Store *store, Error *error)
{
    const Scenario *scenario = &worker->scenario;
    const Distribution *r = &scenario_priors(scenario, method)->r;
    Model model = scenario_model(scenario, method);
    const FitRequest request = {&scenario->data, &model, r, 1, stream_key(scenario->options.seed),
                                DETAIL_SUMMARIES};
    Text lines = {0};
    Text of_jabba = {0};
    lines_for_fit(scenario->study, method, &model, r, &lines);
    lines_for_jabba(study_model_of(scenario->study, method), &model, r, &of_jabba);
    const Datum row[] = {NUMBER(method + 1), TEXT(of_jabba.data)};
    const bool ok =
        text_check(&lines, error) && text_check(&of_jabba, error) &&
        fit_run(&request, &(FollowUp){0}, &worker->workspace, worker->own, error) &&
        fit_store_candidate(store, method, worker->own, lines.data, error) &&
        (of_jabba.length == 0 || store_row(store, TABLE_JABBA_LINES, row, COUNT_OF(row), error));
    text_free(&lines);
    text_free(&of_jabba);
    workspace_free(&worker->workspace);
    return ok;
}

/* Any scenario has the same. */
static bool store_real_fits(Worker *worker, Store *store, Error *error)
{
    Scenario *scenario = &worker->scenario;
    load_real_data(scenario);
    bool ok = true;
    for (size_t i = 0; ok && i < scenario->study->n_methods; i++) {
        ok = store_real_fit(worker, i, store, error);
    }
    scenario->data.ends_without_catch = false;
    return ok;
}

static size_t count_first_round(const Study *study)
{
    AdviceKeys keys = {0};
    section_fill(advice_of(study), 0, &keys);
    return keys.first_replicates;
}

static bool plan_round(Database *database, Round *round, Error *error)
{
    Arena arena = {0};
    Trials trials;
    const bool ok = trials_load(database, round->begin, &arena, &trials, error);
    for (size_t s = 0; ok && s < trials.n_scenarios; s++) {
        round->skips_scenario[s] = !(trials.weights[s] > 0);
    }
    if (ok) {
        race_drop(&trials, round->skips_result);
    }
    arena_free(&arena);
    return ok;
}

static bool describe(Worker *worker, bool is_shown, Store *store, Error *error)
{
    return sweep_describe(worker, is_shown, store, error) &&
           (worker->scenario.index > 0 || store_real_fits(worker, store, error));
}

const StudyKind ADVICE_KIND = {
    {.gives_advice = true},   SECTION_ADVICE,      SWEEP_ROW,
    .is_asked = is_asked,     .check = check,      .count_first_round = count_first_round,
    .plan_round = plan_round, .describe = describe};
