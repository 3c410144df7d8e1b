/* The kind of study that gives advice: a sweep that fits the real data too. Those are its catch
 * history and its indices' cpue_values. */
#include "om/real_data.h"
#include "results/fit_store.h"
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
    Words words = {0};
    Quantity unused = 0;
    bool ok = words_split(setting->values.items->text, &study->arena, &words, error);
    for (size_t i = 0; ok && i < words.count; i++) {
        ok = quantity_find(words.items[i], &unused, error);
    }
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

/* A prior may have fixed the shape. The fast sampler is for studies, and wide bounds on log q are
 * as good as none. */
static void write_lines(const Section *section, const Model *model, const Distribution *r,
                        Text *out)
{
    const bool has_r = model->estimator->has_r;
    text_add(out, "[model]\n");
    for (size_t f = 0; f < section->kind->fields.count; f++) {
        const Setting *setting = section->resolved[f];
        const char *key = section->kind->fields.items[f].key;
        if (setting != NULL && !setting->is_default && estimator_uses(model->estimator, key) &&
            !word_in(key, WORD_LIST("shape", "m", "bmsy_over_k", "steepness", "sampler",
                                    "study_error")) &&
            !(word_is(key, "log_q") && word_is(setting->values.items->text, WIDE_LOG_Q))) {
            text_printf(out, "%s = %s\n", key, setting->values.items->text);
        }
    }
    if (!has_r) {
        text_printf(out, "steepness = %s\n", distribution_text(&model->steepness).text);
        return;
    }
    const ShapePrior *shape = &model->shape;
    const bool is_below_fox =
        !shape->is_on_m && shape->prior.family == FAMILY_FIXED && shape->prior.a < 0;
    const Distribution shown = is_below_fox ? distribution_fixed(shape->prior.a + 1) : shape->prior;
    text_printf(out, "%s = %s\n[prior]\nr = %s\n", shape->is_on_m || is_below_fox ? "m" : "shape",
                distribution_brief(&shown, 6).text, distribution_brief(r, 6).text);
}

/* Any scenario has the same. */
static bool store_real_fits(Worker *worker, Store *store, Error *error)
{
    Scenario *scenario = &worker->scenario;
    const Study *study = scenario->study;
    const Sections *of = study->settings.of;
    Text lines = {0};
    load_real_data(scenario);
    bool ok = true;
    for (size_t i = 0; ok && i < study->n_methods; i++) {
        const Distribution *r = &scenario_priors(scenario, i)->r;
        Model model = scenario_model(scenario, i);
        model.sampler = SAMPLER_FULL; /* the ends of its intervals will be quoted */
        const FitRequest request = {
            &scenario->data, &model, r, 1, stream_key(scenario->options.seed), DETAIL_SUMMARIES};
        text_clear(&lines);
        write_lines(of[SECTION_MODEL].items[i / of[SECTION_PRIOR].count], &model, r, &lines);
        ok = text_check(&lines, error) &&
             fit_run(&request, &(FollowUp){0}, &worker->workspace, worker->own, error) &&
             fit_store_candidate(store, i, worker->own, lines.data, error);
    }
    scenario->data.ends_without_catch = false;
    text_free(&lines);
    workspace_free(&worker->workspace);
    return ok;
}

static bool describe(Worker *worker, bool is_shown, Store *store, Error *error)
{
    return sweep_describe(worker, is_shown, store, error) &&
           (worker->scenario.index > 0 || store_real_fits(worker, store, error));
}

const StudyKind ADVICE_KIND = {{.gives_advice = true}, SECTION_ADVICE, SWEEP_ROW,
                               .is_asked = is_asked,   .check = check, .describe = describe};
