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

/* In bytes; 0 if they do not begin with a whole character. */
static size_t character_size(const unsigned char *bytes, size_t length)
{
    const size_t size = *bytes < 0x80   ? 1
                        : *bytes < 0xc2 ? 0
                        : *bytes < 0xe0 ? 2
                        : *bytes < 0xf0 ? 3
                        : *bytes < 0xf5 ? 4
                                        : 0;
    for (size_t i = 1; i < size; i++) {
        if (i == length || (bytes[i] & 0xc0) != 0x80) {
            return 0;
        }
    }
    return size;
}

void text_add_printable(Text *text, const char *bytes, size_t length)
{
    for (size_t i = 0; i < length;) {
        const unsigned char *at = (const unsigned char *)bytes + i;
        const size_t size = character_size(at, length - i);
        if (size == 0 || *at < ' ' || *at == 0x7f) {
            text_add(text, size == 0 ? "?" : " ");
        } else {
            text_append(text, bytes + i, size);
        }
        i += size > 0 ? size : 1;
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

void text_add_wrapped(Text *text, const char *paragraph)
{
    enum { WIDTH = 100 };
    for (size_t column = 0; *paragraph != '\0'; paragraph += strspn(paragraph, " ")) {
        const size_t length = strcspn(paragraph, " ");
        const bool breaks = column > 0 && column + 1 + length > WIDTH;
        text_add(text, breaks ? "\n" : column > 0 ? " " : "");
        text_append(text, paragraph, length);
        column = breaks || column == 0 ? length : column + 1 + length;
        paragraph += length;
    }
    text_add(text, "\n");
}
