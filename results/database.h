/* A results database, and SQLite calls that turn failures into Errors. */
#ifndef GLAUCA_RESULTS_DATABASE_H
#define GLAUCA_RESULTS_DATABASE_H

#include "base/arena.h"
#include "base/os/files.h"
#include "base/text.h"

#include <sqlite3.h>

enum { APPLICATION_ID = 0x474C4341 /* "GLCA" */, FORMAT_VERSION = 3 };

/* Told by which of the tables `study` and `fit` the file has. */
typedef enum { DATABASE_NEITHER, DATABASE_STUDY, DATABASE_FIT } DatabaseKind;

/* What only some studies have tables for. */
typedef struct {
    bool is_loop;
    bool has_messages; /* from commands */
    bool is_conditioned, gives_advice;
} Parts;

/* What a study's results are called, in SQL and for people. */
typedef struct {
    const char *source;  /* "method": with an s it names a table, and with _id that table's key */
    const char *results; /* "fits", which names a table too */
    const char *labels;  /* the columns that name a source in a view */
    const char *status, *has_failed; /* a column of the results, and a condition on it */
    const char *views, *main_view;
} ResultNames;

const ResultNames *result_names(Parts parts);

/* A zeroed Database is closed. */
typedef struct {
    sqlite3 *handle;
    const char *path;
    FileLock lock; /* the writer's */
    bool is_empty; /* opened for writing, and without tables yet */
    int format;
    DatabaseKind kind;
    Parts parts;
} Database;

/* A value to bind or one that was read: text if `text` is set, else a number, with NaN as NULL. */
typedef struct {
    const char *text;
    double number;
} Datum;

#define TEXT(value) ((Datum){.text = (value)})
#define NUMBER(value) ((Datum){.number = (double)(value)})

/* A whole result, row after row, in an arena. */
typedef struct {
    Datum *cells;
    size_t n_rows, n_columns;
} Rows;

/* Refuses anything but a glauca database of a format that this version knows. */
bool database_open(Database *database, const char *path, Error *error);

/* The same for the file's one writer; an absent or empty file is accepted. */
bool database_open_to_write(Database *database, const char *path, Error *error);

/* Rolls back an unfinished transaction. */
void database_close(Database *database);

/* Fills `error` from the connection's last failure, and is false. */
bool database_fail(const Database *database, Error *error);

bool database_run(Database *database, Error *error, const char *format, ...) PRINTF_LIKE(3, 4);

/* Runs `sql`, unless writing it ran out of memory, and frees it. */
bool database_run_text(Database *database, Text *sql, Error *error);

bool database_prepare(Database *database, const char *sql, sqlite3_stmt **statement, Error *error);
bool database_prepare_insert(Database *database, const char *table, size_t n_rows, size_t n_columns,
                             sqlite3_stmt **insert, Error *error);
bool database_bind_one(Database *database, sqlite3_stmt *statement, size_t place, Datum value,
                       Error *error);
bool database_bind(Database *database, sqlite3_stmt *statement, const Datum *values, size_t count,
                   Error *error);
bool database_select(Database *database, Arena *arena, Rows *rows, Error *error, const char *format,
                     ...) PRINTF_LIKE(5, 6);

/* A row of the table `settings`: "" if there is none, and NULL after a failure. */
const char *database_setting(Database *database, const char *section, const char *key, Arena *arena,
                             Error *error);

/* The default of [advice] least_weight. It also holds for a study that stores no such setting. */
#define USUAL_LEAST_WEIGHT "0.01"

/* Calls `visit` with each row, whose text is valid only during the call. */
typedef bool (*RowVisitor)(void *context, const Datum *row, size_t n_columns, Error *error);
bool database_each(Database *database, const char *sql, RowVisitor visit, void *context,
                   Error *error);
Datum database_column(sqlite3_stmt *statement, int column);

/* Starts a write. If readers keep it waiting for more than a moment, it sets *busy instead. */
bool database_begin(Database *database, bool *busy, Error *error);

static inline const Datum *rows_at(const Rows *rows, size_t row)
{
    return rows->cells + row * rows->n_columns;
}

#endif
