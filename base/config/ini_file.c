#include "base/config/ini_file.h"

#include "base/io/file.h"
#include "base/words.h"

#include <string.h>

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

static const char BLANKS[] = " \t\r";

/* Whether only blanks and any comment are left. */
static bool is_at_end(const char *rest)
{
    const size_t blanks = strspn(rest, BLANKS);
    return rest[blanks] == '\0' || (blanks > 0 && strchr(";#", rest[blanks]) != NULL);
}

/* The ] that ends a heading, or NULL. A name may have brackets, which need not pair: (0,50]. */
static const char *heading_end(const char *heading)
{
    const char *first = NULL;
    int depth = 0;
    for (const char *c = heading; *c != '\0'; c++) {
        depth += (*c == '[') - (*c == ']');
        if (*c == ']' && is_at_end(c + 1)) {
            if (depth <= 0) {
                return c;
            }
            first = first != NULL ? first : c;
        }
    }
    return first;
}

/* The length of a heading, or of a key with a value in quotes, in which ; and # are only text. */
static size_t protected_length(const char *line)
{
    const char *start = line + strspn(line, BLANKS);
    const char *mark = start + strcspn(start, "=:;#");
    const char *end = NULL;
    if (*start == '[') {
        end = heading_end(start);
    } else if (*mark == '=' || *mark == ':') {
        const char *value = mark + 1 + strspn(mark + 1, BLANKS);
        end = *value == '"' || *value == '\'' ? strchr(value + 1, *value) : NULL;
    }
    return end != NULL && is_at_end(end + 1) ? (size_t)(end - line) : 0;
}

bool ini_file_can_head(const char *heading)
{
    return strlen(heading) <= INI_MAX_NAME + 1 &&
           heading_end(heading) == heading + strlen(heading) - 1;
}

const char *ini_file_quote_for(const char *value)
{
    const bool has_comment =
        strspn(value, ";#") > 0 || strstr(value, " ;") != NULL || strstr(value, " #") != NULL;
    return !has_comment ? "" : strchr(value, '"') == NULL ? "\"" : "'";
}

/* A comment starts at ; or # that opens the line or follows a space. */
static bool strip_comment(char *line, Place place, Error *error)
{
    for (char *c = line + protected_length(line); *c != '\0'; c++) {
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

/* The next line, trimmed and without its comment. */
static char *read_line(char **unread, Place *last, Error *error)
{
    char *line = word_take(unread, "\n");
    last->line++;
    return strip_comment(line, *last, error) ? word_trim(line) : NULL;
}

/* Appends the lines that follow a trailing comma. The statement grows in place, over the text that
 * it has taken from `unread`. `last` is the place of the last line that was read. */
static bool join_lines(char *statement, char **unread, Place *last, Error *error)
{
    const Place start = *last;
    char *end = statement + strlen(statement);
    while (*unread != NULL && end[-1] == ',') {
        char *line = read_line(unread, last, error);
        if (line == NULL) {
            return false;
        }
        if (*line == '[' || (strchr(line, '=') != NULL && !word_starts(line, "column"))) {
            return FAIL_AT(error, start,
                           "the value ends in a comma; remove it, or finish the list");
        }
        if (*line != '\0') {
            *end++ = ' ';
            memmove(end, line, strlen(line) + 1);
            end += strlen(end);
        }
    }
    return true;
}

/* Cuts `text` into the entry's strings. A key leaves the entry's section as it was. */
static bool parse_statement(char *text, IniEntry *entry, Error *error)
{
    const bool is_heading = *text == '[';
    char *mark = is_heading ? strrchr(text, ']') : strpbrk(text, "=:");
    if (mark == NULL || (is_heading ? mark[1] != '\0' : strchr("=:0123456789", *text) != NULL)) {
        return FAIL_AT(error, entry->place,
                       "cannot read \"%.60s\"; write [section] or key = value, start a comment "
                       "with ;, and end a line with a comma to continue it",
                       text);
    }
    *mark = '\0';
    if (strlen(word_trim(text)) > INI_MAX_NAME) {
        return FAIL_AT(error, entry->place,
                       "this name is longer than the limit of %d characters; shorten it",
                       INI_MAX_NAME);
    }
    entry->section = is_heading ? word_trim(text + 1) : entry->section;
    entry->key = is_heading ? NULL : text;
    entry->value = word_unquote(word_trim(mark + 1));
    return true;
}

bool ini_file_read(const char *path, Arena *arena, IniFile *ini, Error *error)
{
    *ini = (IniFile){0};
    char *unread = file_read_text(path, arena, error);
    if (unread == NULL) {
        return false;
    }
    Place last = {path, 0};
    IniEntry entry = {.section = ""};
    while (unread != NULL) {
        char *statement = read_line(&unread, &last, error);
        if (statement == NULL) {
            return false;
        }
        if (*statement == '\0') {
            continue;
        }
        entry.place = last;
        if (!join_lines(statement, &unread, &last, error)) {
            return false;
        }
        if (!parse_statement(statement, &entry, error) || !ini_file_add(ini, entry, arena, error)) {
            return false;
        }
    }
    return true;
}

/* The = that ends SECTION.KEY, or NULL. A section of the file may have one in its name. */
static char *find_equals(const IniFile *ini, char *assignment)
{
    size_t longest = 0;
    for (size_t i = 0; i < ini->count; i++) {
        const char *section = ini->entries[i].section;
        const size_t length = strlen(section);
        if (length > longest && word_starts(assignment, section) && assignment[length] == '.') {
            longest = length;
        }
    }
    return strchr(assignment + longest, '=');
}

static bool assign(IniFile *ini, const char *assignment, Arena *arena, Error *error)
{
    char *section = arena_copy(arena, assignment, strlen(assignment), error);
    const Place place = {arena_printf(arena, error, "--set %.80s", assignment), 0};
    if (section == NULL || place.source == NULL) {
        return false;
    }
    char *equals = find_equals(ini, section);
    char *dot = word_last_before(section, equals, '.');
    if (dot == NULL) {
        return FAIL_AT(error, place, "write SECTION.KEY=VALUE, as in --set study.replicates=10");
    }
    *dot = *equals = '\0';
    const IniEntry entry = {word_trim(section), word_trim(dot + 1),
                            word_unquote(word_trim(equals + 1)), place};
    return ini_file_add(ini, entry, arena, error);
}

bool ini_file_assign(IniFile *ini, const char *const *assignments, size_t count, Arena *arena,
                     Error *error)
{
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        ok = assign(ini, assignments[i], arena, error);
    }
    return ok;
}
