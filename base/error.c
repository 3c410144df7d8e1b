#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* A message too long for its buffer is cut: its start holds the place and the cause. */
static void write_from(Error *error, size_t offset, const char *format, va_list arguments)
    PRINTF_LIKE(3, 0);

static void write_from(Error *error, size_t offset, const char *format, va_list arguments)
{
    if (vsnprintf(error->message + offset, sizeof error->message - offset, format, arguments) < 0) {
        error->message[offset] = '\0';
    }
}

void error_set(Error *error, ErrorKind kind, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    error->kind = kind;
    write_from(error, 0, format, arguments);
    va_end(arguments);
}

void error_append(Error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    write_from(error, strlen(error->message), format, arguments);
    va_end(arguments);
}

void error_prefix(Error *error, const char *format, ...)
{
    const Error original = *error;
    va_list arguments;
    va_start(arguments, format);
    write_from(error, 0, format, arguments);
    va_end(arguments);
    error_append(error, "%s", original.message);
}

void error_locate(Error *error, Place place)
{
    if (place.line > 0) {
        error_prefix(error, "%s:%zu: ", place.source, place.line);
    } else {
        error_prefix(error, "%s: ", place.source);
    }
}
