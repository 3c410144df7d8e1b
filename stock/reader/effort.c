/* Indices made from catch and effort. */
#include "stock/reader/source.h"

static bool is_of_fleet(const Column *catches, const Column *effort)
{
    return *effort->meaning.subject != '\0' &&
           headings_match(catches->meaning.subject, effort->meaning.subject);
}

/* The fleet's own catch, or the only one. A file of efforts may have its own, from logbooks. */
static Column *find_catch(const Source *source, Columns catches, const Column *effort)
{
    Column *only = NULL;
    size_t count = 0;
    for (Column *column = source->columns; column < source->columns + source->n_columns; column++) {
        const Kind kind = column->meaning.kind;
        const bool is_catch = column->role == ROLE_CATCH || kind == KIND_CATCH ||
                              kind == KIND_LANDINGS || kind == KIND_NAME;
        if (is_catch && is_of_fleet(column, effort)) {
            return column;
        }
        if (column->role == ROLE_NONE && (kind == KIND_CATCH || kind == KIND_LANDINGS)) {
            only = column;
            count++;
        }
    }
    for (size_t i = 0; i < catches.count; i++) {
        if (is_of_fleet(catches.items[i], effort)) {
            return catches.items[i];
        }
    }
    if (count > 0) {
        return count == 1 ? only : NULL;
    }
    return catches.count == 1 ? catches.items[0] : NULL;
}

static bool divide(Reader *reader, const Source *source, const Column *catches,
                   const Column *effort, Column *index)
{
    size_t empty = 0;
    for (size_t t = 0; t < effort->n_years; t++) {
        const int year = effort->first_year + (int)t;
        const double caught = column_at(catches, year);
        const double fished = effort->values[t];
        if (fished < 0 || (fished == 0 && caught > 0)) {
            return FAIL_AT(reader->error, ((Place){source->path, effort->lines[t]}),
                           "%s for %d is %g, which cannot have taken the catch; correct it, or "
                           "leave it blank if it is not known",
                           effort->name, year, fished);
        }
        empty += caught == 0 && fished > 0 ? 1 : 0;
        index->values[t] = caught > 0 ? caught / fished : NAN;
    }
    if (empty > 0) {
        text_printf(&reader->account->warnings,
                    "%s: %zu years have effort but no catch, and give no index value\n",
                    source->path, empty);
    }
    return true;
}

static Column *make_index(Reader *reader, const Source *source, Column *catches, Column *effort)
{
    Column *index = arena_array(&reader->arena, 1, sizeof *index, reader->error);
    double *values = arena_array(&reader->arena, effort->n_years, sizeof *values, reader->error);
    const char *fleet = effort->label != NULL ? effort->label : effort->meaning.subject;
    const char *name = arena_printf(&reader->arena, reader->error, "cpue%s%.50s",
                                    *fleet != '\0' ? "_" : "", fleet);
    if (index == NULL || values == NULL || name == NULL ||
        !columns_check(reader, source, (Columns){&catches, 1})) {
        return NULL;
    }
    *index = (Column){name,
                      NULL,
                      name,
                      heading_meaning(name),
                      effort->first_year,
                      effort->n_years,
                      values,
                      effort->lines,
                      .role = ROLE_NONE};
    const bool ok =
        divide(reader, source, catches, effort, index) &&
        column_settle(reader, effort, ROLE_EFFORT, "\"%s\" over this is the index \"%s\"",
                      catches->name, name) &&
        (catches->role != ROLE_NONE ||
         column_settle(reader, catches, ROLE_EFFORT, "used only for the index \"%s\"", name));
    return ok ? index : NULL;
}

/* Of "effort" and "days", the first is meant. */
static bool list_efforts(Reader *reader, const Source *source, Columns *efforts)
{
    *efforts = (Columns){0};
    for (int pass = 0; pass < 2 && efforts->count == 0; pass++) {
        for (size_t i = 0; i < source->n_columns; i++) {
            Column *column = &source->columns[i];
            const bool is_effort = column->meaning.kind == KIND_EFFORT &&
                                   (column->fault != NULL || column_count_values(column) > 0) &&
                                   (pass > 0 || word_has(column->name, "effort"));
            if (column->role == ROLE_NONE && is_effort && !columns_add(reader, efforts, column)) {
                return false;
            }
        }
    }
    return true;
}

bool effort_make_indices(Reader *reader, const Source *source, Columns catches, Columns *indices)
{
    const char *listed = reader->choices->effort_columns;
    Columns efforts;
    bool ok = listed != NULL ? columns_find(reader, source, listed, KIND_EFFORT, &efforts)
                             : list_efforts(reader, source, &efforts);
    ok = ok && columns_check(reader, source, efforts);
    Column *numerators[MAX_INDICES + 1];
    for (size_t i = 0; ok && i < efforts.count && i <= MAX_INDICES; i++) {
        Column *effort = efforts.items[i];
        numerators[i] = find_catch(source, catches, effort);
        if (numerators[i] == NULL) {
            return FAIL_AT(reader->error, source->header,
                           "it is not certain which catch \"%s\" took; head them alike, as in "
                           "catch_longline and effort_longline, or add a column of CPUE",
                           effort->name);
        }
        for (size_t j = 0; j < i; j++) {
            if (numerators[j] == numerators[i]) {
                return FAIL_AT(reader->error, source->header,
                               "both \"%s\" and \"%s\" could be the effort; choose one, as in "
                               "--effort-columns %s",
                               efforts.items[j]->name, effort->name,
                               word_for_shell(efforts.items[j]->name).text);
            }
        }
    }
    for (size_t i = 0; ok && i < efforts.count && i <= MAX_INDICES; i++) {
        Column *index = make_index(reader, source, numerators[i], efforts.items[i]);
        ok = index != NULL && columns_add(reader, indices, index);
    }
    return ok;
}
