/* A stock's fit for people: on the console, or as a page. */
#ifndef GLAUCA_ANALYSIS_FIT_FIT_REPORT_H
#define GLAUCA_ANALYSIS_FIT_FIT_REPORT_H

#include "analysis/document.h"
#include "stock/estimate.h"

/* The account of what was read, for the console. */
void fit_report_inputs(const Sheet *inputs, Text *out);

/* `doubts` has a line for each warning, and comes first. */
void fit_report_text(const Posterior *posterior, const Sheet *inputs, const char *doubts,
                     Text *out);

/* Frees `inputs` and `settings`. */
bool fit_report_page(const Posterior *posterior, const char *title, const char *doubts,
                     Sheet *inputs, Sheet *settings, Destination destination, Error *error);

#endif
