/* The warnings that a study's fits or projections met. Each has one set of them, which is stored as
 * bits, and only if it is not empty. */
#ifndef GLAUCA_RESULTS_WARNINGS_H
#define GLAUCA_RESULTS_WARNINGS_H

#include "results/store.h"

/* Makes the table of their names, and the view `warnings`. */
void warnings_write_view(const char *const *factors, size_t n_factors, bool is_loop, Text *sql);

/* Of one scenario, in rising order. */
bool warnings_store(Store *store, Replicate *const *replicates, size_t count, size_t n_methods,
                    Error *error);

/* How often each method, or each procedure, met each. None, in a file of an older format. */
typedef struct {
    bool is_loop;
    Rows sources; /* their names */
    size_t each;  /* the fits or projections of one source */
    size_t (*counts)[WARNING_COUNT];
    Warnings met;
} WarningCounts;

bool warnings_count(Database *database, Arena *arena, WarningCounts *counts, Error *error);

/* A row for each source, and a column for each warning that was met. */
void warnings_tabulate(const WarningCounts *counts, Sheet *sheet);

/* A line for each of those on one of the topics from `first` on, with its count and its meaning. */
void warnings_write_lines(const WarningCounts *counts, WarningTopic first, Text *lines);

#endif
