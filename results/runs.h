/* The log of the runs that filled a database. */
#ifndef GLAUCA_RESULTS_RUNS_H
#define GLAUCA_RESULTS_RUNS_H

#include "results/database.h"

/* Appends a line for each version and CPU path, with its shards, if they do not all give the same
 * numbers. Otherwise it appends nothing. */
bool runs_describe_mixture(Database *database, Text *out, Error *error);

#endif
