/* Tables of the performance measures, the ranking of methods, and the failed fits. */
#include "analysis/sweep/sections/sections.h"
#include "results/overview.h"

static const char *const MEASURE_HEADINGS[] = {
    "method", "n",       "n_failed", "mare",    "mare_se",  "median_are",  "median_are_se",
    "bias",   "bias_se", "rmse",     "rmse_se", "coverage", "coverage_se", NULL};

static void add_measures(Report *report, Quantity q, const Selection *selection, Sheet *sheet)
{
    Performance found;
    if (!document_check(&report->document,
                        performance_of(&report->outcomes, q, selection, &found, report->error))) {
        return;
    }
    const Measured measures[] = {found.mare, found.median, found.bias, found.rmse, found.coverage};
    sheet_text(sheet, report->outcomes.method->labels[selection->methods[0]]);
    sheet_count(sheet, found.n);
    sheet_count(sheet, found.n_failed);
    for (size_t i = 0; i < COUNT_OF(measures); i++) {
        sheet_decimal(sheet, measures[i].value, 3);
        sheet_decimal(sheet, measures[i].se, 3);
    }
    sheet_end_row(sheet);
}

static void tabulate_by_history(Report *report, Quantity q)
{
    const Outcomes *outcomes = &report->outcomes;
    Sheet sheet = {0};
    sheet_text(&sheet, "catch_history");
    sheet_texts(&sheet, MEASURE_HEADINGS);
    sheet_end_row(&sheet);
    for (size_t h = 0; h < outcomes->history->n_levels; h++) {
        for (size_t method = 0; method < outcomes->n_methods; method++) {
            sheet_text(&sheet, outcomes->history->labels[h]);
            add_measures(report, q,
                         &(Selection){report->by_history[h].scenarios, &method,
                                      report->by_history[h].n_scenarios, 1},
                         &sheet);
        }
    }
    document_table(&report->document, &sheet,
                   document_format(&report->document, "summary_%s", QUANTITY_NAMES[q]),
                   document_format(&report->document, "Performance for %s by catch history",
                                   QUANTITY_LABELS[q]),
                   "Errors are relative: 0.25 is 25%.");
}

/* Ranks one scenario's methods. True if the best is clear of the next. */
static bool add_ranking(Report *report, Quantity q, size_t scenario, Rank *ranks, Sheet *sheet)
{
    const Outcomes *outcomes = &report->outcomes;
    performance_rank(outcomes, q, &scenario, 1, ranks);
    Text order = {0};
    for (size_t i = 0; i < outcomes->n_methods && !isnan(ranks[i].mare); i++) {
        const bool is_clear = rank_standing(&ranks[i]) == STANDING_BEHIND;
        text_printf(&order, "%s%s",
                    i == 0     ? ""
                    : is_clear ? " < "
                               : " ~ ",
                    outcomes->method->labels[ranks[i].method]);
    }
    const bool has_next = !isnan(ranks[1].mare);
    static const char *const verdicts[] = {[STANDING_UNCLEAR] = "not distinguishable",
                                           [STANDING_BEHIND] = "clear",
                                           [STANDING_REVERSED] = "reversed in pairs"};
    const RankStanding standing = rank_standing(&ranks[1]);
    report_factor_cells(report, scenario, NULL, sheet);
    sheet_text(sheet, isnan(ranks[0].mare) ? "" : outcomes->method->labels[ranks[0].method]);
    sheet_decimal(sheet, ranks[0].mare, 3);
    sheet_text(sheet, has_next ? outcomes->method->labels[ranks[1].method] : "");
    sheet_decimal(sheet, ranks[1].behind.value, 4);
    sheet_decimal(sheet, ranks[1].behind.se, 4);
    sheet_count(sheet, ranks[1].n_pairs);
    sheet_text(sheet, has_next ? verdicts[standing] : "");
    sheet_text(sheet, text_string(&order));
    sheet_end_row(sheet);
    sheet->strings.failed |= order.failed;
    text_free(&order);
    return standing == STANDING_BEHIND;
}

static void tabulate_ranking(Report *report, Quantity q)
{
    const Outcomes *outcomes = &report->outcomes;
    Rank *ranks = document_array(&report->document, outcomes->n_methods, sizeof *ranks);
    Sheet sheet = {0};
    size_t n_clear = 0;
    report_factor_headings(report, NULL, &sheet);
    sheet_texts(&sheet,
                WORD_LIST("best", "mare", "next", "lead", "lead_se", "pairs", "verdict", "order"));
    sheet_end_row(&sheet);
    size_t n_rivals = 0;
    for (size_t method = 0; method < outcomes->n_methods; method++) {
        n_rivals += outcomes_lack(outcomes, q, method) ? 0 : 1;
    }
    size_t n_run = 0;
    for (size_t s = 0; ranks != NULL && n_rivals > 1 && s < outcomes->extent.n_scenarios; s++) {
        if (outcomes->scenarios[s].n_replicates > 0) {
            n_clear += add_ranking(report, q, s, ranks, &sheet) ? 1 : 0;
            n_run++;
        }
    }
    document_table(
        &report->document, &sheet,
        document_format(&report->document, "ranking_%s", QUANTITY_NAMES[q]),
        document_format(&report->document, "The methods ranked for %s in each scenario",
                        QUANTITY_LABELS[q]),
        document_format(
            &report->document,
            "The best is clear of the next in %zu of %zu scenarios, and not distinguishable from "
            "it in the rest. "
            "The lead is the mean difference in absolute relative error on the same replicates. In "
            "the order, < "
            "is a difference that a paired t test finds at 5%%, and ~ one that it does not.",
            n_clear, n_run));
}

static void tabulate_by_scenario(Report *report, Quantity q)
{
    const Outcomes *outcomes = &report->outcomes;
    Sheet sheet = {0};
    report_factor_headings(report, NULL, &sheet);
    sheet_texts(&sheet, MEASURE_HEADINGS);
    sheet_end_row(&sheet);
    for (size_t s = 0; s < outcomes->extent.n_scenarios; s++) {
        for (size_t method = 0;
             outcomes->scenarios[s].n_replicates > 0 && method < outcomes->n_methods; method++) {
            report_factor_cells(report, s, NULL, &sheet);
            add_measures(report, q, &(Selection){&s, &method, 1, 1}, &sheet);
        }
    }
    document_table(&report->document, &sheet,
                   document_format(&report->document, "performance_%s", QUANTITY_NAMES[q]),
                   document_format(&report->document, "Performance for %s in each scenario",
                                   QUANTITY_LABELS[q]),
                   "");
}

static void tabulate_failures(Report *report)
{
    const Rows rows = report_select(report, "SELECT method || '', ifnull(status, '') || '', "
                                            "count(*) FROM fits JOIN methods USING (method_id)"
                                            " WHERE status IS NOT 'ok' GROUP BY method_id, status");
    Sheet sheet = {0};
    sheet_texts(&sheet, WORD_LIST("method", "status", "fits"));
    sheet_end_row(&sheet);
    for (size_t i = 0; i < rows.n_rows; i++) {
        sheet_texts(&sheet, WORD_LIST(rows_at(&rows, i)[0].text, rows_at(&rows, i)[1].text));
        sheet_count(&sheet, (size_t)rows_at(&rows, i)[2].number);
        sheet_end_row(&sheet);
    }
    document_table(&report->document, &sheet, "failures", "Failed fits", "By method and cause.");
}

static void tabulate_weighted(Report *report)
{
    Sheet sheet = {0};
    (void)document_check(&report->document,
                         overview_weighted(report->outcomes.database, &report->outcomes.quantities,
                                           report->outcomes.point, &sheet, report->error));
    document_table(&report->document, &sheet, "weighted", "Performance with the scenarios weighted",
                   "Each scenario counts by the share of the joint sample that is nearest to its "
                   "steepness and natural mortality. The rest of the report is unweighted.");
}

/* In one pass over the fits, so that the report holds only one kind of error in memory. */
static void tabulate_points(Report *report)
{
    enum { MEASURES = 4 };
    const QuantityList *quantities = &report->outcomes.quantities;
    Text sql = {0};
    text_add(&sql, "SELECT method || ''");
    views_write_each(quantities,
                     ", " SQL_MARE ", avg(abs" SQL_MEDIAN_ERROR "), avg" SQL_ERROR
                     ", avg" SQL_MEDIAN_ERROR,
                     &sql);
    text_add(&sql, " FROM methods CROSS JOIN fits f USING (method_id) JOIN truths t USING "
                   "(scenario, replicate)"
                   " WHERE status = 'ok' GROUP BY method_id");
    const Rows rows = document_check(&report->document, text_check(&sql, report->error))
                          ? report_select(report, sql.data)
                          : (Rows){0};
    text_free(&sql);
    Sheet sheet = {0};
    sheet_texts(&sheet, WORD_LIST("quantity", "method", "mare_of_mean", "mare_of_median",
                                  "bias_of_mean", "bias_of_median"));
    sheet_end_row(&sheet);
    for (size_t i = 0; i < quantities->count * rows.n_rows; i++) {
        const size_t q = i / rows.n_rows;
        const Datum *row = rows_at(&rows, i % rows.n_rows);
        sheet_texts(&sheet, WORD_LIST(QUANTITY_LABELS[quantities->items[q]], row->text));
        for (size_t j = 0; j < MEASURES; j++) {
            sheet_decimal(&sheet, row[1 + q * MEASURES + j].number, 3);
        }
        sheet_end_row(&sheet);
    }
    document_table(&report->document, &sheet, "points", "Posterior means against medians",
                   "Over all the scenarios. A posterior with a long upper tail has its mean above "
                   "its median.");
}

void section_performance(Report *report)
{
    if (report->outcomes.n_stored == 0) {
        return;
    }
    document_heading(&report->document, "Performance measures");
    document_paragraph(&report->document, STYLE_PLAIN,
                       "Each measure is of the relative error, estimate / truth \u2212 1, over the "
                       "n fits that succeeded: its mean "
                       "absolute value (MARE), its median absolute value, its mean (bias) and its "
                       "root mean square. %s A column headed SE is "
                       "the Monte Carlo standard error of the one before it.",
                       report->has_intervals
                           ? "Coverage is the share of 95% intervals that hold the truth."
                           : "These fits have no intervals, so their coverage is not known.");
    tabulate_failures(report);
    tabulate_weighted(report);
    if (report->has_intervals) {
        tabulate_points(report);
    }
    void (*const tables[])(Report *, Quantity) = {tabulate_by_history, tabulate_ranking,
                                                  tabulate_by_scenario};
    const QuantityList *quantities = &report->outcomes.quantities;
    for (size_t i = 0; i < quantities->count * COUNT_OF(tables); i++) {
        if (i > 0) {
            document_fold_next(&report->document);
        }
        tables[i / quantities->count](report, quantities->items[i % quantities->count]);
    }
}
