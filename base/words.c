#include "base/words.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_SUGGESTION = 64 };

bool word_is(const char *a, const char *b)
{
    return strcasecmp(a, b) == 0;
}

bool word_starts(const char *word, const char *start)
{
    return strncasecmp(word, start, strlen(start)) == 0;
}

bool word_has(const char *word, const char *part)
{
    while (*word != '\0' && !word_starts(word, part)) {
        word++;
    }
    return word_starts(word, part);
}

char *word_take(char **unread, const char *separators)
{
    char *word = *unread;
    *unread = word != NULL ? strpbrk(word, separators) : NULL;
    if (*unread != NULL) {
        *(*unread)++ = '\0';
    }
    return word;
}

char *word_last_before(const char *text, char *end, char c)
{
    while (end != NULL && end > text) {
        if (*--end == c) {
            return end;
        }
    }
    return NULL;
}

bool word_in(const char *word, const char *const *null_terminated)
{
    for (const char *const *other = null_terminated; *other != NULL; other++) {
        if (word_is(word, *other)) {
            return true;
        }
    }
    return false;
}

char *word_trim(char *text)
{
    while (isspace((unsigned char)*text)) {
        text++;
    }
    size_t length = strlen(text);
    while (length > 0 && isspace((unsigned char)text[length - 1])) {
        text[--length] = '\0';
    }
    return text;
}

size_t word_width(const char *utf8)
{
    size_t width = 0;
    for (; *utf8 != '\0'; utf8++) {
        width += ((unsigned char)*utf8 & 0xC0) != 0x80;
    }
    return width;
}

char *word_unquote(char *text)
{
    static const char *const pairs[][2] = {{"\"", "\""}, {"'", "'"}, {"\u201C", "\u201D"}};
    for (size_t i = 0; i < COUNT_OF(pairs); i++) {
        const size_t length = strlen(pairs[i][0]);
        char *close = word_starts(text, pairs[i][0]) ? strstr(text + length, pairs[i][1]) : NULL;
        if (close != NULL && close[length] == '\0') {
            *close = '\0';
            return text + length;
        }
    }
    return text;
}

ShellWord word_for_shell(const char *word)
{
    ShellWord out = {"'"};
    size_t length = 1;
    bool is_plain = *word != '\0';
    for (const char *c = word; *c != '\0' && length + 6 < sizeof out.text; c++) {
        is_plain &= isalnum((unsigned char)*c) || (unsigned char)*c >= 0x80 || strchr("_-.,:/", *c);
        const char *piece = *c == '\'' ? "'\\''" : c;
        const size_t size = *c == '\'' ? strlen(piece) : 1;
        memcpy(out.text + length, piece, size);
        length += size;
    }
    if (is_plain) {
        memmove(out.text, out.text + 1, length);
    } else {
        out.text[length] = '\'';
    }
    return out;
}

bool words_add(Words *words, char *word, Arena *arena, Error *error)
{
    words->items = arena_grow(arena, words->items, words->count, sizeof word, error);
    if (words->items != NULL) {
        words->items[words->count++] = word;
    }
    return words->items != NULL;
}

bool words_split(const char *text, Arena *arena, Words *words, Error *error)
{
    *words = (Words){0};
    char *start = arena_copy(arena, text, strlen(text), error);
    int depth = 0;
    for (char *c = start; c != NULL; c++) {
        const bool last = *c == '\0';
        depth += (*c == '(') - (*c == ')');
        if (!last && (*c != ',' || depth > 0)) {
            continue;
        }
        *c = '\0';
        if (!words_add(words, word_trim(start), arena, error)) {
            return false;
        }
        if (last) {
            return true;
        }
        start = c + 1;
    }
    return false;
}

bool words_call(const char *text, Arena *arena, char **name, Words *arguments, Error *error)
{
    *name = NULL;
    char *copy = arena_copy(arena, text, strlen(text), error);
    if (copy == NULL) {
        return false;
    }
    copy = word_trim(copy);
    char *open = strchr(copy, '(');
    char *close = strchr(copy, ')');
    if (open == NULL || close == NULL || close < open || close[1] != '\0') {
        return true;
    }
    *open = *close = '\0';
    *name = word_trim(copy);
    return words_split(open + 1, arena, arguments, error);
}

bool number_parse(const char *text, double *value)
{
    if (text[strspn(text, "0123456789+-.eE")] != '\0') {
        return false;
    }
    char *end = NULL;
    *value = strtod(text, &end) + 0.0; /* adding zero turns -0 into 0 */
    return end != text && *end == '\0' && isfinite(*value);
}

NumberText number_text(double value)
{
    NumberText out = {"NA"};
    for (int digits = 15; digits <= 17 && !isnan(value); digits++) {
        (void)snprintf(out.text, sizeof out.text, "%.*g", digits, value);
        if (strtod(out.text, NULL) == value) {
            break;
        }
    }
    return out;
}

static NumberText group_thousands(const char *plain)
{
    NumberText out = {""};
    const size_t whole = strcspn(plain, ".");
    size_t length = 0;
    for (size_t i = 0; plain[i] != '\0'; i++) {
        if (i > 0 && i < whole && (whole - i) % 3 == 0 && plain[i - 1] != '-') {
            out.text[length++] = ',';
        }
        out.text[length++] = plain[i];
    }
    return out;
}

NumberText number_rounded(double value, int digits)
{
    NumberText out;
    const double size = fabs(value);
    if (!isfinite(value) || value == 0) {
        return number_text(value + 0.0);
    }
    (void)snprintf(out.text, sizeof out.text, "%.*e", digits - 1, value);
    if (size >= 1e15 || size < 1e-5) {
        return out;
    }
    const double rounded = strtod(out.text, NULL);
    const int decimals = digits - 1 - (int)floor(log10(fabs(rounded)));
    (void)snprintf(out.text, sizeof out.text, "%.*f", decimals > 0 ? decimals : 0, rounded);
    return group_thousands(out.text);
}

NumberText number_count(size_t count)
{
    NumberText plain;
    (void)snprintf(plain.text, sizeof plain.text, "%zu", count);
    return group_thousands(plain.text);
}

/* Levenshtein distance, ignoring case; `b` is at most LONGEST_SUGGESTION long. */
static size_t edit_distance(const char *a, const char *b)
{
    const size_t width = strlen(b);
    size_t row[LONGEST_SUGGESTION + 1];
    for (size_t j = 0; j <= width; j++) {
        row[j] = j;
    }
    for (; *a != '\0'; a++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= width; j++) {
            const size_t swap = diagonal + (strncasecmp(a, b + j - 1, 1) != 0);
            const size_t gap = 1 + (row[j] < row[j - 1] ? row[j] : row[j - 1]);
            diagonal = row[j];
            row[j] = swap < gap ? swap : gap;
        }
    }
    return row[width];
}

void suggestion_offer(Suggestion *suggestion, const char *candidate)
{
    const size_t length = strlen(candidate);
    if (length > LONGEST_SUGGESTION) {
        return;
    }
    const size_t distance = edit_distance(suggestion->word, candidate);
    const bool near = distance <= 1 + length / 4 && distance < length;
    if (near && (suggestion->best == NULL || distance < suggestion->distance)) {
        suggestion->best = candidate;
        suggestion->distance = distance;
    }
}

bool suggestion_append(const Suggestion *suggestion, Error *error)
{
    if (suggestion->best != NULL) {
        error_append(error, "; did you mean \"%s\"?", suggestion->best);
    }
    return suggestion->best != NULL;
}
