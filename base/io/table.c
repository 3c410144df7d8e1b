#include "base/io/table.h"

#include "base/io/file.h"
#include "base/io/table_split.h"

#include <string.h>

enum { LAST_HEADER_LINE = 200, MOST_HEADER_LINES = 20 };

static const char DIGITS[] = "0123456789";

typedef struct {
    Table *table;
    const char *text;
    const char *const *key_names;
    bool (*is_header)(const Words *cells); /* or NULL */
    size_t key_column;
    Arena *arena;
    Error *error;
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

bool table_cell_is_numeral(const char *cell)
{
    return cell[strspn(cell, "0123456789.,+-eE/'\" ")] == '\0' && strpbrk(cell, DIGITS) != NULL;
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

static size_t find_key(const TableRow *row, const char *const *key_names)
{
    for (size_t i = 0; filled_width(row) >= 2 && i < row->cells.count; i++) {
        if (heading_in(row->cells.items[i], key_names)) {
            return i;
        }
    }
    return TABLE_NO_COLUMN;
}

/* A header of numbers may be just like a row of data, so only the first counts. */
static size_t header_key(const Reader *reader, const TableRow *row, bool is_first)
{
    const size_t key = find_key(row, reader->key_names);
    const Words filled = {row->cells.items, filled_width(row)};
    const bool is_keyless = key == TABLE_NO_COLUMN && is_first && reader->is_header != NULL &&
                            reader->is_header(&filled);
    return is_keyless ? 0 : key;
}

/* Whether the line, without any # before it and with its quotes as plain text, could be data. */
static bool could_be_data(const Reader *reader, const char *line, char delimiter, bool *could)
{
    Arena scratch = {0};
    Splitter splitter = {line + strspn(line, "#"), .delimiter = delimiter};
    TableRow row;
    const bool ok = splitter_next(&splitter, &scratch, &row, reader->error);
    size_t numerals = 0;
    bool has_key = false;
    for (size_t i = 0; ok && i < row.cells.count; i++) {
        const bool is_numeral = table_cell_is_numeral(row.cells.items[i]);
        numerals += is_numeral ? 1 : 0;
        has_key = has_key || (is_numeral && i == reader->key_column);
    }
    arena_free(&scratch);
    const bool is_row =
        reader->key_column > 0 || row.cells.count == reader->table->header.cells.count;
    /* Prose has numbers between spaces, but seldom between other delimiters. */
    *could = delimiter == ' ' ? has_key && numerals >= 2 : numerals >= 2 || (has_key && is_row);
    return ok;
}

/* Sets *header to the last line that names a key before the first line of data, if any does.
 * Stock Synthesis writes its headers as comments, which `in_comments` looks among. */
static bool seek_header(Reader *reader, char delimiter, bool in_comments, Splitter *header,
                        bool *has_data)
{
    Splitter at = {reader->text, 1, delimiter, MOST_HEADER_LINES, false};
    bool ok = true;
    *has_data = false;
    for (; ok && !*has_data && *at.unread != '\0' && at.line <= LAST_HEADER_LINE;
         splitter_skip_line(&at)) {
        Splitter start = at;
        start.unread += in_comments ? strspn(at.unread, "#_") : 0;
        Splitter end = start;
        Arena scratch = {0};
        TableRow row;
        ok = splitter_next(&end, &scratch, &row, reader->error);
        const bool may_be_header = ok && (*at.unread == '#') == in_comments && !end.is_open;
        const size_t key =
            may_be_header ? header_key(reader, &row, header->unread == NULL) : TABLE_NO_COLUMN;
        arena_free(&scratch);
        if (key != TABLE_NO_COLUMN) {
            *header = start;
            reader->key_column = key;
        } else if (ok && header->unread != NULL) {
            ok = could_be_data(reader, at.unread, delimiter, has_data);
        }
    }
    return ok;
}

/* A header with data below it, or else the first that was seen. */
static bool find_header(Reader *reader, Splitter *header)
{
    static const char delimiters[] = {',', ';', '\t', '|', ' '};
    bool has_data = false;
    *header = (Splitter){0};
    for (size_t i = 0; !has_data && i < 2 * sizeof delimiters; i++) {
        Splitter found = {0};
        if (!seek_header(reader, delimiters[i % sizeof delimiters], i >= sizeof delimiters, &found,
                         &has_data)) {
            return false;
        }
        *header = has_data || header->unread == NULL ? found : *header;
    }
    return header->unread != NULL ||
           FAIL_INPUT(reader->error,
                      "%s: found no header; add a row that names the columns, one of them \"%s\"",
                      reader->table->path, reader->key_names[0]);
}

/* Counts the lines from `at` up to `end` that could be data and have at least `width` cells. */
static bool count_data(const Reader *reader, Splitter at, size_t end, size_t width, size_t *count,
                       size_t *last_line)
{
    *count = 0;
    for (; at.line < end; splitter_skip_line(&at)) {
        size_t cells = 1;
        for (const char *c = at.unread; *c != '\n' && *c != '\0'; c++) {
            cells += *c == at.delimiter ? 1 : 0;
        }
        bool could = false;
        if (cells >= width && !could_be_data(reader, at.unread, at.delimiter, &could)) {
            return false;
        }
        *count += could ? 1 : 0;
        *last_line = could ? at.line : *last_line;
    }
    return true;
}

static bool check_title(const Reader *reader)
{
    const Table *table = reader->table;
    size_t count = 0;
    Place place = {table->path, 0};
    if (!count_data(reader, (Splitter){reader->text, 1, .delimiter = table->delimiter},
                    table->header.line, filled_width(&table->header), &count, &place.line)) {
        return false;
    }
    return count == 0 || FAIL_AT(reader->error, place,
                                 "this looks like data, but is above the header on line %zu; move "
                                 "it below, or remove it",
                                 table->header.line);
}

/* Two stray quotes make one cell of all the rows between them. */
static bool check_quotes(const Reader *reader, Splitter start, const Splitter *end,
                         const TableRow *row)
{
    const Place place = {reader->table->path, start.line};
    if (end->is_open) {
        return FAIL_AT(reader->error, place,
                       "a quote opens a cell here and never closes; remove it, or close it");
    }
    size_t kept = 0; /* the lines of data that the row stands for */
    for (size_t i = 0; i < row->cells.count; i++) {
        kept = table_cell_is_numeral(row->cells.items[i]) ? 1 : kept;
    }
    size_t count = 0;
    size_t last = 0;
    if (end->line > start.line + 1 && !count_data(reader, start, end->line, 2, &count, &last)) {
        return false;
    }
    return count <= kept ||
           FAIL_AT(reader->error, place,
                   "a quote opens a cell here, which then swallows the rows down to "
                   "line %zu; remove the quote, or close it on this line",
                   last);
}

static bool add_row(const Reader *reader, TableRow row)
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

/* R's write.table quotes a name at the start of each row, and gives those names no heading. */
static void drop_row_names(Table *table)
{
    for (size_t i = 0; i < table->n_rows; i++) {
        if (table->rows[i].cells.count != table->header.cells.count + 1) {
            return;
        }
    }
    for (size_t i = 0; i < table->n_rows; i++) {
        table->rows[i].cells.items++;
        table->rows[i].cells.count--;
    }
}

static bool read_rows(const Reader *reader, Splitter at)
{
    bool all_open_with_quotes = true;
    while (*at.unread != '\0') {
        const Splitter start = at;
        bool is_data = *at.unread != '#';
        if (!is_data && !could_be_data(reader, at.unread, at.delimiter, &is_data)) {
            return false;
        }
        if (!is_data || *at.unread == '\n') {
            splitter_skip_line(&at);
            continue;
        }
        TableRow row;
        if (!splitter_next(&at, reader->arena, &row, reader->error) ||
            !check_quotes(reader, start, &at, &row)) {
            return false;
        }
        if (filled_width(&row) > 0 && !add_row(reader, row)) {
            return false;
        }
        all_open_with_quotes &= filled_width(&row) == 0 || *start.unread == '"';
    }
    if (all_open_with_quotes) {
        drop_row_names(reader->table);
    }
    return true;
}

/* As in 1,200 without quotes. */
static bool has_split_thousands(const TableRow *row)
{
    for (size_t i = 1; i < row->cells.count; i++) {
        const char *before = row->cells.items[i - 1];
        const size_t leading = strspn(before, DIGITS);
        if (leading >= 1 && leading <= 3 && before[leading] == '\0' &&
            strspn(row->cells.items[i], DIGITS) == 3) {
            return true;
        }
    }
    return false;
}

static bool check_widths(const Table *table, Error *error)
{
    const size_t headed = filled_width(&table->header);
    const size_t width = table->header.cells.count;
    if (width > TABLE_MAX_COLUMNS) {
        return FAIL_INPUT(error, "%s: more than the limit of %d columns; is it the right file?",
                          table->path, TABLE_MAX_COLUMNS);
    }
    size_t as_wide = 0;
    for (size_t i = 0; i < table->n_rows; i++) {
        as_wide += table->rows[i].cells.count == width ? 1 : 0;
    }
    for (size_t i = 0; i < table->n_rows; i++) {
        const TableRow *row = &table->rows[i];
        const size_t filled = filled_width(row);
        /* A spreadsheet pads every row alike, so there a cell without a heading has not slipped. */
        const bool overflows = filled > headed && as_wide < table->n_rows;
        const bool has_slipped = table->delimiter == ',' && row->cells.count > width &&
                                 as_wide > 0 && has_split_thousands(row);
        if (overflows || has_slipped) {
            return FAIL_AT(error, table_place(table, i),
                           "%zu values under %zu headings; head every column, and write numbers "
                           "with a decimal point and no thousands separator",
                           overflows ? filled : row->cells.count, headed);
        }
        /* With spaces for a delimiter, nothing shows which of the values is the absent one. */
        if (table->delimiter == ' ' && filled < headed) {
            return FAIL_AT(error, table_place(table, i),
                           "%zu values under %zu headings; write NA for a missing value", filled,
                           headed);
        }
    }
    return table->n_rows > 0 || FAIL_INPUT(error, "%s: no rows below the header", table->path);
}

bool table_read(const char *path, const char *const *key_names, Arena *arena, Table *table,
                Error *error)
{
    return table_read_headed(path, key_names, NULL, arena, table, error);
}

bool table_read_headed(const char *path, const char *const *key_names,
                       bool (*is_header)(const Words *cells), Arena *arena, Table *table,
                       Error *error)
{
    *table = (Table){.path = path};
    Reader reader = {table, file_read_text(path, arena, error), key_names, is_header, 0, arena,
                     error};
    Splitter at;
    if (reader.text == NULL || !find_header(&reader, &at)) {
        return false;
    }
    if (!splitter_next(&at, arena, &table->header, error)) {
        return false;
    }
    table->delimiter = at.delimiter;
    reader.key_column = header_key(&reader, &table->header, true);
    at.quoted_lines = SIZE_MAX;
    if (!check_title(&reader)) {
        return false;
    }
    if (!read_rows(&reader, at)) {
        return false;
    }
    if (!check_widths(table, error)) {
        return false;
    }
    table->decimal_mark = table_find_mark(table);
    return true;
}

/* R's row names have no heading, and do not count. */
bool table_row_is_remark(const Table *table, size_t row, size_t key_column)
{
    for (size_t column = 0; column < table->header.cells.count; column++) {
        const char *cell = table_cell(table, row, column);
        const bool is_number =
            column == key_column ? strspn(cell, DIGITS) > 0 : table_cell_is_numeral(cell);
        if (is_number && *table->header.cells.items[column] != '\0') {
            return false;
        }
    }
    return true;
}

size_t table_find_column(const Table *table, const char *const *names)
{
    return find_key(&table->header, names);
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
