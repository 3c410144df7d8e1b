/* The table that a run ends with: MARE by method and catch history. */
#ifndef GLAUCA_RESULTS_OVERVIEW_H
#define GLAUCA_RESULTS_OVERVIEW_H

#include "base/io/sheet.h"
#include "results/database.h"

bool overview_write(Database *database, Text *out, Error *error);

/* MARE of MSY and depletion under the scenarios' weights. No rows if the study has none. */
bool overview_weighted(Database *database, Sheet *sheet, Error *error);

#endif
