#include "results/database.h"

#include "base/io/file.h"

#include <errno.h>
#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { READER_PATIENCE_MS = 60000, WRITER_PATIENCE_MS = 200, MAX_COLUMNS = 128 };

/* A writer that was killed leaves a journal, which the next reader must play back and delete. That
 * takes leave to write the database, the journal and their folder; each lack has its own code. */
static bool is_stuck_on_journal(const Database *database, const char *journal)
{
    const int code = sqlite3_extended_errcode(database->handle);
    return code == SQLITE_READONLY_ROLLBACK ||
           ((code == SQLITE_CANTOPEN || code == SQLITE_IOERR_DELETE) && file_exists(journal));
}

/* True if that is the cause, in which case `error` says so. */
static bool explain_journal(const Database *database, Error *error)
{
    /* With links followed, since the journal lies beside the file itself. */
    const char *file =
        database->handle != NULL ? sqlite3_db_filename(database->handle, "main") : NULL;
    char journal[PATH_MAX];
    if (file == NULL || snprintf(journal, sizeof journal, "%s-journal", file) >= PATH_MAX ||
        !is_stuck_on_journal(database, journal)) {
        return false;
    }
    error_set(error, ERROR_RUNTIME,
              "%s: a run was killed while writing to it, and you lack the write permission that "
              "the repair needs. Do not delete the journal. Either ask the owner to run\n"
              "  glauca query \"%s\" \"PRAGMA quick_check\"\n"
              "or copy both files to a folder of your own, and open the copy with glauca:\n"
              "  cp --no-preserve=mode \"%s\" \"%s\" FOLDER",
              database->path, file, file, journal);
    return true;
}

bool database_fail(const Database *database, Error *error)
{
    if (explain_journal(database, error)) {
        return false;
    }
    const char *path = database->path;
    const char *cause = sqlite3_errmsg(database->handle);
    switch (sqlite3_errcode(database->handle)) {
    case SQLITE_NOTADB:
        return FAIL_INPUT(error,
                          "%s: not a glauca database; name a file that glauca run wrote, "
                          "or a new one",
                          path);
    case SQLITE_CORRUPT:
        return FAIL_INPUT(error,
                          "%s: the database is damaged or cut short; copy it again, or run "
                          "the study into a new file",
                          path);
    case SQLITE_FULL:
    case SQLITE_IOERR:
        return FAIL_RUNTIME(error,
                            "%s: %s; what was stored before is safe, so free some space "
                            "and run the command again",
                            path, cause);
    case SQLITE_BUSY:
        return FAIL_RUNTIME(error, "%s: another program has it locked; close that and try again",
                            path);
    default:
        return FAIL_RUNTIME(error, "%s: %s", path, cause);
    }
}

/* A projection has failed if any of its cycles did. */
const ResultNames *result_names(Parts parts)
{
    static const ResultNames fits = {
        "method", "fits", "method", "status", "status <> 'ok'", "estimates, mare", "mare"};
    static const ResultNames projections = {
        "procedure",  "projections",  "procedure, method",
        "failures",   "failures > 0", "management, performance, overall, kobe",
        "performance"};
    return parts.is_loop ? &projections : &fits;
}

static bool check_identity(Database *database, bool may_be_empty, Error *error)
{
    enum {
        ID,
        FORMAT,
        OBJECTS,
        HAS_STUDY,
        HAS_FIT,
        HAS_LOOP,
        HAS_MESSAGES,
        HAS_CONDITIONING,
        HAS_ADVICE
    };
    Arena arena = {0};
    Rows rows;
    if (!database_select(
            database, &arena, &rows, error,
            "SELECT * FROM pragma_application_id, pragma_user_version, (SELECT count(*),"
            " total(name = 'study'), total(name = 'fit'),"
            " total(name = 'projection_scores'), total(name = 'program_messages'),"
            " total(name = 'conditioned_stocks'), total(name = 'real_fits') FROM "
            "sqlite_master)")) {
        arena_free(&arena);
        return false;
    }
    const double id = rows.cells[ID].number;
    const double format = rows.cells[FORMAT].number;
    database->format = (int)format;
    database->is_empty = id == 0 && rows.cells[OBJECTS].number == 0;
    database->kind = rows.cells[HAS_STUDY].number > 0 ? DATABASE_STUDY
                     : rows.cells[HAS_FIT].number > 0 ? DATABASE_FIT
                                                      : DATABASE_NEITHER;
    database->parts =
        (Parts){rows.cells[HAS_LOOP].number > 0, rows.cells[HAS_MESSAGES].number > 0,
                rows.cells[HAS_CONDITIONING].number > 0, rows.cells[HAS_ADVICE].number > 0};
    arena_free(&arena);
    if (database->is_empty) {
        return may_be_empty ||
               FAIL_INPUT(error,
                          "%s: empty, and so not a glauca database; run a study into it first",
                          database->path);
    }
    if (id != APPLICATION_ID) {
        return FAIL_INPUT(error,
                          "%s: an SQLite file, but not a glauca database; name a file that "
                          "glauca run wrote, or a new one",
                          database->path);
    }
    if (format > FORMAT_VERSION) {
        return FAIL_INPUT(error,
                          "%s: written by a newer glauca (format %.0f; this one reads %d); "
                          "upgrade glauca",
                          database->path, format, FORMAT_VERSION);
    }
    return true;
}

/* Readers open for writing too where they may, since only that can roll back the journal that a
 * killed run leaves. The "./" keeps a name such as ":memory:" or "file:x" a plain file name. */
static bool connect(Database *database, Error *error)
{
    Text name = {0};
    text_printf(&name, "%s%s", path_is_from_root(database->path) ? "" : "./", database->path);
    bool ok = text_check(&name, error);
    if (ok) {
        int status = sqlite3_open_v2(name.data, &database->handle,
                                     SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, NULL);
        if (status == SQLITE_OK) {
            status = sqlite3_busy_timeout(database->handle, READER_PATIENCE_MS);
        }
        ok = status == SQLITE_OK || database_fail(database, error);
    }
    text_free(&name);
    return ok;
}

bool database_open(Database *database, const char *path, Error *error)
{
    *database = (Database){.path = path};
    if (!file_exists(path)) {
        return FAIL_INPUT(error, "%s: no such database; check the name, or run the study first",
                          path);
    }
    return connect(database, error) && check_identity(database, false, error) &&
           database_run(database, error, "PRAGMA query_only = ON");
}

static bool lock_out_other_writers(Database *database, Error *error)
{
    enum { UNUSED_BYTE = 0x40001000 }; /* by SQLite's own locks */
    switch (file_lock(&database->lock, database->path, UNUSED_BYTE)) {
    case LOCK_TAKEN:
        return true;
    case LOCK_CANNOT_WRITE:
        return FAIL_RUNTIME(error, "%s: cannot write it (%s); choose another place", database->path,
                            strerror(errno));
    case LOCK_IN_USE:
        return FAIL_RUNTIME(error,
                            "%s: another glauca is writing to it; wait for that one, or give "
                            "each run its own --db or --shard",
                            database->path);
    default:
        return FAIL_RUNTIME(error,
                            "%s: this file system cannot lock files (%s); write the database to "
                            "one that can, such as the node's own disk",
                            database->path, strerror(errno));
    }
}

bool database_open_to_write(Database *database, const char *path, Error *error)
{
    *database = (Database){.path = path};
    return file_make_parent_folders(path, error) && lock_out_other_writers(database, error) &&
           connect(database, error) && check_identity(database, true, error);
}

void database_close(Database *database)
{
    /* Neither can lose data: whatever was committed is already on disk. */
    (void)sqlite3_close_v2(database->handle);
    file_unlock(&database->lock);
    *database = (Database){0};
}

static bool execute(Database *database, const char *sql, Error *error)
{
    return sqlite3_exec(database->handle, sql, NULL, NULL, NULL) == SQLITE_OK ||
           database_fail(database, error);
}

bool database_run(Database *database, Error *error, const char *format, ...)
{
    Arena scratch = {0};
    va_list arguments;
    va_start(arguments, format);
    const char *sql = arena_vprintf(&scratch, error, format, arguments);
    va_end(arguments);
    const bool ok = sql != NULL && execute(database, sql, error);
    arena_free(&scratch);
    return ok;
}

bool database_run_text(Database *database, Text *sql, Error *error)
{
    const bool ok = text_check(sql, error) && execute(database, text_string(sql), error);
    text_free(sql);
    return ok;
}

bool database_prepare(Database *database, const char *sql, sqlite3_stmt **statement, Error *error)
{
    return sqlite3_prepare_v2(database->handle, sql, -1, statement, NULL) == SQLITE_OK ||
           database_fail(database, error);
}

/* OR FAIL spares SQLite a journal for each statement. A failure abandons the whole transaction. */
bool database_prepare_insert(Database *database, const char *table, size_t n_rows, size_t n_columns,
                             sqlite3_stmt **insert, Error *error)
{
    Text sql = {0};
    text_printf(&sql, "INSERT OR FAIL INTO %s VALUES (?", table);
    for (size_t i = 1; i < n_rows * n_columns; i++) {
        text_add(&sql, i % n_columns == 0 ? "), (?" : ", ?");
    }
    text_add(&sql, ")");
    const bool ok = text_check(&sql, error) && database_prepare(database, sql.data, insert, error);
    text_free(&sql);
    return ok;
}

bool database_bind_one(Database *database, sqlite3_stmt *statement, size_t place, Datum value,
                       Error *error)
{
    /* SQLite stores NaN as NULL. */
    const int status =
        value.text != NULL
            ? sqlite3_bind_text(statement, (int)place + 1, value.text, -1, SQLITE_STATIC)
            : sqlite3_bind_double(statement, (int)place + 1, value.number);
    return status == SQLITE_OK || database_fail(database, error);
}

bool database_bind(Database *database, sqlite3_stmt *statement, const Datum *values, size_t count,
                   Error *error)
{
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        ok = database_bind_one(database, statement, i, values[i], error);
    }
    return ok;
}

Datum database_column(sqlite3_stmt *statement, int column)
{
    switch (sqlite3_column_type(statement, column)) {
    case SQLITE_INTEGER:
    case SQLITE_FLOAT:
        return NUMBER(sqlite3_column_double(statement, column));
    case SQLITE_NULL:
        return NUMBER(NAN);
    default:
        return (Datum){(const char *)sqlite3_column_text(statement, column), NAN};
    }
}

bool database_each(Database *database, const char *sql, RowVisitor visit, void *context,
                   Error *error)
{
    sqlite3_stmt *statement = NULL;
    bool ok = database_prepare(database, sql, &statement, error);
    const int n_columns = ok ? sqlite3_column_count(statement) : 0;
    ok = ok &&
         (n_columns <= MAX_COLUMNS || FAIL_INPUT(error, "%s: too many columns", database->path));
    int status = SQLITE_DONE;
    while (ok && (status = sqlite3_step(statement)) == SQLITE_ROW) {
        Datum row[MAX_COLUMNS];
        for (int i = 0; i < n_columns; i++) {
            row[i] = database_column(statement, i);
        }
        ok = visit(context, row, (size_t)n_columns, error);
    }
    ok = ok && (status == SQLITE_DONE || database_fail(database, error));
    (void)sqlite3_finalize(statement); /* repeats the error of the last step */
    return ok;
}

typedef struct {
    Rows *rows;
    Arena *arena;
} Collector;

static bool collect_row(void *context, const Datum *row, size_t n_columns, Error *error)
{
    const Collector *collector = context;
    Rows *rows = collector->rows;
    rows->n_columns = n_columns;
    rows->cells =
        arena_grow(collector->arena, rows->cells, rows->n_rows, n_columns * sizeof *row, error);
    for (size_t i = 0; rows->cells != NULL && i < n_columns; i++) {
        Datum *cell = &rows->cells[rows->n_rows * n_columns + i];
        *cell = row[i];
        if (row[i].text != NULL) {
            cell->text = arena_copy(collector->arena, row[i].text, strlen(row[i].text), error);
            if (cell->text == NULL) {
                return false;
            }
        }
    }
    rows->n_rows++;
    return rows->cells != NULL;
}

bool database_select(Database *database, Arena *arena, Rows *rows, Error *error, const char *format,
                     ...)
{
    *rows = (Rows){0};
    va_list arguments;
    va_start(arguments, format);
    const char *sql = arena_vprintf(arena, error, format, arguments);
    va_end(arguments);
    Collector collector = {rows, arena};
    return sql != NULL && database_each(database, sql, collect_row, &collector, error);
}

/* EXCLUSIVE, so that once a write has begun no reader can make its commit fail. */
bool database_begin(Database *database, bool *busy, Error *error)
{
    int status = sqlite3_busy_timeout(database->handle, WRITER_PATIENCE_MS);
    if (status == SQLITE_OK) {
        status = sqlite3_exec(database->handle, "BEGIN EXCLUSIVE", NULL, NULL, NULL);
    }
    *busy = status == SQLITE_BUSY;
    return ((status == SQLITE_OK || *busy) &&
            sqlite3_busy_timeout(database->handle, READER_PATIENCE_MS) == SQLITE_OK) ||
           database_fail(database, error);
}

const char *database_setting(Database *database, const char *section, const char *key, Arena *arena,
                             Error *error)
{
    char *sql = sqlite3_mprintf(
        "SELECT ifnull(max(value), '') || '' FROM settings WHERE section = %Q AND key = %Q",
        section, key);
    Rows rows;
    const bool ok = (sql != NULL || FAIL_MEMORY(error)) &&
                    database_select(database, arena, &rows, error, "%s", sql);
    sqlite3_free(sql);
    return ok ? rows.cells[0].text : NULL;
}
