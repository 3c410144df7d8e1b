/* The report on a closed loop, from its database alone. */
#ifndef GLAUCA_ANALYSIS_LOOP_REPORT_H
#define GLAUCA_ANALYSIS_LOOP_REPORT_H

#include "analysis/document.h"
#include "results/database.h"

/* Within the caller's transaction. */
bool loop_report_write(Database *database, Destination destination, Error *error);

#endif
