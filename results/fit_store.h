/* One stock's fit as a database. docs/database.md describes its tables. */
#ifndef GLAUCA_RESULTS_FIT_STORE_H
#define GLAUCA_RESULTS_FIT_STORE_H

#include "base/io/sheet.h"
#include "results/database.h"
#include "stock/estimate.h"

/* Whether a fit may be stored there: nothing is, or an earlier fit that is to be replaced. */
bool fit_store_check(const char *path, bool overwrite, Error *error);

/* All that follows is one transaction, so a failure leaves what was there before. Call
 * database_close whether or not it succeeds. */
bool fit_store_begin(Database *database, const char *path, bool overwrite, Error *error);
bool fit_store_sheet(Database *database, const char *table, const Sheet *sheet, Error *error);

/* Stores the draws, and commits. */
bool fit_store_finish(Database *database, const Posterior *posterior, size_t seed, Error *error);

#endif
