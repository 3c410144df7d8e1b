/* The procedures by metric: over the whole projection, by period, and by each factor's levels. */
#include "analysis/loop/sections.h"

static const Score BY_FACTOR[] = {SCORE_GREEN,     SCORE_PROB1,       SCORE_CATCH,
                                  SCORE_CATCH_MSY, SCORE_VARIABILITY, SCORE_CLOSURES};

static void add_value(Sheet *sheet, Score score, double value)
{
    sheet_number_as(sheet, value, score_show(score, value).text);
}

static void write_leading(LoopReport *report)
{
    Document *document = &report->document;
    Sheet sheet = {0};
    sheet_text(&sheet, "procedure");
    for (const Score *score = LEADING_SCORES; *score < SCORE_COUNT; score++) {
        sheet_heading(&sheet, SCORE_TEXTS[*score].name, SCORE_TEXTS[*score].label);
    }
    sheet_end_row(&sheet);
    for (size_t i = 0; i < report->n_procedures; i++) {
        sheet_text(&sheet, loop_summary_procedure(&report->summary, i));
        for (const Score *score = LEADING_SCORES; *score < SCORE_COUNT; score++) {
            const Measured cell = loop_summary_at(&report->summary, i, 0)[*score];
            const char *error = cell.se > 0
                                    ? document_format(document, " \u00B1 %s",
                                                      score_show_error(*score, cell.se).text)
                                    : "";
            sheet_number_as(
                &sheet, cell.value,
                document_format(document, "%s%s", score_show(*score, cell.value).text, error));
        }
    }
    document_table(document, &sheet, "procedures", "The procedures by metric",
                   "Over all the years and scenarios, with one Monte Carlo standard error. The "
                   "metrics are defined below.");
}

static void write_every_metric(LoopReport *report)
{
    const LoopSummary *summary = &report->summary;
    Sheet sheet = {0};
    sheet_texts(&sheet, WORD_LIST("metric", "period", "procedure", "value", "se"));
    sheet_end_row(&sheet);
    for (size_t i = 0; i < SCORE_COUNT * summary->periods.n_rows * report->n_procedures; i++) {
        const size_t procedure = i % report->n_procedures;
        const size_t period = i / report->n_procedures % summary->periods.n_rows;
        const Score score = (Score)(i / report->n_procedures / summary->periods.n_rows);
        const Measured cell = loop_summary_at(summary, procedure, period)[score];
        sheet_texts(&sheet,
                    WORD_LIST(SCORE_TEXTS[score].name, rows_at(&summary->periods, period)[0].text,
                              loop_summary_procedure(summary, procedure)));
        add_value(&sheet, score, cell.value);
        sheet_number_as(&sheet, cell.se, score_show_error(score, cell.se).text);
    }
    document_table(&report->document, &sheet, "metrics", "Every metric in every period",
                   "Over all the scenarios. The view performance has them for each scenario.");
}

static Rows read_levels(LoopReport *report, const char *factor)
{
    Text sql = {0};
    text_add(&sql, "SELECT ifnull(procedure, '') || '', level");
    for (size_t i = 0; i < COUNT_OF(BY_FACTOR); i++) {
        const char *name = SCORE_TEXTS[BY_FACTOR[i]].name;
        text_printf(&sql,
                    ", total(weight * value * (metric = '%s')) / total(weight * (metric = '%s'))",
                    name, name);
    }
    text_add(&sql, " FROM (SELECT p.");
    text_add_quoted(&sql, factor, '"');
    text_add(&sql, " AS level, scenario, procedure, metric, value, ifnull(w.weight, 1.0) AS weight "
                   "FROM performance p"
                   " LEFT JOIN weights w USING (scenario) WHERE period = '" WHOLE_PERIOD
                   "' AND value NOT NULL AND level NOT NULL)"
                   " JOIN procedures USING (procedure) GROUP BY level, procedure_id ORDER BY "
                   "min(scenario), procedure_id");
    return record_select_text(&report->document, report->database, &sql);
}

static void write_by_factor(LoopReport *report, const char *factor)
{
    const Rows rows = read_levels(report, factor);
    Sheet sheet = {0};
    sheet_texts(&sheet, WORD_LIST(factor, "procedure"));
    for (size_t i = 0; i < COUNT_OF(BY_FACTOR); i++) {
        sheet_heading(&sheet, SCORE_TEXTS[BY_FACTOR[i]].name, SCORE_TEXTS[BY_FACTOR[i]].label);
    }
    sheet_end_row(&sheet);
    for (size_t row = 0; row < rows.n_rows; row++) {
        const Datum *cells = rows_at(&rows, row);
        sheet_texts(&sheet, WORD_LIST(loop_level(report, cells[1]), cells[0].text));
        for (size_t i = 0; i < COUNT_OF(BY_FACTOR); i++) {
            add_value(&sheet, BY_FACTOR[i], cells[2 + i].number);
        }
    }
    document_table(&report->document, &sheet, document_format(&report->document, "by_%s", factor),
                   document_format(&report->document, "The procedures at each level of %s", factor),
                   "Over all the years, and the levels of the other factors.");
}

void loop_tables(LoopReport *report)
{
    document_heading(&report->document, "How the procedures perform");
    record_write_method_names(&report->document, report->database);
    write_leading(report);
    write_every_metric(report);
}

void loop_factors(LoopReport *report)
{
    const Rows factors = loop_varying_factors(report);
    if (factors.n_rows > 0) {
        document_heading(&report->document, "How that depends on the scenario");
    }
    for (size_t i = 0; i < factors.n_rows; i++) {
        write_by_factor(report, factors.cells[i].text);
    }
}

void loop_definitions(LoopReport *report)
{
    Document *document = &report->document;
    Sheet sheet = {0};
    document_heading(document, "What the metrics and the procedures are");
    sheet_texts(&sheet, WORD_LIST("metric", "label", "definition"));
    sheet_end_row(&sheet);
    for (Score score = 0; score < SCORE_COUNT; score++) {
        sheet_texts(&sheet, WORD_LIST(SCORE_TEXTS[score].name, SCORE_TEXTS[score].label,
                                      SCORE_TEXTS[score].definition));
    }
    const char *biomass = database_setting(report->database, "study", "status_biomass",
                                           &document->arena, document->error);
    document_table(document, &sheet, "definitions", "The metrics",
                   document_format(
                       document,
                       "All are of the true stock. B is its %s, and Bmsy and Fmsy are those of the "
                       "stock before any future change.",
                       document_check(document, biomass != NULL) ? biomass : ""));
    record_tabulate(document, report->database, WORD_LIST("period", "first_year", "last_year"),
                    "SELECT period, first_year, last_year FROM periods GROUP BY 1, 2, 3 ORDER BY "
                    "min(period_id), 2, 3",
                    "periods", "The periods",
                    "A metric of a period has that period's name at its end, as in green_long.");
    record_tabulate(document, report->database, WORD_LIST("procedure", "settings"),
                    "SELECT procedure, ifnull((SELECT group_concat(key || ' = ' || value, '; ') "
                    "FROM (SELECT * FROM settings"
                    " WHERE section = 'procedure.' || procedure AND key <> 'method' ORDER BY key "
                    "<> 'rule', key)), '')"
                    " || ifnull('; method = ' || method, '') FROM procedures ORDER BY procedure_id",
                    "rules", "The procedures", "Defaults included.");
}
