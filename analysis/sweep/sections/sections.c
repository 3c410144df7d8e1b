#include "analysis/sweep/sections/sections.h"

const char *report_setting(Report *report, const char *section, const char *key)
{
    return record_setting(&report->document, report->outcomes.database, section, key);
}

const char *report_describe(Report *report, size_t scenario, const char *stage,
                            const Variable *omitted, bool with_names)
{
    const char *text =
        outcomes_describe(&report->outcomes, scenario, stage, omitted, with_names, report->error);
    return document_check(&report->document, text != NULL) ? text : "";
}

Rows report_select(Report *report, const char *sql)
{
    return record_select(&report->document, report->outcomes.database, sql);
}

const char *report_panel_title(Report *report, size_t history, const char *what)
{
    const Variable *histories = report->outcomes.history;
    return histories->n_levels == 1
               ? what
               : document_format(&report->document, "%s: %s", histories->labels[history], what);
}

static bool is_listed(const Report *report, const Variable *factor, const char *stage)
{
    return (factor->n_levels > 1 || factor == report->outcomes.history) &&
           (stage == NULL || word_is(stage, factor->stage));
}

void report_factor_headings(const Report *report, const char *stage, Sheet *sheet)
{
    for (const Variable *factor = report->outcomes.variables; factor < report->outcomes.prior;
         factor++) {
        if (is_listed(report, factor, stage)) {
            sheet_text(sheet, factor->name);
        }
    }
}

void report_factor_cells(const Report *report, size_t scenario, const char *stage, Sheet *sheet)
{
    for (const Variable *factor = report->outcomes.variables; factor < report->outcomes.prior;
         factor++) {
        const size_t level = factor->level_of[scenario];
        if (is_listed(report, factor, stage) && factor->is_numeric) {
            sheet_number_as(sheet, factor->values[level], factor->labels[level]);
        } else if (is_listed(report, factor, stage)) {
            sheet_text(sheet, factor->labels[level]);
        }
    }
}
