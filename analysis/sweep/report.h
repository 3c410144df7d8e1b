/* The report on a study, from its database alone. */
#ifndef GLAUCA_ANALYSIS_SWEEP_REPORT_H
#define GLAUCA_ANALYSIS_SWEEP_REPORT_H

#include "analysis/document.h"

bool report_write(const char *database_path, Destination destination, Error *error);

#endif
