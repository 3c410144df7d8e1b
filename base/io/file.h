/* Whole files in and out. All input is decoded here, once. */
#ifndef GLAUCA_BASE_IO_FILE_H
#define GLAUCA_BASE_IO_FILE_H

#include "base/os/files.h"
#include "base/text.h"

#include <stdio.h>

enum { FILE_MAX_BYTES = 4 << 20 };

/* Reads UTF-8, UTF-16, UTF-32 or Windows-1252. The result is UTF-8 with "\n" line ends, no
 * byte-order mark, and plain spaces, apostrophes and minus signs in place of typographic ones. */
char *file_read_text(const char *path, Arena *arena, Error *error);

/* Writes beside `path`, then renames: a failure leaves what was there before. Refuses to replace
 * a database. */
bool file_write(const char *path, const Text *content, Error *error);

/* The same, a part at a time. */
typedef struct {
    const char *path;
    Text draft; /* its name; empty if the file is written through */
    FILE *file;
} FileWriter;

/* Call file_end whether or not these succeed. That keeps the file only if `ok`, and returns whether
 * it did. */
bool file_begin(FileWriter *writer, const char *path, Error *error);
bool file_append(FileWriter *writer, const Text *content, Error *error);
bool file_end(FileWriter *writer, bool ok, Error *error);

#endif
