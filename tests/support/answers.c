/* A line has a name of 16 hexadecimal digits, and then its numbers. */
#include "tests/support/answers.h"

#include "base/words.h"

#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { NAME_DIGITS = 16, MOST_LINE = 4096 };

static Arena arena;
static Words lines; /* in order of their names */
static int appended = -1;

static int compare_names(const void *a, const void *b)
{
    return strncmp(*(const char *const *)a, *(const char *const *)b, NAME_DIGITS);
}

bool answers_open(const char *path, bool may_add)
{
    appended = may_add ? open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666) : -1;
    FILE *file = may_add && appended < 0 ? NULL : fopen(path, "re");
    if (file == NULL) {
        return false;
    }
    Error error;
    bool ok = true;
    for (char line[MOST_LINE]; ok && fgets(line, sizeof line, file) != NULL;) {
        char *kept = arena_copy(&arena, line, strlen(line), &error);
        ok = kept != NULL && words_add(&lines, kept, &arena, &error);
    }
    if (lines.count > 0) {
        qsort(lines.items, lines.count, sizeof *lines.items, compare_names);
    }
    return fclose(file) == 0 && ok;
}

void answers_close(void)
{
    if (appended >= 0) {
        (void)close(appended);
    }
    arena_free(&arena);
    lines = (Words){0};
    appended = -1;
}

StreamKey answer_name(StreamKey name, const double *numbers, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        name = stream_with_number(name, isnan(numbers[i]) ? -1 : (float)numbers[i]);
    }
    return name;
}

bool answers_find(StreamKey name, double *values, size_t count)
{
    char digits[NAME_DIGITS + 1];
    (void)snprintf(digits, sizeof digits, "%016" PRIx64, name.key);
    char *const *line = lines.count == 0 ? NULL
                                         : bsearch(&(const char *){digits}, lines.items,
                                                   lines.count, sizeof *lines.items, compare_names);
    if (line == NULL) {
        return false;
    }
    char *unread = *line + NAME_DIGITS;
    for (size_t i = 0; i < count; i++) {
        if (*unread != ' ') {
            return false;
        }
        values[i] = strtod(unread, &unread);
    }
    return *unread == '\n';
}

/* In one write, which the system does not mix with another's. */
void answers_add(StreamKey name, const double *values, size_t count)
{
    char line[MOST_LINE];
    int length = snprintf(line, sizeof line, "%016" PRIx64, name.key);
    for (size_t i = 0; i < count && length < MOST_LINE - 32; i++) {
        length += snprintf(line + length, 32, " %.7g", values[i]);
    }
    line[length++] = '\n';
    if (appended >= 0 && write(appended, line, (size_t)length) != length) {
        abort();
    }
}
