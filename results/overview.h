/* The table that a run ends with: MARE by method and catch history. */
#ifndef GLAUCA_RESULTS_OVERVIEW_H
#define GLAUCA_RESULTS_OVERVIEW_H

#include "results/database.h"

bool overview_write(Database *database, Text *out, Error *error);

#endif
