#include "base/io/year_table.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Letter case is ignored only in ASCII, so other letters are listed in both. */
static const char *const YEAR_HEADINGS[] = {
    "year",  "yr",    "years", "yrs",  "año",  "AÑO",  "ano",  "anio", "anno",
    "année", "ANNÉE", "annee", "jahr", "jaar", "år",   "År",   "ár",   "Ár",
    "rok",   "tahun", "год",   "Год",  "年",   "年份", "年度", "연도", NULL};

/* These head the years only in a table that has none of the above. */
static const char *const SEASON_HEADINGS[] = {"season",       "fishing year",   "fishing_year",
                                              "fishing.year", "fishing season", "fishing_season",
                                              "fyear",        "temporada",      NULL};

bool year_heading_is_usual(const char *heading)
{
    return word_in(heading, YEAR_HEADINGS) || word_in(heading, SEASON_HEADINGS);
}

NumberText years_text(int first, int last)
{
    NumberText out;
    (void)snprintf(out.text, sizeof out.text, first == last ? "%d" : "%d-%d", first, last);
    return out;
}

static bool drop_remarks(YearTable *years, Arena *arena, Error *error)
{
    Table *table = &years->table;
    years->remark_lines = arena_array(arena, table->n_rows, sizeof(size_t), error);
    if (years->remark_lines == NULL) {
        return false;
    }
    for (size_t row = 0; row < table->n_rows; row++) {
        if (table_row_is_remark(table, row, years->year_column)) {
            years->units = row == 0 ? table->rows[row].cells : years->units;
            years->remark_lines[years->n_remarks++] = table->rows[row].line;
        } else {
            table->rows[row - years->n_remarks] = table->rows[row];
        }
    }
    table->n_rows -= years->n_remarks;
    return table->n_rows > 0 ||
           FAIL_INPUT(error, "%s: no rows of numbers below the header", table->path);
}

static bool open_by(const char *path, const char *const *headings, Arena *arena, YearTable *years,
                    Error *error)
{
    *years = (YearTable){0};
    if (!table_read(path, headings, arena, &years->table, error)) {
        return false;
    }
    if (!table_column(&years->table, headings, &years->year_column, error)) {
        return false;
    }
    return drop_remarks(years, arena, error);
}

bool year_table_open(const char *path, const char *heading, Arena *arena, YearTable *years,
                     Error *error)
{
    const char *const *const choices[] = {WORD_LIST(heading), YEAR_HEADINGS, SEASON_HEADINGS};
    const size_t first = heading == NULL ? 1 : 0;
    for (size_t i = first; i < COUNT_OF(choices); i++) {
        Error failure;
        if (open_by(path, choices[i], arena, years, &failure)) {
            return true;
        }
        const bool has_header = years->table.header.line > 0;
        *error = i == first || has_header ? failure : *error;
        if (has_header) {
            break;
        }
    }
    return false;
}

/* 1995/96 or 1995-1996, but not a longer period. */
static bool parse_season(const char *cell, double *year)
{
    char *end = NULL;
    const long first = strtol(cell, &end, 10);
    const size_t gap = strspn(end, " /-");
    if (end != cell + 4 || gap == 0 || !isdigit((unsigned char)end[gap])) {
        return false;
    }
    const char *rest = end + gap;
    const long second = strtol(rest, &end, 10);
    const long modulus = end - rest == 1 ? 10 : 100;
    *year = (double)first;
    return *end == '\0' && second == (end - rest == 4 ? first + 1 : (first + 1) % modulus);
}

/* A spreadsheet may write 1995 as 1,995 or 1995,0. */
static bool parse_formatted_year(const char *cell, double *year)
{
    char digits[5] = "";
    const bool is_grouped = strlen(cell) >= 5 && strchr(", .'", cell[1]) != NULL;
    if (strlen(cell) < 5) {
        return false;
    }
    digits[0] = cell[0];
    memcpy(digits + 1, cell + (is_grouped ? 2 : 1), 3);
    const char *rest = cell + (is_grouped ? 5 : 4);
    const bool is_whole =
        *rest == '\0' || (strchr(".,", *rest) != NULL && rest[1 + strspn(rest + 1, "0")] == '\0');
    return is_whole && strspn(digits, "0123456789") == 4 && number_parse(digits, year) &&
           *year > 1000;
}

bool year_of_heading(const char *heading, int *year)
{
    double value = 0;
    heading += *heading == 'X';
    const bool is_year = (number_parse(heading, &value) || parse_season(heading, &value)) &&
                         value == floor(value) && value >= 1000 && value <= LAST_POSSIBLE_YEAR;
    *year = is_year ? (int)value : 0;
    return is_year;
}

bool year_table_year(const YearTable *years, size_t row, bool may_be_negative, int *year,
                     Error *error)
{
    const char *cell = table_cell(&years->table, row, years->year_column);
    const Place place = table_place(&years->table, row);
    double value = NAN;
    if (*cell == '#' && !table_cell_is_missing(cell)) {
        return FAIL_AT(error, place,
                       "this line is marked as a comment, but looks like data; remove the # to use "
                       "it, or the whole line to leave it out");
    }
    if (!table_cell_is_missing(cell) && !parse_formatted_year(cell, &value) &&
        !number_parse(cell, &value) && !parse_season(cell, &value)) {
        return FAIL_AT(error, place,
                       "year \"%.60s\" is not a number or a season such as 1995/96; correct it, or "
                       "remove the row if it is not data",
                       cell);
    }
    if (!(fabs(value) <= LAST_POSSIBLE_YEAR) || value != floor(value) ||
        (value < 0 && !may_be_negative)) {
        return FAIL_AT(error, place, "the year is %s; write a whole year, such as 1998",
                       isnan(value) ? "blank" : number_text(value).text);
    }
    *year = (int)value;
    return true;
}

/* `by_year` has a row, with line 0, for every possible year. */
static bool sort_rows(YearTable *years, TableRow *by_year, Error *error)
{
    Table *table = &years->table;
    int last = 0;
    years->first_year = LAST_POSSIBLE_YEAR;
    for (size_t row = 0; row < table->n_rows; row++) {
        int year = 0;
        if (!year_table_year(years, row, false, &year, error)) {
            return false;
        }
        if (by_year[year].line > 0) {
            return FAIL_AT(error, table_place(table, row),
                           "the year %d is already on line %zu; keep one row a year", year,
                           by_year[year].line);
        }
        by_year[year] = table->rows[row];
        years->first_year = year < years->first_year ? year : years->first_year;
        last = year > last ? year : last;
    }
    table->rows = by_year + years->first_year;
    table->n_rows = (size_t)(last - years->first_year) + 1;
    return true;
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
                           "with your best estimate of its catch",
                           years->first_year + (int)row - 1, years->first_year + (int)next);
        }
    }
    return table->n_rows <= MAX_YEARS ||
           FAIL_INPUT(error, "%s: %zu years are more than the limit of %d; shorten the series",
                      table->path, table->n_rows, MAX_YEARS);
}

bool year_table_read(const char *path, Arena *arena, YearTable *years, Error *error)
{
    TableRow *by_year = arena_array(arena, LAST_POSSIBLE_YEAR + 1, sizeof *by_year, error);
    if (by_year == NULL || !year_table_open(path, NULL, arena, years, error)) {
        return false;
    }
    return sort_rows(years, by_year, error) && check_no_gap(years, error);
}

double *year_table_catches(const YearTable *years, size_t column, Arena *arena, Error *error)
{
    double *values = table_numbers(&years->table, column, arena, error);
    for (size_t row = 0; values != NULL && row < years->table.n_rows; row++) {
        if (!(values[row] >= 0)) {
            (void)FAIL_AT(error, table_place(&years->table, row),
                          "catch for %d is %s; enter your best estimate of it",
                          years->first_year + (int)row, isnan(values[row]) ? "blank" : "negative");
            return NULL;
        }
    }
    return values;
}
