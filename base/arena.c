#include "base/arena.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct ArenaBlock {
    ArenaBlock *older;
    max_align_t data[];
};

void *arena_array(Arena *arena, size_t count, size_t size, Error *error)
{
    const bool fits = size == 0 || count <= (SIZE_MAX / 2) / size;
    ArenaBlock *block = fits ? calloc(1, sizeof *block + count * size) : NULL;
    if (block == NULL) {
        (void)FAIL_MEMORY(error);
        return NULL;
    }
    block->older = arena->newest;
    arena->newest = block;
    return block->data;
}

void *arena_grow(Arena *arena, void *items, size_t count, size_t size, Error *error)
{
    if ((count & (count - 1)) != 0) {
        return items;
    }
    void *larger = arena_array(arena, count == 0 ? 1 : 2 * count, size, error);
    if (larger != NULL && count > 0) {
        memcpy(larger, items, count * size);
    }
    return larger;
}

char *arena_copy(Arena *arena, const char *text, size_t length, Error *error)
{
    char *copy = arena_array(arena, length + 1, 1, error);
    if (copy != NULL && length > 0) {
        memcpy(copy, text, length);
    }
    return copy;
}

char *arena_printf(Arena *arena, Error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = arena_vprintf(arena, error, format, arguments);
    va_end(arguments);
    return text;
}

char *arena_vprintf(Arena *arena, Error *error, const char *format, va_list arguments)
{
    char *formatted = NULL;
    const int length = vasprintf(&formatted, format, arguments);
    if (length < 0) {
        (void)FAIL_MEMORY(error);
        return NULL;
    }
    char *copy = arena_copy(arena, formatted, (size_t)length, error);
    free(formatted);
    return copy;
}

void arena_free(Arena *arena)
{
    while (arena->newest != NULL) {
        ArenaBlock *older = arena->newest->older;
        free(arena->newest);
        arena->newest = older;
    }
}
