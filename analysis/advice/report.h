/* The report of a study with [advice], from its database alone. */
#ifndef GLAUCA_ANALYSIS_ADVICE_REPORT_H
#define GLAUCA_ANALYSIS_ADVICE_REPORT_H

#include "analysis/document.h"
#include "results/database.h"

/* Unless it is NULL, `console` gets the paragraph, the table of methods and the lines to paste, or
 * else that table as CSV. */
bool advice_report_write(Database *database, Destination destination, bool as_csv, Text *console,
                         Error *error);
bool advice_report_file(const char *path, Destination destination, bool as_csv, Text *console,
                        Error *error);

#endif
