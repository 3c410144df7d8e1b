#include "study/advice/advice.h"

#include "base/config/needs.h"
#include "study/advice/steps.h"
#include "study/design/digests.h"

/* The report's note says which biology the priors came from, and repeats any warning. */
static void add_note(Draft *draft, const Scenario *stated)
{
    const Study *study = stated->study;
    Text note = {0};
    text_printf(&note, "The priors were built from a steepness of %s",
                number_text(stated->stated.life.recruitment.steepness).text);
    for (const Factor *factor = study->factors; factor < study->factors + study->n_factors;
         factor++) {
        if (factor_levels(factor) > 1 && factor->stage == STAGE_TRUTH &&
            !word_is(factor->name, "steepness")) {
            text_printf(&note, ", %s %.40s", factor->name,
                        setting_value(factor->setting, stated->index)->text);
        }
    }
    text_printf(&note, " and the rest of the stated biology.%s%s",
                draft->warnings.length > 0 ? " " : "", text_string(&draft->warnings));
    draft_set(draft, "advice", "note", draft_take(draft, &note), NULL);
}

static bool add_candidates(Draft *draft, const Scenario *stated)
{
    DerivedCurve curve;
    if (!priors_add(draft, stated, &curve)) {
        return false;
    }
    models_add(draft, &stated->stated, &curve);
    Study study;
    const bool ok = draft_outline(draft, &study);
    if (ok) {
        models_pair(draft, &study.settings);
    }
    study_free(&study);
    return ok;
}

static bool add_stocks(Draft *draft, const Scenario *stated, const Observations *data)
{
    spread_add(draft, stated);
    return departures_add(draft, stated) && start_add(draft, stated, data);
}

/* The keys of [advice] wait until the priors are numbers, since only then do they pass its checks.
 */
static bool design(Draft *draft, const AdviceRequest *request, const RealData *data)
{
    inputs_add(draft, &request->ini, data);
    draft_remove_section(draft, "advice");
    Study study;
    bool ok = draft_outline(draft, &study);
    Scenario *stated = ok ? scenario_outline(&study, spread_stated_scenario(&study), STAGE_TRUTH,
                                             &study.arena, draft->error)
                          : NULL;
    ok = stated != NULL && add_candidates(draft, stated) &&
         add_stocks(draft, stated, &data->observations);
    if (ok) {
        for (const IniEntry *entry = request->ini.entries;
             entry < request->ini.entries + request->ini.count; entry++) {
            if (entry_is_in(entry, "advice") &&
                (entry->key == NULL || !word_is(entry->key, "last_catch_known"))) {
                draft_add(draft, *entry, NULL);
            }
        }
        const Observations *seen = &data->observations;
        const bool has_f = seen->catches[seen->n_years - 1] > 0; /* or it has no relative error */
        draft_offer(draft, "advice", "quantities",
                    has_f ? "msy, depletion, b_bmsy, f_fmsy" : "msy, depletion, b_bmsy", NULL);
        draft_offer(draft, "advice", "first_replicates", "4", "for every method");
        if (data->observations.ends_without_catch) {
            draft_set(draft, "advice", "last_catch_known", "no", "it repeats the one before");
        }
        add_note(draft, stated);
    }
    study_free(&study);
    return ok;
}

static bool check_runs(const Draft *draft, const AdviceRequest *request)
{
    Study study;
    bool ok = draft_build(draft, &study);
    if (ok) {
        settings_warn(&study.settings, request->warn);
    }
    ok = ok && digests_check_study(&study, request->warn, draft->error) &&
         scenario_check_all(&study, STAGE_ESTIMATION, NULL, draft->error);
    study_free(&study);
    return ok;
}

bool advice_write_study(const AdviceRequest *request, Arena *arena, Text *warnings, Error *error)
{
    Draft draft = {request->path, .arena = arena, .error = error};
    RealData *data = arena_array(arena, 1, sizeof *data, error);
    if (data == NULL || !model_list_keys(&draft.model_keys, arena, error)) {
        return false;
    }
    *data = (RealData){*request->data, request->data_path};
    const bool ok = inputs_take_data(&draft, data) && design(&draft, request, data) &&
                    check_runs(&draft, request) && files_write(&draft, data, request) &&
                    text_check(&draft.notes, error) && text_check(&draft.warnings, error);
    text_printf(warnings, "%s%s", text_string(&draft.notes), text_string(&draft.warnings));
    text_free(&draft.notes);
    text_free(&draft.warnings);
    return ok;
}
