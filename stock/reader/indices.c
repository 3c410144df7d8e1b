/* The indices: which columns they are, and their values in the years of the catch. */
#include "stock/reader/source.h"

static bool is_headed_index(const Column *column)
{
    return word_starts(column->heading, "index") || word_starts(column->heading, "cpue");
}

/* Among other data, a heading such as "biomass" counts only if none starts with index or cpue. */
static bool prefer_headed(Reader *reader, const Source *source, Columns *indices)
{
    bool has_headed = false;
    for (size_t i = 0; i < indices->count; i++) {
        has_headed = has_headed || is_headed_index(indices->items[i]);
    }
    for (size_t i = 0; has_headed && i < indices->count; i++) {
        Column *column = indices->items[i];
        if (is_headed_index(column)) {
            continue;
        }
        text_printf(&reader->account->warnings,
                    "%s:%zu: \"%s\" is ignored; if it is an index too, add --indices %s\n",
                    source->path, source->header.line, column->name,
                    columns_argument(reader, *indices, NULL));
        if (!column_settle(reader, column, ROLE_IGNORED,
                           "its heading starts with neither index nor cpue")) {
            return false;
        }
    }
    columns_keep_open(indices);
    return true;
}

static bool take_listed(Reader *reader, Source *source, Columns *indices)
{
    if (!columns_find(reader, source, reader->choices->indices, KIND_INDEX, indices)) {
        return false;
    }
    for (size_t i = 0; i < indices->count; i++) {
        Column *column = indices->items[i];
        if (column->meaning.kind == KIND_EFFORT && !column->meaning.could_be_name) {
            return FAIL_AT(reader->error, source->header,
                           "\"%s\" is an effort, which is no index of abundance; to fit catch over "
                           "effort, use --effort-columns %s in place of --indices",
                           column->name, word_for_shell(column->name).text);
        }
        if (column->role == ROLE_CATCH) {
            return FAIL_AT(reader->error, source->header,
                           "\"%s\" is a catch, which is no index of abundance; leave it out of "
                           "--indices, or name the catch with --catch-columns",
                           column->name);
        }
        column->role = ROLE_NONE;
    }
    return true;
}

static bool drop_listed(Reader *reader, const Source *source)
{
    Columns dropped = {0};
    const char *list = reader->choices->drop_indices;
    bool ok = list == NULL || columns_find(reader, source, list, KIND_INDEX, &dropped);
    for (size_t i = 0; ok && i < dropped.count; i++) {
        ok = dropped.items[i]->role == ROLE_CATCH ||
             column_settle(reader, dropped.items[i], ROLE_IGNORED, "as asked");
    }
    return ok;
}

static bool refuse_without_index(Reader *reader, const Source *source)
{
    Columns names = {0};
    Columns counts = {0};
    for (Column *column = source->columns; column < source->columns + source->n_columns; column++) {
        const Kind kind = column->meaning.kind;
        const bool may_serve = column->role == ROLE_NONE && column_count_values(column) > 0 &&
                               (kind <= KIND_VALUE || kind == KIND_COUNT);
        if (may_serve && !columns_add(reader, kind == KIND_COUNT ? &counts : &names, column)) {
            return false;
        }
    }
    const char *as_indices = columns_argument(reader, names, NULL);
    const char *as_efforts = columns_argument(reader, counts, NULL);
    (void)FAIL_AT(reader->error, source->header, "no column is left as an \"index\" of abundance");
    if (names.count > 0) {
        error_append(reader->error, ". If any of %s is one, name it with --indices", as_indices);
    }
    if (counts.count > 0) {
        error_append(reader->error, ". If %s measures effort, name it with --effort-columns",
                     as_efforts);
    }
    error_append(reader->error,
                 ". A catch-only fit is refused: it only turns the priors into estimates, and Geng "
                 "et al. (2020) advise against it. With a CPUE or survey series, give the data as "
                 "one table of year, catch and index, or as --catch FILE and --cpue FILE");
    return false;
}

static bool choose(Reader *reader, Source *source, bool is_own_file, Columns catches,
                   Columns *indices)
{
    const DataChoices *choices = reader->choices;
    *indices = (Columns){0};
    if (choices->indices != NULL) {
        if (!take_listed(reader, source, indices) || !drop_listed(reader, source)) {
            return false;
        }
        columns_keep_open(indices);
    } else if (choices->effort_columns == NULL) {
        if (!drop_listed(reader, source) ||
            !candidates_find(reader, source, KIND_INDEX, is_own_file, indices) ||
            (!is_own_file && !prefer_headed(reader, source, indices))) {
            return false;
        }
        if (indices->count > 0 && (!columns_check(reader, source, *indices) ||
                                   !redundancy_settle_indices(reader, source, indices))) {
            return false;
        }
    } else if (choices->drop_indices != NULL) {
        return FAIL_INPUT(reader->error,
                          "--effort-columns already says which indices to fit; leave "
                          "that effort out of it, and remove --drop-indices");
    }
    if (!columns_check(reader, source, *indices)) {
        return false;
    }
    const bool needs_effort = indices->count == 0 || choices->effort_columns != NULL;
    if (needs_effort && !effort_make_indices(reader, source, catches, indices)) {
        return false;
    }
    return indices->count > 0 || choices->may_lack_index || refuse_without_index(reader, source);
}

/* A survey is often a year ahead of the catch statistics. The stock at the start of that year
 * follows from the catches before it, so its value can be used. */
static bool check_value(Reader *reader, const Source *source, const Column *index, int year)
{
    Observations *data = reader->data;
    const double value = column_at(index, year);
    const Place place = {source->path, column_line(index, year)};
    const int last = observations_catch_year(data);
    if (value <= 0 || isinf(value)) {
        return FAIL_AT(reader->error, place,
                       "%s for %d is %g, but must be above zero; leave a missing value blank",
                       index->name, year, value);
    }
    if (year < data->first_year || year > last + 1 || year - data->first_year == MAX_YEARS) {
        const int end = year < data->first_year ? reader->last_year : last + 1;
        return FAIL_AT(reader->error, place,
                       "%s has a value for %d, but the catch covers only %d to %d; add that year's "
                       "catch, or leave such values out with --years %d:%s",
                       index->name, year, data->first_year, last, data->first_year,
                       end == LAST_POSSIBLE_YEAR ? "" : number_text(end).text);
    }
    if (year == last + 1 && !data->ends_without_catch) {
        observations_add_year_without_catch(data);
    }
    return true;
}

static bool check_values(Reader *reader, const Source *source, Column *index)
{
    for (int year = index->first_year; column_covers(index, year); year++) {
        if (!isnan(column_at(index, year)) && !check_value(reader, source, index, year)) {
            return false;
        }
    }
    return true;
}

/* One value can say nothing of a trend. */
static bool drop_short(Reader *reader, const Source *source, Columns *indices)
{
    const Column *longest = indices->items[0];
    for (size_t k = 0; k < indices->count; k++) {
        Column *index = indices->items[k];
        const size_t count = column_count_values(index);
        longest = count > column_count_values(longest) ? index : longest;
        if (count == 1) {
            text_printf(&reader->account->warnings,
                        "%s: \"%s\" has one value, which shows no trend, so it is ignored\n",
                        source->path, index->name);
        }
        if (count < 2 && !column_settle(reader, index, ROLE_IGNORED, "it has under two values")) {
            return false;
        }
    }
    columns_keep_open(indices);
    return column_count_values(longest) >= MIN_INDEX_POINTS ||
           FAIL_INPUT(reader->error,
                      "%s: \"%s\" has fewer than %d values; a fit needs one index with at least "
                      "that many",
                      source->path, longest->name, MIN_INDEX_POINTS);
}

static bool has_unused_series(const Source *source)
{
    for (const Column *column = source->columns; column < source->columns + source->n_columns;
         column++) {
        const Kind kind = column->meaning.kind;
        if (column->role != ROLE_INDEX && column->role != ROLE_CATCH && kind != KIND_SE &&
            kind != KIND_ROW_NAME) {
            return true;
        }
    }
    return false;
}

bool indices_read(Reader *reader, Source *source, bool is_own_file, Columns catches,
                  Columns *indices)
{
    Observations *data = reader->data;
    if (source->doubtful_labels != NULL) {
        const ShellWord heading = word_for_shell(source->doubtful_labels);
        return FAIL_AT(reader->error, source->header,
                       "\"%s\" changes with the years, as if it named one index after another; "
                       "add --fleet-column %s to fit each with its own q, or --ignore-columns %s "
                       "if they are one series",
                       source->doubtful_labels, heading.text, heading.text);
    }
    bool ok = choose(reader, source, is_own_file, catches, indices) &&
              (indices->count == 0 || drop_short(reader, source, indices));
    if (ok && indices->count > MAX_INDICES) {
        return FAIL_INPUT(reader->error,
                          "%s: more than the limit of %d indices; choose some with --indices",
                          source->path, MAX_INDICES);
    }
    for (size_t k = 0; ok && k < indices->count; k++) {
        ok = check_values(reader, source, indices->items[k]);
    }
    for (size_t k = 0; ok && k < indices->count; k++) {
        columns_write_name(*indices, k, data->names[k]);
        indices->items[k]->role = ROLE_INDEX;
        for (size_t t = 0; t < data->n_years; t++) {
            data->index[k][t] = column_at(indices->items[k], data->first_year + (int)t);
        }
    }
    data->n_indices = indices->count;
    data->index_is_unnamed =
        ok && indices->count == 1 && word_is(data->names[0], "index") && !has_unused_series(source);
    return ok;
}
