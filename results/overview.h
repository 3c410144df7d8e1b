/* What a run ends with: MARE by method and catch history, or a loop's metrics, and any doubts. */
#ifndef GLAUCA_RESULTS_OVERVIEW_H
#define GLAUCA_RESULTS_OVERVIEW_H

#include "base/io/sheet.h"
#include "results/database.h"
#include "results/views.h"
#include "results/warnings.h"

bool overview_write(Database *database, const WarningCounts *warnings, Text *out, Error *error);

/* MARE under the scenarios' weights. No rows if the study has none. */
bool overview_weighted(Database *database, const QuantityList *quantities, PointEstimate point,
                       Sheet *sheet, Error *error);

#endif
