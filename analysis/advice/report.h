/* The report of a study with [advice], from its database alone. */
#ifndef GLAUCA_ANALYSIS_ADVICE_REPORT_H
#define GLAUCA_ANALYSIS_ADVICE_REPORT_H

#include "analysis/document.h"
#include "results/database.h"

/* The caller frees the texts. */
typedef struct {
    bool as_csv;
    Text out; /* the paragraph, the table of methods and the lines to paste; or that table as CSV */
    Text warnings; /* a line for each of the chosen method's, on the real data */
} AdviceConsole;

/* `console` may be NULL. */
bool advice_report_write(Database *database, Destination destination, AdviceConsole *console,
                         Error *error);
bool advice_report_file(const char *path, Destination destination, AdviceConsole *console,
                        Error *error);

#endif
