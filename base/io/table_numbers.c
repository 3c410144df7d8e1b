/* Reading a column of numbers whose decimal mark is not known in advance. */
#include "base/io/table.h"

#include <math.h>
#include <string.h>

enum { LONGEST_NUMBER = 64, UNKNOWN_MARK = 0 };

static const char DIGITS[] = "0123456789";

/* Whether the digits before `end` are thousands grouped by `separator`, as in 12,345,678. */
static bool is_grouped(const char *text, const char *end, char separator)
{
    text += *text == '-' || *text == '+';
    const size_t leading = strspn(text, DIGITS);
    if (leading < 1 || leading > 3 || *text == '0') {
        return false;
    }
    text += leading;
    while (text < end && *text == separator && strspn(text + 1, DIGITS) == 3) {
        text += 4;
    }
    return text == end;
}

static bool parse_with_mark(const char *cell, char mark, double *value)
{
    const char marks[] = {mark, '\0'};
    const char *whole_end = cell + strcspn(cell, marks);
    const char *separator = strpbrk(cell, mark == '.' ? ", '" : ". '");
    if (strlen(cell) >= LONGEST_NUMBER ||
        (separator != NULL &&
         (separator > whole_end || !is_grouped(cell, whole_end, *separator)))) {
        return false;
    }
    char plain[LONGEST_NUMBER] = "";
    size_t length = 0;
    for (const char *c = cell; *c != '\0'; c++) {
        if (*c == mark) {
            plain[length++] = '.';
        } else if (separator == NULL || c > whole_end || *c != *separator) {
            plain[length++] = *c;
        }
    }
    return number_parse(plain, value);
}

/* The decimal mark of the first cell in the column that can be read only one way. */
static char column_mark(const Table *table, size_t column)
{
    for (size_t row = 0; row < table->n_rows; row++) {
        double value = 0;
        const bool point = parse_with_mark(table_cell(table, row, column), '.', &value);
        const bool comma = parse_with_mark(table_cell(table, row, column), ',', &value);
        if (point != comma) {
            return point ? '.' : ',';
        }
    }
    return UNKNOWN_MARK;
}

char table_find_mark(const Table *table)
{
    for (size_t column = 0; column < table->header.cells.count; column++) {
        const char mark = column_mark(table, column);
        if (mark != UNKNOWN_MARK) {
            return mark;
        }
    }
    return table->delimiter == ';' ? ',' : '.';
}

bool table_cell_is_missing(const char *cell)
{
    return word_in(cell, WORD_LIST("", "NA", "N/A", "#N/A", "n.a.", "<NA>", "NaN", "null", "None",
                                   "nd", "n.d.", "-", "--", "\u2014", ".", "..", "...", "?"));
}

double *table_numbers(const Table *table, size_t column, Arena *arena, Error *error)
{
    const char *heading = table->header.cells.items[column];
    char mark = column_mark(table, column);
    const bool is_guess = mark == UNKNOWN_MARK;
    if (is_guess) {
        mark = table->decimal_mark;
    }
    double *values = arena_array(arena, table->n_rows, sizeof *values, error);
    for (size_t row = 0; values != NULL && row < table->n_rows; row++) {
        const char *cell = table_cell(table, row, column);
        if (table_cell_is_missing(cell)) {
            values[row] = NAN;
        } else if (!parse_with_mark(cell, mark, &values[row])) {
            (void)FAIL_AT(error, table_place(table, row),
                          "%s \"%.60s\" is not a number like the others in its column; correct it, "
                          "or remove the row if it is not data",
                          heading, cell);
            return NULL;
        } else if (is_guess && strchr(cell, mark == '.' ? ',' : '.') != NULL) {
            (void)FAIL_AT(error, table_place(table, row),
                          "%s \"%s\" is ambiguous: its mark could be a decimal or group thousands; "
                          "save the numbers without thousands separators",
                          heading, cell);
            return NULL;
        }
    }
    return values;
}

double *table_numbers_named(const Table *table, const char *const *names, Arena *arena,
                            Error *error)
{
    size_t column = 0;
    return table_column(table, names, &column, error) ? table_numbers(table, column, arena, error)
                                                      : NULL;
}
