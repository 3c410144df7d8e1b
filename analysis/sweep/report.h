/* The report on a study of estimators, from its database alone. */
#ifndef GLAUCA_ANALYSIS_SWEEP_REPORT_H
#define GLAUCA_ANALYSIS_SWEEP_REPORT_H

#include "analysis/document.h"
#include "results/database.h"
#include "results/views.h"

#define DEFAULT_QUANTITIES "msy,depletion"

/* Within the caller's transaction. `quantities` has names or labels, between commas, or is NULL. */
bool sweep_report_write(Database *database, const char *quantities, PointEstimate point,
                        Destination destination, Error *error);

#endif
