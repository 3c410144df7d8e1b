/* What users' own programs said of their fits, or what went wrong with them. Only a study with
 * commands has the table. */
#ifndef GLAUCA_RESULTS_MESSAGES_H
#define GLAUCA_RESULTS_MESSAGES_H

#include "results/database.h"

/* The ten commonest: the method or procedure, how many fits or projections, and the message. */
void messages_write_sql(const Database *database, Text *sql);

/* For the end of what `run` prints. */
bool messages_write_summary(Database *database, Text *out, Error *error);

#endif
