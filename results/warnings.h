/* The warnings that a study's fits or projections met. Each has one set of them, which is stored as
 * bits, and only if it is not empty. */
#ifndef GLAUCA_RESULTS_WARNINGS_H
#define GLAUCA_RESULTS_WARNINGS_H

#include "base/io/sheet.h"
#include "results/database.h"
#include "stock/warning.h"

/* How often each method, or each procedure, met each. None, in a file of an older format. */
typedef struct {
    const ResultNames *names;
    Rows sources; /* each one's name, and its number of fits or projections */
    size_t (*counts)[WARNING_COUNT];
    Warnings met;
} WarningCounts;

bool warnings_count(Database *database, Arena *arena, WarningCounts *counts, Error *error);

/* A row for each source, and a column for each warning that was met. */
void warnings_tabulate(const WarningCounts *counts, Sheet *sheet);

/* A line for each of those on one of the topics from `first` on, with its count and its meaning. */
void warnings_write_lines(const WarningCounts *counts, WarningTopic first, Text *lines);

#endif
