/* A stock's observations from one table, or from JABBA's three. docs/data.md has the rules. */
#ifndef GLAUCA_BASE_DATA_FILES_H
#define GLAUCA_BASE_DATA_FILES_H

#include "base/observations.h"
#include "base/text.h"

/* What is not given is NULL. Give `catches` alone for a table that has everything. */
typedef struct {
    const char *catches, *indices, *errors;                 /* paths */
    const char *catch_columns, *use_indices, *drop_indices; /* lists of headings */
} DataFiles;

/* `data` starts zeroed. Adds a line to `notes` for each assumption that a user should hear of. */
bool data_files_read(const DataFiles *files, Observations *data, Text *notes, Error *error);

#endif
