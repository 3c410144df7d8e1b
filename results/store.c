#include "results/store.h"

bool store_open(Store *store, const char *path, Error *error)
{
    *store = (Store){0};
    return database_open_to_write(&store->database, path, error);
}

void store_close(Store *store)
{
    for (TableName table = 0; table < TABLE_COUNT; table++) {
        (void)sqlite3_finalize(store->inserts[table]); /* any error was reported by its step */
        store->inserts[table] = NULL;
    }
    database_close(&store->database);
}

bool store_begin(Store *store, Error *error)
{
    return database_run(&store->database, error, "BEGIN EXCLUSIVE");
}

bool store_commit(Store *store, Error *error)
{
    return database_run(&store->database, error, "COMMIT");
}

static bool prepare_insert(Store *store, TableName table, size_t count, Error *error)
{
    Text sql = {0};
    text_printf(&sql, "INSERT INTO %s VALUES (?", schema_table_name(table));
    for (size_t i = 1; i < count; i++) {
        text_add(&sql, ", ?");
    }
    text_add(&sql, ")");
    const bool ok = text_check(&sql, error) &&
                    database_prepare(&store->database, sql.data, &store->inserts[table], error);
    text_free(&sql);
    return ok;
}

bool store_row(Store *store, TableName table, const Datum *values, size_t count, Error *error)
{
    if (store->inserts[table] == NULL && !prepare_insert(store, table, count, error)) {
        return false;
    }
    sqlite3_stmt *insert = store->inserts[table];
    const bool ok = database_bind(&store->database, insert, values, count, error) &&
                    (sqlite3_step(insert) == SQLITE_DONE || database_fail(&store->database, error));
    return sqlite3_reset(insert) == SQLITE_OK && ok;
}

FitRow fit_row(const Estimate *estimate)
{
    FitRow row = {estimate->status, .mean_error = estimate->mean_error, estimate->interval_error,
                  estimate->rhat, estimate->ess};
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

static bool store_fit(Store *store, const Replicate *replicate, size_t method, Error *error)
{
    enum { LEADING = 8 };
    const FitRow *fit = &replicate->fits[method];
    Datum row[LEADING + (2 + LEVEL_COUNT) * QUANTITY_COUNT] = {NUMBER(replicate->scenario + 1),
                                                               NUMBER(method + 1),
                                                               NUMBER(replicate->replicate + 1),
                                                               TEXT(FIT_STATUS_NAMES[fit->status]),
                                                               NUMBER(fit->mean_error),
                                                               NUMBER(fit->interval_error),
                                                               NUMBER(fit->rhat),
                                                               NUMBER(fit->ess)};
    Datum *next = row + LEADING;
    for (const Summary *summary = fit->summary; summary < fit->summary + QUANTITY_COUNT;
         summary++) {
        *next++ = NUMBER(summary->mean);
        *next++ = NUMBER(summary->sd);
        for (Level level = 0; level < LEVEL_COUNT; level++) {
            *next++ = NUMBER(summary->quantile[level]);
        }
    }
    return store_row(store, TABLE_FITS, row, COUNT_OF(row), error);
}

/* Each scenario's fits go in method by method, the order of their key, which keeps pages full. */
bool store_replicates(Store *store, Replicate *const *replicates, size_t count, size_t n_methods,
                      Error *error)
{
    bool ok = true;
    for (size_t first = 0, end = 0; ok && first < count; first = end) {
        for (; ok && end < count && replicates[end]->scenario == replicates[first]->scenario;
             end++) {
            ok = store_truth(store, replicates[end], error);
        }
        for (size_t method = 0; method < n_methods; method++) {
            for (size_t i = first; ok && i < end; i++) {
                ok = store_fit(store, replicates[i], method, error);
            }
        }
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
