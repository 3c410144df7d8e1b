/* What users' own programs said of their fits, or what went wrong with them. Only a study with
 * commands has the table. */
#ifndef GLAUCA_RESULTS_MESSAGES_H
#define GLAUCA_RESULTS_MESSAGES_H

#include "results/store.h"

/* The ten commonest: the method or procedure, how many fits or projections, and the message. */
const char *messages_summary_sql(const Database *database);

/* Keeps a copy, unless it is empty, for one of the replicate's `n_results`. */
bool messages_keep(Replicate *replicate, size_t n_results, size_t which, const char *message,
                   Error *error);

/* NULL if it has none. */
const char *messages_of(const Replicate *replicate, size_t which);
void messages_free(Replicate *replicate);

bool messages_store(Store *store, const Replicate *replicate, Error *error);

/* Makes or replaces the view `messages`. */
void messages_write_view(const char *const *factors, size_t n_factors, bool is_loop, Text *sql);

/* For the end of what `run` prints. */
bool messages_write_summary(Database *database, Text *out, Error *error);

#endif
