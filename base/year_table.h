/* A table with one row a year, in any order. */
#ifndef GLAUCA_BASE_YEAR_TABLE_H
#define GLAUCA_BASE_YEAR_TABLE_H

#include "base/table.h"

enum { MAX_YEARS = 1000, LAST_POSSIBLE_YEAR = 9999 };

/* Row i of `table` is the year first_year + i. */
typedef struct {
    Table table;
    int first_year;
    size_t year_column;
} YearTable;

/* A repeated or absent year is an error. */
bool year_table_read(const char *path, Arena *arena, YearTable *years, Error *error);

/* The same, but an absent year is an empty row with line 0. */
bool year_table_read_sparse(const char *path, Arena *arena, YearTable *years, Error *error);

/* A column in which every year needs a value of zero or more. `what` names it in errors. */
double *year_table_amounts(const YearTable *years, size_t column, const char *what, Arena *arena,
                           Error *error);

#endif
