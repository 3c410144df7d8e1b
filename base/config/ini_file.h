/* INI files as a list of entries that remember their lines. Lines may be of any length, and a
 * value continues on the next line after a trailing comma. */
#ifndef GLAUCA_BASE_CONFIG_INI_FILE_H
#define GLAUCA_BASE_CONFIG_INI_FILE_H

#include "base/arena.h"

enum { INI_MAX_ENTRIES = 5000, INI_MAX_NAME = 120 };

/* A section's heading is an entry too, with a NULL key. */
typedef struct {
    const char *section;
    const char *key;
    const char *value;
    Place place;
} IniEntry;

/* A zeroed IniFile is empty. */
typedef struct {
    IniEntry *entries;
    size_t count;
} IniFile;

bool ini_file_read(const char *path, Arena *arena, IniFile *ini, Error *error);

bool ini_file_add(IniFile *ini, IniEntry entry, Arena *arena, Error *error);

/* For writers. Whether a line such as "[index.NAME]" is read back whole. */
bool ini_file_can_head(const char *heading);

/* What to put around a value so that no part of it is a comment: a quote, or "". */
const char *ini_file_quote_for(const char *value);

/* Adds each "SECTION.KEY=VALUE" as an entry whose place has line 0. */
bool ini_file_assign(IniFile *ini, const char *const *assignments, size_t count, Arena *arena,
                     Error *error);

#endif
