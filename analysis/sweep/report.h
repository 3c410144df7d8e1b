/* The report on a study, from its database alone. */
#ifndef GLAUCA_ANALYSIS_SWEEP_REPORT_H
#define GLAUCA_ANALYSIS_SWEEP_REPORT_H

#include "analysis/document.h"

#define DEFAULT_QUANTITIES "msy,depletion"

/* `quantities` has names or labels, between commas, or is NULL. A closed loop gets its own report.
 */
bool report_write(const char *database_path, const char *quantities, Destination destination,
                  Error *error);

#endif
