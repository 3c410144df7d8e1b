/* What a user asks of the reader, and the account that it gives of what it read. */
#ifndef GLAUCA_STOCK_READER_REQUEST_H
#define GLAUCA_STOCK_READER_REQUEST_H

#include "base/io/sheet.h"

/* What becomes of a catch whose table gives a unit other than tonnes. */
typedef enum {
    UNIT_KEPT,
    UNIT_KEPT_WITH_WARNING, /* where it meets keys that a study takes in tonnes */
    UNIT_MADE_TONNES,
} UnitRule;

/* What a user may say of the tables. What is not given is NULL. */
typedef struct {
    const char *stock, *years, *year_column;
    /* Lists of headings: */
    const char *catch_columns, *indices, *drop_indices, *ignore_columns;
    const char *fleet_columns, *effort_columns;
    bool fill_catch;
    bool may_lack_index;
    UnitRule unit_rule;
} DataChoices;

/* Paths. Give `table` for one that has everything, or else `catches` and any of the others. */
typedef struct {
    const char *table, *catches, *indices, *errors;
} DataFiles;

/* What was read, for the user to check. Start with {0}. */
typedef struct {
    Sheet rows;    /* role, name, file, note */
    Text warnings; /* a line each */
} DataAccount;

void data_account_add(DataAccount *account, const char *role, const char *name, const char *file,
                      const char *note);
void data_account_free(DataAccount *account);

#endif
