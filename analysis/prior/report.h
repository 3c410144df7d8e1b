/* The report of a derived prior. */
#ifndef GLAUCA_ANALYSIS_PRIOR_REPORT_H
#define GLAUCA_ANALYSIS_PRIOR_REPORT_H

#include "analysis/document.h"
#include "results/prior_findings.h"

/* Uses up the findings' tables. */
bool prior_report_write(PriorFindings *findings, Destination destination, Error *error);

#endif
