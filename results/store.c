#include "results/store.h"

#include <string.h>

bool store_open(Store *store, const char *path, Error *error)
{
    *store = (Store){0};
    /* This affects only a new file. Fits are wide rows, and go faster into pages that hold dozens.
     */
    return database_open_to_write(&store->database, path, error) &&
           database_run(&store->database, error, "PRAGMA page_size = 16384");
}

void store_close(Store *store)
{
    /* Any error was reported by its step. */
    for (TableName table = 0; table < TABLE_COUNT; table++) {
        (void)sqlite3_finalize(store->inserts[table].statement);
        (void)sqlite3_finalize(store->many_rows[table].statement);
    }
    database_close(&store->database);
    *store = (Store){0};
}

bool store_begin(Store *store, Error *error)
{
    return database_run(&store->database, error, "BEGIN EXCLUSIVE");
}

bool store_commit(Store *store, Error *error)
{
    return database_run(&store->database, error, "COMMIT");
}

static bool insert_rows(Store *store, TableName table, const Rows *rows, Insert *insert,
                        Error *error)
{
    Database *database = &store->database;
    if (insert->statement == NULL &&
        !database_prepare_insert(&store->database, schema_table_name(table), rows->n_rows,
                                 rows->n_columns, &insert->statement, error)) {
        return false;
    }
    bool ok = true;
    for (size_t i = 0; ok && i < rows->n_rows * rows->n_columns; i++) {
        const bool has_value = rows->cells[i].text != NULL || !isnan(rows->cells[i].number);
        if (has_value || insert->has_value[i]) {
            ok = database_bind_one(database, insert->statement, i, rows->cells[i], error);
        }
        insert->has_value[i] = has_value;
    }
    ok = ok && (sqlite3_step(insert->statement) == SQLITE_DONE || database_fail(database, error));
    return sqlite3_reset(insert->statement) == SQLITE_OK && ok;
}

bool store_row(Store *store, TableName table, const Datum *values, size_t count, Error *error)
{
    return insert_rows(store, table, &(Rows){(Datum *)values, 1, count}, &store->inserts[table],
                       error);
}

void queue_begin(Queue *queue, Store *store, TableName table, size_t n_columns)
{
    queue->store = store;
    queue->table = table;
    queue->n_columns = n_columns;
    queue->n_rows = 0;
}

bool queue_add(Queue *queue, const Datum *row, Error *error)
{
    memcpy(queue->cells + queue->n_columns * queue->n_rows++, row, queue->n_columns * sizeof *row);
    if (queue->n_columns * (queue->n_rows + 1) <= MAX_BOUND_VALUES) {
        return true;
    }
    const Rows rows = {queue->cells, queue->n_rows, queue->n_columns};
    queue->n_rows = 0;
    return insert_rows(queue->store, queue->table, &rows, &queue->store->many_rows[queue->table],
                       error);
}

bool queue_flush(Queue *queue, Error *error)
{
    bool ok = true;
    for (size_t i = 0; ok && i < queue->n_rows; i++) {
        ok = store_row(queue->store, queue->table, queue->cells + i * queue->n_columns,
                       queue->n_columns, error);
    }
    queue->n_rows = 0;
    return ok;
}

bool store_mark(Store *store, bool complete, Error *error)
{
    const char *state = complete ? "complete" : "incomplete";
    /* Without the condition, SQLite might write to a file in which nothing has changed. */
    return database_run(&store->database, error,
                        "UPDATE main.study SET state = '%s' WHERE state IS NOT '%s'", state, state);
}
