#include "results/store.h"

#include "results/loop/projections.h"
#include "results/messages.h"
#include "results/warnings.h"

#include <string.h>

enum { FIT_COLUMNS = 8 + (2 + LEVEL_COUNT) * QUANTITY_COUNT };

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

FitRow fit_row(const Estimate *estimate)
{
    FitRow row = {estimate->status,
                  .mean_error = estimate->mean_error,
                  estimate->interval_error,
                  estimate->rhat,
                  estimate->ess,
                  estimate->warnings};
    for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
        row.summary[q] = estimate->scalars[q].summary;
    }
    return row;
}

static bool store_truth(Store *store, const Replicate *replicate, Error *error)
{
    Datum row[2 + QUANTITY_COUNT] = {NUMBER(replicate->scenario + 1),
                                     NUMBER(replicate->replicate + 1)};
    for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
        row[2 + q] = NUMBER(replicate->truth[q]);
    }
    return store_row(store, TABLE_TRUTHS, row, COUNT_OF(row), error);
}

static void write_fit(const Replicate *replicate, size_t method, Datum *next)
{
    const FitRow *fit = &replicate->fits[method];
    *next++ = NUMBER(replicate->scenario + 1);
    *next++ = NUMBER(method + 1);
    *next++ = NUMBER(replicate->replicate + 1);
    *next++ = TEXT(FIT_STATUS_NAMES[fit->status]);
    *next++ = NUMBER(fit->mean_error);
    *next++ = NUMBER(fit->interval_error);
    *next++ = NUMBER(fit->rhat);
    *next++ = NUMBER(fit->ess);
    for (const Summary *summary = fit->summary; summary < fit->summary + QUANTITY_COUNT;
         summary++) {
        *next++ = NUMBER(summary->mean);
        *next++ = NUMBER(summary->sd);
        for (Level level = 0; level < LEVEL_COUNT; level++) {
            *next++ = NUMBER(summary->quantile[level]);
        }
    }
}

/* A scenario's fits go in method by method, the order of their key, which keeps pages full. */
static bool store_fits(Store *store, Replicate *const *replicates, size_t count, size_t n_methods,
                       Error *error)
{
    Queue queue;
    queue_begin(&queue, store, TABLE_FITS, FIT_COLUMNS);
    bool ok = true;
    for (size_t i = 0; ok && i < n_methods * count; i++) {
        Datum row[FIT_COLUMNS];
        write_fit(replicates[i % count], i / count, row);
        ok = queue_add(&queue, row, error);
    }
    return ok && queue_flush(&queue, error);
}

bool store_replicates(Store *store, Replicate *const *replicates, size_t count, size_t n_methods,
                      Error *error)
{
    bool ok = true;
    for (size_t first = 0, end = 0; ok && first < count; first = end) {
        for (; ok && end < count && replicates[end]->scenario == replicates[first]->scenario;
             end++) {
            ok = store_truth(store, replicates[end], error) &&
                 messages_store(store, replicates[end], error);
        }
        ok = ok && warnings_store(store, replicates + first, end - first, n_methods, error) &&
             (store->database.parts.is_loop
                  ? projections_store(store, replicates + first, end - first, error)
                  : store_fits(store, replicates + first, end - first, n_methods, error));
    }
    return ok;
}

bool store_mark(Store *store, bool complete, Error *error)
{
    const char *state = complete ? "complete" : "incomplete";
    /* Without the condition, SQLite might write to a file in which nothing has changed. */
    return database_run(&store->database, error,
                        "UPDATE main.study SET state = '%s' WHERE state IS NOT '%s'", state, state);
}
