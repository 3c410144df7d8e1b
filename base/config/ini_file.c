/* inih reads at most 200 bytes of a line, skips sections without keys, and takes any indented
 * line for a continuation. So it is fed from here: whole statements, without comments, and a
 * long value a piece at a time. */
#include "base/config/ini_file.h"

#include "base/io/file.h"
#include "base/words.h"

#include <ini.h>
#include <stdio.h>
#include <string.h>

enum { PIECE = 128 };

typedef struct {
    IniFile *ini;
    Arena *arena;
    Error *error;
    char *unread;       /* the rest of the file */
    size_t line;        /* the last one read */
    Place place;        /* of the current statement */
    Text statement;     /* a heading, or a key with its whole value */
    const char *unsent; /* the part of the value that inih has yet to see */
    Text value;         /* the part that it has handed back */
    bool is_heading;
    bool failed;
} Feeder;

bool ini_file_add(IniFile *ini, IniEntry entry, Arena *arena, Error *error)
{
    if (ini->count == INI_MAX_ENTRIES) {
        return FAIL_AT(error, entry.place, "more than the limit of %d keys and sections",
                       INI_MAX_ENTRIES);
    }
    ini->entries = arena_grow(arena, ini->entries, ini->count, sizeof entry, error);
    if (ini->entries != NULL) {
        ini->entries[ini->count++] = entry;
    }
    return ini->entries != NULL;
}

/* A comment starts at ; or # that opens the line or follows a space. */
static bool strip_comment(char *line, Place place, Error *error)
{
    for (char *c = line; *c != '\0'; c++) {
        if ((*c != ';' && *c != '#') || (c != line && c[-1] != ' ' && c[-1] != '\t')) {
            continue;
        }
        const bool only_numbers =
            c[strspn(c, "0123456789.,:; \t")] == '\0' && strpbrk(c, "0123456789") != NULL;
        if (only_numbers && memchr(line, '=', (size_t)(c - line)) != NULL) {
            return FAIL_AT(error, place,
                           "\"%.40s\" would be ignored as a comment; separate values with commas, "
                           "or put a word in the comment",
                           c);
        }
        *c = '\0';
        break;
    }
    return true;
}

/* Joins lines into the next statement, which is empty at the end of the file. */
static bool read_statement(Feeder *feeder)
{
    Text *statement = &feeder->statement;
    text_clear(statement);
    while (feeder->unread != NULL &&
           (statement->length == 0 || statement->data[statement->length - 1] == ',')) {
        char *line = strsep(&feeder->unread, "\n");
        const Place place = {feeder->place.source, ++feeder->line};
        if (!strip_comment(line, place, feeder->error)) {
            return false;
        }
        line = word_trim(line);
        if (statement->length == 0) {
            feeder->place = place;
        } else if (*line == '[' || (strchr(line, '=') != NULL && !word_starts(line, "column"))) {
            return FAIL_AT(feeder->error, feeder->place,
                           "the value ends in a comma; remove it, or finish the list");
        } else if (*line != '\0') {
            text_add(statement, " ");
        }
        text_add(statement, line);
    }
    return text_check(statement, feeder->error);
}

static bool check_statement(const Feeder *feeder)
{
    const char *text = text_string(&feeder->statement);
    const size_t name_length = strcspn(text, feeder->is_heading ? "]" : "=:");
    const bool well_formed = feeder->is_heading ? name_length + 1 == feeder->statement.length
                                                : name_length > 0 && text[name_length] != '\0';
    if (!well_formed || (!feeder->is_heading && strchr("0123456789", *text) != NULL)) {
        return FAIL_AT(feeder->error, feeder->place,
                       "cannot read \"%.60s\"; write [section] or key = value, start a comment "
                       "with ;, and end a line with a comma to continue it",
                       text);
    }
    size_t trimmed = name_length;
    while (text[trimmed - 1] == ' ' || text[trimmed - 1] == '\t') {
        trimmed--;
    }
    return trimmed <= INI_MAX_NAME ||
           FAIL_AT(feeder->error, feeder->place,
                   "this name is longer than the limit of %d characters; shorten it", INI_MAX_NAME);
}

static char *next_line(char *line, int size, void *context)
{
    Feeder *feeder = context;
    if (feeder->unsent == NULL) {
        feeder->failed = feeder->failed || !read_statement(feeder);
        feeder->is_heading = text_string(&feeder->statement)[0] == '[';
        if (feeder->failed || feeder->statement.length == 0) {
            return NULL;
        }
        if (!check_statement(feeder)) {
            feeder->failed = true;
            return NULL;
        }
        char *text = feeder->statement.data;
        text_clear(&feeder->value);
        if (feeder->is_heading) {
            feeder->unsent = ""; /* a dummy key follows, so that inih reports the section */
            return snprintf(line, (size_t)size, "%s\n", text) < size ? line : NULL;
        }
        const size_t name_length = strcspn(text, "=:");
        text[name_length] = '\0';
        feeder->unsent = word_trim(text + name_length + 1);
    }
    /* The bars keep inih from trimming the ends of a piece. */
    const char *key = feeder->is_heading ? "heading" : word_trim(feeder->statement.data);
    const size_t length = strnlen(feeder->unsent, PIECE);
    const int written = snprintf(line, (size_t)size, "%s=|%.*s|\n", key, PIECE, feeder->unsent);
    feeder->unsent = feeder->unsent[length] == '\0' ? NULL : feeder->unsent + length;
    return written < size ? line : NULL;
}

static int take_piece(void *context, const char *section, const char *key, const char *piece)
{
    Feeder *feeder = context;
    text_append(&feeder->value, piece + 1, strlen(piece) - 2);
    if (feeder->unsent != NULL) {
        return 1;
    }
    Arena *arena = feeder->arena;
    Error *error = feeder->error;
    char *name = arena_copy(arena, section, strlen(section), error);
    char *key_copy = arena_copy(arena, key, strlen(key), error);
    char *value = arena_copy(arena, text_string(&feeder->value), feeder->value.length, error);
    feeder->failed = name == NULL || key_copy == NULL || value == NULL ||
                     !text_check(&feeder->value, error) ||
                     !ini_file_add(feeder->ini,
                                   (IniEntry){word_trim(name), feeder->is_heading ? NULL : key_copy,
                                              word_unquote(value), feeder->place},
                                   arena, error);
    return !feeder->failed;
}

bool ini_file_read(const char *path, Arena *arena, IniFile *ini, Error *error)
{
    *ini = (IniFile){0};
    Feeder feeder = {.ini = ini, .arena = arena, .error = error, .place = {path, 0}};
    feeder.unread = file_read_text(path, arena, error);
    if (feeder.unread == NULL) {
        return false;
    }
    const int status = ini_parse_stream(next_line, &feeder, take_piece, &feeder);
    const bool finished = feeder.statement.length == 0;
    text_free(&feeder.statement);
    text_free(&feeder.value);
    return !feeder.failed &&
           ((status == 0 && finished) || FAIL_AT(error, feeder.place, "cannot read this line"));
}

bool ini_file_assign(IniFile *ini, const char *assignment, Arena *arena, Error *error)
{
    char *value = arena_copy(arena, assignment, strlen(assignment), error);
    const Place place = {arena_printf(arena, error, "--set %.80s", assignment), 0};
    if (value == NULL || place.source == NULL) {
        return false;
    }
    char *section = strsep(&value, "=");
    char *dot = strrchr(section, '.');
    if (value == NULL || dot == NULL) {
        return FAIL_AT(error, place, "write SECTION.KEY=VALUE, as in --set study.replicates=10");
    }
    *dot = '\0';
    const IniEntry entry = {word_trim(section), word_trim(dot + 1), word_unquote(word_trim(value)),
                            place};
    return ini_file_add(ini, entry, arena, error);
}
