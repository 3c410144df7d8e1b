/* Errors as values. A function that can fail returns false (or NULL) and fills an Error. */
#ifndef GLAUCA_BASE_ERROR_H
#define GLAUCA_BASE_ERROR_H

#include <stdbool.h>
#include <stddef.h>

#define PRINTF_LIKE(format_at, first_at) __attribute__((format(printf, format_at, first_at)))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* The values are the program's exit codes. */
typedef enum { ERROR_RUNTIME = 1, ERROR_INPUT = 2 } ErrorKind;

typedef struct {
    ErrorKind kind;
    char message[2048];
} Error;

/* Where a piece of input came from. Line 0 stands for the whole source. */
typedef struct {
    const char *source;
    size_t line;
} Place;

void error_set(Error *error, ErrorKind kind, const char *format, ...) PRINTF_LIKE(3, 4);
void error_prefix(Error *error, const char *format, ...) PRINTF_LIKE(2, 3);
void error_append(Error *error, const char *format, ...) PRINTF_LIKE(2, 3);
void error_locate(Error *error, Place place);

/* Each of these is false, so that `return FAIL_INPUT(...)` reports and fails at once. */
#define FAIL_INPUT(error, ...) (error_set(error, ERROR_INPUT, __VA_ARGS__), false)
#define FAIL_RUNTIME(error, ...) (error_set(error, ERROR_RUNTIME, __VA_ARGS__), false)
#define FAIL_MEMORY(error) FAIL_RUNTIME(error, "out of memory")
#define FAIL_AT(error, place, ...)                                                                 \
    (error_set(error, ERROR_INPUT, __VA_ARGS__), error_locate(error, place), false)

#endif
