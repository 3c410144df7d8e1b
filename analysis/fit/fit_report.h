/* A stock's fit for people: on the console, or as a page. */
#ifndef GLAUCA_ANALYSIS_FIT_FIT_REPORT_H
#define GLAUCA_ANALYSIS_FIT_FIT_REPORT_H

#include "analysis/document.h"
#include "results/fit_tables.h"

/* Adds a line for each reason to doubt the fit, with what to change. */
void fit_report_doubts(const Estimate *estimate, Text *lines);

/* The account of what was read, for the console. */
void fit_report_inputs(const Sheet *inputs, Text *out);

void fit_report_text(const FitRecord *record, Text *out);

/* `warnings` has a line for each, and follows the doubts. */
bool fit_report_page(const FitRecord *record, const char *title, const char *warnings,
                     Destination destination, Error *error);

#endif
