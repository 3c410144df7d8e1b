/* The tables and views of format 1. docs/database.md describes them for users. */
#ifndef GLAUCA_RESULTS_SCHEMA_H
#define GLAUCA_RESULTS_SCHEMA_H

#include "results/database.h"

typedef enum {
    TABLE_STUDY,
    TABLE_SETTINGS,
    TABLE_FACTORS,
    TABLE_SCENARIOS,
    TABLE_METHODS,
    TABLE_PRIORS,
    TABLE_WEIGHTS,
    TABLE_OM_YEARS,
    TABLE_OM_EQUILIBRIA,
    TABLE_EXACT_FITS,
    TABLE_PUBLISHED_TERMS,
    TABLE_PUBLISHED_CLAIMS,
    /* Those above describe the study, and are the same in all of its shards. */
    TABLE_RUNS,
    TABLE_TRUTHS,
    TABLE_FITS,
    TABLE_COUNT,
} TableName;

const char *schema_table_name(TableName table);

/* Within the caller's transaction, drops whatever is there and makes an empty database. */
bool schema_create(Database *database, const char *const *factors, size_t n_factors, Error *error);

/* The `estimates`, `mare`, `weighted_mare` and `progress` views, in views.c. */
void schema_write_views(const char *const *factors, size_t n_factors, Text *sql);

#endif
