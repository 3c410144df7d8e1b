/* The tables of a study, and their migration. docs/database.md describes them for users. */
#ifndef GLAUCA_RESULTS_SCHEMA_H
#define GLAUCA_RESULTS_SCHEMA_H

#include "results/database.h"
#include "stock/quantity.h"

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
    TABLE_PROCEDURES,
    TABLE_PERIODS,
    TABLE_CALENDAR,
    TABLE_PAST,
    TABLE_CONDITIONED_STOCKS,
    TABLE_CONDITIONED_YEARS,
    TABLE_CONDITIONED_INDICES,
    TABLE_CONDITIONED_POINTS,
    TABLE_CANDIDATES,
    TABLE_REAL_FITS,
    /* Those above describe the study, and are the same in all of its shards. */
    TABLE_RUNS,
    TABLE_TRUTHS,
    TABLE_FITS,
    TABLE_PROJECTIONS,
    TABLE_SCORES,
    TABLE_YEARS,
    TABLE_MESSAGES,
    /* Format 3 adds the rest. */
    TABLE_WARNINGS,
    TABLE_REAL_WARNINGS,
    TABLE_FOLLOWED_INDICES,
    TABLE_CONDITIONED_DRAWS,
    TABLE_DEPARTURES,
    TABLE_JABBA_LINES,
    TABLE_COUNT,
} TableName;

const char *schema_table_name(TableName table);

/* Some are only for a study with one of the Parts, and some only for the later formats. */
bool schema_has(const Database *database, TableName table);
bool schema_has_in(Parts parts, int format, TableName table);

/* As SQL declares them, but for those of the factors and the quantities. */
const char *schema_table_columns(TableName table);

/* Within the caller's transaction, drops whatever is there and makes an empty database, of the kind
 * that its `parts` say. */
bool schema_create(Database *database, const char *const *factors, size_t n_factors, Error *error);

/* The same, with the factors that `table`, a copy of TABLE_FACTORS, lists. */
bool schema_create_like(Database *database, const char *table, Error *error);

/* Within the caller's transaction, brings an older format up to date. Stored rows are not
 * rewritten: they read as NULL in the new columns. */
bool schema_migrate(Database *database, Error *error);

/* The first quantity that "main", or an attached database, has no columns for. */
bool schema_first_absent(Database *database, const char *schema, Quantity *first, Error *error);

/* Each column that `table` has for the quantities from `first` on, between two texts. */
void schema_write_columns(TableName table, Quantity first, const char *before, const char *after,
                          Text *sql);

#endif
