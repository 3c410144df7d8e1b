#include "study/runner/record.h"

#include "base/version.h"
#include "em/model_keys.h"
#include "em/models/production/kernel/kernel.h"
#include "mp/keys.h"
#include "results/identity.h"
#include "results/runs.h"
#include "study/commands.h"
#include "study/design/departures.h"
#include "study/design/joint.h"
#include "study/runner/conditioning_store.h"
#include "study/runner/exhibits.h"

#include <inttypes.h>
#include <string.h>

enum { SETTING_COLUMNS = 4 };

static bool add_setting(Rows *rows, const char *section, const char *key, const Text *value,
                        Place place, Arena *arena, Error *error)
{
    const Datum row[SETTING_COLUMNS] = {
        TEXT(section), TEXT(key), TEXT(arena_copy(arena, text_string(value), value->length, error)),
        TEXT(place.line > 0 ? arena_printf(arena, error, "%s:%zu", place.source, place.line)
                            : place.source)};
    rows->cells = arena_grow(arena, rows->cells, rows->n_rows, sizeof row, error);
    if (rows->cells == NULL || row[2].text == NULL || !text_check(value, error)) {
        return false;
    }
    memcpy(rows->cells + SETTING_COLUMNS * rows->n_rows++, row, sizeof row);
    return true;
}

/* A table of published results is identified by its content, not by its name. */
static void write_digest(const Rows *rows, Text *out)
{
    StreamKey digest = stream_key(0);
    for (size_t i = 0; i < rows->n_rows * rows->n_columns; i++) {
        const Datum cell = rows->cells[i];
        digest =
            stream_with_text(digest, cell.text != NULL ? cell.text : number_text(cell.number).text);
    }
    text_printf(out, "%zu rows, digest %016" PRIx64, rows->n_rows, digest.key);
}

static void write_values(const Values *values, Text *out)
{
    for (size_t i = 0; i < values->count; i++) {
        text_printf(out, "%s%s", i > 0 ? ", " : "", values->items[i].text);
    }
}

static bool write_value(const Study *study, const Setting *setting, Text *out, Error *error)
{
    const char *key = setting->field->key;
    CommandLine line;
    if (commands_read(setting, &line)) {
        return command_line_identify(&line, out, error);
    }
    if (word_is(key, "terms") || word_is(key, "claims")) {
        write_digest(word_is(key, "terms") ? &study->terms : &study->claims, out);
        return true;
    }
    if (word_is(key, "prior_file")) { /* likewise: by its weights, or by the traits it supplied */
        text_add(out, study->weights != NULL ? "weights" : "operating models");
        for (size_t i = 0; study->weights != NULL && i < study->n_weights; i++) {
            text_printf(out, "%s %.6g", i > 0 ? "," : "", study->weights[i]);
        }
        return true;
    }
    write_values(&setting->values, out);
    return true;
}

/* A default counts only if something reads it, such as the model's engine or the procedure's rule.
 */
static bool is_used(const Study *study, const Section *section, const Setting *setting)
{
    if (section->type == SECTION_MANAGEMENT || section->type == SECTION_ADVICE) {
        return section->type == study->kind->section;
    }
    if (section->type == SECTION_CONDITIONING || section->type == SECTION_PROCEDURE) {
        return section->type == SECTION_PROCEDURE ? procedure_uses(section, setting->field->key)
                                                  : study->is_conditioned;
    }
    if (section->type == SECTION_INDEX && word_is(setting->field->key, "cpue_autocorrelation")) {
        return !setting->is_default || !section_has(section, "cpue_values");
    }
    const Setting *engines =
        section->type == SECTION_MODEL ? section_setting(section, "engine") : NULL;
    bool is_read = engines == NULL || !setting->is_default;
    for (size_t i = 0; !is_read && i < engines->values.count; i++) {
        is_read = estimator_uses(ESTIMATORS[engines->values.items[i].choice], setting->field->key);
    }
    return is_read;
}

/* Every value in force, defaults and data series included. The number of replicates is left out,
 * since it may grow. The order of named sections is a setting too: it numbers the rows. */
static bool list_settings(const Study *study, Arena *arena, Rows *rows, Error *error)
{
    static const char *const left_out[] = {"replicates", "catch_history", NULL};
    *rows = (Rows){.n_columns = SETTING_COLUMNS};
    Text value = {0};
    Text order = {0};
    bool ok = true;
    for (SectionType type = 0; type < SECTION_COUNT; type++) {
        const SectionKind *kind = &study->settings.grammar->kinds[type];
        const Sections *sections =
            type == SECTION_CATCH ? &study->histories : &study->settings.of[type];
        text_clear(&order);
        for (size_t s = 0; s < sections->count; s++) {
            const Section *section = sections->items[s];
            text_printf(&order, "%s%s", s > 0 ? ", " : "", section->name);
            for (size_t f = 0; ok && f < kind->fields.count; f++) {
                const Setting *setting = section->resolved[f];
                if (setting != NULL && !word_in(setting->field->key, left_out) &&
                    is_used(study, section, setting)) {
                    text_clear(&value);
                    ok = write_value(study, setting, &value, error) &&
                         add_setting(rows, section->label, setting->field->key, &value,
                                     setting->is_default ? (Place){0} : setting->place, arena,
                                     error);
                }
            }
        }
        ok = ok && (kind->most == 1 || sections->count == 0 ||
                    add_setting(rows, kind->name, "names", &order, (Place){study->settings.path, 0},
                                arena, error));
    }
    text_free(&value);
    text_free(&order);
    return ok;
}

static bool store_rows(Store *store, TableName table, const Rows *rows, size_t n_columns,
                       Error *error)
{
    bool ok = true;
    for (size_t i = 0; ok && i < rows->n_rows; i++) {
        ok = store_row(store, table, rows_at(rows, i), n_columns, error);
    }
    return ok;
}

static bool store_design(Store *store, const Study *study, Shard shard, Error *error)
{
    const char *names[MAX_FACTORS];
    for (size_t i = 0; i < study->n_factors; i++) {
        names[i] = study->factors[i].name;
    }
    const Datum head[] = {TEXT(study->name), NUMBER(study->n_replicates), NUMBER(shard.index),
                          NUMBER(shard.count), TEXT("incomplete")};
    store->database.parts = study_parts(study);
    bool ok = schema_create(&store->database, names, study->n_factors, error) &&
              store_row(store, TABLE_STUDY, head, COUNT_OF(head), error);
    for (size_t i = 0; ok && i < study->n_factors; i++) {
        const Factor *factor = &study->factors[i];
        const Datum row[] = {NUMBER(i + 1), TEXT(factor->name), NUMBER(factor_levels(factor)),
                             TEXT(STAGE_NAMES[factor->stage])};
        ok = store_row(store, TABLE_FACTORS, row, COUNT_OF(row), error);
    }
    for (size_t i = 0; ok && i < study->n_methods; i++) {
        const Method *method = &study->methods[i];
        const Datum row[] = {NUMBER(i + 1), TEXT(method->name), TEXT(method->model),
                             TEXT(method->prior)};
        ok = store_row(store, TABLE_METHODS, row, COUNT_OF(row), error);
    }
    return ok;
}

static bool store_scenario(Store *store, const Scenario *scenario, Error *error)
{
    const Study *study = scenario->study;
    const size_t index = scenario->index;
    Datum row[2 + MAX_FACTORS] = {NUMBER(index + 1), NUMBER(study_model_number(study, index))};
    for (size_t i = 0; i < study->n_factors; i++) {
        row[2 + i] = factor_value(&study->factors[i], index);
    }
    bool ok = store_row(store, TABLE_SCENARIOS, row, 2 + study->n_factors, error);
    for (size_t j = 0; ok && j < study->n_methods; j++) {
        const MethodPriors *priors = scenario_priors(scenario, j);
        const DistributionText r = distribution_text(&priors->r);
        Text shape = {0};
        text_printf(&shape, "%s%s", distribution_text(&priors->shape.prior).text,
                    priors->shape.is_on_m ? " - 1" : "");
        const DistributionText steepness = distribution_text(&priors->steepness);
        const bool has_r = scenario->models[study->methods[j].model_number].estimator->has_r;
        const Datum prior[] = {row[0],
                               TEXT(study->methods[j].prior),
                               TEXT(study->methods[j].model),
                               {has_r ? r.text : NULL, NAN},
                               {has_r ? shape.data : NULL, NAN},
                               {has_r ? NULL : steepness.text, NAN}};
        ok = text_check(&shape, error) &&
             store_row(store, TABLE_PRIORS, prior, COUNT_OF(prior), error);
        text_free(&shape);
    }
    if (ok && study->weights != NULL) {
        const double of_cell = joint_cell_weight(study, index); /* its scenarios share it equally */
        const double share = (double)study->n_weights / (double)study->n_scenarios;
        const Datum weight[] = {row[0], NUMBER(of_cell * share), NUMBER(of_cell)};
        ok = store_row(store, TABLE_WEIGHTS, weight, COUNT_OF(weight), error);
    }
    return ok;
}

static bool store_departure(Store *store, const Study *study, size_t scenario, Error *error)
{
    const Section *section = departures_section(study, scenario);
    if (section == NULL || scenario % study->per_operating_model != 0) {
        return true;
    }
    Text changes = {0};
    departures_describe(section, &changes);
    const Datum row[] = {NUMBER(study_model_number(study, scenario)), TEXT(section->name),
                         TEXT(text_string(&changes))};
    const bool ok = text_check(&changes, error) &&
                    store_row(store, TABLE_DEPARTURES, row, COUNT_OF(row), error);
    text_free(&changes);
    return ok;
}

static bool create(Store *store, const Study *study, Shard shard, const Rows *settings,
                   Arena *arena, Error *error)
{
    Worker *worker = worker_new(study, arena, error);
    bool ok =
        worker != NULL && store_design(store, study, shard, error) &&
        store_rows(store, TABLE_SETTINGS, settings, SETTING_COLUMNS - 1, error) &&
        store_rows(store, TABLE_PUBLISHED_TERMS, &study->terms, study->terms.n_columns, error) &&
        store_rows(store, TABLE_PUBLISHED_CLAIMS, &study->claims, study->claims.n_columns, error);
    for (size_t i = 0; ok && i < study->n_scenarios; i++) {
        ok = scenario_load(&worker->scenario, study, i, STAGE_ESTIMATION, error) &&
             store_scenario(store, &worker->scenario, error) &&
             store_departure(store, study, i, error) && exhibits_store(store, worker, error);
    }
    return ok;
}

static const Field *find_field(const Grammar *grammar, const char *label, const char *key)
{
    const size_t length = strcspn(label, ".");
    for (const SectionKind *kind = grammar->kinds; kind < grammar->kinds + grammar->count; kind++) {
        const bool is_kind = strlen(kind->name) == length && word_starts(label, kind->name);
        for (size_t i = 0; is_kind && i < kind->fields.count; i++) {
            if (strcmp(kind->fields.items[i].key, key) == 0) {
                return &kind->fields.items[i];
            }
        }
    }
    return NULL;
}

bool record_test_default(const char *section, const char *key, const char *value, bool *is_default,
                         Error *error)
{
    Arena arena = {0};
    Text text = {0};
    const Grammar *grammar = study_grammar(READ_STUDY, &arena, error);
    const Field *field = grammar != NULL ? find_field(grammar, section, key) : NULL;
    bool ok = grammar != NULL;
    *is_default = false;
    if (field != NULL && field->fallback != REQUIRED && *field->fallback != '\0') {
        Values values = {0};
        ok = field_parse(field, field->fallback, false, &arena, &values, error);
        write_values(&(Values){values.items, .count = ok ? values.count : 0}, &text);
        ok = ok && text_check(&text, error);
        *is_default = strcmp(text_string(&text), value) == 0;
    }
    text_free(&text);
    arena_free(&arena);
    return ok;
}

static bool check_same_study(Database *database, const Study *study, const Extent *extent,
                             const Rows *settings, Arena *arena, Error *error)
{
    Datum factors[2 * MAX_FACTORS];
    for (size_t i = 0; i < study->n_factors; i++) {
        factors[2 * i] = TEXT(study->factors[i].name);
        factors[2 * i + 1] = NUMBER(factor_levels(&study->factors[i]));
    }
    const Identity wanted = {
        *settings, {factors, study->n_factors, 2}, study->n_scenarios, GLAUCA_VERSION};
    Identity stored;
    Text differences = {0};
    bool ok = identity_read(database, arena, &stored, error) &&
              identity_compare(&stored, &wanted, record_test_default, &differences, error);
    if (ok && differences.length > 0) {
        ok = FAIL_INPUT(error,
                        "%s: holds a different study (\"%s\"); choose another file with "
                        "--db, or replace it with --overwrite. What differs:%s",
                        database->path, extent->name, differences.data);
    }
    text_free(&differences);
    return ok;
}

/* Equal settings gave another r in versions that scaled `derived` wrongly for some shapes. */
static bool check_same_r(Database *database, const Scenario *scenario, size_t method, Error *error)
{
    const Study *study = scenario->study;
    const Distribution *r = &scenario_priors(scenario, method)->r;
    if (!methods_is_derived(study_prior_of(study, method), scenario->index)) {
        return true;
    }
    Arena arena = {0};
    Rows rows;
    Distribution stored = *r;
    bool ok = database_select(database, &arena, &rows, error,
                              "SELECT r || '' FROM priors JOIN methods USING (prior, model) WHERE "
                              "scenario = %zu AND method_id = %zu AND r NOT NULL",
                              scenario->index + 1, method + 1) &&
              (rows.n_rows == 0 || distribution_parse(rows.cells[0].text, NULL, 0, &stored, error));
    const double slack = 1e-4; /* well above what another machine's rounding does to a search */
    if (ok && fabs(stored.a - r->a) + fabs(stored.b - r->b) > slack * (fabs(r->a) + fabs(r->b))) {
        ok = FAIL_INPUT(error,
                        "%s: an earlier version fitted %s with r = %s in scenario %zu, where the "
                        "derived prior is %s; fit the study again with --overwrite",
                        database->path, study->methods[method].name, rows.cells[0].text,
                        scenario->index + 1, distribution_text(r).text);
    }
    arena_free(&arena);
    return ok;
}

static bool check_same_priors(Database *database, const Study *study, Arena *arena, Error *error)
{
    Scenario *scenario = arena_array(arena, 1, sizeof *scenario, error);
    bool ok = scenario != NULL;
    for (size_t i = 0; ok && i < study->n_scenarios; i++) {
        const Sections *priors = &study->settings.of[SECTION_PRIOR];
        bool has_derived = false;
        for (size_t j = 0; j < priors->count; j++) {
            has_derived = has_derived || methods_is_derived(priors->items[j], i);
        }
        ok = !has_derived || scenario_load(scenario, study, i, STAGE_ESTIMATION, error);
        for (size_t j = 0; ok && has_derived && j < study->n_methods; j++) {
            ok = check_same_r(database, scenario, j, error);
        }
    }
    return ok;
}

static bool resume(Store *store, const Study *study, Shard shard, const Rows *settings,
                   Arena *arena, Error *error)
{
    Database *database = &store->database;
    Extent extent;
    if (!extent_read(database, arena, &extent, error) ||
        !check_same_study(database, study, &extent, settings, arena, error) ||
        !conditioning_restore(database, study, error) ||
        !check_same_priors(database, study, arena, error)) {
        return false;
    }
    if (extent.shard.index != shard.index || extent.shard.count != shard.count) {
        return FAIL_INPUT(error,
                          "%s: holds shard %zu/%zu of the study, not %zu/%zu; give each shard "
                          "its own --db",
                          database->path, extent.shard.index, extent.shard.count, shard.index,
                          shard.count);
    }
    if (extent.n_replicates > study->n_replicates) {
        return FAIL_INPUT(error,
                          "%s: was run with replicates = %zu, and now there are %zu; "
                          "replicates can only be raised, so choose another file with --db",
                          database->path, extent.n_replicates, study->n_replicates);
    }
    return extent.n_replicates == study->n_replicates ||
           database_run(database, error, "UPDATE study SET replicates = %zu, state = 'incomplete'",
                        study->n_replicates);
}

/* A run that its program stopped has stored nothing, and mending the program changes the study. */
bool record_is_new(Store *store, const Study *study, bool overwrite, bool *is_new, Error *error)
{
    Arena arena = {0};
    const bool may_be_aborted = study->has_commands && store->database.parts.has_messages;
    Rows stored = {0};
    const bool ok = !may_be_aborted || database_select(&store->database, &arena, &stored, error,
                                                       "SELECT 1 FROM truths LIMIT 1");
    *is_new = overwrite || store->database.is_empty || (may_be_aborted && stored.n_rows == 0);
    arena_free(&arena);
    return ok;
}

bool record_study(Store *store, const Study *study, Shard shard, bool is_new, Error *error)
{
    Arena arena = {0};
    Rows settings;
    const bool ok = list_settings(study, &arena, &settings, error) &&
                    (is_new ? create : resume)(store, study, shard, &settings, &arena, error);
    arena_free(&arena);
    return ok;
}

bool record_run(Store *store, const Study *study, Shard shard, size_t threads, bool *mixed,
                Error *error)
{
    const Sections *models = &study->settings.of[SECTION_MODEL];
    const CpuPath wanted =
        models->count > 0
            ? (CpuPath)section_setting(models->items[0], "cpu_path")->values.items[0].choice
            : CPU_AUTO;
    const char *path = CPU_PATH_NAMES[kernel_select(wanted)->path];
    Text mixture = {0};
    const bool ok =
        database_run(
            &store->database, error,
            "INSERT OR IGNORE INTO runs VALUES (strftime('%%Y-%%m-%%dT%%H:%%M:%%fZ', 'now'), "
            "%zu, %zu, '%s', '%s', %zu)",
            shard.index, shard.count, GLAUCA_VERSION, path, threads) &&
        runs_describe_mixture(&store->database, &mixture, error);
    *mixed = mixture.length > 0;
    text_free(&mixture);
    return ok;
}
