/* Writing results. Everything between store_begin and store_commit is stored whole or not at all.
 */
#ifndef GLAUCA_RESULTS_STORE_H
#define GLAUCA_RESULTS_STORE_H

#include "results/schema.h"

/* The most values that a statement can take, before SQLite 3.32. */
enum { MAX_BOUND_VALUES = 999 };

/* A statement keeps its values from one use to the next, so a NULL need not be bound again. */
typedef struct {
    sqlite3_stmt *statement; /* NULL until it is first used */
    bool has_value[MAX_BOUND_VALUES];
} Insert;

typedef struct {
    Database database;
    Insert inserts[TABLE_COUNT];
    Insert many_rows[TABLE_COUNT];
} Store;

/* Rows on their way into one table. One statement for many costs less than one for each. */
typedef struct {
    Store *store;
    TableName table;
    size_t n_columns, n_rows;
    Datum cells[MAX_BOUND_VALUES];
} Queue;

bool store_open(Store *store, const char *path, Error *error);
void store_close(Store *store);

/* Begins a write, waiting a minute at most for readers to finish. */
bool store_begin(Store *store, Error *error);
bool store_commit(Store *store, Error *error);

bool store_row(Store *store, TableName table, const Datum *values, size_t count, Error *error);

/* Text in a row must last until the queue is flushed. */
void queue_begin(Queue *queue, Store *store, TableName table, size_t n_columns);
bool queue_add(Queue *queue, const Datum *row, Error *error);
bool queue_flush(Queue *queue, Error *error);

/* Sets the study's state to "complete" or "incomplete". */
bool store_mark(Store *store, bool complete, Error *error);

#endif
