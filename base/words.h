/* Small pieces of text: numbers, lists and near misses. Nothing here depends on the locale. */
#ifndef GLAUCA_BASE_WORDS_H
#define GLAUCA_BASE_WORDS_H

#include "base/arena.h"

/* A list that ends in NULL, as word_in, table_column and sheet_texts take. */
#define WORD_LIST(...) ((const char *const[]){__VA_ARGS__, NULL})

typedef struct {
    char **items;
    size_t count;
} Words;

/* Returned by value, so that number_text(x).text can stand in an argument list. */
typedef struct {
    char text[48];
} NumberText;

typedef struct {
    char text[512];
} ShellWord;

/* Keeps the candidate nearest to a misspelt word. Start with {.word = ...}. */
typedef struct {
    const char *word;
    const char *best;
    size_t distance;
} Suggestion;

bool word_is(const char *a, const char *b); /* ignoring letter case */
bool word_starts(const char *word, const char *start);
bool word_has(const char *word, const char *part);
bool word_in(const char *word, const char *const *null_terminated);
char *word_trim(char *text);         /* in place */
size_t word_width(const char *utf8); /* in characters */

/* Cuts *unread at the first of those characters, and returns what came before. *unread becomes what
 * follows, or NULL if there was none of them. Given NULL, it returns NULL. */
char *word_take(char **unread, const char *separators);

/* The last `c` before `end`. NULL if there is none, or if `end` is NULL. */
char *word_last_before(const char *text, char *end, char c);

/* In place: drops a pair of plain or typographic quotes, such as R users put around names. */
char *word_unquote(char *text);

/* Quoted if need be, so that a command in a message can be pasted. A long one is cut short. */
ShellWord word_for_shell(const char *word);

bool words_add(Words *words, char *word, Arena *arena, Error *error);

/* Splits at commas outside brackets, and trims the pieces. */
bool words_split(const char *text, Arena *arena, Words *words, Error *error);

/* Splits "name(a, b)". `*name` is NULL when the text is not of that form. */
bool words_call(const char *text, Arena *arena, char **name, Words *arguments, Error *error);

/* True when the whole text is one finite decimal number. */
bool number_parse(const char *text, double *value);

/* The shortest text that reads back as the same double; "NA" for NaN. */
NumberText number_text(double value);

/* For people: `digits` significant digits, with thousands grouped by commas. */
NumberText number_rounded(double value, int digits);
NumberText number_count(size_t count);

void suggestion_offer(Suggestion *suggestion, const char *candidate);

/* Appends `; did you mean "..."?` and is true, if any candidate came near. */
bool suggestion_append(const Suggestion *suggestion, Error *error);

#endif
