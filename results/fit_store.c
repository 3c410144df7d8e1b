#include "results/fit_store.h"

#include "base/io/file.h"

/* Whole trajectories are kept for this many evenly spaced draws at most. */
enum { MOST_TRAJECTORIES = 2000, WIDEST = MAX_SCALARS + 2 };

typedef struct {
    Database *database;
    sqlite3_stmt *statement;
    size_t n_columns;
} Inserter;

static bool check_replaceable(Database *database, bool overwrite, Error *error)
{
    if (database->is_empty) {
        return true;
    }
    return (database->kind == DATABASE_FIT ||
            FAIL_INPUT(error, "%s: holds a study, which a fit never replaces; choose another --db",
                       database->path)) &&
           (overwrite ||
            FAIL_INPUT(error, "%s: already holds a fit; choose another --db, or add --overwrite",
                       database->path));
}

bool fit_store_check(const char *path, bool overwrite, Error *error)
{
    Database database = {0};
    const bool ok = !file_exists(path) || (database_open_to_write(&database, path, error) &&
                                           check_replaceable(&database, overwrite, error));
    database_close(&database);
    return ok;
}

/* Numeric affinity keeps whole numbers as integers. */
static bool inserter_begin(Inserter *inserter, const char *table, const char *columns, Error *error)
{
    return database_run(inserter->database, error, "DROP TABLE IF EXISTS %s; CREATE TABLE %s (%s)",
                        table, table, columns) &&
           database_prepare_insert(inserter->database, table, 1, inserter->n_columns,
                                   &inserter->statement, error);
}

static bool inserter_add(const Inserter *inserter, const Datum *row, Error *error)
{
    return database_bind(inserter->database, inserter->statement, row, inserter->n_columns,
                         error) &&
           ((sqlite3_step(inserter->statement) == SQLITE_DONE &&
             sqlite3_reset(inserter->statement) == SQLITE_OK) ||
            database_fail(inserter->database, error));
}

static bool inserter_end(const Inserter *inserter, bool ok, Error *error)
{
    return (sqlite3_finalize(inserter->statement) == SQLITE_OK || !ok ||
            database_fail(inserter->database, error)) &&
           ok;
}

static Datum cell_datum(const Sheet *sheet, size_t row, size_t column)
{
    const SheetCell *cell = &sheet->cells[row * sheet->n_columns + column];
    const char *text = sheet->strings.data + cell->exact;
    double value = NAN;
    return *text == '\0' || (cell->is_number && number_parse(text, &value)) ? NUMBER(value)
                                                                            : TEXT(text);
}

static bool store_table(Database *database, FitTableName table, const FitRecord *record,
                        Error *error)
{
    Sheet sheet = {0};
    fit_table_fill(table, record, &sheet);
    Inserter inserter = {database, NULL, sheet.n_columns};
    bool ok = text_check(&sheet.strings, error) &&
              inserter_begin(&inserter, fit_table_name(table),
                             fit_table_columns(table, record->estimate->provenance), error);
    for (size_t r = 1; ok && r < sheet_rows(&sheet); r++) {
        Datum row[WIDEST];
        for (size_t i = 0; i < sheet.n_columns; i++) {
            row[i] = cell_datum(&sheet, r, i);
        }
        ok = inserter_add(&inserter, row, error);
    }
    sheet_free(&sheet);
    return inserter_end(&inserter, ok, error);
}

/* The two tables of draws have a column for each of `names`, after those that `keys` declares. */
static bool begin_draws(Inserter *inserter, const char *table, const char *keys,
                        const char *const *names, size_t count, Error *error)
{
    Text columns = {0};
    text_add(&columns, keys);
    for (size_t i = 0; i < count; i++) {
        text_add(&columns, ", ");
        text_add_quoted(&columns, names[i], '"');
        text_add(&columns, " NUMERIC");
    }
    inserter->n_columns += count;
    const bool ok =
        text_check(&columns, error) && inserter_begin(inserter, table, columns.data, error);
    text_free(&columns);
    return ok;
}

static void number_draw(const Estimate *posterior, size_t draw, Datum *row)
{
    const size_t chain = draw / posterior->length;
    row[0] = NUMBER(chain + 1);
    row[1] = NUMBER(draw % posterior->length + 1);
}

static bool store_draws(Database *database, const Estimate *estimate, Error *error)
{
    const char *names[MAX_SCALARS];
    const double *draws[MAX_SCALARS];
    size_t count = 0;
    for (size_t i = 0; i < estimate->n_scalars; i++) {
        names[count] = estimate->scalars[i].name;
        draws[count] = estimate->scalars[i].draws;
        count += estimate_lists(estimate, i) ? 1 : 0;
    }
    Inserter inserter = {database, NULL, 2};
    bool ok = begin_draws(&inserter, "draws", "chain NUMERIC, draw NUMERIC", names, count, error);
    for (size_t draw = 0; ok && draw < estimate_draws(estimate); draw++) {
        Datum row[WIDEST];
        number_draw(estimate, draw, row);
        for (size_t i = 0; i < count; i++) {
            row[2 + i] = NUMBER(draws[i][draw]);
        }
        ok = inserter_add(&inserter, row, error);
    }
    return inserter_end(&inserter, ok, error);
}

static bool store_trajectories(Database *database, const Estimate *posterior, Error *error)
{
    const size_t n = estimate_draws(posterior);
    Inserter inserter = {database, NULL, 3};
    Datum row[3 + PATH_COUNT];
    bool ok =
        begin_draws(&inserter, "trajectory_draws", "chain NUMERIC, draw NUMERIC, year NUMERIC",
                    PATH_NAMES, PATH_COUNT, error);
    for (size_t draw = 0; ok && draw < n; draw += (n - 1) / MOST_TRAJECTORIES + 1) {
        number_draw(posterior, draw, row);
        for (size_t t = 0; ok && t < posterior->data->n_years; t++) {
            row[2] = NUMBER((size_t)posterior->data->first_year + t);
            for (PathName path = 0; path < PATH_COUNT; path++) {
                row[3 + path] = NUMBER(posterior->paths[path].draws[t * n + draw]);
            }
            ok = inserter_add(&inserter, row, error);
        }
    }
    return inserter_end(&inserter, ok, error);
}

bool fit_store(const char *path, bool overwrite, const FitRecord *record, Error *error)
{
    Database database;
    bool ok = database_open_to_write(&database, path, error) &&
              check_replaceable(&database, overwrite, error);
    ok = ok && database_run(&database, error,
                            "BEGIN EXCLUSIVE; PRAGMA application_id = %d; PRAGMA user_version = %d",
                            APPLICATION_ID, FORMAT_VERSION);
    for (FitTableName table = 0; ok && table < FIT_TABLE_COUNT; table++) {
        ok = store_table(&database, table, record, error);
    }
    ok = ok && store_draws(&database, record->estimate, error);
    ok = ok && store_trajectories(&database, record->estimate, error);
    ok = ok && database_run(&database, error, "COMMIT");
    database_close(&database);
    return ok;
}

/* Rows of a fit's summary or of its warnings, in a study's table. Only the quantities are kept of
 * the first, and the second are numbered. */
static bool store_under_method(Store *store, TableName table, size_t method, FitTableName from,
                               const Estimate *estimate, Error *error)
{
    const bool is_summary = from == FIT_TABLE_SUMMARY;
    const size_t n_keys = is_summary ? 1 : 2;
    const size_t n_values = is_summary ? 3 + LEVEL_COUNT : 2;
    Sheet sheet = {0};
    fit_table_fill(from, &(FitRecord){.estimate = estimate}, &sheet);
    bool ok = text_check(&sheet.strings, error);
    for (size_t r = 1; ok && r < sheet_rows(&sheet); r++) {
        Datum row[4 + LEVEL_COUNT] = {NUMBER(method + 1), NUMBER(r)};
        for (size_t i = 0; i < n_values; i++) {
            row[n_keys + i] = cell_datum(&sheet, r, i);
        }
        const Scalar *scalar = is_summary ? estimate_find(estimate, row[1].text) : NULL;
        const bool is_kept = scalar == NULL || (scalar < estimate->scalars + QUANTITY_COUNT &&
                                                !isnan(scalar->summary.mean));
        ok = !is_kept || store_row(store, table, row, n_keys + n_values, error);
    }
    sheet_free(&sheet);
    return ok;
}

bool fit_store_candidate(Store *store, size_t method, const Estimate *estimate, const char *lines,
                         Error *error)
{
    const Datum head[] = {NUMBER(method + 1), TEXT(FIT_STATUS_NAMES[estimate->status]),
                          TEXT(lines)};
    return store_row(store, TABLE_CANDIDATES, head, COUNT_OF(head), error) &&
           store_under_method(store, TABLE_REAL_FITS, method, FIT_TABLE_SUMMARY, estimate, error) &&
           store_under_method(store, TABLE_REAL_WARNINGS, method, FIT_TABLE_WARNINGS, estimate,
                              error);
}
