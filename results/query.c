#include "results/query.h"

#include "base/io/sheet.h"

#include <math.h>
#include <stdio.h>

enum { ROWS_PER_PART = 5000 };

static void add_header(sqlite3_stmt *statement, Sheet *sheet)
{
    for (int i = 0; i < sqlite3_column_count(statement); i++) {
        const char *name = sqlite3_column_name(statement, i);
        sheet_text(sheet, name != NULL ? name : "");
    }
    sheet_end_row(sheet);
}

static void add_row(sqlite3_stmt *statement, Sheet *sheet)
{
    for (int i = 0; i < sqlite3_column_count(statement); i++) {
        const Datum datum = database_column(statement, i);
        char shown[32] = "NA";
        if (datum.text != NULL) {
            sheet_text(sheet, datum.text);
            continue;
        }
        if (!isnan(datum.number)) {
            const bool is_large = fabs(datum.number) >= 1e5 && fabs(datum.number) < 1e15;
            (void)snprintf(shown, sizeof shown, is_large ? "%.0f" : "%.5g", datum.number);
        }
        sheet_number_as(sheet, datum.number, shown);
    }
    sheet_end_row(sheet);
}

static bool send(Sheet *sheet, bool as_csv, TextSink sink, Error *error)
{
    Text text = {0};
    (as_csv ? sheet_write_csv : sheet_write_aligned)(sheet, &text);
    sheet_clear(sheet);
    const bool ok = text_check(&text, error) && sink.take(sink.context, &text, error);
    text_free(&text);
    return ok;
}

static bool fail_in_sql(const Database *database, Error *error)
{
    if (sqlite3_errcode(database->handle) != SQLITE_ERROR) {
        return database_fail(database, error);
    }
    if (database->kind == DATABASE_FIT) {
        return FAIL_INPUT(error,
                          "%s: %s; the main tables are summary, trajectories and draws, and "
                          "\"PRAGMA table_info(summary)\" lists the columns of one",
                          database->path, sqlite3_errmsg(database->handle));
    }
    return FAIL_INPUT(error,
                      "%s: %s; the views are %s and progress, and "
                      "\"PRAGMA table_info(%s)\" lists the columns of one",
                      database->path, sqlite3_errmsg(database->handle),
                      result_names(database->parts)->views,
                      result_names(database->parts)->main_view);
}

static bool run_statement(Database *database, sqlite3_stmt *statement, bool as_csv, TextSink sink,
                          Error *error)
{
    if (!sqlite3_stmt_readonly(statement)) {
        return FAIL_INPUT(error, "%s: query only reads; use the sqlite3 shell to change a database",
                          database->path);
    }
    Sheet sheet = {0};
    add_header(statement, &sheet);
    bool ok = true;
    int status = SQLITE_DONE;
    while (ok && (status = sqlite3_step(statement)) == SQLITE_ROW) {
        if (sheet_rows(&sheet) > ROWS_PER_PART) {
            ok = send(&sheet, as_csv, sink, error);
            if (!as_csv) {
                add_header(statement, &sheet); /* the next part has its own column widths */
            }
        }
        add_row(statement, &sheet);
    }
    ok = ok && (status == SQLITE_DONE || fail_in_sql(database, error)) &&
         send(&sheet, as_csv, sink, error);
    sheet_free(&sheet);
    return ok;
}

bool query_run(Database *database, const char *sql, bool as_csv, TextSink sink, Error *error)
{
    bool ok = true;
    while (ok && *sql != '\0') {
        sqlite3_stmt *statement = NULL;
        ok = (sqlite3_prepare_v2(database->handle, sql, -1, &statement, &sql) == SQLITE_OK ||
              fail_in_sql(database, error)) &&
             (statement == NULL || run_statement(database, statement, as_csv, sink, error));
        (void)sqlite3_finalize(statement); /* repeats the error of the last step */
    }
    return ok;
}
