#include "stock/reader/source.h"

#include <stdio.h>
#include <string.h>

size_t column_count_values(const Column *column)
{
    size_t count = 0;
    for (size_t t = 0; t < column->n_years; t++) {
        count += isnan(column->values[t]) ? 0 : 1;
    }
    return count;
}

static bool column_has_name(const Column *column, const char *name)
{
    return table_heading_is(column->heading, name) || headings_match(column->name, name) ||
           headings_match(column->heading, name);
}

bool column_settle(Reader *reader, Column *column, Role role, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    column->role = role;
    column->note = arena_vprintf(&reader->arena, reader->error, format, arguments);
    va_end(arguments);
    return column->note != NULL;
}

bool columns_add(Reader *reader, Columns *columns, Column *column)
{
    columns->items =
        arena_grow(&reader->arena, columns->items, columns->count, sizeof(Column *), reader->error);
    if (columns->items != NULL) {
        columns->items[columns->count++] = column;
    }
    return columns->items != NULL;
}

void columns_keep_open(Columns *columns)
{
    size_t kept = 0;
    for (size_t i = 0; i < columns->count; i++) {
        if (columns->items[i]->role == ROLE_NONE) {
            columns->items[kept++] = columns->items[i];
        }
    }
    columns->count = kept;
}

/* How well a name picks out a column: by its very letters, by its heading, or by its fleet. */
static int closeness(const Column *column, const char *name, Kind wanted)
{
    if (word_is(column->name, name)) {
        return 4;
    }
    if (column_has_name(column, name)) {
        return 3;
    }
    if (column->label == NULL || !headings_match(column->label, name)) {
        return 0;
    }
    const Kind kind = heading_meaning(column->heading).kind;
    return column->meaning.limit == LIMIT_PROBABLE
               ? 0
               : (kind == wanted) + (kind == wanted || kind <= KIND_VALUE);
}

static bool refuse_name(Reader *reader, const Source *source, const char *name)
{
    (void)FAIL_AT(reader->error, source->header, "no column is headed \"%s\"; its series are",
                  name);
    for (size_t i = 0; i < source->n_columns; i++) {
        error_append(reader->error, "%s \"%s\"", i > 0 ? "," : "", source->columns[i].name);
    }
    return false;
}

bool columns_find(Reader *reader, const Source *source, const char *list, Kind wanted,
                  Columns *found)
{
    Words names;
    bool *is_found = arena_array(&reader->arena, source->n_columns, sizeof(bool), reader->error);
    bool ok = is_found != NULL && words_split(list, &reader->arena, &names, reader->error);
    for (size_t n = 0; ok && n < names.count; n++) {
        int best = 0;
        for (size_t i = 0; i < source->n_columns; i++) {
            const int fit = closeness(&source->columns[i], names.items[n], wanted);
            best = fit > best ? fit : best;
        }
        for (size_t i = 0; i < source->n_columns; i++) {
            is_found[i] |= closeness(&source->columns[i], names.items[n], wanted) == best;
        }
        ok = best > 0 || refuse_name(reader, source, names.items[n]);
    }
    *found = (Columns){0};
    for (size_t i = 0; ok && i < source->n_columns; i++) {
        ok = !is_found[i] || columns_add(reader, found, &source->columns[i]);
    }
    return ok;
}

const char *columns_argument(Reader *reader, Columns columns, const Column *left_out)
{
    Text list = {0};
    for (size_t i = 0; i < columns.count; i++) {
        text_add(&list, list.length > 0 && columns.items[i] != left_out ? "," : "");
        for (const char *c = columns.items[i]->name; columns.items[i] != left_out && *c != '\0';
             c++) {
            text_append(&list, *c == ',' ? " " : c, 1);
        }
    }
    const char *argument =
        arena_printf(&reader->arena, reader->error, "%s", word_for_shell(text_string(&list)).text);
    text_free(&list);
    return argument != NULL ? argument : "";
}

const char *column_argument(Reader *reader, Column *column)
{
    return columns_argument(reader, (Columns){&column, 1}, NULL);
}

void columns_write_name(Columns columns, size_t which, char name[MAX_SERIES_NAME])
{
    const Column *column = columns.items[which];
    bool is_enough = column->label != NULL;
    for (size_t i = 0; i < columns.count; i++) {
        is_enough = is_enough && (i == which || columns.items[i]->label != column->label);
    }
    (void)snprintf(name, MAX_SERIES_NAME, "%s", is_enough ? column->label : column->name);
}

bool columns_check(Reader *reader, const Source *source, Columns columns)
{
    for (size_t i = 0; i < columns.count; i++) {
        const Column *column = columns.items[i];
        if (column->fault != NULL) {
            *reader->error = *column->fault;
            error_append(reader->error, ". To leave the column out, add --ignore-columns %s",
                         word_for_shell(column->heading).text);
            return false;
        }
        if (strlen(column->name) >= MAX_SERIES_NAME) {
            return FAIL_AT(reader->error, source->header,
                           "the heading \"%.20s...\" is longer than %d bytes; shorten it",
                           column->name, MAX_SERIES_NAME - 1);
        }
        for (size_t j = 0; j < i; j++) {
            if (word_is(columns.items[j]->name, column->name)) {
                return FAIL_AT(reader->error, source->header,
                               "two columns are headed \"%s\", and either could be the %s column; "
                               "rename one",
                               column->name, columns.items[j]->name);
            }
        }
    }
    return true;
}

bool refuse_doubt(Reader *reader, const Source *source, Kind kind, Columns candidates,
                  Column *doubtful, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *cause = arena_vprintf(&reader->arena, reader->error, format, arguments);
    va_end(arguments);
    bool is_among = false;
    for (size_t i = 0; i < candidates.count; i++) {
        is_among = is_among || candidates.items[i] == doubtful;
    }
    if (cause == NULL || (!is_among && !columns_add(reader, &candidates, doubtful))) {
        return false;
    }
    const char *option = kind_option(kind);
    const char *others = columns_argument(reader, candidates, doubtful);
    const char *all = columns_argument(reader, candidates, NULL);
    const char *alone = column_argument(reader, doubtful);
    (void)FAIL_AT(reader->error, source->header, "\"%s\" %s; say what to use: %s %s for it alone",
                  doubtful->name, cause, option, alone);
    if (candidates.count > 1) {
        error_append(reader->error, ", %s %s to leave it out, or %s %s to %s", option, others,
                     option, all, kind == KIND_CATCH ? "add them all up" : "fit them all");
    }
    return false;
}
