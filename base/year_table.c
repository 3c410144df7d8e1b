#include "base/year_table.h"

#include <math.h>

static bool find_span(const Table *table, const double *years, int *first, int *last, Error *error)
{
    *first = LAST_POSSIBLE_YEAR;
    *last = 0;
    for (size_t row = 0; row < table->n_rows; row++) {
        const double year = years[row];
        if (!(year >= 0 && year <= LAST_POSSIBLE_YEAR) || year != floor(year)) {
            return FAIL_AT(error, table_place(table, row),
                           "the year is %s; write a whole year, such as 1998",
                           isnan(year) ? "blank" : number_text(year).text);
        }
        *first = year < *first ? (int)year : *first;
        *last = year > *last ? (int)year : *last;
    }
    return true;
}

/* Sorts the rows by year, which leaves a row with line 0 wherever a year is absent. */
static bool sort_rows(Table *table, const double *years, int first, size_t span, Arena *arena,
                      Error *error)
{
    TableRow *sorted = arena_array(arena, span, sizeof *sorted, error);
    for (size_t row = 0; sorted != NULL && row < table->n_rows; row++) {
        TableRow *slot = &sorted[(int)years[row] - first];
        if (slot->line > 0) {
            return FAIL_AT(error, table_place(table, row),
                           "the year %.0f is already on line %zu; keep one row a year", years[row],
                           slot->line);
        }
        *slot = table->rows[row];
    }
    table->rows = sorted;
    table->n_rows = span;
    return sorted != NULL;
}

static bool check_no_gap(const YearTable *years, Error *error)
{
    const Table *table = &years->table;
    for (size_t row = 1; row < table->n_rows; row++) {
        size_t next = row;
        while (table->rows[next].line == 0) {
            next++;
        }
        if (next > row) {
            return FAIL_AT(error, table_place(table, next),
                           "a gap in the years: %d is followed by %d; add a row for every year, "
                           "with 0 for a year without catch",
                           years->first_year + (int)row - 1, years->first_year + (int)next);
        }
    }
    return table->n_rows <= MAX_YEARS ||
           FAIL_INPUT(error, "%s: %zu years are more than the limit of %d; shorten the series",
                      table->path, table->n_rows, MAX_YEARS);
}

bool year_table_read_sparse(const char *path, Arena *arena, YearTable *years, Error *error)
{
    static const char *const names[] = {"year", "yr", "years", NULL};
    Table *table = &years->table;
    if (!table_read(path, names, arena, table, error) ||
        !table_column(table, names, &years->year_column, error)) {
        return false;
    }
    const double *values = table_numbers(table, years->year_column, arena, error);
    int last = 0;
    return values != NULL && find_span(table, values, &years->first_year, &last, error) &&
           sort_rows(table, values, years->first_year, (size_t)(last - years->first_year) + 1,
                     arena, error);
}

bool year_table_read(const char *path, Arena *arena, YearTable *years, Error *error)
{
    return year_table_read_sparse(path, arena, years, error) && check_no_gap(years, error);
}

double *year_table_amounts(const YearTable *years, size_t column, const char *what, Arena *arena,
                           Error *error)
{
    double *values = table_numbers(&years->table, column, arena, error);
    for (size_t row = 0; values != NULL && row < years->table.n_rows; row++) {
        if (!(values[row] >= 0)) {
            (void)FAIL_AT(error, table_place(&years->table, row),
                          "%s for %d is %s; write 0 for a year without catch", what,
                          years->first_year + (int)row, isnan(values[row]) ? "blank" : "negative");
            return NULL;
        }
    }
    return values;
}
