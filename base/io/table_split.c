#include "base/io/table_split.h"

#include "base/text.h"

#include <string.h>

void splitter_skip_line(Splitter *splitter)
{
    splitter->unread += strcspn(splitter->unread, "\n");
    splitter->unread += *splitter->unread == '\n';
    splitter->line++;
}

/* A quote is special only where it opens a cell. Two in a row then stand for one. */
static void take_quoted(Splitter *splitter, size_t first_line, Text *cell)
{
    const char *c = splitter->unread + 1;
    for (; *c != '"' || c[1] == '"'; c++) {
        if (*c == '\0' || (*c == '\n' && splitter->line - first_line == splitter->quoted_lines)) {
            splitter->is_open = true;
            splitter->unread = c;
            return;
        }
        splitter->line += *c == '\n';
        text_append(cell, *c == '\n' ? " " : c, 1);
        c += *c == '"';
    }
    splitter->unread = c + 1;
}

static char *take_cell(Splitter *splitter, size_t first_line, Text *cell, Arena *arena,
                       Error *error)
{
    const char ends[] = {'\n', splitter->delimiter, splitter->delimiter == ' ' ? '\t' : '\0', '\0'};
    text_clear(cell);
    if (*splitter->unread == '"' && splitter->quoted_lines > 0) {
        take_quoted(splitter, first_line, cell);
    }
    const size_t length = strcspn(splitter->unread, ends);
    text_append(cell, splitter->unread, length);
    splitter->unread += length;
    char *copy =
        text_check(cell, error) ? arena_copy(arena, text_string(cell), cell->length, error) : NULL;
    return copy == NULL ? NULL : word_trim(word_unquote(word_trim(copy)));
}

/* Between spaces, as in R's read.table and Stock Synthesis, # after the values opens a comment. */
static bool is_at_end(const Splitter *splitter, const TableRow *row)
{
    const char *rest = splitter->unread;
    const bool is_comment = *rest == '#' && row->cells.count > 0 && !word_starts(rest, "#N/A");
    return splitter->delimiter == ' ' && (*rest == '\n' || *rest == '\0' || is_comment);
}

bool splitter_next(Splitter *splitter, Arena *arena, TableRow *row, Error *error)
{
    *row = (TableRow){.line = splitter->line};
    splitter->is_open = false;
    Text cell = {0};
    bool ok = true;
    while (ok && row->cells.count <= TABLE_MAX_COLUMNS) {
        splitter->unread += strspn(splitter->unread, splitter->delimiter == ' ' ? " \t" : " ");
        if (is_at_end(splitter, row)) {
            break;
        }
        char *text = take_cell(splitter, row->line, &cell, arena, error);
        ok = text != NULL && words_add(&row->cells, text, arena, error);
        if (*splitter->unread == '\n' || *splitter->unread == '\0') {
            break;
        }
        splitter->unread++;
    }
    text_free(&cell);
    splitter_skip_line(splitter);
    return ok;
}
