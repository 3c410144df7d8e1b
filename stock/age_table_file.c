/* The file of a table by age: a column for each age from 0, and perhaps for the year and the sex.
 */
#include "base/io/year_table.h"
#include "stock/age_table.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static const char *const SEX_NAMES[] = {"female", "male", "both"};

typedef struct {
    YearTable file; /* whose year_column may be TABLE_NO_COLUMN */
    size_t sex_column;
    const double *columns[OLDEST_AGE + 1];
    const Field *field;
    const Years *years; /* or NULL */
    AgeTable *table;
    Arena *arena;
    Error *error;
} Reader;

/* 7, a7, age_7, 7+, or the X7 that R makes of it. Returns -1 for any other heading. */
static long age_of(const char *heading)
{
    double number = 0;
    if (number_parse(heading, &number)) {
        return number == floor(number) && fabs(number) <= OLDEST_AGE ? (long)number : -1;
    }
    heading += word_starts(heading, "age") ? 3 : *heading != '\0' && strchr("aAxX", *heading);
    heading += strspn(heading, " _.");
    char *end = NULL;
    const long age = isdigit((unsigned char)*heading) ? strtol(heading, &end, 10) : -1;
    return end != NULL && end[strspn(end, "+.")] == '\0' ? age : -1;
}

/* The header of a table for all years and both sexes. R leaves the heading of row names blank. */
static bool lists_ages(const Words *cells)
{
    const size_t first = cells->count > 0 && *cells->items[0] == '\0' ? 1 : 0;
    size_t column = first;
    while (column < cells->count && age_of(cells->items[column]) == (long)(column - first)) {
        column++;
    }
    return column == cells->count && column >= first + 2;
}

static bool add_age(Reader *reader, size_t column, long age)
{
    const Table *file = &reader->file.table;
    if (age < 0 || age > OLDEST_AGE || reader->columns[age] != NULL) {
        return FAIL_AT(reader->error, reader->table->place,
                       "the heading \"%.40s\" is repeated or unknown; head the columns year, sex, "
                       "0, 1, 2 and so on, up to an age of at most %d",
                       file->header.cells.items[column], OLDEST_AGE);
    }
    reader->table->n_ages++;
    reader->columns[age] = table_numbers(file, column, reader->arena, reader->error);
    return reader->columns[age] != NULL;
}

/* A column without a heading holds R's row names, or nothing. */
static bool find_columns(Reader *reader)
{
    const Words *headings = &reader->file.table.header.cells;
    size_t *year = &reader->file.year_column;
    *year = reader->sex_column = TABLE_NO_COLUMN;
    for (size_t i = 0; i < headings->count; i++) {
        const char *heading = headings->items[i];
        if (*year == TABLE_NO_COLUMN && word_in(heading, WORD_LIST("year", "yr"))) {
            *year = i;
        } else if (reader->sex_column == TABLE_NO_COLUMN && word_is(heading, "sex")) {
            reader->sex_column = i;
        } else if (*heading != '\0' && !add_age(reader, i, age_of(heading))) {
            return false;
        }
    }
    for (size_t age = 0; age == 0 || age < reader->table->n_ages; age++) {
        if (reader->columns[age] == NULL) {
            return FAIL_AT(reader->error, reader->table->place,
                           "no column is headed %zu; give one for each age from 0", age);
        }
    }
    return true;
}

static bool read_year(const Reader *reader, size_t row, int *year)
{
    const YearTable *file = &reader->file;
    *year = 0;
    if (file->year_column == TABLE_NO_COLUMN) {
        return true;
    }
    *year = REFERENCE_ROW;
    return word_is(table_cell(&file->table, row, file->year_column), "reference") ||
           year_table_year(file, row, false, year, reader->error);
}

Years age_table_years(const AgeTable *table)
{
    Years span = {INT_MAX, 0};
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        for (size_t i = 0; i < table->n_rows[sex]; i++) {
            const int year = table->rows[sex][i].year;
            if (year != REFERENCE_ROW) {
                span.first = year < span.first ? year : span.first;
                span.last = year > span.last ? year : span.last;
            }
        }
    }
    return span;
}

/* A row may be from before the study and hold on into it, but not from another era. A table of one
 * year holds for all, whatever that year is. */
static bool check_years(const Reader *reader)
{
    enum { LONGEST_REACH = 50 };
    const Years own = age_table_years(reader->table);
    if (reader->years == NULL || own.first >= own.last) {
        return true;
    }
    const Years years = *reader->years;
    for (size_t row = 0; row < reader->file.table.n_rows; row++) {
        int year = 0;
        if (!read_year(reader, row, &year) ||
            !years_check_year("the year", year, years, reader->error)) {
            error_locate(reader->error, table_place(&reader->file.table, row));
            return false;
        }
    }
    return (own.last + LONGEST_REACH >= years.first && own.first - LONGEST_REACH <= years.last) ||
           FAIL_AT(reader->error, reader->table->place,
                   "its years are %d to %d, far from the study's %d to %d; write the study's "
                   "years, or keep one row for them all",
                   own.first, own.last, years.first, years.last);
}

/* SEX_COUNT stands for both. */
static bool read_sex(const Reader *reader, size_t row, Sex *sex)
{
    static const char *const words[][5] = {
        {"female", "females", "f", "1"}, {"male", "males", "m", "2"}, {"both", "all", "0"}};
    const Table *file = &reader->file.table;
    const char *cell =
        reader->sex_column == TABLE_NO_COLUMN ? "both" : table_cell(file, row, reader->sex_column);
    for (*sex = 0; *sex <= SEX_COUNT; ++*sex) {
        if (word_in(cell, words[*sex])) {
            return true;
        }
    }
    return FAIL_AT(reader->error, table_place(file, row),
                   "the sex is \"%.40s\"; write female, male or both", cell);
}

static bool read_row(const Reader *reader, size_t row)
{
    const Place place = table_place(&reader->file.table, row);
    Error *error = reader->error;
    int year = 0;
    Sex named = SEX_COUNT;
    if (!read_year(reader, row, &year) || !read_sex(reader, row, &named)) {
        return false;
    }
    double values[OLDEST_AGE + 1];
    for (size_t age = 0; age < reader->table->n_ages; age++) {
        values[age] = reader->columns[age][row];
        if (isnan(values[age])) {
            return FAIL_AT(error, place, "age %zu has no value; give one for every age", age);
        }
        if (!field_check_range(reader->field, values[age], error)) {
            error_locate(error, place);
            return false;
        }
    }
    bool ok = true;
    for (Sex sex = 0; ok && sex < SEX_COUNT; sex++) {
        if (named == sex || named == SEX_COUNT) {
            ok = age_table_has(reader->table, sex, year)
                     ? FAIL_AT(error, place,
                               "an earlier row has this year and sex; keep one, or tell them apart "
                               "in a column year or sex")
                     : age_table_add(reader->table, sex, year, values, reader->arena, error);
        }
    }
    return ok;
}

bool age_table_read(const char *path, const Field *field, const Years *years, Arena *arena,
                    AgeTable *table, Error *error)
{
    Reader reader = {
        .field = field, .years = years, .table = table, .arena = arena, .error = error};
    const Table *file = &reader.file.table;
    if (!table_read_headed(path, WORD_LIST("sex", "year", "yr"), lists_ages, arena,
                           &reader.file.table, error)) {
        if (strstr(error->message, "found no header") != NULL) {
            error_append(error, " or \"year\", or else only the ages 0, 1, 2 and so on");
        }
        return false;
    }
    *table = (AgeTable){.place = {path, file->header.line}};
    bool ok = find_columns(&reader);
    for (size_t row = 0; ok && row < file->n_rows; row++) {
        ok = read_row(&reader, row);
    }
    return ok && check_years(&reader) &&
           (table->n_rows[SEX_FEMALE] > 0 ||
            FAIL_AT(error, table->place,
                    "no row is for females; add some, or write \"both\" as the sex"));
}

static bool is_same(const AgeTable *table, const AgeRow *a, const AgeRow *b)
{
    return memcmp(a->values, b->values, table->n_ages * sizeof(double)) == 0;
}

static bool is_shared(const AgeTable *table)
{
    bool same = table->n_rows[SEX_MALE] == table->n_rows[SEX_FEMALE];
    for (size_t i = 0; same && i < table->n_rows[SEX_MALE]; i++) {
        const AgeRow *male = &table->rows[SEX_MALE][i];
        const AgeRow *female = &table->rows[SEX_FEMALE][i];
        same = male->year == female->year && is_same(table, male, female);
    }
    return same;
}

static void write_rows(const AgeTable *table, Sex sex, const char *name, Text *out)
{
    for (size_t i = 0; i < table->n_rows[sex]; i++) {
        const AgeRow *row = &table->rows[sex][i];
        const bool is_reference = row->year == REFERENCE_ROW;
        /* Reference points must not come to follow a year that the study is cut short at. */
        if (i > 0 && is_same(table, row, row - 1) &&
            (!is_reference || is_same(table, row, table->rows[sex]))) {
            continue;
        }
        text_printf(out, "%s,%s", is_reference ? "reference" : number_text(row->year).text, name);
        for (size_t age = 0; age < table->n_ages; age++) {
            text_printf(out, ",%.8g", row->values[age]);
        }
        text_add(out, "\n");
    }
}

void age_table_write(const AgeTable *table, Text *out)
{
    text_add(out, "year,sex");
    for (size_t age = 0; age < table->n_ages; age++) {
        text_printf(out, ",%zu", age);
    }
    text_add(out, "\n");
    if (is_shared(table)) {
        write_rows(table, SEX_FEMALE, SEX_NAMES[SEX_COUNT], out);
        return;
    }
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        write_rows(table, sex, SEX_NAMES[sex], out);
    }
}
