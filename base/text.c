#include "base/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool reserve(Text *text, size_t extra)
{
    const size_t needed = text->length + extra + 1;
    if (!text->failed && needed > text->capacity) {
        char *larger = realloc(text->data, 2 * needed);
        text->failed = larger == NULL;
        if (larger != NULL) {
            text->data = larger;
            text->capacity = 2 * needed;
        }
    }
    return !text->failed;
}

void text_append(Text *text, const char *bytes, size_t length)
{
    if (reserve(text, length)) {
        memcpy(text->data + text->length, bytes, length);
        text->length += length;
        text->data[text->length] = '\0';
    }
}

void text_add(Text *text, const char *string)
{
    text_append(text, string, strlen(string));
}

void text_printf(Text *text, const char *format, ...)
{
    char *formatted = NULL;
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(&formatted, format, arguments);
    va_end(arguments);
    if (length < 0) {
        text->failed = true;
        return;
    }
    text_append(text, formatted, (size_t)length);
    free(formatted);
}

void text_add_markup(Text *text, const char *string)
{
    static const char special[] = "<>&\"'";
    static const char *const entities[] = {"&lt;", "&gt;", "&amp;", "&quot;", "&#39;"};
    for (const char *c = string; *c != '\0'; c++) {
        const char *match = strchr(special, *c);
        if (match != NULL) {
            text_add(text, entities[match - special]);
        } else {
            /* XML forbids control characters. */
            text_append(text, (unsigned char)*c < ' ' ? " " : c, 1);
        }
    }
}

void text_add_quoted(Text *text, const char *string, char quote)
{
    text_append(text, &quote, 1);
    for (const char *c = string; *c != '\0'; c++) {
        text_append(text, c, 1);
        if (*c == quote) {
            text_append(text, c, 1);
        }
    }
    text_append(text, &quote, 1);
}

const char *text_string(const Text *text)
{
    return text->length > 0 ? text->data : "";
}

bool text_check(const Text *text, Error *error)
{
    return !text->failed || FAIL_MEMORY(error);
}

void text_clear(Text *text)
{
    text->length = 0;
}

void text_free(Text *text)
{
    free(text->data);
    *text = (Text){0};
}
