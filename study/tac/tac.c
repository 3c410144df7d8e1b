#include "study/tac/tac.h"

#include "base/config/needs.h"
#include "base/words.h"
#include "mp/keys.h"
#include "study/commands.h"
#include "study/design/digests.h"
#include "study/design/pairing.h"
#include "study/design/procedures.h"
#include "study/effects.h"

typedef struct {
    const TacRequest *request;
    Study study;
    Study truth; /* the same file, if the stock needs its fleets */
    Scenario scenario;
    ProcedureMemory memory;
    Workspace workspace;
} Job;

static bool check_single(const Setting *setting, const char *label, Error *error)
{
    return setting == NULL || setting->values.count == 1 ||
           FAIL_AT(error, setting->place,
                   "%s has several values, and a real catch limit needs one; choose it with --set "
                   "%s.%s=%s",
                   setting->field->key, label, setting->field->key,
                   word_for_shell(setting->values.items[0].text).text);
}

static bool check_no_lists(const Settings *settings, SectionType first, SectionType last,
                           Error *error)
{
    bool ok = true;
    for (SectionType type = first; type <= last; type++) {
        for (size_t i = 0; i < settings->of[type].count; i++) {
            const Section *section = settings->of[type].items[i];
            for (size_t f = 0; ok && f < section->kind->fields.count; f++) {
                const Setting *setting = section->resolved[f];
                ok = setting == NULL || check_single(setting, setting->section->label, error);
            }
        }
    }
    return ok;
}

static bool keep_used_methods(Study *study, Error *error)
{
    const Sections procedures = study->settings.of[SECTION_PROCEDURE];
    bool is_used[MAX_MODELS * MAX_PRIORS] = {false};
    for (size_t i = 0; i < procedures.count; i++) {
        size_t method = 0;
        if (procedure_rule(procedures.items[i], 0)->uses_method) {
            if (!procedures_find_method(study, procedures.items[i], &method, error)) {
                return false;
            }
            is_used[method] = true;
        }
    }
    pairing_keep_methods(study, is_used);
    return true;
}

/* An age-structured model reads the biology for itself, but is told how any fleets select. */
static bool needs_stock(const Settings *settings, bool *needs_biology)
{
    bool by_prior = false;
    bool by_model = false;
    for (size_t i = 0; i < settings->of[SECTION_PRIOR].count; i++) {
        by_prior = by_prior || methods_needs_stock(settings->of[SECTION_PRIOR].items[i], 0);
    }
    for (size_t i = 0; i < settings->of[SECTION_MODEL].count; i++) {
        const Setting *engine = section_setting(settings->of[SECTION_MODEL].items[i], "engine");
        by_model = by_model || ESTIMATORS[engine->values.items[0].choice]->basis == BASIS_AGES;
    }
    *needs_biology = by_prior || by_model;
    return by_prior || (by_model && biology_fleets(settings).count > 0);
}

static bool check_one_history(const Study *truth, Error *error)
{
    if (truth->histories.count > 1) {
        return FAIL_INPUT(error,
                          "%s: has several catch histories, and the fleets' shares need one; "
                          "choose it with --set fishery.catch_history=%s",
                          truth->settings.path,
                          word_for_shell(truth->histories.items[0]->name).text);
    }
    return check_no_lists(&truth->settings, SECTION_COHORTS, SECTION_CONDITIONING, error);
}

/* Several fleets select as one only in the shares that their history gives them. */
static bool load_stock(Job *job, Error *error)
{
    const TacRequest *request = job->request;
    const Settings *settings = &job->study.settings;
    bool needs_biology = false;
    const bool is_needed = needs_stock(settings, &needs_biology);
    if (needs_biology && (!check_no_lists(settings, SECTION_STOCK, SECTION_FLEET, error) ||
                          !check_no_lists(settings, SECTION_LESLIE, SECTION_DERIVED, error))) {
        return false;
    }
    if (!is_needed) {
        return true;
    }
    if (biology_fleets(settings).count > 0) {
        return study_load(&job->truth, request->path, request->assignments, request->n_assignments,
                          READ_TRUTH, error) &&
               check_one_history(&job->truth, error) &&
               scenario_load(&job->scenario, &job->truth, 0, STAGE_TRUTH, error);
    }
    Stock *stock = &job->scenario.stated;
    if (!biology_require_stock(settings, error) ||
        !biology_load(settings, 0, &stock->life, error)) {
        return false;
    }
    life_history_schedule(&stock->life, &stock->schedule);
    return stock_find_unfished(stock, error);
}

static bool load_procedures(Scenario *scenario, Error *error)
{
    return scenario_load_methods(scenario, error) && procedures_load(scenario, error);
}

/* The rest of a study's file is for its loop, and so may be what it gives to other methods. */
static bool stages_of(void *scenario, const Setting *setting, Stages *stages)
{
    (void)scenario;
    const Section *section = setting->section;
    *stages = (Stages){0, 0};
    return setting->values.count == 1 &&
           (section->type == SECTION_MODEL || section->type == SECTION_PROCEDURE ||
            (section->type == SECTION_PRIOR && setting->field->type != FIELD_TEXT) ||
            (setting->place.line == 0 &&
             (section->type == SECTION_ESTIMATOR ||
              (section->type == SECTION_MANAGEMENT &&
               !word_in(setting->field->key, WORD_LIST("data_gap", "initial_tac"))))));
}

static bool digest(void *scenario, const Setting *changed, size_t index, size_t stage,
                   StreamKey *out, Error *error)
{
    (void)changed;
    (void)index;
    (void)stage;
    const bool ok = load_procedures(scenario, error);
    *out = ok ? digest_methods(scenario) : *out;
    return ok;
}

static bool load(Job *job, void (*warn)(Place place, const char *doubt), Error *error)
{
    const TacRequest *request = job->request;
    Study *study = &job->study;
    const Settings *settings = &study->settings;
    if (!study_load(study, request->path, request->assignments, request->n_assignments,
                    READ_PROCEDURES, error)) {
        return false;
    }
    settings_warn(settings, warn);
    if (settings->of[SECTION_PROCEDURE].count == 0) {
        return FAIL_INPUT(
            error, "%s: has no procedure; add a [procedure.NAME] with, for example, rule = islope",
            request->path);
    }
    const Section *management = settings_only(settings, SECTION_MANAGEMENT);
    if (!check_no_lists(settings, SECTION_PROCEDURE, SECTION_PROCEDURE, error) ||
        !check_single(section_setting(management, "initial_tac"), management->label, error) ||
        !check_single(section_setting(management, "data_gap"), management->label, error) ||
        !check_no_lists(settings, SECTION_STUDY, SECTION_STUDY, error) ||
        !procedures_check_keys(settings->of[SECTION_PROCEDURE], error)) {
        return false;
    }
    if (!keep_used_methods(study, error) ||
        !commands_check_permitted(settings, request->permission, error) ||
        !check_no_lists(settings, SECTION_MODEL, SECTION_PRIOR, error) || !load_stock(job, error)) {
        return false;
    }
    Scenario *scenario = &job->scenario;
    scenario->study = study;
    section_fill(settings_only(settings, SECTION_STUDY), 0, &scenario->options);
    scenario->management.initial_tac = NAN;
    section_fill(management, 0, &scenario->management);
    const Trial trial = {settings, scenario, stages_of, digest, .n_scenarios = 1};
    return load_procedures(scenario, error) && effects_check(&trial, warn, error) &&
           load_procedures(scenario, error);
}

static const char *basis_of(const Job *job, const Section *section, const Procedure *procedure,
                            Limit limit, Error *error)
{
    size_t method = 0;
    if (!procedure->rule->uses_method) {
        return procedure->rule->uses_index ? job->request->data->names[limit.index] : "";
    }
    return procedures_find_method(&job->study, section, &method, error)
               ? job->study.methods[method].name
               : NULL;
}

static const char *doubts_of(const char *name, const Estimate *estimate, Arena *arena, Error *error)
{
    Text lines = {0};
    for (size_t i = 0; i < estimate->n_doubts; i++) {
        text_printf(&lines, "%s: %s\n", name, estimate->doubts[i].text);
    }
    if (*estimate->message != '\0') {
        text_printf(&lines, "%s: %s\n", name, estimate->message);
    }
    const char *doubts =
        text_check(&lines, error) ? arena_printf(arena, error, "%s", text_string(&lines)) : NULL;
    text_free(&lines);
    return doubts;
}

static bool advise(Job *job, size_t which, const Cycle *cycle, Arena *arena, Advice *advice,
                   Error *error)
{
    const Section *section = job->study.settings.of[SECTION_PROCEDURE].items[which];
    const Procedure *procedure = &job->scenario.management.procedures[which];
    ProcedureMemory *memory = &job->memory;
    *advice = (Advice){arena_printf(arena, error, "%s", procedure->name), procedure->rule->name,
                       .needs_truth = procedure->rule->advise == NULL};
    if (advice->procedure == NULL || advice->needs_truth) {
        return advice->procedure != NULL;
    }
    memory->workspace = &job->workspace;
    if (!procedure_apply(procedure, cycle, memory, &advice->limit, error)) {
        error_prefix(error, "[%s] cannot set a limit: ", section->label);
        error_locate(error, section_place(section, "index"));
        return false;
    }
    const char *basis = basis_of(job, section, procedure, advice->limit, error);
    advice->basis = basis != NULL ? arena_printf(arena, error, "%s", basis) : NULL;
    advice->doubts = doubts_of(procedure->name, &memory->estimate, arena, error);
    return advice->basis != NULL && advice->doubts != NULL;
}

/* A limit uses the data to data_gap years before it, and those must have their catch. */
static bool choose_years(const TacRequest *request, int gap, TacResult *result, Error *error)
{
    const int first = request->data->first_year;
    const int last = observations_catch_year(request->data);
    result->year = request->year != 0 ? request->year : last + gap;
    result->history_ends = request->history_ends != 0 ? request->history_ends : result->year - 1;
    result->data_end = result->year - gap;
    if (result->data_end < first || result->data_end > last) {
        return FAIL_INPUT(error,
                          "--year %d: the catches are of %s, and data_gap is %d; name a year in %s",
                          result->year, years_text(first, last).text, gap,
                          years_text(first + gap, last + gap).text);
    }
    return (result->history_ends >= first + gap - 1 && result->history_ends < result->year) ||
           FAIL_INPUT(error,
                      "--history-ends %d: the limits are for %d, and the catches are of %s; name a "
                      "year in %s",
                      result->history_ends, result->year, years_text(first, last).text,
                      years_text(first + gap - 1, result->year - 1).text);
}

/* All are rehearsed before any is fitted. */
static bool advise_all(Job *job, Arena *arena, TacResult *result, Error *error)
{
    const TacRequest *request = job->request;
    const Management *management = &job->scenario.management;
    bool ok = choose_years(request, (int)management->data_gap, result, error);
    result->count = management->n_procedures;
    for (size_t pass = 0; pass < 2; pass++) {
        const Cycle cycle = {request->data,
                             result->year,
                             result->history_ends,
                             management->data_gap,
                             isnan(request->previous) ? management->initial_tac : request->previous,
                             job->scenario.options.seed,
                             .is_rehearsal = pass == 0};
        for (size_t i = 0; ok && i < result->count; i++) {
            ok = advise(job, i, &cycle, arena, &result->of[i], error);
        }
    }
    return ok;
}

bool tac_apply(const TacRequest *request, void (*warn)(Place place, const char *doubt),
               Arena *arena, TacResult *result, Error *error)
{
    Job *job = arena_array(arena, 1, sizeof *job, error);
    if (job == NULL) {
        return false;
    }
    job->request = request;
    job->workspace.wants_words = true;
    job->workspace.programs.permission = request->permission;
    const bool ok = load(job, warn, error) && advise_all(job, arena, result, error);
    workspace_free(&job->workspace);
    study_free(&job->study);
    study_free(&job->truth);
    return ok;
}
