/* Tables whose rows are years, in any order. */
#ifndef GLAUCA_BASE_IO_YEAR_TABLE_H
#define GLAUCA_BASE_IO_YEAR_TABLE_H

#include "base/io/table.h"

enum { MAX_YEARS = 1000, LAST_POSSIBLE_YEAR = 9999 };

typedef struct {
    Table table;
    int first_year;
    size_t year_column;
    size_t *remark_lines; /* of rows that were left out, having neither a year nor a number */
    size_t n_remarks;
    Words units; /* the cells of such a row just below the header, if there is one */
} YearTable;

/* "1995-2019", or one year alone. */
NumberText years_text(int first, int last);

bool year_heading_is_usual(const char *heading);

/* Whether a column is headed by a calendar year: 2019, 2019/20, or the X2019 that R makes. */
bool year_of_heading(const char *heading, int *year);

/* Leaves the rows as they come. `heading` is the year column's, or NULL for any usual one. */
bool year_table_open(const char *path, const char *heading, Arena *arena, YearTable *years,
                     Error *error);

/* A season such as 1995/96 is known by its first year. Stock Synthesis marks a row to leave out
 * with a negative year, which is an error unless `may_be_negative`. */
bool year_table_year(const YearTable *years, size_t row, bool may_be_negative, int *year,
                     Error *error);

/* Afterwards row i is the year first_year + i. A repeated or absent year is an error. */
bool year_table_read(const char *path, Arena *arena, YearTable *years, Error *error);

/* A column in which every year needs a catch of zero or more. */
double *year_table_catches(const YearTable *years, size_t column, Arena *arena, Error *error);

#endif
