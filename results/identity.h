/* What makes two databases, or a database and a study file, the same study: equal settings. */
#ifndef GLAUCA_RESULTS_IDENTITY_H
#define GLAUCA_RESULTS_IDENTITY_H

#include "results/database.h"

/* Rows of section, key and value. A fourth column, if there is one, says where a value is from. */
bool identity_read(Database *database, Arena *arena, Rows *settings, Error *error);

/* Appends a line to `differences` for each of the first few settings that differ, and returns
 * how many differ in all. */
size_t identity_compare(const Rows *before, const Rows *now, Text *differences);

#endif
