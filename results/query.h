/* A user's SQL, run read-only, with its rows written as CSV or as an aligned table. */
#ifndef GLAUCA_RESULTS_QUERY_H
#define GLAUCA_RESULTS_QUERY_H

#include "results/database.h"

/* Receives the output a part at a time, so that a result of any length takes little memory. */
typedef struct {
    bool (*take)(void *context, const Text *text, Error *error);
    void *context;
} TextSink;

bool query_run(Database *database, const char *sql, bool as_csv, TextSink sink, Error *error);

#endif
