#include "results/schema.h"

#include "stock/quantity.h"

/* write_table adds the columns that follow from the factors and the quantities. */
static const struct {
    const char *name;
    const char *columns;
    const char *key;
} TABLES[TABLE_COUNT] = {
    [TABLE_STUDY] = {"study",
                     "name TEXT, replicates INTEGER, shard INTEGER, shards INTEGER, state TEXT",
                     "name"},
    [TABLE_SETTINGS] = {"settings", "section TEXT, key TEXT, value TEXT", "section, key"},
    [TABLE_FACTORS] = {"factors", "position INTEGER, factor TEXT, levels INTEGER, stage TEXT",
                       "position"},
    [TABLE_SCENARIOS] = {"scenarios", "scenario INTEGER, operating_model INTEGER", "scenario"},
    [TABLE_METHODS] = {"methods", "method_id INTEGER, method TEXT, model TEXT, prior TEXT",
                       "method_id"},
    [TABLE_PRIORS] = {"priors",
                      "scenario INTEGER, prior TEXT, model TEXT, r TEXT, shape TEXT, h TEXT",
                      "scenario, prior, model"},
    [TABLE_WEIGHTS] = {"weights", "scenario INTEGER, weight REAL, cell_weight REAL", "scenario"},
    [TABLE_OM_YEARS] = {"om_years",
                        "operating_model INTEGER, year INTEGER, catch REAL, f REAL, recruits REAL, "
                        "mature_biomass REAL, spawning_output REAL, exploitable_biomass REAL, "
                        "total_biomass REAL",
                        "operating_model, year"},
    [TABLE_OM_EQUILIBRIA] = {"om_equilibria",
                             "operating_model INTEGER, point INTEGER, catch REAL, f REAL, "
                             "recruits REAL, mature_biomass REAL, spawning_output REAL, "
                             "exploitable_biomass REAL, total_biomass REAL",
                             "operating_model, point"},
    [TABLE_EXACT_FITS] =
        {"exact_fits", "operating_model INTEGER, model TEXT, status TEXT, initial_depletion REAL",
         "operating_model, model"},
    [TABLE_PUBLISHED_TERMS] = {"published_terms",
                               "position INTEGER, quantity TEXT, term TEXT, estimate REAL, se REAL",
                               "position"},
    [TABLE_PUBLISHED_CLAIMS] = {"published_claims",
                                "position INTEGER, claim TEXT, quantity TEXT, measure TEXT, "
                                "factor TEXT, level TEXT, expect TEXT, among TEXT",
                                "position"},
    [TABLE_RUNS] = {"runs",
                    "started TEXT, shard INTEGER, shards INTEGER, version TEXT, cpu_path TEXT, "
                    "threads INTEGER",
                    "started, shard, shards"},
    [TABLE_TRUTHS] = {"truths", "scenario INTEGER, replicate INTEGER", "scenario, replicate"},
    [TABLE_FITS] = {"fits",
                    "scenario INTEGER, method_id INTEGER, replicate INTEGER, status TEXT, "
                    "mean_error REAL, interval_error REAL, rhat REAL, ess REAL",
                    "scenario, method_id, replicate"},
};

const char *schema_table_name(TableName table)
{
    return TABLES[table].name;
}

static void write_table(TableName table, const char *const *factors, size_t n_factors, Text *sql)
{
    text_printf(sql, "CREATE TABLE %s (%s", TABLES[table].name, TABLES[table].columns);
    for (size_t i = 0; table == TABLE_SCENARIOS && i < n_factors; i++) {
        text_add(sql, ", ");
        text_add_quoted(sql, factors[i], '"');
    }
    for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
        const char *name = QUANTITY_NAMES[q];
        if (table == TABLE_FITS) {
            text_printf(sql,
                        ",\n %s REAL, %s_sd REAL, %s_lower REAL, %s_median REAL, %s_upper REAL",
                        name, name, name, name, name);
        } else if (table == TABLE_TRUTHS || table == TABLE_EXACT_FITS) {
            text_printf(sql, ", %s REAL", name);
        }
    }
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

bool schema_create(Database *database, const char *const *factors, size_t n_factors, Error *error)
{
    Text sql = {0};
    const bool listed = database_each(database,
                                      "SELECT type, name FROM main.sqlite_master WHERE type IN "
                                      "('table', 'view') AND name NOT LIKE 'sqlite%'",
                                      write_drop, &sql, error);
    text_printf(&sql, "PRAGMA application_id = %d; PRAGMA user_version = %d;\n", APPLICATION_ID,
                FORMAT_VERSION);
    for (TableName table = 0; table < TABLE_COUNT; table++) {
        write_table(table, factors, n_factors, &sql);
    }
    text_add(&sql, "CREATE TABLE quantities (quantity_id INTEGER PRIMARY KEY, quantity TEXT);\n");
    for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
        text_printf(&sql, "INSERT INTO quantities VALUES (%u, '%s');\n", q, QUANTITY_NAMES[q]);
    }
    schema_write_views(factors, n_factors, &sql);
    const bool ok =
        listed && text_check(&sql, error) && database_run(database, error, "%s", sql.data);
    text_free(&sql);
    return ok;
}
