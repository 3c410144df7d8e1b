#include "results/schema.h"

#include "base/words.h"
#include "results/loop/scores.h"
#include "results/loop/views.h"
#include "results/views.h"

#define SCORE_COLUMN(id, name, label, definition) ", " name " REAL"

typedef enum { OF_ALL, OF_LOOP, OF_COMMANDS, OF_CONDITIONING, OF_ADVICE } Part;

/* write_table adds the columns that follow from the factors and the quantities. */
static const struct {
    const char *name;
    const char *columns;
    const char *key;
    Part part;
} TABLES[TABLE_COUNT] = {
    [TABLE_STUDY] = {"study",
                     "name TEXT, replicates INTEGER, shard INTEGER, shards INTEGER, state TEXT",
                     "name", OF_ALL},
    [TABLE_SETTINGS] = {"settings", "section TEXT, key TEXT, value TEXT", "section, key", OF_ALL},
    [TABLE_FACTORS] = {"factors", "position INTEGER, factor TEXT, levels INTEGER, stage TEXT",
                       "position", OF_ALL},
    [TABLE_SCENARIOS] = {"scenarios", "scenario INTEGER, operating_model INTEGER", "scenario",
                         OF_ALL},
    [TABLE_METHODS] = {"methods", "method_id INTEGER, method TEXT, model TEXT, prior TEXT",
                       "method_id", OF_ALL},
    [TABLE_PRIORS] = {"priors",
                      "scenario INTEGER, prior TEXT, model TEXT, r TEXT, shape TEXT, h TEXT",
                      "scenario, prior, model", OF_ALL},
    [TABLE_WEIGHTS] = {"weights", "scenario INTEGER, weight REAL, cell_weight REAL", "scenario",
                       OF_ALL},
    [TABLE_OM_YEARS] = {"om_years",
                        "operating_model INTEGER, year INTEGER, catch REAL, f REAL, recruits REAL, "
                        "mature_biomass REAL, spawning_output REAL, exploitable_biomass REAL, "
                        "total_biomass REAL",
                        "operating_model, year", OF_ALL},
    [TABLE_OM_EQUILIBRIA] = {"om_equilibria",
                             "operating_model INTEGER, point INTEGER, catch REAL, f REAL, "
                             "recruits REAL, mature_biomass REAL, spawning_output REAL, "
                             "exploitable_biomass REAL, total_biomass REAL",
                             "operating_model, point", OF_ALL},
    [TABLE_EXACT_FITS] =
        {"exact_fits", "operating_model INTEGER, model TEXT, status TEXT, initial_depletion REAL",
         "operating_model, model", OF_ALL},
    [TABLE_PUBLISHED_TERMS] = {"published_terms",
                               "position INTEGER, quantity TEXT, term TEXT, estimate REAL, se REAL",
                               "position", OF_ALL},
    [TABLE_PUBLISHED_CLAIMS] = {"published_claims",
                                "position INTEGER, claim TEXT, quantity TEXT, measure TEXT, "
                                "factor TEXT, level TEXT, expect TEXT, among TEXT",
                                "position", OF_ALL},
    [TABLE_PROCEDURES] = {"procedures",
                          "procedure_id INTEGER, procedure TEXT, rule TEXT, method TEXT",
                          "procedure_id", OF_LOOP},
    [TABLE_PERIODS] =
        {"periods",
         "scenario INTEGER, period_id INTEGER, period TEXT, first_year INTEGER, last_year INTEGER",
         "scenario, period_id", OF_LOOP},
    [TABLE_CALENDAR] = {"calendar", "scenario INTEGER, step INTEGER, year INTEGER",
                        "scenario, step", OF_LOOP},
    [TABLE_PAST] = {"past",
                    "operating_model INTEGER, year INTEGER, catch REAL, depletion REAL, b_bmsy "
                    "REAL, f_fmsy REAL",
                    "operating_model, year", OF_LOOP},
    [TABLE_CONDITIONED_STOCKS] = {"conditioned_stocks",
                                  "operating_model INTEGER, log_evidence REAL, explains_data "
                                  "INTEGER, log_r0_lower REAL, log_r0 REAL, "
                                  "log_r0_upper REAL, msy_lower REAL, msy REAL, msy_upper REAL, "
                                  "depletion_lower REAL, depletion REAL, depletion_upper REAL",
                                  "operating_model", OF_CONDITIONING},
    [TABLE_CONDITIONED_YEARS] = {"conditioned_years",
                                 "operating_model INTEGER, year INTEGER, depletion_lower REAL, "
                                 "depletion REAL, depletion_upper REAL",
                                 "operating_model, year", OF_CONDITIONING},
    [TABLE_CONDITIONED_INDICES] =
        {"conditioned_indices",
         "operating_model INTEGER, index_id INTEGER, name TEXT, n INTEGER, log_q REAL, log_sd "
         "REAL, autocorrelation REAL, explained REAL, missed INTEGER",
         "operating_model, index_id", OF_CONDITIONING},
    [TABLE_CONDITIONED_POINTS] =
        {"conditioned_points",
         "operating_model INTEGER, index_id INTEGER, year INTEGER, observed REAL, fitted REAL",
         "operating_model, index_id, year", OF_CONDITIONING},
    [TABLE_CANDIDATES] = {"candidates", "method_id INTEGER, status TEXT, lines TEXT", "method_id",
                          OF_ADVICE},
    [TABLE_REAL_FITS] = {"real_fits",
                         "method_id INTEGER, quantity TEXT, mean REAL, sd REAL, lower REAL, median "
                         "REAL, upper REAL",
                         "method_id, quantity", OF_ADVICE},
    [TABLE_RUNS] = {"runs",
                    "started TEXT, shard INTEGER, shards INTEGER, version TEXT, cpu_path TEXT, "
                    "threads INTEGER",
                    "started, shard, shards", OF_ALL},
    [TABLE_TRUTHS] = {"truths", "scenario INTEGER, replicate INTEGER", "scenario, replicate",
                      OF_ALL},
    [TABLE_FITS] = {"fits",
                    "scenario INTEGER, method_id INTEGER, replicate INTEGER, status TEXT, "
                    "mean_error REAL, interval_error REAL, rhat REAL, ess REAL",
                    "scenario, method_id, replicate", OF_ALL},
    [TABLE_PROJECTIONS] =
        {"projections",
         "scenario INTEGER, procedure_id INTEGER, replicate INTEGER, failures INTEGER, states TEXT",
         "scenario, procedure_id, replicate", OF_LOOP},
    [TABLE_SCORES] =
        {"projection_scores",
         "scenario INTEGER, procedure_id INTEGER, period_id INTEGER, replicate INTEGER" SCORES(
             SCORE_COLUMN),
         "scenario, procedure_id, period_id, replicate", OF_LOOP},
    [TABLE_YEARS] =
        {"projection_years",
         "scenario INTEGER, replicate INTEGER, procedure_id INTEGER, year INTEGER, tac REAL, "
         "catch REAL, depletion REAL, b_bmsy REAL, f_fmsy REAL, status TEXT",
         "scenario, replicate, procedure_id, year", OF_LOOP},
    [TABLE_MESSAGES] = {"program_messages",
                        "scenario INTEGER, replicate INTEGER, source_id INTEGER, message TEXT",
                        "scenario, replicate, source_id", OF_COMMANDS},
    [TABLE_WARNINGS] = {"warning_sets",
                        "scenario INTEGER, replicate INTEGER, source_id INTEGER, bits INTEGER",
                        "scenario, replicate, source_id", OF_ALL},
    [TABLE_REAL_WARNINGS] = {"real_warnings",
                             "method_id INTEGER, position INTEGER, warning TEXT, message TEXT",
                             "method_id, position", OF_ADVICE},
    [TABLE_FOLLOWED_INDICES] = {"followed_indices",
                                "scenario INTEGER, procedure_id INTEGER, name TEXT",
                                "scenario, procedure_id", OF_LOOP},
    [TABLE_CONDITIONED_DRAWS] =
        {"conditioned_draws",
         "operating_model INTEGER, draw INTEGER, log_r0 REAL, steepness REAL, mortality_scale "
         "REAL, recruitment_sd REAL, initial_f REAL, depletion REAL, autocorrelation REAL, errors "
         "TEXT, deviations TEXT, warning_bits INTEGER",
         "operating_model, draw", OF_CONDITIONING},
    [TABLE_DEPARTURES] = {"departures", "operating_model INTEGER, departure TEXT, changes TEXT",
                          "operating_model", OF_ALL},
    [TABLE_JABBA_LINES] = {"jabba_lines", "method_id INTEGER, lines TEXT", "method_id", OF_ADVICE},
};

const char *schema_table_name(TableName table)
{
    return TABLES[table].name;
}

const char *schema_table_columns(TableName table)
{
    return TABLES[table].columns;
}

bool schema_has_in(Parts parts, int format, TableName table)
{
    const bool has[] = {true, parts.is_loop, parts.has_messages, parts.is_conditioned,
                        parts.gives_advice};
    return has[TABLES[table].part] && (format >= 3 || table < TABLE_WARNINGS);
}

bool schema_has(const Database *database, TableName table)
{
    return schema_has_in(database->parts, database->format, table);
}

void schema_write_columns(TableName table, Quantity first, const char *before, const char *after,
                          Text *sql)
{
    static const char *const suffixes[] = {"", "_sd", "_lower", "_median", "_upper"};
    const bool has_values = table == TABLE_TRUTHS || table == TABLE_EXACT_FITS;
    const size_t width = table == TABLE_FITS ? COUNT_OF(suffixes) : has_values ? 1 : 0;
    for (Quantity q = first; q < QUANTITY_COUNT; q++) {
        for (size_t i = 0; i < width; i++) {
            text_printf(sql, "%s%s%s%s", before, QUANTITY_NAMES[q], suffixes[i], after);
        }
    }
}

static void write_table(TableName table, const char *const *factors, size_t n_factors, Text *sql)
{
    text_printf(sql, "CREATE TABLE %s (%s", TABLES[table].name, TABLES[table].columns);
    for (size_t i = 0; table == TABLE_SCENARIOS && i < n_factors; i++) {
        text_add(sql, ", ");
        text_add_quoted(sql, factors[i], '"');
    }
    schema_write_columns(table, 0, ", ", " REAL", sql);
    text_printf(sql, ", PRIMARY KEY (%s)) WITHOUT ROWID;\n", TABLES[table].key);
}

static bool write_drop(void *sql, const Datum *row, size_t n_columns, Error *error)
{
    (void)n_columns;
    text_printf(sql, "DROP %s ", row[0].text);
    text_add_quoted(sql, row[1].text, '"');
    text_add(sql, ";\n");
    return text_check(sql, error);
}

/* What creating and migrating both end with, once the tables have their columns. */
static void write_ending(const Database *database, Quantity first, const char *const *factors,
                         size_t n_factors, Text *sql)
{
    for (Quantity q = first; q < QUANTITY_COUNT; q++) {
        text_printf(sql, "INSERT INTO quantities VALUES (%u, '%s');\n", q, QUANTITY_NAMES[q]);
    }
    views_write(database, factors, n_factors, sql);
    if (database->parts.is_loop) {
        loop_views_write(factors, n_factors, sql);
    }
    text_printf(sql, "PRAGMA application_id = %d; PRAGMA user_version = %d;\n", APPLICATION_ID,
                FORMAT_VERSION);
}

bool schema_create(Database *database, const char *const *factors, size_t n_factors, Error *error)
{
    Text sql = {0};
    if (!database_each(database,
                       "SELECT type, name FROM main.sqlite_master WHERE type IN "
                       "('table', 'view') AND name NOT LIKE 'sqlite%'",
                       write_drop, &sql, error)) {
        text_free(&sql);
        return false;
    }
    database->format = FORMAT_VERSION;
    for (TableName table = 0; table < TABLE_COUNT; table++) {
        if (schema_has(database, table)) {
            write_table(table, factors, n_factors, &sql);
        }
    }
    text_add(&sql, "CREATE TABLE quantities (quantity_id INTEGER PRIMARY KEY, quantity TEXT);\n");
    views_write_warnings(database, factors, n_factors, &sql);
    write_ending(database, 0, factors, n_factors, &sql);
    database->kind = DATABASE_STUDY;
    return database_run_text(database, &sql, error);
}

static const char **read_factors(Database *database, const char *table, Arena *arena, size_t *count,
                                 Error *error)
{
    Rows rows;
    if (!database_select(database, arena, &rows, error,
                         "SELECT ifnull(factor, '') || '' FROM %s ORDER BY position", table)) {
        return NULL;
    }
    const char **factors = arena_array(arena, rows.n_rows, sizeof *factors, error);
    for (size_t i = 0; factors != NULL && i < rows.n_rows; i++) {
        factors[i] = rows.cells[i].text;
    }
    *count = rows.n_rows;
    return factors;
}

bool schema_create_like(Database *database, const char *table, Error *error)
{
    Arena arena = {0};
    size_t n_factors = 0;
    const char **factors = read_factors(database, table, &arena, &n_factors, error);
    const bool ok = factors != NULL && schema_create(database, factors, n_factors, error);
    arena_free(&arena);
    return ok;
}

bool schema_first_absent(Database *database, const char *schema, Quantity *first, Error *error)
{
    Arena arena = {0};
    Rows rows;
    bool ok = database_select(
        database, &arena, &rows, error,
        "SELECT ifnull(quantity, '') || '' FROM %s.quantities ORDER BY quantity_id", schema);
    for (*first = 0; ok && *first < rows.n_rows; ++*first) {
        if (*first == QUANTITY_COUNT || !word_is(rows.cells[*first].text, QUANTITY_NAMES[*first])) {
            ok = FAIL_INPUT(error,
                            "%s: a quantities table is damaged; run the study into a new file",
                            database->path);
        }
    }
    arena_free(&arena);
    return ok;
}

/* A user may have taken one of the new names, and what has it is theirs to keep. */
static bool write_format_3(Database *database, const char *const *factors, size_t n_factors,
                           Arena *arena, Text *sql, Error *error)
{
    Text names = {0};
    text_add(&names, "'warnings', 'warning_names'");
    for (TableName table = TABLE_WARNINGS; table < TABLE_COUNT; table++) {
        if (schema_has_in(database->parts, FORMAT_VERSION, table)) {
            text_printf(&names, ", '%s'", TABLES[table].name);
            write_table(table, factors, n_factors, sql);
        }
    }
    views_write_warnings(database, factors, n_factors, sql);
    Rows taken;
    const bool ok =
        text_check(&names, error) &&
        database_select(database, arena, &taken, error,
                        "SELECT type, name FROM main.sqlite_master WHERE lower(name) IN (%s)",
                        names.data);
    text_free(&names);
    return ok && (taken.n_rows == 0 ||
                  FAIL_INPUT(error,
                             "%s: your own %s \"%s\" has a name that this version needs; give it "
                             "another, or run the study into a new file",
                             database->path, taken.cells[0].text, taken.cells[1].text));
}

bool schema_migrate(Database *database, Error *error)
{
    Quantity first = 0;
    if (!schema_first_absent(database, "main", &first, error)) {
        return false;
    }
    if (first == QUANTITY_COUNT && database->format == FORMAT_VERSION) {
        return true;
    }
    Arena arena = {0};
    Text sql = {0};
    size_t n_factors = 0;
    const char **factors = read_factors(database, "main.factors", &arena, &n_factors, error);
    bool ok = factors != NULL;
    for (TableName table = 0; ok && table < TABLE_COUNT; table++) {
        const char *add =
            arena_printf(&arena, error, "ALTER TABLE main.%s ADD ", TABLES[table].name);
        ok = add != NULL;
        if (ok) {
            schema_write_columns(table, first, add, " REAL;\n", &sql);
        }
    }
    if (ok && !schema_has(database, TABLE_WARNINGS)) {
        ok = write_format_3(database, factors, n_factors, &arena, &sql, error);
    }
    write_ending(database, first, factors, n_factors, &sql);
    ok = ok && database_run_text(database, &sql, error);
    database->format = ok ? FORMAT_VERSION : database->format;
    text_free(&sql);
    arena_free(&arena);
    return ok;
}
