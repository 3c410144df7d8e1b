/* A table on its way out, filled a cell at a time and then written as CSV or aligned text.
 * Like Text, it remembers a failed allocation, which then fails whatever it is written to. */
#ifndef GLAUCA_BASE_IO_SHEET_H
#define GLAUCA_BASE_IO_SHEET_H

#include "base/text.h"

typedef struct {
    size_t exact; /* offsets into Sheet.strings */
    size_t shown;
    bool is_number;
} SheetCell;

/* Start with {0}. The first row is the header. */
typedef struct {
    Text strings;
    SheetCell *cells;
    size_t n_cells;
    size_t capacity;
    size_t n_columns; /* set when the first row ends */
} Sheet;

void sheet_text(Sheet *sheet, const char *text);
void sheet_texts(Sheet *sheet, const char *const *null_terminated);

/* CSV gets the name, and people the label. */
void sheet_heading(Sheet *sheet, const char *name, const char *label);

/* A whole header of such pairs. */
void sheet_headings(Sheet *sheet, const char *const (*headings)[2], size_t count);

/* CSV gets the exact value, with a blank for NaN; people get `shown`. */
void sheet_number_as(Sheet *sheet, double value, const char *shown);
void sheet_number(Sheet *sheet, double value, int significant_digits);
void sheet_decimal(Sheet *sheet, double value, int decimals);
void sheet_count(Sheet *sheet, size_t count);
void sheet_end_row(Sheet *sheet);

size_t sheet_rows(const Sheet *sheet);
const char *sheet_exact(const Sheet *sheet, size_t row, size_t column);
const char *sheet_shown(const Sheet *sheet, size_t row, size_t column);
bool sheet_column_is_numeric(const Sheet *sheet, size_t column);

/* Text that a spreadsheet would run as a formula gets a leading apostrophe. */
void sheet_write_csv(const Sheet *sheet, Text *out);
void sheet_write_aligned(const Sheet *sheet, Text *out);

/* Drops all rows, so that a long table can be written a part at a time. */
void sheet_clear(Sheet *sheet);
void sheet_free(Sheet *sheet);

#endif
