/* The tables of a Stock Synthesis Report.sso that an operating model needs, as words. The file is
 * read once, in pieces, and nothing else of it is kept. */
#ifndef GLAUCA_OM_SYNTHESIS_REPORT_H
#define GLAUCA_OM_SYNTHESIS_REPORT_H

#include "base/text.h"
#include "base/words.h"

enum { REPORT_MOST_KEPT = 32 << 20, REPORT_LONGEST_LINE = 1 << 16, REPORT_MOST_WORDS = 2048 };

typedef enum {
    SS_DEFINITIONS,
    SS_PARAMETERS,
    SS_DERIVED,
    SS_TIME_SERIES,
    SS_SPAWN_RECRUIT,
    SS_INDICES,
    SS_LENGTH_SELECTIVITY,
    SS_AGE_SELECTIVITY,
    SS_NUMBERS,
    SS_CATCH_AT_AGE,
    SS_MORTALITY,
    SS_UNFISHED_Z,
    SS_BIOLOGY,
    SS_WEIGHTS,
    SS_PROFILE,
    SS_TABLE_COUNT,
} SynthesisTable;

typedef struct {
    const char *path;
    char version[24];
    struct {
        Text lines; /* each as words that end in NUL, and then "\n" */
        size_t first_line;
    } tables[SS_TABLE_COUNT];
    bool is_too_large; /* and so some tables are incomplete */
} SynthesisReport;

/* Call synthesis_report_free whether or not this succeeds. */
bool synthesis_report_read(const char *path, SynthesisReport *report, Error *error);
void synthesis_report_free(SynthesisReport *report);

typedef struct {
    const char *items[REPORT_MOST_WORDS];
    size_t count;
} Line;

/* Walks down a table. After a failure it has no more rows, so `ok` is checked once, at the end. */
typedef struct {
    const char *keyword, *unread, *end;
    Place place;
    Line header, row;
    bool ok;
    Error *error;
} Cursor;

static inline bool synthesis_report_has(const SynthesisReport *report, SynthesisTable table)
{
    return report->tables[table].lines.length > 0;
}

/* Before the table's first line, which is that of its keyword. Fails if there is no such table. */
void cursor_open(Cursor *cursor, const SynthesisReport *report, SynthesisTable table, Error *error);

/* Moves to the next line that starts with one of the words, and takes it as the header. */
bool cursor_find_header(Cursor *cursor, const char *const *first_words);

/* Both; it is a failure if there is no such header. */
void cursor_begin(Cursor *cursor, const SynthesisReport *report, SynthesisTable table,
                  const char *const *first_words, Error *error);

bool cursor_next(Cursor *cursor);

/* The same, but false also at the "#" that ends a part of a table. */
bool cursor_next_row(Cursor *cursor);

/* The row's word in a place or under a heading: "" or NaN if there is none. */
const char *cursor_word(const Cursor *cursor, size_t place);
double cursor_value(const Cursor *cursor, size_t place);
size_t cursor_column(const Cursor *cursor, const char *const *headings);
const char *cursor_text(const Cursor *cursor, const char *const *headings);

/* These fail, and give 0, where there is no such number. The second needs it whole and in range,
 * and otherwise gives `lo`. */
double cursor_number(Cursor *cursor, const char *const *headings);
int cursor_whole(Cursor *cursor, const char *const *headings, int lo, int hi);

/* The columns from that headed 0. They must be numbers, and not negative. */
bool cursor_ages(Cursor *cursor, size_t n_ages, double *values);

#endif
