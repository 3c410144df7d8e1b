#include "analysis/outcomes.h"

#include "base/words.h"
#include "results/schema.h"

#include <math.h>
#include <string.h>

/* A row for each method m and each stored truth t, with any fit f, in the order of the scores. */
#define SQL_EVERY_FIT                                                                              \
    " FROM scenarios s CROSS JOIN methods m CROSS JOIN truths t ON t.scenario = s.scenario"        \
    " LEFT JOIN fits f ON f.scenario = t.scenario AND f.method_id = m.method_id"                   \
    " AND f.replicate = t.replicate ORDER BY s.scenario, m.method_id, t.replicate"

static bool damaged(const Outcomes *outcomes, Error *error)
{
    return FAIL_INPUT(error,
                      "%s: its tables do not agree with one another; run the study into a new file",
                      outcomes->database->path);
}

static bool choose_quantities(Outcomes *outcomes, const char *list, Error *error)
{
    Quantity absent = 0;
    if (!schema_first_absent(outcomes->database, "main", &absent, error)) {
        return false;
    }
    if (!quantity_list_parse(list, outcomes->arena, &outcomes->quantities, error)) {
        error_prefix(error, "--quantity: ");
        return false;
    }
    for (size_t i = 0; i < outcomes->quantities.count; i++) {
        const Quantity q = outcomes->quantities.items[i];
        if (q >= absent) {
            return FAIL_INPUT(error,
                              "%s: written by an earlier glauca, which did not store %s; run the "
                              "study into a new file",
                              outcomes->database->path, QUANTITY_LABELS[q]);
        }
        outcomes->tallies[q] =
            arena_array(outcomes->arena, outcomes->n_methods, sizeof(Tally), error);
        if (outcomes->tallies[q] == NULL) {
            return false;
        }
    }
    return true;
}

static bool add_level(Variable *variable, Datum datum, Arena *arena, Error *error)
{
    const size_t n = variable->n_levels++;
    variable->labels = arena_grow(arena, variable->labels, n, sizeof(char *), error);
    variable->values = arena_grow(arena, variable->values, n, sizeof(double), error);
    const char *label = datum.text != NULL
                            ? datum.text
                            : arena_printf(arena, error, "%s", number_text(datum.number).text);
    if (variable->labels == NULL || variable->values == NULL || label == NULL) {
        return false;
    }
    variable->labels[n] = label;
    variable->values[n] = datum.number;
    variable->is_numeric = (n == 0 || variable->is_numeric) && !isnan(datum.number);
    return true;
}

static bool is_level(const Variable *variable, size_t level, Datum datum)
{
    if (datum.text != NULL || isnan(datum.number)) {
        return strcmp(variable->labels[level], datum.text != NULL ? datum.text : "NA") == 0;
    }
    return variable->values[level] == datum.number;
}

/* Levels come in runs and cycles, so the search starts from the last one found. */
static bool read_variable(Variable *variable, const Rows *rows, size_t column, Arena *arena,
                          Error *error)
{
    variable->level_of = arena_array(arena, rows->n_rows, sizeof(size_t), error);
    size_t level = 0;
    for (size_t row = 0; variable->level_of != NULL && row < rows->n_rows; row++) {
        const Datum datum = rows_at(rows, row)[column];
        size_t tried = 0;
        for (; tried < variable->n_levels && !is_level(variable, level, datum); tried++) {
            level = (level + 1) % variable->n_levels;
        }
        if (tried == variable->n_levels) {
            level = variable->n_levels;
            if (!add_level(variable, datum, arena, error)) {
                return false;
            }
        }
        variable->level_of[row] = level;
    }
    return variable->level_of != NULL;
}

static bool read_design(Outcomes *outcomes, Error *error)
{
    static const char *const parts[] = {"prior", "model", "method"};
    Database *database = outcomes->database;
    Arena *arena = outcomes->arena;
    Rows factors;
    Rows scenarios;
    Rows methods;
    if (!database_select(database, arena, &factors, error,
                         "SELECT ifnull(factor, '') || '', ifnull(stage, '') || '' FROM factors "
                         "ORDER BY position") ||
        !database_select(database, arena, &scenarios, error,
                         "SELECT * FROM scenarios ORDER BY scenario") ||
        !database_select(database, arena, &methods, error,
                         "SELECT prior, model, method FROM methods ORDER BY method_id")) {
        return false;
    }
    outcomes->n_methods = methods.n_rows;
    outcomes->n_factors = factors.n_rows;
    outcomes->n_variables = factors.n_rows + COUNT_OF(parts);
    outcomes->variables = arena_array(arena, outcomes->n_variables, sizeof(Variable), error);
    outcomes->scenarios = arena_array(arena, scenarios.n_rows, sizeof(ScenarioScores), error);
    bool ok = outcomes->variables != NULL && outcomes->scenarios != NULL &&
              ((scenarios.n_columns == 2 + factors.n_rows && methods.n_rows > 0) ||
               damaged(outcomes, error));
    for (size_t i = 0; ok && i < outcomes->n_variables; i++) {
        Variable *variable = &outcomes->variables[i];
        variable->is_of_method = i >= factors.n_rows;
        variable->name =
            variable->is_of_method ? parts[i - factors.n_rows] : rows_at(&factors, i)[0].text;
        variable->stage = variable->is_of_method ? "method" : rows_at(&factors, i)[1].text;
        ok = variable->is_of_method
                 ? read_variable(variable, &methods, i - factors.n_rows, arena, error)
                 : read_variable(variable, &scenarios, 2 + i, arena, error);
    }
    for (size_t s = 0; ok && s < scenarios.n_rows; s++) {
        outcomes->scenarios[s].operating_model =
            (size_t)fmin(fmax(rows_at(&scenarios, s)[1].number, 0), 1e9);
    }
    return ok;
}

static bool make_room(void *context, const Datum *row, size_t n_columns, Error *error)
{
    (void)n_columns;
    Outcomes *outcomes = context;
    if (!(row[0].number >= 1 && row[0].number <= (double)outcomes->extent.n_scenarios)) {
        return damaged(outcomes, error);
    }
    ScenarioScores *scenario = &outcomes->scenarios[(size_t)row[0].number - 1];
    scenario->n_replicates = (size_t)row[1].number;
    const size_t count = scenario->n_replicates * outcomes->n_methods;
    scenario->n_failed = arena_array(outcomes->arena, outcomes->n_methods, sizeof(size_t), error);
    bool ok = scenario->n_failed != NULL;
    for (size_t i = 0; ok && i < outcomes->quantities.count; i++) {
        Score **scores = &scenario->scores[outcomes->quantities.items[i]];
        *scores = arena_array(outcomes->arena, count, sizeof(Score), error);
        ok = *scores != NULL;
    }
    return ok;
}

typedef struct {
    Outcomes *outcomes;
    double scenario, method; /* of the last row */
    size_t position;
} Cursor;

/* There is a row for every method of every stored replicate, so positions pair the methods. */
static bool take_fit(void *context, const Datum *row, size_t n_columns, Error *error)
{
    (void)n_columns;
    Cursor *cursor = context;
    Outcomes *outcomes = cursor->outcomes;
    const bool goes_on = row[0].number == cursor->scenario && row[1].number == cursor->method;
    *cursor = (Cursor){outcomes, row[0].number, row[1].number, goes_on ? cursor->position + 1 : 0};
    if (!(cursor->method >= 1 && cursor->method <= (double)outcomes->n_methods)) {
        return damaged(outcomes, error);
    }
    const ScenarioScores *scenario = &outcomes->scenarios[(size_t)cursor->scenario - 1];
    const size_t method = (size_t)cursor->method - 1;
    const bool is_ok = row[2].number == 1;
    for (size_t i = 0; i < outcomes->quantities.count; i++) {
        const Quantity q = outcomes->quantities.items[i];
        const Score score = {row[3 + 3 * i].number, row[4 + 3 * i].number};
        const bool is_zero = row[5 + 3 * i].number == 1;
        const bool has_it = is_ok && isfinite(score.error);
        scenario->scores[q][method * scenario->n_replicates + cursor->position] =
            has_it ? score : (Score){NAN, NAN};
        outcomes->tallies[q][method].n_with += has_it ? 1 : 0;
        outcomes->tallies[q][method].n_without += is_ok && !has_it && !is_zero ? 1 : 0;
        outcomes->n_of_zero[q] += is_ok && is_zero ? 1 : 0;
    }
    if (isnan(row[2].number) && outcomes->database->parts.gives_advice) {
        outcomes->n_skipped++;
        return true;
    }
    scenario->n_failed[method] += is_ok ? 0 : 1;
    outcomes->n_stored++;
    outcomes->n_failed += is_ok ? 0 : 1;
    return true;
}

static bool read_scores(Outcomes *outcomes, Error *error)
{
    if (!database_each(outcomes->database,
                       "SELECT scenario, count(*) FROM truths GROUP BY scenario", make_room,
                       outcomes, error)) {
        return false;
    }
    Text sql = {0};
    text_add(&sql, "SELECT t.scenario, m.method_id, status = 'ok'");
    views_write_each(&outcomes->quantities,
                     outcomes->point == POINT_MEAN ? ", " SQL_ERROR ", " SQL_COVERS ", t.@ = 0"
                                                   : ", " SQL_MEDIAN_ERROR ", " SQL_COVERS
                                                     ", t.@ = 0",
                     &sql);
    text_add(&sql, SQL_EVERY_FIT);
    Cursor cursor = {.outcomes = outcomes};
    const bool ok = text_check(&sql, error) &&
                    database_each(outcomes->database, sql.data, take_fit, &cursor, error);
    text_free(&sql);
    return ok;
}

/* With no successful fit at all, there is still a report that says so. */
static bool check_estimated(const Outcomes *outcomes, Error *error)
{
    for (size_t i = 0; outcomes->n_stored > outcomes->n_failed && i < outcomes->quantities.count;
         i++) {
        const Quantity q = outcomes->quantities.items[i];
        size_t n_with = 0;
        for (size_t method = 0; method < outcomes->n_methods; method++) {
            n_with += outcomes->tallies[q][method].n_with;
        }
        if (n_with == 0 && outcomes->n_of_zero[q] > 0) {
            return FAIL_INPUT(
                error,
                "%s: the true %s is 0, so it has no relative error; leave it out of --quantity",
                outcomes->database->path, QUANTITY_LABELS[q]);
        }
        if (n_with == 0 && outcomes->point == POINT_MEDIAN) {
            return FAIL_INPUT(error,
                              "%s: no successful fit has a median of %s; leave out --point, or run "
                              "the study into a new file with intervals = yes",
                              outcomes->database->path, QUANTITY_LABELS[q]);
        }
        if (n_with == 0) {
            return FAIL_INPUT(error,
                              "%s: no successful fit has %s; leave it out of --quantity, or run "
                              "the study into a new file with an engine that estimates it",
                              outcomes->database->path, QUANTITY_LABELS[q]);
        }
    }
    return true;
}

bool outcomes_load(Outcomes *outcomes, Database *database, const char *quantities,
                   PointEstimate point, Arena *arena, Error *error)
{
    *outcomes = (Outcomes){.database = database, .arena = arena, .point = point};
    if (!extent_read(database, arena, &outcomes->extent, error) || !read_design(outcomes, error)) {
        return false;
    }
    outcomes->history = outcomes_variable(outcomes, "catch_history");
    outcomes->prior = outcomes->variables + outcomes->n_factors;
    outcomes->model = outcomes->prior + 1;
    outcomes->method = outcomes->prior + 2;
    if (outcomes->history == NULL || outcomes->method->n_levels != outcomes->n_methods) {
        return damaged(outcomes, error);
    }
    return choose_quantities(outcomes, quantities, error) && read_scores(outcomes, error) &&
           check_estimated(outcomes, error);
}

const Variable *outcomes_variable(const Outcomes *outcomes, const char *name)
{
    for (size_t i = 0; i < outcomes->n_variables; i++) {
        if (word_is(outcomes->variables[i].name, name)) {
            return &outcomes->variables[i];
        }
    }
    return NULL;
}

size_t variable_level(const Variable *variable, const char *label)
{
    double value = 0;
    const bool is_number = number_parse(label, &value);
    for (size_t level = 0; variable != NULL && level < variable->n_levels; level++) {
        if (word_is(variable->labels[level], label) ||
            (is_number && variable->values[level] == value)) {
            return level;
        }
    }
    return NO_LEVEL;
}

const char *outcomes_describe(const Outcomes *outcomes, size_t scenario, const char *stage,
                              const Variable *omitted, bool with_names, Error *error)
{
    Text text = {0};
    for (const Variable *factor = outcomes->variables; factor < outcomes->prior; factor++) {
        if (factor->n_levels > 1 && factor != omitted &&
            (stage == NULL || word_is(stage, factor->stage))) {
            const bool named = with_names && factor != outcomes->history;
            text_printf(&text, "%s%s%s%s", text.length > 0 ? ", " : "", named ? factor->name : "",
                        named ? " " : "", factor->labels[factor->level_of[scenario]]);
        }
    }
    const char *copy = text_check(&text, error)
                           ? arena_copy(outcomes->arena, text_string(&text), text.length, error)
                           : NULL;
    text_free(&text);
    return copy;
}

static size_t *filter(const size_t *items, size_t *count, const Variable *variable, size_t level,
                      Arena *arena, Error *error)
{
    size_t *kept = arena_array(arena, *count, sizeof *kept, error);
    const size_t n = *count;
    *count = 0;
    for (size_t i = 0; kept != NULL && i < n; i++) {
        const size_t item = items != NULL ? items[i] : i;
        if (variable == NULL || variable->level_of[item] == level) {
            kept[(*count)++] = item;
        }
    }
    return kept;
}

bool selection_make(const Outcomes *outcomes, const Selection *within, const Variable *variable,
                    size_t level, Selection *out, Error *error)
{
    const Selection everything = {NULL, NULL, outcomes->extent.n_scenarios, outcomes->n_methods};
    const bool of_method = variable != NULL && variable->is_of_method;
    *out = within != NULL ? *within : everything;
    if (!of_method || out->scenarios == NULL) {
        out->scenarios = filter(out->scenarios, &out->n_scenarios, of_method ? NULL : variable,
                                level, outcomes->arena, error);
    }
    out->methods = filter(out->methods, &out->n_methods, of_method ? variable : NULL, level,
                          outcomes->arena, error);
    return out->scenarios != NULL && out->methods != NULL;
}
