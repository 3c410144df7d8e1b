/* A growing string. A zeroed Text is empty. A failed allocation is remembered and later
 * appends do nothing, so a writer checks once, with text_check, when it is done. */
#ifndef GLAUCA_BASE_TEXT_H
#define GLAUCA_BASE_TEXT_H

#include "base/error.h"

typedef struct {
    char *data;
    size_t length;
    size_t capacity;
    bool failed;
} Text;

void text_append(Text *text, const char *bytes, size_t length);
void text_add(Text *text, const char *string);
void text_printf(Text *text, const char *format, ...) PRINTF_LIKE(2, 3);

/* A paragraph, in lines of at most 100 bytes where its words allow. */
void text_add_wrapped(Text *text, const char *paragraph);

/* Users' text as HTML or SVG character data, or as an attribute's value. */
void text_add_markup(Text *text, const char *string);

/* Any bytes as one line of UTF-8, no longer than they are: a control character becomes a space, and
 * a byte that is not UTF-8 a question mark. */
void text_add_printable(Text *text, const char *bytes, size_t length);

/* Between two `quote` characters, with those inside doubled: SQL names and CSV cells. */
void text_add_quoted(Text *text, const char *string, char quote);

/* Never NULL. Valid until the next change to `text`. */
const char *text_string(const Text *text);
bool text_check(const Text *text, Error *error);
void text_clear(Text *text);
void text_free(Text *text);

#endif
