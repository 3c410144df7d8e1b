/* Writing results. Everything between store_begin and store_commit is stored whole or not at all.
 */
#ifndef GLAUCA_RESULTS_STORE_H
#define GLAUCA_RESULTS_STORE_H

#include "results/schema.h"
#include "stock/estimate.h"

typedef struct {
    Database database;
    sqlite3_stmt *inserts[TABLE_COUNT];
} Store;

/* A row of the table `fits`: what a study keeps of an Estimate. */
typedef struct {
    FitStatus status;
    Summary summary[QUANTITY_COUNT];
    double mean_error, interval_error, rhat, ess;
} FitRow;

/* Scenarios and replicates count from 0 in the program and from 1 in the database. */
typedef struct {
    size_t scenario;
    size_t replicate;
    double truth[QUANTITY_COUNT];
    FitRow fits[]; /* one for each method */
} Replicate;

FitRow fit_row(const Estimate *estimate);

bool store_open(Store *store, const char *path, Error *error);
void store_close(Store *store);

/* Begins a write, waiting a minute at most for readers to finish. */
bool store_begin(Store *store, Error *error);
bool store_commit(Store *store, Error *error);

bool store_row(Store *store, TableName table, const Datum *values, size_t count, Error *error);
bool store_replicates(Store *store, Replicate *const *replicates, size_t count, size_t n_methods,
                      Error *error);

/* Sets the study's state to "complete" or "incomplete". */
bool store_mark(Store *store, bool complete, Error *error);

#endif
