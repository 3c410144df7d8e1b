#include "base/data_files.h"

#include "base/file.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#define LARGEST_SE 10.0

typedef struct {
    const DataFiles *files;
    Observations *data;
    Text *notes;
    Arena arena;
    Error *error;
} Reader;

static const char *const SPREADS[] = {"se_log", "log_se", "se", "sd", "cv", NULL};

static const char *heading_of(const YearTable *years, size_t column)
{
    return years->table.header.cells.items[column];
}

static bool is_separator(char c)
{
    return c == '_' || c == '.' || c == ' ';
}

/* Whether the heading is a word such as "se" alone, or joined to either end of a name, which is
 * then copied to `rest`. Returns the word. */
static const char *spread_word(const char *heading, char rest[MAX_SERIES_NAME])
{
    const size_t length = strlen(heading);
    for (const char *const *word = SPREADS; *word != NULL; word++) {
        const size_t n = strlen(*word);
        if (table_heading_is(heading, *word)) {
            rest[0] = '\0';
        } else if (length > n && word_starts(heading, *word) && is_separator(heading[n])) {
            (void)snprintf(rest, MAX_SERIES_NAME, "%s", heading + n + 1);
        } else if (length > n && word_is(heading + length - n, *word) &&
                   is_separator(heading[length - n - 1])) {
            (void)snprintf(rest, MAX_SERIES_NAME, "%.*s", (int)(length - n - 1), heading);
        } else {
            continue;
        }
        return *word;
    }
    return NULL;
}

static bool is_catch(const char *heading)
{
    char rest[MAX_SERIES_NAME];
    return word_starts(heading, "catch") && !word_starts(heading, "catchab") &&
           spread_word(heading, rest) == NULL;
}

static bool is_named_index(const char *heading)
{
    char rest[MAX_SERIES_NAME];
    return (word_starts(heading, "index") || word_starts(heading, "cpue")) &&
           spread_word(heading, rest) == NULL;
}

/* In a file of its own kind, any column may hold a series, except R's row names. */
static bool is_series(const char *heading)
{
    char rest[MAX_SERIES_NAME];
    return *heading != '\0' && !word_is(heading, "X") && spread_word(heading, rest) == NULL;
}

static bool is_any_index(const char *heading)
{
    return is_series(heading) && !is_catch(heading);
}

/* Words, longer than any spelling of NA, and no number. */
static bool holds_remarks(const Table *table, size_t column)
{
    bool has_words = false;
    for (size_t row = 0; row < table->n_rows; row++) {
        const char *cell = table_cell(table, row, column);
        if (*cell != '\0' && strchr("0123456789.", *cell) != NULL) {
            return false;
        }
        has_words = has_words || (isalpha((unsigned char)*cell) && strlen(cell) > 3);
    }
    return has_words;
}

static size_t choose_by(const YearTable *years, bool (*test)(const char *heading), bool *chosen)
{
    size_t count = 0;
    for (size_t column = 0; column < years->table.header.cells.count; column++) {
        chosen[column] = column != years->year_column && test(heading_of(years, column)) &&
                         !holds_remarks(&years->table, column);
        count += chosen[column] ? 1 : 0;
    }
    return count;
}

static bool mark_listed(Reader *reader, const YearTable *years, const char *list, bool mark,
                        bool *chosen)
{
    Words names = {0};
    bool ok = list == NULL || words_split(list, &reader->arena, &names, reader->error);
    for (size_t i = 0; ok && i < names.count; i++) {
        size_t column = 0;
        ok = table_column(&years->table, (const char *const[]){names.items[i], NULL}, &column,
                          reader->error);
        chosen[ok ? column : 0] = mark && column != years->year_column;
    }
    return ok;
}

static bool copy_name(Reader *reader, const YearTable *years, size_t column,
                      char (*names)[MAX_SERIES_NAME], size_t count)
{
    const char *heading = heading_of(years, column);
    const Place place = {years->table.path, years->table.header.line};
    for (size_t i = 0; i < count; i++) {
        if (word_is(names[i], heading)) {
            return FAIL_AT(reader->error, place, "two columns are headed \"%s\"; rename one",
                           heading);
        }
    }
    return snprintf(names[count], MAX_SERIES_NAME, "%s", heading) < MAX_SERIES_NAME ||
           FAIL_AT(reader->error, place,
                   "the heading \"%.20s...\" is longer than %d bytes; shorten it", heading,
                   MAX_SERIES_NAME - 1);
}

static bool add_fleet(Reader *reader, const YearTable *years, size_t column, bool is_alone)
{
    Observations *data = reader->data;
    const double *values =
        year_table_amounts(years, column, is_alone ? "catch" : heading_of(years, column),
                           &reader->arena, reader->error);
    if (values == NULL) {
        error_append(reader->error, "%s",
                     is_alone ? "" : ", or choose columns with --catch-columns");
        return false;
    }
    for (size_t t = 0; t < data->n_years; t++) {
        data->catches[t] += values[t];
    }
    if (data->n_fleets++ >= MAX_FLEETS) {
        return true;
    }
    memcpy(data->fleet_catches[data->n_fleets - 1], values, data->n_years * sizeof *values);
    return copy_name(reader, years, column, data->fleet_names, data->n_fleets - 1);
}

static bool is_plain_catch(const char *heading)
{
    return table_heading_is(heading, "catch") || table_heading_is(heading, "catches");
}

/* Among indices, the catch is the column so headed, or else those such as catch_longline. */
static bool choose_catches(Reader *reader, const YearTable *years, bool *chosen)
{
    size_t column = 0;
    if (reader->files->catch_columns != NULL) {
        return mark_listed(reader, years, reader->files->catch_columns, true, chosen);
    }
    if (reader->files->indices != NULL && choose_by(years, is_named_index, chosen) == 0 &&
        !file_is_same(reader->files->catches, reader->files->indices) &&
        choose_by(years, is_series, chosen) > 0) {
        return true;
    }
    const size_t plain = choose_by(years, is_plain_catch, chosen);
    return plain == 1 || (plain == 0 && choose_by(years, is_catch, chosen) > 0) ||
           table_column(&years->table, (const char *const[]){"catch", "catches", NULL}, &column,
                        reader->error);
}

static bool read_catches(Reader *reader, const YearTable *years)
{
    Observations *data = reader->data;
    const size_t n_columns = years->table.header.cells.count;
    bool chosen[TABLE_MAX_COLUMNS] = {0};
    data->first_year = years->first_year;
    data->n_years = years->table.n_rows;
    bool ok = choose_catches(reader, years, chosen);
    size_t count = 0;
    for (size_t column = 0; column < n_columns; column++) {
        count += chosen[column] ? 1 : 0;
    }
    for (size_t column = 0; ok && column < n_columns; column++) {
        ok = !chosen[column] || add_fleet(reader, years, column, count == 1);
    }
    if (count > 1 && reader->files->catch_columns == NULL) {
        text_printf(reader->notes, "%s: the catch is the sum of its %zu columns\n",
                    years->table.path, count);
    }
    data->n_fleets = count > MAX_FLEETS ? 0 : count;
    return ok && (observations_max_catch(data) > 0 ||
                  FAIL_INPUT(reader->error,
                             "%s: every catch is zero, so nothing sets the size of the stock",
                             years->table.path));
}

/* The row of `years` that holds the data's year number t, or none. */
static bool row_of(const Reader *reader, const YearTable *years, size_t t, size_t *row)
{
    const int offset = reader->data->first_year + (int)t - years->first_year;
    *row = (size_t)offset;
    return offset >= 0 && *row < years->table.n_rows;
}

static bool place_value(Reader *reader, const YearTable *years, size_t row, double value)
{
    Observations *data = reader->data;
    const char *name = data->names[data->n_indices];
    const int year = years->first_year + (int)row;
    const int last = data->first_year + (int)data->n_years - 1;
    if (value <= 0) {
        return FAIL_AT(reader->error, table_place(&years->table, row),
                       "%s for %d is %g, but must be above zero; leave a missing value blank", name,
                       year, value);
    }
    if (year < data->first_year || year > last) {
        return FAIL_AT(reader->error, table_place(&years->table, row),
                       "%s has a value for %d, but the catch covers only %d to %d; add that year's "
                       "catch, or remove the value",
                       name, year, data->first_year, last);
    }
    data->index[data->n_indices][year - data->first_year] = value;
    return true;
}

static bool add_index(Reader *reader, const YearTable *years, size_t column)
{
    Observations *data = reader->data;
    if (data->n_indices == MAX_INDICES) {
        return FAIL_INPUT(reader->error,
                          "%s: more than the limit of %d indices; choose some with --indices",
                          years->table.path, MAX_INDICES);
    }
    const double *values = table_numbers(&years->table, column, &reader->arena, reader->error);
    bool ok = values != NULL && copy_name(reader, years, column, data->names, data->n_indices);
    for (size_t t = 0; t < data->n_years; t++) {
        data->index[data->n_indices][t] = NAN;
    }
    for (size_t row = 0; ok && row < years->table.n_rows; row++) {
        ok = isnan(values[row]) || place_value(reader, years, row, values[row]);
    }
    return ok &&
           (observations_index_points(data, data->n_indices++) >= MIN_INDEX_POINTS ||
            FAIL_INPUT(reader->error,
                       "%s: \"%s\" has fewer than %d values; a fit needs at least that many, so "
                       "leave it out with --drop-indices",
                       years->table.path, heading_of(years, column), MIN_INDEX_POINTS));
}

static bool read_indices(Reader *reader, const YearTable *years)
{
    const DataFiles *files = reader->files;
    bool chosen[TABLE_MAX_COLUMNS] = {0};
    if (files->use_indices == NULL) {
        (void)choose_by(years, files->indices == NULL ? is_named_index : is_any_index, chosen);
    }
    bool ok = mark_listed(reader, years, files->use_indices, true, chosen) &&
              mark_listed(reader, years, files->drop_indices, false, chosen);
    for (size_t column = 0; ok && column < years->table.header.cells.count; column++) {
        ok = !chosen[column] || add_index(reader, years, column);
    }
    return ok && (reader->data->n_indices > 0 ||
                  FAIL_AT(reader->error, ((Place){years->table.path, years->table.header.line}),
                          "no column is left as an \"index\"; head one index or cpue, or name the "
                          "columns with --indices"));
}

/* Whether the column holds the SEs of index k. `word` is set if its heading says of what kind. */
static bool describes(const Reader *reader, const char *heading, size_t k, const char **word)
{
    const char *name = reader->data->names[k];
    char rest[MAX_SERIES_NAME];
    *word = spread_word(heading, rest);
    if (*word == NULL) {
        return reader->files->errors != NULL && word_is(heading, name);
    }
    const char *tail = is_named_index(name) ? strpbrk(name, "_. ") : NULL;
    return *rest == '\0'
               ? reader->data->n_indices == 1
               : table_heading_is(name, rest) || (tail != NULL && word_is(rest, tail + 1));
}

static bool take_errors(Reader *reader, const YearTable *years, size_t column, size_t k, bool is_cv)
{
    Observations *data = reader->data;
    const double *values = table_numbers(&years->table, column, &reader->arena, reader->error);
    double sum = 0;
    double count = 0;
    for (size_t t = 0, row = 0; values != NULL && t < data->n_years; t++) {
        const double value =
            row_of(reader, years, t, &row) && !isnan(data->index[k][t]) ? values[row] : NAN;
        if (value < 0 || value > LARGEST_SE) {
            return FAIL_AT(
                reader->error, table_place(&years->table, row),
                "the SE of %s is %g, but must be from 0 to %g; give it on the log scale, "
                "where 0.2 is about 20%%",
                data->names[k], value, LARGEST_SE);
        }
        data->se[k][t] = is_cv ? sqrt(log1p(value * value)) : value;
        sum += isnan(value) ? 0 : data->se[k][t];
        count += isnan(value) ? 0 : 1;
    }
    data->has_se[k] = count > 0;
    for (size_t t = 0; t < data->n_years; t++) {
        data->se[k][t] =
            isnan(data->se[k][t]) && !isnan(data->index[k][t]) ? sum / count : data->se[k][t];
    }
    const double lacking = (double)observations_index_points(data, k) - count;
    if (lacking > 0) {
        text_printf(reader->notes, "%s: %s has no SE for %.0f of its values; %s\n",
                    years->table.path, data->names[k], lacking,
                    count > 0 ? "they take the mean of the rest" : "it is fitted without");
    }
    return values != NULL;
}

static bool read_errors(Reader *reader, const YearTable *years, size_t k)
{
    const size_t n_columns = years->table.header.cells.count;
    const bool is_own_file = reader->files->errors != NULL;
    const bool is_only_pair = is_own_file && n_columns == 2 && reader->data->n_indices == 1 &&
                              reader->files->use_indices == NULL &&
                              reader->files->drop_indices == NULL;
    for (size_t column = 0; column < n_columns; column++) {
        const char *word = NULL;
        if (column != years->year_column &&
            (describes(reader, heading_of(years, column), k, &word) || is_only_pair)) {
            return take_errors(reader, years, column, k, word != NULL && word_is(word, "cv"));
        }
    }
    return !is_own_file ||
           FAIL_AT(reader->error, ((Place){years->table.path, years->table.header.line}),
                   "no column for the index \"%s\"; head its SEs with the same name",
                   reader->data->names[k]);
}

/* Each file that is not given is the one before it. */
static bool read_all(Reader *reader)
{
    const DataFiles *files = reader->files;
    YearTable years;
    bool ok = year_table_read(files->catches, &reader->arena, &years, reader->error) &&
              read_catches(reader, &years) &&
              (files->indices == NULL ||
               year_table_read_sparse(files->indices, &reader->arena, &years, reader->error)) &&
              read_indices(reader, &years) &&
              (files->errors == NULL ||
               year_table_read_sparse(files->errors, &reader->arena, &years, reader->error));
    for (size_t k = 0; ok && k < reader->data->n_indices; k++) {
        ok = read_errors(reader, &years, k);
    }
    return ok;
}

bool data_files_read(const DataFiles *files, Observations *data, Text *notes, Error *error)
{
    Reader reader = {files, data, notes, {0}, error};
    const bool ok = read_all(&reader) && text_check(notes, error);
    arena_free(&reader.arena);
    return ok;
}
