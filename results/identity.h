/* What makes two databases, or a database and a study file, the same study: equal settings that
 * cross into the same scenarios. Resuming and merging both ask here. */
#ifndef GLAUCA_RESULTS_IDENTITY_H
#define GLAUCA_RESULTS_IDENTITY_H

#include "results/database.h"

typedef struct {
    Rows settings; /* section, key and value; a fourth column, if any, says where a value is from */
    Rows factors;  /* name and number of levels, in the order that numbers the scenarios */
    size_t n_scenarios;
    const char *versions; /* of the programs that made the fits, which need not be the same */
} Identity;

/* Whether a stored value is its key's default. Only the reader of study files knows. */
typedef bool (*DefaultTest)(const char *section, const char *key, const char *value,
                            bool *is_default, Error *error);

bool identity_read(Database *database, Arena *arena, Identity *identity, Error *error);

/* Appends a line to `differences` for each of the first few things that differ. It stays empty if
 * the two are the same study. */
bool identity_compare(const Identity *before, const Identity *now, DefaultTest test_default,
                      Text *differences, Error *error);

#endif
