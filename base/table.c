#include "base/table.h"

#include "base/file.h"

#include <csv.h>
#include <string.h>

typedef struct {
    Table *table;
    const char *const *key_names;
    Arena *arena;
    Error *error;
    TableRow row; /* the one being read */
    size_t line;
    bool failed;
} Reader;

bool table_heading_is(const char *heading, const char *name)
{
    if (!word_starts(heading, name)) {
        return false;
    }
    const char *rest = heading + strlen(name);
    rest += strspn(rest, " ");
    return *rest == '\0' || *rest == '(' || *rest == '[';
}

static bool heading_in(const char *heading, const char *const *names)
{
    while (*names != NULL && !table_heading_is(heading, *names)) {
        names++;
    }
    return *names != NULL;
}

static void take_cell(void *bytes, size_t length, void *context)
{
    Reader *reader = context;
    Words *cells = &reader->row.cells;
    const bool padding = length == 0 && reader->table->delimiter == ' ';
    /* A row cut at the limit is refused later, if this turns out to be the right delimiter. */
    if (reader->failed || padding || cells->count > TABLE_MAX_COLUMNS) {
        return;
    }
    char *cell = arena_copy(reader->arena, bytes, length, reader->error);
    cells->items =
        arena_grow(reader->arena, cells->items, cells->count, sizeof cell, reader->error);
    reader->failed = cell == NULL || cells->items == NULL;
    if (!reader->failed) {
        cells->items[cells->count++] = word_trim(cell);
    }
}

/* The number of cells up to the last one that is filled. */
static size_t filled_width(const TableRow *row)
{
    size_t width = row->cells.count;
    while (width > 0 && row->cells.items[width - 1][0] == '\0') {
        width--;
    }
    return width;
}

static bool is_header(const TableRow *row, const char *const *key_names)
{
    for (size_t i = 0; filled_width(row) >= 2 && i < row->cells.count; i++) {
        if (heading_in(row->cells.items[i], key_names)) {
            return true;
        }
    }
    return false;
}

static bool add_row(Reader *reader, TableRow row)
{
    Table *table = reader->table;
    if (table->n_rows == TABLE_MAX_ROWS) {
        return FAIL_INPUT(reader->error,
                          "%s: more than the limit of %d rows; is it the right file?", table->path,
                          TABLE_MAX_ROWS);
    }
    table->rows = arena_grow(reader->arena, table->rows, table->n_rows, sizeof row, reader->error);
    if (table->rows != NULL) {
        table->rows[table->n_rows++] = row;
    }
    return table->rows != NULL;
}

static void take_row(int terminator, void *context)
{
    (void)terminator;
    Reader *reader = context;
    const TableRow row = {reader->row.cells, reader->line};
    reader->row = (TableRow){0};
    if (reader->failed || filled_width(&row) == 0) {
        return;
    }
    if (reader->table->header.line > 0) {
        reader->failed = !add_row(reader, row);
    } else if (is_header(&row, reader->key_names)) {
        reader->table->header = row;
    }
}

static int is_padding(unsigned char c)
{
    return c == ' ';
}

/* Feeds libcsv a line at a time, so that each row knows its line number. */
static bool parse(const char *text, Reader *reader)
{
    enum { LAST_HEADER_LINE = 200 };
    struct csv_parser parser;
    if (csv_init(&parser, 0) != 0) {
        return FAIL_MEMORY(reader->error);
    }
    csv_set_delim(&parser, (unsigned char)reader->table->delimiter);
    csv_set_space_func(&parser, is_padding);
    while (*text != '\0' && !reader->failed &&
           (reader->table->header.line > 0 || reader->line < LAST_HEADER_LINE)) {
        size_t length = strcspn(text, "\n");
        length += text[length] == '\n';
        reader->line++;
        if (*text != '#' &&
            csv_parse(&parser, text, length, take_cell, take_row, reader) != length) {
            reader->failed = !FAIL_MEMORY(reader->error);
        }
        text += length;
    }
    if (csv_fini(&parser, take_cell, take_row, reader) != 0) {
        reader->failed = !FAIL_MEMORY(reader->error);
    }
    csv_free(&parser);
    return !reader->failed;
}

/* R's write.table quotes a name at the start of each row, and gives those names no heading. */
static void drop_row_names(Table *table, const char *text)
{
    for (size_t i = 0; i < table->n_rows; i++) {
        if (table->rows[i].cells.count != table->header.cells.count + 1) {
            return;
        }
    }
    const char *line = text;
    for (size_t i = 1; table->n_rows > 0 && i < table->rows[0].line; i++) {
        line += strcspn(line, "\n") + 1;
    }
    for (size_t i = 0; *line == '"' && i < table->n_rows; i++) {
        table->rows[i].cells.items++;
        table->rows[i].cells.count--;
    }
}

static bool check_widths(const Table *table, Error *error)
{
    const size_t width = filled_width(&table->header);
    if (table->header.cells.count > TABLE_MAX_COLUMNS) {
        return FAIL_INPUT(error, "%s: more than the limit of %d columns; is it the right file?",
                          table->path, TABLE_MAX_COLUMNS);
    }
    for (size_t i = 0; i < table->n_rows; i++) {
        const size_t filled = filled_width(&table->rows[i]);
        if (filled > width) {
            return FAIL_AT(error, table_place(table, i),
                           "%zu values under %zu headings; head every column, and write numbers "
                           "with a decimal point and no thousands separator",
                           filled, width);
        }
        /* With spaces for a delimiter, nothing shows which of the values is the absent one. */
        if (table->delimiter == ' ' && filled < width) {
            return FAIL_AT(error, table_place(table, i),
                           "%zu values under %zu headings; write NA for a missing value", filled,
                           width);
        }
    }
    return table->n_rows > 0 || FAIL_INPUT(error, "%s: no rows below the header", table->path);
}

bool table_read(const char *path, const char *const *key_names, Arena *arena, Table *table,
                Error *error)
{
    const char *text = file_read_text(path, arena, error);
    for (const char *delimiter = ",;\t| "; text != NULL && *delimiter != '\0'; delimiter++) {
        *table = (Table){.path = path, .delimiter = *delimiter};
        Reader reader = {.table = table, .key_names = key_names, .arena = arena, .error = error};
        if (!parse(text, &reader)) {
            return false;
        }
        if (table->header.line > 0) {
            drop_row_names(table, text);
            return check_widths(table, error);
        }
    }
    return text != NULL &&
           FAIL_INPUT(error,
                      "%s: found no header; add a row that names the columns, one of them \"%s\"",
                      path, key_names[0]);
}

bool table_column(const Table *table, const char *const *names, size_t *column, Error *error)
{
    const Words *headings = &table->header.cells;
    const Place place = {table->path, table->header.line};
    *column = TABLE_NO_COLUMN;
    for (size_t i = 0; i < headings->count; i++) {
        if (!heading_in(headings->items[i], names)) {
            continue;
        }
        if (*column != TABLE_NO_COLUMN) {
            return FAIL_AT(error, place,
                           "both \"%s\" and \"%s\" could be the %s column; rename one",
                           headings->items[*column], headings->items[i], names[0]);
        }
        *column = i;
    }
    if (*column == TABLE_NO_COLUMN) {
        (void)FAIL_AT(error, place, "no column is headed \"%s\"; the headings are", names[0]);
        for (size_t i = 0; i < headings->count; i++) {
            error_append(error, "%s \"%s\"", i > 0 ? "," : "", headings->items[i]);
        }
    }
    return *column != TABLE_NO_COLUMN;
}

const char *table_cell(const Table *table, size_t row, size_t column)
{
    const Words *cells = &table->rows[row].cells;
    return column < cells->count ? cells->items[column] : "";
}

Place table_place(const Table *table, size_t row)
{
    return (Place){table->path, table->rows[row].line};
}
