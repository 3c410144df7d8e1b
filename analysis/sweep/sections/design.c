/* What is needed to redo the study: its settings, and the runs that made the database. */
#include "analysis/sweep/sections/sections.h"

#define LEVELS_OF(column)                                                                          \
    " (SELECT ifnull(group_concat(" column ", '; '), '') FROM (SELECT DISTINCT " column            \
    " FROM priors p WHERE p.prior = m.prior AND p.model = m.model LIMIT 12))"

static void tabulate(Report *report, const char *const *headings, const char *sql, const char *name,
                     const char *title, const char *caption)
{
    const Rows rows = report_select(report, sql);
    Sheet sheet = {0};
    sheet_texts(&sheet, headings);
    sheet_end_row(&sheet);
    for (size_t i = 0; i < rows.n_rows * rows.n_columns; i++) {
        sheet_text(&sheet, rows.cells[i].text != NULL ? rows.cells[i].text
                                                      : number_text(rows.cells[i].number).text);
    }
    document_table(&report->document, &sheet, name, title, caption);
}

void section_design(Report *report)
{
    document_heading(&report->document, "How the results were made");
    tabulate(report, WORD_LIST("method", "engine", "shape", "r", "steepness"),
             "SELECT method, (SELECT value FROM settings WHERE section = 'model.' || model AND key "
             "= 'engine')," LEVELS_OF("shape") "," LEVELS_OF("r") "," LEVELS_OF(
                 "h") " FROM methods m ORDER BY method_id",
             "methods", "The methods",
             "Shape 1 is the Schaefer model. A prior may differ between scenarios; up to 12 are "
             "listed.");
    tabulate(report, WORD_LIST("section", "key", "value"), "SELECT * FROM settings", "settings",
             "Every setting", "Defaults included.");
    tabulate(report, WORD_LIST("first_started", "version", "cpu_path", "runs"),
             "SELECT min(started), version, cpu_path, count(*) FROM runs GROUP BY 2, 3 ORDER BY 1",
             "runs", "The runs", "Shards and resumed runs count separately.");
}
