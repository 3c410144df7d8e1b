/* Allocations that share one lifetime and are freed together. A zeroed Arena is empty. */
#ifndef GLAUCA_BASE_ARENA_H
#define GLAUCA_BASE_ARENA_H

#include "base/error.h"

#include <stdarg.h>

typedef struct ArenaBlock ArenaBlock;

typedef struct {
    ArenaBlock *newest;
} Arena;

/* Zeroed memory for `count` items. Like the rest, returns NULL and fills `error` on failure. */
void *arena_array(Arena *arena, size_t count, size_t size, Error *error);

/* `items` with room for item number `count`. It moves when `count` is a power of two, so an
 * array that is only ever grown through this call needs no capacity of its own. */
void *arena_grow(Arena *arena, void *items, size_t count, size_t size, Error *error);

char *arena_copy(Arena *arena, const char *text, size_t length, Error *error);
char *arena_printf(Arena *arena, Error *error, const char *format, ...) PRINTF_LIKE(3, 4);
char *arena_vprintf(Arena *arena, Error *error, const char *format, va_list arguments)
    PRINTF_LIKE(3, 0);
void arena_free(Arena *arena);

#endif
