#include "stock/reader/data_files.h"

#include "base/config/field.h"
#include "base/io/file.h"
#include "stock/reader/layout.h"

#include <stdio.h>

enum { CATCHES, INDICES, ERRORS, FILE_COUNT };

/* FROM:TO, of which either may be left out. */
static bool parse_years(Reader *reader)
{
    const char *text = reader->choices->years;
    double first = 0;
    double last = LAST_POSSIBLE_YEAR;
    if (text != NULL && !field_parse_span(AS_FIELD("--years", YEAR, FROM(0, LAST_POSSIBLE_YEAR)),
                                          text, &first, &last, reader->error)) {
        return false;
    }
    reader->first_year = (int)first;
    reader->last_year = (int)last;
    return true;
}

static const char *why_ignored(const Reader *reader, const Column *column)
{
    const DataChoices *choices = reader->choices;
    switch (column->meaning.kind) {
    case KIND_SE:
        return "a standard error, but of no index in use";
    case KIND_EFFORT:
        return "an effort";
    case KIND_COUNT:
        return "a count";
    case KIND_QUOTA:
        return "a quota";
    case KIND_PRICE:
        return "a price";
    case KIND_ROW_NAME:
        return *column->heading == '\0' ? "it has no heading" : "the rows' names";
    case KIND_REMARK:
        return "remarks";
    case KIND_OTHER:
        return "neither a catch nor an index";
    default:
        return choices->indices != NULL || choices->catch_columns != NULL ||
                       choices->effort_columns != NULL || column->meaning.kind > KIND_VALUE
                   ? "not among those used"
                   : "its heading does not say what it is";
    }
}

static void account_for_columns(const Reader *reader, const Source *source, Role role,
                                DataAccount *account)
{
    static const char *const names[] = {[ROLE_CATCH] = "catch",
                                        [ROLE_EFFORT] = "effort",
                                        [ROLE_SE] = "se",
                                        [ROLE_IGNORED] = "ignored"};
    for (const Column *column = source->columns; column < source->columns + source->n_columns;
         column++) {
        if (column->role == role || (column->role == ROLE_NONE && role == ROLE_IGNORED)) {
            data_account_add(account, names[role], column->name, source->path,
                             column->role == role ? column->note : why_ignored(reader, column));
        }
    }
}

static void account_for_index(const Observations *data, size_t k, const char *path,
                              DataAccount *account)
{
    int first = 0;
    int last = 0;
    for (size_t t = data->n_years; t-- > 0;) {
        first = isnan(data->index[k][t]) ? first : data->first_year + (int)t;
        last = last == 0 ? first : last;
    }
    char note[96];
    (void)snprintf(note, sizeof note, "%zu values, %s", observations_index_points(data, k),
                   years_text(first, last).text);
    data_account_add(account, "index", data->names[k], path, note);
}

/* What is used comes first. `aside` has what was noted on the way. */
static void write_account(const Reader *reader, Source *const *sources, const Sheet *aside,
                          DataAccount *account)
{
    const Observations *data = reader->data;
    const char *note = reader->choices->years != NULL ? "as asked; other years are ignored" : "";
    data_account_add(account, "years",
                     years_text(data->first_year, observations_catch_year(data)).text, "",
                     data->ends_without_catch ? "and the index of the year after" : note);
    for (Role role = ROLE_CATCH; role <= ROLE_IGNORED; role++) {
        for (size_t k = 0; role == ROLE_INDEX && k < data->n_indices; k++) {
            account_for_index(data, k, sources[INDICES]->path, account);
        }
        for (size_t i = 0; role != ROLE_INDEX && i < FILE_COUNT; i++) {
            if (i == 0 || (sources[i] != sources[i - 1] && sources[i] != sources[0])) {
                account_for_columns(reader, sources[i], role, account);
            }
        }
    }
    for (size_t row = 1; row < sheet_rows(aside); row++) {
        data_account_add(account, sheet_shown(aside, row, 0), sheet_shown(aside, row, 1),
                         sheet_shown(aside, row, 2), sheet_shown(aside, row, 3));
    }
}

static bool refuse_unheaded(Reader *reader, Source *const *sources, const char *option,
                            const Suggestion *suggestion)
{
    (void)FAIL_AT(reader->error, sources[CATCHES]->header,
                  "no column is headed \"%s\", which %s names", suggestion->word, option);
    (void)suggestion_append(suggestion, reader->error);
    return false;
}

typedef bool HeadingTest(const char *heading, const char *name);

static bool check_heading(Reader *reader, Source *const *sources, const char *option,
                          const char *name, HeadingTest *matches)
{
    Suggestion suggestion = {.word = name};
    for (size_t i = 0; i < FILE_COUNT; i++) {
        const Words *headings = &sources[i]->headings;
        for (size_t at = 0; at < headings->count; at++) {
            if (matches(headings->items[at], name)) {
                return true;
            }
            suggestion_offer(&suggestion, headings->items[at]);
        }
    }
    return refuse_unheaded(reader, sources, option, &suggestion);
}

/* Each heading that the user named must be in one of the files. */
static bool check_named(Reader *reader, Source *const *sources, const char *option,
                        const char *list)
{
    Words names = {0};
    if (list != NULL && !words_split(list, &reader->arena, &names, reader->error)) {
        return false;
    }
    for (size_t n = 0; n < names.count; n++) {
        if (!check_heading(reader, sources, option, names.items[n], headings_match)) {
            return false;
        }
    }
    return true;
}

/* A file that lacks the named column falls back on the usual headings, but not all of them may. */
static bool check_year_column(Reader *reader, Source *const *sources)
{
    const char *name = reader->choices->year_column;
    return name == NULL || check_heading(reader, sources, "--year-column", name, table_heading_is);
}

/* A file that is not given is the one before it, and one that is given twice is read once. */
static bool read_sources(Reader *reader, const char *const *paths, Source **sources)
{
    bool has_stock = reader->choices->stock == NULL;
    for (size_t i = 0; i < FILE_COUNT; i++) {
        sources[i] = paths[i] == NULL ? sources[i - 1] : NULL;
        for (size_t j = 0; paths[i] != NULL && j < i; j++) {
            sources[i] = file_is_same(paths[i], sources[j]->path) ? sources[j] : sources[i];
        }
        if (sources[i] == NULL) {
            sources[i] = arena_array(&reader->arena, 1, sizeof(Source), reader->error);
            if (sources[i] == NULL || !source_read(reader, paths[i], sources[i])) {
                return false;
            }
        }
        has_stock = has_stock || sources[i]->stock != NULL;
    }
    if (!has_stock) {
        return FAIL_AT(reader->error, sources[CATCHES]->header,
                       "no column names the stock \"%s\"; leave out --stock if the data are all "
                       "of it",
                       reader->choices->stock);
    }
    return check_year_column(reader, sources) &&
           check_named(reader, sources, "--fleet-column", reader->choices->fleet_columns) &&
           check_named(reader, sources, "--ignore-columns", reader->choices->ignore_columns);
}

static bool has_headed_index(const Source *source)
{
    for (size_t i = 0; i < source->n_columns; i++) {
        const Meaning *meaning = &source->columns[i].meaning;
        if (meaning->kind == KIND_INDEX && !meaning->could_be_name && !meaning->could_be_code) {
            return true;
        }
    }
    return false;
}

static bool read_all(Reader *reader, const DataFiles *files, Source **sources)
{
    const char *const paths[] = {files->table != NULL ? files->table : files->catches,
                                 files->indices, files->errors};
    if (paths[CATCHES] == NULL) {
        return FAIL_INPUT(reader->error, "no file of catches is named");
    }
    if (!parse_years(reader) || !read_sources(reader, paths, sources)) {
        return false;
    }
    reader->has_one_table = sources[CATCHES] == sources[INDICES];
    const bool is_only_catch = files->table == NULL && !has_headed_index(sources[CATCHES]) &&
                               (files->indices == NULL || !reader->has_one_table);
    Columns catches = {0};
    Columns indices = {0};
    return catches_read(reader, sources[CATCHES], is_only_catch, &catches) &&
           indices_read(reader, sources[INDICES], files->indices != NULL, catches, &indices) &&
           standard_errors_read(reader, sources[ERRORS], sources[INDICES], indices);
}

bool data_files_read(const DataFiles *files, const DataChoices *choices, Observations *data,
                     DataAccount *account, Error *error)
{
    DataAccount aside = {0};
    Reader reader = {choices, .data = data, .account = &aside, .error = error};
    Source *sources[FILE_COUNT] = {NULL};
    bool ok = read_all(&reader, files, sources) && text_check(&aside.warnings, error) &&
              text_check(&aside.rows.strings, error);
    if (ok) {
        write_account(&reader, sources, &aside.rows, account);
        text_add(&account->warnings, text_string(&aside.warnings));
        ok = text_check(&account->warnings, error) && text_check(&account->rows.strings, error);
    }
    data_account_free(&aside);
    arena_free(&reader.arena);
    return ok;
}
