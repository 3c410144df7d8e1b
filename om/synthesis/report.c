#include "om/synthesis/report.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *const KEYWORDS[SS_TABLE_COUNT] = {"DEFINITIONS",
                                                     "PARAMETERS",
                                                     "DERIVED_QUANTITIES",
                                                     "TIME_SERIES",
                                                     "SPAWN_RECRUIT",
                                                     "INDEX_2",
                                                     "LEN_SELEX",
                                                     "AGE_SELEX",
                                                     "NUMBERS_AT_AGE",
                                                     "CATCH_AT_AGE",
                                                     "Natural_Mortality",
                                                     "Z_AT_AGE_Annual_1",
                                                     "Biology_at_age_in_endyr",
                                                     "MEAN_BODY_WT(Begin)",
                                                     "SPR/YPR_Profile"};

typedef struct {
    SynthesisReport *report;
    char line[REPORT_LONGEST_LINE + 2];
    size_t length, number, kept;
    SynthesisTable table; /* that the line is in, or SS_TABLE_COUNT */
    bool is_wide, follows_return;
    Error *error;
} Reader;

void synthesis_report_free(SynthesisReport *report)
{
    for (SynthesisTable table = 0; table < SS_TABLE_COUNT; table++) {
        text_free(&report->tables[table].lines);
    }
}

static SynthesisTable table_of(const char *word)
{
    SynthesisTable table = 0;
    while (table < SS_TABLE_COUNT &&
           (*word != *KEYWORDS[table] ||
            !(table == SS_BIOLOGY   ? word_starts(word, KEYWORDS[table])
              : table == SS_WEIGHTS ? word_is(word, KEYWORDS[table])
                                    : strcmp(word, KEYWORDS[table]) == 0))) {
        table++;
    }
    return table;
}

/* The first line starts "#V3.24U", or in the oldest versions "SS-V3.04-safe". */
static bool read_version(const Reader *reader)
{
    SynthesisReport *report = reader->report;
    const Place place = {report->path, 1};
    const char *start = strstr(reader->line, "V3.");
    if (start != NULL && start <= reader->line + 8) { /* which leaves room for a byte-order mark */
        (void)snprintf(report->version, sizeof report->version, "%.*s",
                       (int)strspn(start + 1, "0123456789.ABCDEFGHIJKLMNOPQRSTUVWXYZ"), start + 1);
        if (strcmp(report->version, "3.20") < 0) {
            return FAIL_AT(reader->error, place,
                           "this report is of Stock Synthesis %s, which is too old to be read; run "
                           "the model in version 3.24 or 3.30",
                           report->version);
        }
        if (start > reader->line && start[-1] == '#') {
            return true;
        }
    }
    return FAIL_AT(reader->error, place,
                   "this is not a report of Stock Synthesis 3, whose first line starts with "
                   "#V3; name the file Report.sso of a finished run, unpacked");
}

/* The bulk of these tables is of no use here. Such a row is kept as an empty line. */
static bool is_needless(const Reader *reader)
{
    const char *first = reader->line;
    if (reader->table == SS_LENGTH_SELECTIVITY) {
        return !word_in(first, WORD_LIST("LEN_SELEX", "factor", "Lsel")) ||
               !word_starts(reader->report->version, "3.2");
    }
    if (reader->table == SS_AGE_SELECTIVITY) {
        return word_in(first, WORD_LIST("Aret", "Amort"));
    }
    bool is_mid_year = false;
    for (const char *word = first; reader->table == SS_NUMBERS && word < first + reader->length;
         word += strlen(word) + 1) {
        is_mid_year = is_mid_year || (word > first && strcmp(word, "M") == 0);
    }
    return is_mid_year;
}

/* A list of the keywords comes before the last line that starts with DEFINITIONS. */
static void begin_table(Reader *reader, SynthesisTable table)
{
    SynthesisReport *report = reader->report;
    if (table == SS_DEFINITIONS) {
        synthesis_report_free(report);
        reader->kept = 0;
    }
    if (!synthesis_report_has(report, table)) {
        reader->table = table;
        report->tables[table].first_line = reader->number;
    }
}

static bool end_line(Reader *reader)
{
    if (reader->length > 0 && reader->line[reader->length - 1] != '\0') {
        reader->line[reader->length++] = '\0';
    }
    reader->line[reader->length] = '\0';
    if (++reader->number == 1 && !read_version(reader)) {
        return false;
    }
    const SynthesisTable named = table_of(reader->line);
    if (named < SS_TABLE_COUNT) {
        begin_table(reader, named);
    }
    reader->table = reader->length == 0 ? SS_TABLE_COUNT : reader->table;
    bool ok = true;
    if (reader->table < SS_TABLE_COUNT && !reader->report->is_too_large) {
        Text *lines = &reader->report->tables[reader->table].lines;
        const size_t length = is_needless(reader) ? 0 : reader->length;
        reader->line[length] = '\n';
        text_append(lines, reader->line, length + 1);
        reader->kept += length + 1;
        reader->report->is_too_large = reader->kept > REPORT_MOST_KEPT;
        ok = text_check(lines, reader->error);
    }
    reader->length = 0;
    return ok;
}

/* Ends the word, if the byte is white space or completes a no-break space. */
static bool take_space(Reader *reader, unsigned char byte)
{
    const unsigned char last =
        reader->length > 0 ? (unsigned char)reader->line[reader->length - 1] : 0;
    if (byte > ' ' && (byte != 0xA0 || (last >= 0x80 && last != 0xC2))) {
        return false;
    }
    reader->length -= byte == 0xA0 && last == 0xC2 ? 1 : 0;
    if (reader->length > 0 && reader->line[reader->length - 1] != '\0') {
        reader->line[reader->length++] = '\0';
    }
    return true;
}

/* A report is ASCII, so one that was saved again as UTF-16 or UTF-32 only has NULs to drop. */
static bool take_bytes(Reader *reader, const char *bytes, size_t count)
{
    for (const char *c = bytes; c < bytes + count; c++) {
        if (*c == '\0' && reader->is_wide) {
            continue;
        }
        const bool is_repeat = *c == '\n' && reader->follows_return;
        reader->follows_return = *c == '\r';
        if (*c == '\n' || *c == '\r') {
            if (!is_repeat && !end_line(reader)) {
                return false;
            }
        } else if (reader->length == REPORT_LONGEST_LINE) {
            reader->line[reader->length] = '\0';
            return (reader->number > 0 || read_version(reader)) &&
                   FAIL_AT(reader->error, ((Place){reader->report->path, reader->number + 1}),
                           "the line is over the limit of %d characters; is the file damaged?",
                           REPORT_LONGEST_LINE);
        } else if (!take_space(reader, (unsigned char)*c)) {
            reader->line[reader->length++] = *c;
        }
    }
    return true;
}

static bool read_all(Reader *reader, FILE *file)
{
    const char *path = reader->report->path;
    char bytes[1 << 15];
    bool ok = true;
    for (size_t count = 0, total = 0; ok && (count = fread(bytes, 1, sizeof bytes, file)) > 0;
         total += count) {
        reader->is_wide =
            total > 0 ? reader->is_wide : memchr(bytes, 0, count < 4 ? count : 4) != NULL;
        ok = take_bytes(reader, bytes, count);
    }
    if (ok && ferror(file)) {
        return FAIL_INPUT(reader->error, "%s: cannot read it (%s); check the name", path,
                          strerror(errno));
    }
    if (!ok || (reader->number == 0 && !end_line(reader))) {
        return false;
    }
    const bool may_be_last = reader->table == SS_UNFISHED_Z || reader->table >= SS_PROFILE;
    return (reader->length == 0 && may_be_last) ||
           FAIL_AT(
               reader->error, ((Place){path, reader->number + (reader->length > 0 ? 1 : 0)}),
               "the file ends in the middle of a line or a table, so it seems cut short; copy it "
               "again, or let Stock Synthesis finish");
}

bool synthesis_report_read(const char *path, SynthesisReport *report, Error *error)
{
    *report = (SynthesisReport){.path = path};
    FILE *file = fopen(path, "rb");
    if (file == NULL) {
        return FAIL_INPUT(error, "%s: cannot open it (%s); name a Report.sso, or its folder", path,
                          strerror(errno));
    }
    Reader *reader = calloc(1, sizeof *reader);
    bool ok = reader != NULL || FAIL_MEMORY(error);
    if (ok) {
        reader->report = report;
        reader->table = SS_TABLE_COUNT;
        reader->error = error;
        ok = read_all(reader, file);
    }
    free(reader);
    (void)fclose(file);
    return ok;
}

void cursor_open(Cursor *cursor, const SynthesisReport *report, SynthesisTable table, Error *error)
{
    const Text *lines = &report->tables[table].lines;
    cursor->keyword = KEYWORDS[table];
    cursor->unread = text_string(lines);
    cursor->end = cursor->unread + lines->length;
    cursor->place = (Place){report->path, report->tables[table].first_line - 1};
    cursor->header.count = cursor->row.count = 0;
    cursor->error = error;
    cursor->ok =
        lines->length > 0 ||
        FAIL_INPUT(error,
                   "%s: the table %s is missing. The file is cut short, is not Report.sso, "
                   "or has that table switched off; run Stock Synthesis with detailed "
                   "output 1 in starter.ss",
                   report->path, KEYWORDS[table]);
}

bool cursor_next(Cursor *cursor)
{
    Line *row = &cursor->row;
    for (row->count = 0; cursor->ok && row->count == 0 && cursor->unread < cursor->end;
         cursor->unread++) {
        for (; *cursor->unread != '\n'; cursor->unread += strlen(cursor->unread) + 1) {
            if (row->count < REPORT_MOST_WORDS) {
                row->items[row->count++] = cursor->unread;
            }
        }
        cursor->place.line++;
    }
    return row->count > 0;
}

bool cursor_next_row(Cursor *cursor)
{
    return cursor_next(cursor) && *cursor->row.items[0] != '#';
}

bool cursor_find_header(Cursor *cursor, const char *const *first_words)
{
    while (cursor_next(cursor)) {
        if (word_in(cursor->row.items[0], first_words)) {
            cursor->header = cursor->row;
            return true;
        }
    }
    return false;
}

void cursor_begin(Cursor *cursor, const SynthesisReport *report, SynthesisTable table,
                  const char *const *first_words, Error *error)
{
    cursor_open(cursor, report, table, error);
    if (!cursor_find_header(cursor, first_words) && cursor->ok) {
        cursor->ok = FAIL_AT(error, ((Place){report->path, report->tables[table].first_line}),
                             "the table %s has no header that starts with %s; is the file "
                             "damaged, or of a version before 3.24?",
                             cursor->keyword, first_words[0]);
    }
}

const char *cursor_word(const Cursor *cursor, size_t place)
{
    return place < cursor->row.count ? cursor->row.items[place] : "";
}

double cursor_value(const Cursor *cursor, size_t place)
{
    double value = NAN;
    return number_parse(cursor_word(cursor, place), &value) ? value : NAN;
}

size_t cursor_column(const Cursor *cursor, const char *const *headings)
{
    size_t column = 0;
    while (column < cursor->header.count && !word_in(cursor->header.items[column], headings)) {
        column++;
    }
    return column < cursor->header.count ? column : REPORT_MOST_WORDS;
}

const char *cursor_text(const Cursor *cursor, const char *const *headings)
{
    return cursor_word(cursor, cursor_column(cursor, headings));
}

static void fail_number(Cursor *cursor, const char *heading, const char *word)
{
    if (cursor->ok) {
        cursor->ok = FAIL_AT(cursor->error, cursor->place,
                             "%s has \"%.40s\" under %s, where a usable number belongs; check that "
                             "the assessment converged, and that the file is whole",
                             cursor->keyword, word, heading);
    }
}

double cursor_number(Cursor *cursor, const char *const *headings)
{
    const double value = cursor_value(cursor, cursor_column(cursor, headings));
    if (isnan(value)) {
        fail_number(cursor, headings[0], cursor_text(cursor, headings));
    }
    return isnan(value) ? 0 : value;
}

int cursor_whole(Cursor *cursor, const char *const *headings, int lo, int hi)
{
    const double value = cursor_number(cursor, headings);
    if (value < lo || value > hi || value != floor(value)) {
        fail_number(cursor, headings[0], cursor_text(cursor, headings));
        return lo;
    }
    return (int)value;
}

bool cursor_ages(Cursor *cursor, size_t n_ages, double *values)
{
    const size_t first = cursor_column(cursor, WORD_LIST("0"));
    for (size_t age = 0; age < n_ages; age++) {
        values[age] = cursor_value(cursor, first + age);
        if (!(values[age] >= 0)) {
            fail_number(cursor, number_text((double)age).text, cursor_word(cursor, first + age));
        }
    }
    return cursor->ok;
}
