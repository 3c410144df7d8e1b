/* One stock's fit as a database. docs/database.md describes its tables. */
#ifndef GLAUCA_RESULTS_FIT_STORE_H
#define GLAUCA_RESULTS_FIT_STORE_H

#include "results/database.h"
#include "results/fit_tables.h"
#include "results/store.h"

/* Whether a fit may be stored there: nothing is, or an earlier fit that is to be replaced. */
bool fit_store_check(const char *path, bool overwrite, Error *error);

/* In one transaction, so a failure leaves what was there before. */
bool fit_store(const char *path, bool overwrite, const FitRecord *record, Error *error);

/* A fit to the real data of a study that gives advice, with the lines that repeat it. */
bool fit_store_candidate(Store *store, size_t method, const Estimate *estimate, const char *lines,
                         Error *error);

#endif
