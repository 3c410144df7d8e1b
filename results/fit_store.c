#include "results/fit_store.h"

#include "base/io/file.h"
#include "base/version.h"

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

bool fit_store_begin(Database *database, const char *path, bool overwrite, Error *error)
{
    return database_open_to_write(database, path, error) &&
           check_replaceable(database, overwrite, error) &&
           database_run(database, error,
                        "BEGIN EXCLUSIVE; PRAGMA application_id = %d; PRAGMA user_version = %d",
                        APPLICATION_ID, FORMAT_VERSION);
}

/* Makes the table. Numeric affinity keeps whole numbers as integers. */
static bool inserter_begin(Inserter *inserter, const char *table, const Datum *columns,
                           Error *error)
{
    Text create = {0};
    Text insert = {0};
    text_printf(&create, "DROP TABLE IF EXISTS %s; CREATE TABLE %s (", table, table);
    text_printf(&insert, "INSERT INTO %s VALUES (", table);
    for (size_t i = 0; i < inserter->n_columns; i++) {
        const char *next = i + 1 < inserter->n_columns ? ", " : ")";
        text_add_quoted(&create, columns[i].text, '"');
        text_printf(&create, " %s%s", isnan(columns[i].number) ? "TEXT" : "NUMERIC", next);
        text_printf(&insert, "?%s", next);
    }
    const bool ok = text_check(&create, error) && text_check(&insert, error) &&
                    database_run(inserter->database, error, "%s", create.data) &&
                    database_prepare(inserter->database, insert.data, &inserter->statement, error);
    text_free(&create);
    text_free(&insert);
    return ok;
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

bool fit_store_sheet(Database *database, const char *table, const Sheet *sheet, Error *error)
{
    if (!text_check(&sheet->strings, error)) {
        return false;
    }
    Inserter inserter = {database, NULL, sheet->n_columns};
    Datum row[WIDEST];
    for (size_t i = 0; i < sheet->n_columns; i++) {
        row[i] = (Datum){sheet_shown(sheet, 0, i), sheet_column_is_numeric(sheet, i) ? 0 : NAN};
    }
    bool ok = inserter_begin(&inserter, table, row, error);
    for (size_t r = 1; ok && r < sheet_rows(sheet); r++) {
        for (size_t i = 0; i < sheet->n_columns; i++) {
            row[i] = cell_datum(sheet, r, i);
        }
        ok = inserter_add(&inserter, row, error);
    }
    return inserter_end(&inserter, ok, error);
}

static void number_draw(const Posterior *posterior, size_t draw, Datum *row)
{
    const size_t chain = draw / posterior->length;
    row[0] = NUMBER(chain + 1);
    row[1] = NUMBER(draw % posterior->length + 1);
}

static bool store_draws(Database *database, const Posterior *posterior, Error *error)
{
    Inserter inserter = {database, NULL, 2 + posterior->n_scalars};
    Datum row[WIDEST] = {TEXT("chain"), TEXT("draw")};
    for (size_t i = 0; i < posterior->n_scalars; i++) {
        row[2 + i] = TEXT(posterior->scalars[i].name);
    }
    bool ok = inserter_begin(&inserter, "draws", row, error);
    for (size_t draw = 0; ok && draw < posterior_draws(posterior); draw++) {
        number_draw(posterior, draw, row);
        for (size_t i = 0; i < posterior->n_scalars; i++) {
            row[2 + i] = NUMBER(posterior->scalars[i].draws[draw]);
        }
        ok = inserter_add(&inserter, row, error);
    }
    return inserter_end(&inserter, ok, error);
}

static bool store_trajectories(Database *database, const Posterior *posterior, Error *error)
{
    const size_t n = posterior_draws(posterior);
    Inserter inserter = {database, NULL, 3 + PATH_COUNT};
    Datum row[3 + PATH_COUNT] = {TEXT("chain"), TEXT("draw"), TEXT("year")};
    for (PathName path = 0; path < PATH_COUNT; path++) {
        row[3 + path] = TEXT(PATH_NAMES[path]);
    }
    bool ok = inserter_begin(&inserter, "trajectory_draws", row, error);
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

static bool store_catches(Database *database, const Observations *data, Error *error)
{
    Inserter inserter = {database, NULL, 3};
    bool ok = inserter_begin(&inserter, "catches",
                             (Datum[]){{"series", NAN}, TEXT("year"), TEXT("catch")}, error);
    for (size_t f = 0; f < data->n_fleets || f == 0; f++) {
        for (size_t t = 0; ok && t < observations_catch_years(data); t++) {
            const Datum row[] = {
                TEXT(data->n_fleets > 0 ? data->fleet_names[f] : "catch"),
                NUMBER((size_t)data->first_year + t),
                NUMBER(data->n_fleets > 0 ? data->fleet_catches[f][t] : data->catches[t])};
            ok = inserter_add(&inserter, row, error);
        }
    }
    return inserter_end(&inserter, ok, error);
}

static bool store_identity(Database *database, const Posterior *posterior, size_t seed,
                           Error *error)
{
    const Datum columns[] = {
        {"model", NAN}, {"status", NAN}, TEXT("seed"), {"version", NAN}, TEXT("mase")};
    const Datum row[] = {TEXT(posterior->description), TEXT(FIT_STATUS_NAMES[posterior->status]),
                         NUMBER(seed), TEXT(GLAUCA_VERSION), NUMBER(posterior->mase)};
    Inserter inserter = {database, NULL, COUNT_OF(row)};
    const bool ok =
        inserter_begin(&inserter, "fit", columns, error) && inserter_add(&inserter, row, error);
    return inserter_end(&inserter, ok, error);
}

bool fit_store_finish(Database *database, const Posterior *posterior, size_t seed, Error *error)
{
    return store_identity(database, posterior, seed, error) &&
           store_catches(database, posterior->data, error) &&
           store_draws(database, posterior, error) &&
           store_trajectories(database, posterior, error) &&
           database_run(database, error, "COMMIT");
}
