#include "study/tune/tune.h"

#include "base/config/needs.h"
#include "base/words.h"
#include "results/loop/summary.h"
#include "results/warnings.h"
#include "study/commands.h"
#include "study/design/digests.h"

#include <string.h>

enum { MOST_HALVINGS = 16 };

/* A metric this near its target, in Monte Carlo errors, has met it. One without error must be
 * within the other share of the range between the ends. */
#define NEAR_IN_ERRORS 0.1
#define NEAR_IN_RANGE 1e-3

/* With more failed cycles than this, it is the standing limit that would be tuned, and not the
 * rule.
 */
#define MOST_FAILURES 0.5

typedef struct {
    const TuneRequest *request;
    Arena *arena;
    const char **assignments; /* the user's, and room for two more */
    size_t procedure;
    double fresh_seed;
    Study first; /* which keeps any conditioned stocks for every trial */
} Tuner;

/* With the setting at `values`, and another seed unless that is NaN. */
static bool load(const Tuner *tuner, const char *values, double seed, Study *study, Error *error)
{
    const TuneRequest *request = tuner->request;
    const char **more = tuner->assignments + request->n_assignments;
    *study = (Study){0};
    more[0] = arena_printf(tuner->arena, error, "%s=%s", request->setting, values);
    more[1] = arena_printf(tuner->arena, error, "study.seed=%.0f", seed);
    return more[0] != NULL && more[1] != NULL &&
           study_load(study, request->path, tuner->assignments,
                      request->n_assignments + (isnan(seed) ? 1 : 2), READ_STUDY, error);
}

/* The setting that the last assignment gave. A later stage has no say in the random numbers. */
static const Setting *find_setting(const Study *study, const char *name)
{
    const char *dot = strrchr(name, '.');
    for (SectionType type = SECTION_LESLIE; dot != NULL && type < SECTION_COUNT; type++) {
        for (size_t i = 0; i < study->settings.of[type].count; i++) {
            const Section *section = study->settings.of[type].items[i];
            const bool is_it =
                strlen(section->label) == (size_t)(dot - name) && word_starts(name, section->label);
            for (size_t g = 0; is_it && g < section->n_given; g++) {
                if (word_is(section->given[g]->field->key, dot + 1)) {
                    return section->given[g];
                }
            }
        }
    }
    return NULL;
}

static bool find_procedure(Tuner *tuner, const Study *study, const Setting *setting, Error *error)
{
    const Sections procedures = study->settings.of[SECTION_PROCEDURE];
    const char *own = setting->section->type == SECTION_PROCEDURE ? setting->section->name : NULL;
    const char *name = tuner->request->procedure != NULL ? tuner->request->procedure : own;
    for (tuner->procedure = 0; tuner->procedure < procedures.count; tuner->procedure++) {
        if (name != NULL ? word_is(procedures.items[tuner->procedure]->name, name)
                         : procedures.count == 1) {
            return own == NULL || word_is(own, name) ||
                   FAIL_INPUT(error, "%s has no effect on the procedure %s; remove --procedure",
                              tuner->request->setting, name);
        }
    }
    (void)FAIL_INPUT(error, "%s: say which procedure to tune, with --procedure and one of",
                     study->settings.path);
    for (size_t i = 0; i < procedures.count; i++) {
        error_append(error, "%s %s", i > 0 ? "," : "", procedures.items[i]->name);
    }
    return false;
}

static bool check_metric(const Tuner *tuner, const Study *study, Error *error)
{
    const char *metric = tuner->request->metric;
    Scenario *scenario = scenario_outline(study, 0, STAGE_ESTIMATION, tuner->arena, error);
    if (scenario == NULL) {
        return false;
    }
    const Management *management = &scenario->management;
    for (Score score = 0; score < SCORE_COUNT; score++) {
        const char *rest = word_starts(metric, SCORE_TEXTS[score].name)
                               ? metric + strlen(SCORE_TEXTS[score].name)
                               : "-";
        for (size_t i = 0; i < management->n_periods; i++) {
            if (i == 0 ? *rest == '\0'
                       : *rest == '_' && word_is(rest + 1, management->periods[i].name)) {
                return true;
            }
        }
    }
    (void)FAIL_INPUT(error, "--metric %s: name one of", metric);
    for (Score score = 0; score < SCORE_COUNT; score++) {
        error_append(error, "%s %s", score > 0 ? "," : "", SCORE_TEXTS[score].name);
    }
    for (size_t i = 1; i < management->n_periods; i++) {
        error_append(error, "%s _%s", i == 1 ? "; for a period, add one of" : ",",
                     management->periods[i].name);
    }
    return false;
}

static bool understand(Tuner *tuner, const Study *study, TuneResult *result, Error *error)
{
    const TuneRequest *request = tuner->request;
    if (study->future_years == 0) {
        return FAIL_INPUT(error,
                          "%s: is not a closed loop; add [management] and a [procedure.NAME]",
                          request->path);
    }
    const Setting *setting = find_setting(study, request->setting);
    if (setting == NULL || setting->field->type == FIELD_COUNT) {
        return FAIL_INPUT(
            error,
            "--setting %s: only a number that need not be whole can be tuned, and not one of "
            "the stock or its data; name a key such as procedure.NAME.multiplier",
            request->setting);
    }
    if (!find_procedure(tuner, study, setting, error) || !check_metric(tuner, study, error)) {
        return false;
    }
    const Values seeds =
        section_setting(settings_only(&study->settings, SECTION_STUDY), "seed")->values;
    for (size_t i = 0; i < seeds.count; i++) {
        tuner->fresh_seed = fmax(tuner->fresh_seed, seeds.items[i].number + 1);
    }
    result->procedure =
        arena_printf(tuner->arena, error, "%s",
                     study->settings.of[SECTION_PROCEDURE].items[tuner->procedure]->name);
    return result->procedure != NULL;
}

/* With the two ends as the levels of a factor, which must matter to this procedure alone. */
static bool check_effects(const Tuner *tuner, const TuneResult *result, Error *error)
{
    const TuneRequest *request = tuner->request;
    const char *ends = arena_printf(tuner->arena, error, "%s, %s", number_text(request->lo).text,
                                    number_text(request->hi).text);
    Study study = {0};
    bool has_effect = false;
    bool ok = ends != NULL && load(tuner, ends, NAN, &study, error);
    if (ok) {
        const Setting *setting = find_setting(&study, request->setting);
        const Sections procedures = study.settings.of[SECTION_PROCEDURE];
        study_keep_procedure(&study, tuner->procedure);
        ok = digests_find_effect(&study, setting, &has_effect, error) &&
             (has_effect ||
              FAIL_INPUT(error,
                         "--setting %s: it has no effect on the procedure %s; name a key "
                         "that its rule or its method uses",
                         request->setting, result->procedure));
        study.settings.of[SECTION_PROCEDURE] = procedures;
    }
    if (ok) {
        settings_warn(&study.settings, request->warn);
    }
    ok = ok && digests_check_study(&study, request->warn, error);
    study_free(&study);
    return ok;
}

/* Both ends are checked before any work. */
static bool prepare(Tuner *tuner, TuneResult *result, Error *error)
{
    const double ends[] = {tuner->request->lo, tuner->request->hi};
    bool ok = true;
    for (size_t i = 0; ok && i < COUNT_OF(ends); i++) {
        Study study;
        ok = load(tuner, number_text(ends[i]).text, NAN, &study, error) &&
             understand(tuner, &study, result, error) &&
             commands_check_permitted(&study.settings, tuner->request->run.permission, error) &&
             scenario_check_all(&study, STAGE_ESTIMATION, NULL, error);
        study_free(&study);
    }
    return ok && check_effects(tuner, result, error);
}

static bool read_metric(const Tuner *tuner, Database *database, TuneTrial *trial, Error *error)
{
    const TuneRequest *request = tuner->request;
    char *sql = sqlite3_mprintf(
        "SELECT value, se, (SELECT avg(failures) FROM projection_scores WHERE period_id = 1)"
        " FROM overall WHERE lower(metric) = lower(%Q) AND value NOT NULL",
        request->metric);
    Rows rows = {0};
    const bool ok = (sql != NULL || FAIL_MEMORY(error)) &&
                    database_select(database, tuner->arena, &rows, error, "%s", sql);
    sqlite3_free(sql);
    if (!ok || rows.n_rows == 0) {
        return ok &&
               FAIL_RUNTIME(error, "%s has no value at %s = %g; choose another range or metric",
                            request->metric, request->setting, trial->setting);
    }
    trial->value = rows.cells[0].number;
    trial->se = rows.cells[1].number;
    trial->failures = rows.cells[2].number;
    return true;
}

/* Frees the text. */
static const char *keep_lines(const Tuner *tuner, Text *lines, Error *error)
{
    const char *kept = text_check(lines, error)
                           ? arena_printf(tuner->arena, error, "%s", text_string(lines))
                           : NULL;
    text_free(lines);
    return kept;
}

static bool read_trial(const Tuner *tuner, TuneTrial *trial, Error *error)
{
    Database database = {0};
    WarningCounts counts;
    Text doubts = {0};
    Text index = {0};
    const bool ok = database_open(&database, tuner->request->run.path, error) &&
                    read_metric(tuner, &database, trial, error) &&
                    warnings_count(&database, tuner->arena, &counts, error) &&
                    loop_summary_write_indices(&database, &index, error);
    database_close(&database);
    if (ok) {
        warnings_write_lines(&counts, ABOUT_ENGINE, &doubts);
    }
    trial->doubts = keep_lines(tuner, &doubts, error);
    trial->index = keep_lines(tuner, &index, error);
    return ok && trial->doubts != NULL && trial->index != NULL;
}

static bool try_value(const Tuner *tuner, double value, bool is_fresh, TuneTrial *trial,
                      Error *error)
{
    const TuneRequest *request = tuner->request;
    Study study;
    Progress progress = {0};
    bool ok =
        load(tuner, number_text(value).text, is_fresh ? tuner->fresh_seed : NAN, &study, error);
    if (ok) {
        study_keep_procedure(&study, tuner->procedure);
        study_borrow_posteriors(&study, &tuner->first);
        ok = run_study(&study, &request->run, &progress, error);
    }
    study_free(&study);
    *trial = (TuneTrial){.setting = value};
    ok = ok &&
         (progress.stored == progress.total ||
          FAIL_RUNTIME(error, "stopped before the tuning was done")) &&
         read_trial(tuner, trial, error);
    if (ok) {
        request->tell(trial, is_fresh, request->run.context);
    }
    return ok;
}

/* With no more digits than the bracket needs, so that the value is short to write. */
static double middle_of(double lo, double hi)
{
    const double per_unit = pow(10, 1 - floor(log10(hi - lo)));
    return round((lo + hi) / 2 * per_unit) / per_unit;
}

static double miss(const TuneRequest *request, const TuneTrial *trial)
{
    return trial->value - request->target;
}

static bool check_failures(const Tuner *tuner, const TuneResult *result, Error *error)
{
    const TuneTrial *trial = &result->tuned;
    return trial->failures <= MOST_FAILURES ||
           FAIL_RUNTIME(
               error,
               "%s failed to give a limit in %.0f%% of its cycles at %s = %g, so it cannot be "
               "tuned; mend its method first%s%.*s",
               result->procedure, 100 * trial->failures, tuner->request->setting, trial->setting,
               *trial->doubts != '\0' ? ". It met:\n" : "", (int)strlen(trial->doubts) - 1,
               trial->doubts);
}

static bool bisect(const Tuner *tuner, TuneTrial ends[2], TuneResult *result, Error *error)
{
    const TuneRequest *request = tuner->request;
    const double least = NEAR_IN_RANGE * fabs(ends[1].value - ends[0].value);
    for (size_t halving = 0;; halving++) {
        result->tuned = ends[fabs(miss(request, &ends[1])) < fabs(miss(request, &ends[0]))];
        result->is_met =
            fabs(miss(request, &result->tuned)) <= fmax(NEAR_IN_ERRORS * result->tuned.se, least);
        const bool is_outside = miss(request, &ends[0]) * miss(request, &ends[1]) > 0;
        if ((result->is_met || halving == MOST_HALVINGS || is_outside ||
             fmin(ends[0].failures, ends[1].failures) == 1) &&
            !check_failures(tuner, result, error)) {
            return false;
        }
        if (halving == 0 && ends[0].value == ends[1].value && result->is_met) {
            return FAIL_RUNTIME(
                error,
                "%s is %.4g at both ends of the range, so it does not tell one value "
                "of %s from another; widen --range, or choose another setting",
                request->metric, ends[0].value, request->setting);
        }
        if (result->is_met || halving == MOST_HALVINGS) {
            return true;
        }
        if (is_outside) {
            return FAIL_RUNTIME(
                error,
                "%s is %.4g at %s = %g and %.4g at %g, and the target of %g is not between "
                "them; widen --range, or choose another target",
                request->metric, ends[0].value, request->setting, ends[0].setting, ends[1].value,
                ends[1].setting, request->target);
        }
        TuneTrial middle;
        if (!try_value(tuner, middle_of(ends[0].setting, ends[1].setting), false, &middle, error)) {
            return false;
        }
        ends[miss(request, &middle) * miss(request, &ends[0]) <= 0] = middle;
    }
}

bool tune_run(const TuneRequest *request, Arena *arena, TuneResult *result, Error *error)
{
    Tuner tuner = {request, arena,
                   .assignments =
                       arena_array(arena, request->n_assignments + 2, sizeof(char *), error)};
    if (tuner.assignments == NULL) {
        return false;
    }
    for (size_t i = 0; i < request->n_assignments; i++) {
        tuner.assignments[i] = request->assignments[i];
    }
    TuneTrial ends[2];
    const bool ok = prepare(&tuner, result, error) &&
                    load(&tuner, number_text(request->lo).text, NAN, &tuner.first, error) &&
                    try_value(&tuner, request->lo, false, &ends[0], error) &&
                    try_value(&tuner, request->hi, false, &ends[1], error) &&
                    bisect(&tuner, ends, result, error) &&
                    try_value(&tuner, result->tuned.setting, true, &result->fresh, error);
    study_free(&tuner.first);
    return ok;
}
