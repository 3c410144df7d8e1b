/* Which columns could be catches or indices, going by their headings. */
#include "stock/reader/source.h"

#include <string.h>

typedef struct {
    Reader *reader;
    Source *source;
    Kind kind;
    bool is_own_file;
    Columns *found;
} Search;

/* Whether what `a` is about could be `b`. */
static bool is_about(const Column *a, const char *subject, const Column *b)
{
    const bool same_rows = a->label == b->label || strcmp(a->heading, b->heading) == 0;
    return a != b && same_rows &&
           (*subject == '\0' || headings_match(subject, b->meaning.subject) ||
            headings_match(subject, b->meaning.name));
}

static bool is_between(const Column *lower, const Column *centre, const Column *upper)
{
    size_t count = 0;
    for (size_t t = 0; t < centre->n_years; t++) {
        if (lower->values[t] > centre->values[t] || centre->values[t] > upper->values[t]) {
            return false;
        }
        count += lower->values[t] < upper->values[t] && !isnan(centre->values[t]) ? 1 : 0;
    }
    return count > 0;
}

/* "Lower" could be a limit of any column. "Min" or "LL" could be a fleet's name, and so only of
 * one that is plainly a catch or an index, or that shares its name. */
static bool may_be_limit_of(const Column *limit, const Column *centre)
{
    const char *subject = limit->meaning.limited;
    const Kind kind = centre->meaning.kind;
    if (kind > KIND_INDEX || !is_about(limit, subject, centre)) {
        return false;
    }
    const bool is_plain = kind == KIND_INDEX || kind == KIND_VALUE ||
                          (kind != KIND_NAME && kind == limit->meaning.kind);
    return limit->meaning.limit == LIMIT_PROBABLE || *subject != '\0' || is_plain;
}

/* Two columns so headed are an interval's limits if a third lies between them in every year. */
static const Column *find_centre(const Source *source, const Column *limit)
{
    enum { MOST_TRIED = 40 }; /* so that the time does not grow with the cube of the columns */
    const Column *const end = source->columns + source->n_columns;
    size_t tried = 0;
    for (const Column *centre = source->columns; centre < end && tried < MOST_TRIED; centre++) {
        if (!may_be_limit_of(limit, centre)) {
            continue;
        }
        tried++;
        for (const Column *other = source->columns; other < end; other++) {
            const bool may_pair = other != limit && other->meaning.limit != LIMIT_NO &&
                                  may_be_limit_of(other, centre);
            if (may_pair &&
                (is_between(limit, centre, other) || is_between(other, centre, limit))) {
                return centre;
            }
        }
    }
    return NULL;
}

static bool is_about_another(const Source *source, const Column *column, const char *subject)
{
    for (size_t i = 0; i < source->n_columns; i++) {
        if (source->columns[i].meaning.kind <= KIND_INDEX &&
            is_about(column, subject, &source->columns[i])) {
            return true;
        }
    }
    return false;
}

static bool is_of_kind(const Search *search, const Meaning *meaning)
{
    if (meaning->kind <= KIND_VALUE) {
        return search->is_own_file;
    }
    return search->kind == KIND_INDEX
               ? meaning->kind == KIND_INDEX
               : meaning->kind >= KIND_CATCH && meaning->kind <= KIND_DISCARDS;
}

static bool sift(const Search *search, Column *column)
{
    const Column *centre =
        column->meaning.limit != LIMIT_NO ? find_centre(search->source, column) : NULL;
    if (centre != NULL) {
        return column_settle(search->reader, column, ROLE_IGNORED,
                             "a limit of the interval of \"%s\"", centre->name);
    }
    if (!is_of_kind(search, &column->meaning)) {
        return true;
    }
    if (column->fault == NULL && column_count_values(column) == 0) {
        return column_settle(search->reader, column, ROLE_IGNORED, "it has no values");
    }
    return columns_add(search->reader, search->found, column);
}

static bool overlap(const Column *a, const Column *b)
{
    for (size_t t = 0; t < a->n_years; t++) {
        if (a->values[t] > 0 && b->values[t] > 0) {
            return true;
        }
    }
    return false;
}

/* Why a candidate may not be what it seems, or NULL. */
static const char *doubt_candidate(const Search *search, const Column *column)
{
    const Meaning *meaning = &column->meaning;
    if (meaning->limit == LIMIT_PROBABLE &&
        is_about_another(search->source, column, meaning->limited)) {
        return "may be a limit of an interval";
    }
    for (size_t i = 0; i < search->found->count; i++) {
        const Column *other = search->found->items[i];
        if (other == column || !overlap(column, other)) {
            continue;
        }
        if (meaning->is_variant && !meaning->is_total &&
            is_about(column, meaning->subject, other)) {
            return "may be another version of a series beside it";
        }
        if (meaning->kind == KIND_VALUE && !meaning->is_total) {
            return "does not say what it holds";
        }
    }
    return NULL;
}

static double highest(const Column *column)
{
    double most = 0;
    for (size_t t = 0; t < column->n_years; t++) {
        most = fmax(most, column->values[t]);
    }
    return most;
}

/* Why a column that is not a candidate might be one after all, or NULL. SE may mean south-east. */
static const char *doubt_outsider(const Search *search, const Column *column)
{
    const Meaning *meaning = &column->meaning;
    const bool is_free =
        *meaning->subject == '\0' || !is_about_another(search->source, column, meaning->subject);
    if (meaning->kind == KIND_SE) {
        const bool is_large = search->kind == KIND_CATCH && highest(column) > 1 &&
                              (*meaning->name == '\0' || *meaning->subject != '\0');
        const bool is_stray = search->kind == KIND_INDEX && *meaning->subject != '\0' &&
                              strpbrk(meaning->subject, "0123456789") != meaning->subject;
        return is_free && (is_large || is_stray) ? "may be a fleet, or may be a standard error"
                                                 : NULL;
    }
    bool is_among_codes = false;
    for (size_t i = 0; meaning->could_be_code && i < search->found->count; i++) {
        const Column *other = search->found->items[i];
        is_among_codes |=
            other->meaning.kind == KIND_NAME && strlen(other->name) == strlen(column->name);
    }
    return ((meaning->could_be_name && is_free) || is_among_codes) &&
                   column_count_values(column) > 0
               ? "may be a fleet, or may be something else"
               : NULL;
}

/* Beside catches, "value" is money. */
static bool drop_money(const Search *search)
{
    for (size_t i = 0; search->found->count > 1 && i < search->found->count; i++) {
        Column *column = search->found->items[i];
        if (column->label == NULL && table_heading_is(column->heading, "value") &&
            !column_settle(search->reader, column, ROLE_IGNORED, "a price")) {
            return false;
        }
    }
    columns_keep_open(search->found);
    return true;
}

bool candidates_find(Reader *reader, Source *source, Kind kind, bool is_own_file, Columns *found)
{
    const Search search = {reader, source, kind, is_own_file, found};
    Column *const end = source->columns + source->n_columns;
    *found = (Columns){0};
    size_t count = 0;
    for (const Column *column = source->columns; column < end; column++) {
        count += column->meaning.kind <= KIND_INDEX ? 1 : 0;
    }
    if (count > MAX_COMPARED_SERIES) {
        return FAIL_AT(
            reader->error, source->header,
            "more than the limit of %d series to choose among; name those to use with %s",
            MAX_COMPARED_SERIES, kind_option(kind));
    }
    for (Column *column = source->columns; column < end; column++) {
        if (column->role == ROLE_NONE && !sift(&search, column)) {
            return false;
        }
    }
    if (kind == KIND_CATCH && !drop_money(&search)) {
        return false;
    }
    if (is_own_file && !columns_check(reader, source, *found)) {
        return false;
    }
    for (Column *column = source->columns; column < end; column++) {
        const bool is_candidate = is_of_kind(&search, &column->meaning);
        if (column->role != ROLE_NONE || (!is_candidate && !is_own_file)) {
            continue;
        }
        const char *doubt = (is_candidate ? doubt_candidate : doubt_outsider)(&search, column);
        if (doubt != NULL) {
            return refuse_doubt(reader, source, kind, *found, column, "%s", doubt);
        }
    }
    return true;
}
