/* The sections of a study's report, in order, and what they share. Each records any failure in
 * the document. */
#ifndef GLAUCA_ANALYSIS_SWEEP_SECTIONS_SECTIONS_H
#define GLAUCA_ANALYSIS_SWEEP_SECTIONS_SECTIONS_H

#include "analysis/document.h"
#include "analysis/plot/plot.h"
#include "analysis/record.h"
#include "analysis/sweep/performance.h"
#include "analysis/sweep/published.h"
#include "base/words.h"

/* Figures show no more than the first few catch histories; tables have them all. */
enum { SHOWN_HISTORIES = 6 };

typedef struct {
    Document document;
    Outcomes outcomes;
    Selection everything;
    Selection *by_history;
    size_t n_shown;     /* histories */
    ErrorModel *models; /* in the order of outcomes.quantities */
    bool has_intervals; /* in any fit */
    Error *error;
} Report;

void section_finding(Report *report);
void section_published(Report *report);
void section_error_figures(Report *report);
void section_performance(Report *report);
void section_regression(Report *report);
void section_exact_fits(Report *report);
void section_posteriors(Report *report);

/* These give "" or no rows after a failure. */
const char *report_setting(Report *report, const char *section, const char *key);
const char *report_describe(Report *report, size_t scenario, const char *stage,
                            const Variable *omitted, bool with_names);
Rows report_select(Report *report, const char *sql);

/* The tests of the claims whose quantities are all reported, and their verdicts. In claims.c. */
Rows report_claims(Report *report);
void report_judge_claims(Report *report);

/* For depletion, whose terms have been matched. It writes nothing unless the replicates of each
 * scenario share one stock and every method is a production model. In biomasses.c. */
void report_compare_biomasses(Report *report, const Published *published, ErrorFit *fit);

/* "Increasing: MSY", or the last part alone in a study with one history. */
const char *report_panel_title(Report *report, size_t history, const char *what);

/* The factors that vary, as headings and as one scenario's cells. */
void report_factor_headings(const Report *report, const char *stage, Sheet *sheet);
void report_factor_cells(const Report *report, size_t scenario, const char *stage, Sheet *sheet);

#endif
