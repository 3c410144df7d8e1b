/* Tables as people save them: any common delimiter, a title above the header, empty rows,
 * R's row names, decimal commas and grouped thousands. */
#ifndef GLAUCA_BASE_IO_TABLE_H
#define GLAUCA_BASE_IO_TABLE_H

#include "base/words.h"

#include <stdint.h>

#define TABLE_NO_COLUMN SIZE_MAX
enum { TABLE_MAX_COLUMNS = 1000, TABLE_MAX_ROWS = 100000 };

typedef struct {
    Words cells;
    size_t line;
} TableRow;

typedef struct {
    const char *path;
    char delimiter;
    char decimal_mark; /* for a column in which every mark could also group thousands */
    TableRow header;
    TableRow *rows;
    size_t n_rows;
} Table;

/* The header is the row above the data in which a cell has a name in `key_names` (NULL-terminated).
 * No line that could be data is left out: it becomes a row, or an error. All lives in `arena`. */
bool table_read(const char *path, const char *const *key_names, Arena *arena, Table *table,
                Error *error);

/* The same, where the first line that `is_header` accepts serves too, though it names no key. */
bool table_read_headed(const char *path, const char *const *key_names,
                       bool (*is_header)(const Words *cells), Arena *arena, Table *table,
                       Error *error);

/* Whether a row has no numbers, as a footnote or a row of units has none. */
bool table_row_is_remark(const Table *table, size_t row, size_t key_column);

/* Whether a heading is `name`, ignoring case and a unit in brackets, as in "Catch (t)". */
bool table_heading_is(const char *heading, const char *name);

/* The one column with any of `names`. It is an error if there are none or several. */
bool table_column(const Table *table, const char *const *names, size_t *column, Error *error);

/* The first such column, or TABLE_NO_COLUMN. */
size_t table_find_column(const Table *table, const char *const *names);

/* "" for a cell beyond the end of a short row. */
const char *table_cell(const Table *table, size_t row, size_t column);
Place table_place(const Table *table, size_t row);

/* Whether a cell is written as a number, with any marks, or as a season such as 1995/96. */
bool table_cell_is_numeral(const char *cell);

/* Blank, or a word for that, such as NA. In table_numbers.c. */
bool table_cell_is_missing(const char *cell);

/* The mark that some column is sure to use, or else the one that goes with the delimiter. */
char table_find_mark(const Table *table);

/* A column as numbers, with NaN where a value is missing. In table_numbers.c. */
double *table_numbers(const Table *table, size_t column, Arena *arena, Error *error);
double *table_numbers_named(const Table *table, const char *const *names, Arena *arena,
                            Error *error);

/* The usual headings of a column of counts, as items of a list. */
#define TABLE_COUNT_HEADINGS                                                                       \
    "count", "counts", "n", "number", "numbers", "freq", "frequency", "catchno"

#endif
