/* Cutting a table's text into rows and cells, with the rules for quotes that R and Python follow.
 */
#ifndef GLAUCA_BASE_IO_TABLE_SPLIT_H
#define GLAUCA_BASE_IO_TABLE_SPLIT_H

#include "base/io/table.h"

typedef struct {
    const char *unread;
    size_t line; /* of what is unread, from 1 */
    char delimiter;
    size_t quoted_lines; /* a quote may span this many line ends; with 0, quotes are plain text */
    bool is_open;        /* the last row had a quote that never closed */
} Splitter;

/* Reads one row. Beyond TABLE_MAX_COLUMNS it keeps one more cell, and drops the rest. */
bool splitter_next(Splitter *splitter, Arena *arena, TableRow *row, Error *error);
void splitter_skip_line(Splitter *splitter);

#endif
