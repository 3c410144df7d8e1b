/* The comparison with a paper again, with the true depletion taken in each kind of biomass. A
 * production model's estimate is of no kind, so the stored fits serve for all four. */
#include "analysis/sweep/sections/sections.h"

static const char *const BIOMASSES[][2] = {{"mature_biomass", "Mature biomass"},
                                           {"spawning_output", "Spawning output"},
                                           {"exploitable_biomass", "Exploitable biomass"},
                                           {"total_biomass", "Total biomass"}};

/* A row for each scenario whose replicates share one stock: the depletion that was scored, and then
 * that in each biomass. */
static Rows select_depletions(Report *report)
{
    const char *ratios = "";
    for (size_t i = 0; i < COUNT_OF(BIOMASSES); i++) {
        ratios = document_format(&report->document, "%s, y.%s / e.%s", ratios, BIOMASSES[i][0],
                                 BIOMASSES[i][0]);
    }
    return report_select(
        report,
        document_format(&report->document,
                        "SELECT t.depletion%s FROM (SELECT scenario, min(depletion) AS depletion "
                        "FROM truths GROUP BY 1 HAVING min(depletion) = max(depletion)) t"
                        " JOIN scenarios USING (scenario) JOIN om_years y USING (operating_model)"
                        " JOIN om_equilibria e USING (operating_model)"
                        " WHERE y.year = (SELECT max(year) FROM om_years WHERE operating_model = "
                        "y.operating_model) AND e.f = 0 ORDER BY scenario",
                        ratios));
}

/* The biomass that the study scored, or the number of them if it cannot be scored again. */
static size_t find_scored(Report *report, const Rows *depletions)
{
    const bool has_ages =
        report_select(report, "SELECT 1 FROM settings WHERE section LIKE 'model.%' AND key = "
                              "'engine' AND (value LIKE '%aspm%' OR value LIKE '%command%' OR "
                              "value LIKE '%age_structured%' OR value LIKE '%jabba_select%')")
            .n_rows > 0;
    const size_t n = report->outcomes.extent.n_scenarios;
    for (size_t i = 0; !has_ages && depletions->n_rows == n && i < COUNT_OF(BIOMASSES); i++) {
        size_t s = 0;
        while (s < n && fabs(rows_at(depletions, s)[1 + i].number / rows_at(depletions, s)->number -
                             1) < 1e-9) {
            s++;
        }
        if (s == n) {
            return i;
        }
    }
    return COUNT_OF(BIOMASSES);
}

/* `rescored` has room of its own for the scores of depletion. */
static void rescore(const Outcomes *scored, const Rows *depletions, size_t biomass,
                    Outcomes *rescored)
{
    for (size_t s = 0; s < scored->extent.n_scenarios; s++) {
        const Datum *row = rows_at(depletions, s);
        const Score *from = scored->scenarios[s].scores[QUANTITY_DEPLETION];
        for (size_t i = 0; i < scored->scenarios[s].n_replicates * scored->n_methods; i++) {
            rescored->scenarios[s].scores[QUANTITY_DEPLETION][i] =
                (Score){(1 + from[i].error) * row->number / row[1 + biomass].number - 1, NAN};
        }
    }
}

static Outcomes copy_outcomes(Report *report)
{
    Outcomes copy = report->outcomes;
    copy.scenarios =
        document_array(&report->document, copy.extent.n_scenarios, sizeof *copy.scenarios);
    for (size_t s = 0; copy.scenarios != NULL && s < copy.extent.n_scenarios; s++) {
        copy.scenarios[s] = report->outcomes.scenarios[s];
        copy.scenarios[s].scores[QUANTITY_DEPLETION] = document_array(
            &report->document, copy.scenarios[s].n_replicates * copy.n_methods, sizeof(Score));
    }
    return copy;
}

static bool is_slope_of_observation(const ErrorModel *model, size_t column)
{
    for (size_t i = 0; i < model->n_predictors; i++) {
        if (model->terms[model->columns[column].term].predictors == 1U << i) {
            return model->predictors[i].is_observation;
        }
    }
    return false;
}

static void add_heading(Report *report, const char *const kind[2], const char *name, Sheet *sheet)
{
    sheet_heading(sheet, document_format(&report->document, "%s_%s", kind[0], name),
                  document_format(&report->document, "%s, %s", kind[1], name));
}

static void add_headings_and_paper(Report *report, const Published *published, Sheet *sheet)
{
    const ErrorModel *model = published->model;
    const Outcomes *outcomes = &report->outcomes;
    sheet_heading(sheet, "biomass", "True depletion in");
    for (size_t c = 0; c < model->n_columns; c++) {
        if (is_slope_of_observation(model, c)) {
            add_heading(report, WORD_LIST("slope", "Slope"), model->columns[c].name, sheet);
        }
    }
    for (size_t m = 0; m < outcomes->model->n_levels; m++) {
        add_heading(report, WORD_LIST("mare", "MARE"), outcomes->model->labels[m], sheet);
    }
    for (size_t h = 0; h < outcomes->history->n_levels; h++) {
        add_heading(report, WORD_LIST("rms", "RMS difference"), outcomes->history->labels[h],
                    sheet);
    }
    sheet_end_row(sheet);
    sheet_text(sheet, "The paper");
    for (size_t c = 0; c < model->n_columns; c++) {
        if (is_slope_of_observation(model, c)) {
            sheet_decimal(sheet, published->coefficients[c], 2);
        }
    }
    for (size_t i = 0; i < outcomes->model->n_levels + outcomes->history->n_levels; i++) {
        sheet_number_as(sheet, NAN, "");
    }
    sheet_end_row(sheet);
}

static bool add_measures(const Published *published, ErrorFit *fit, CellPair *cells, Sheet *sheet,
                         Error *error)
{
    const ErrorModel *model = published->model;
    const Outcomes *outcomes = model->outcomes;
    error_model_fit(model, fit);
    for (size_t c = 0; c < model->n_columns; c++) {
        if (is_slope_of_observation(model, c)) {
            sheet_decimal(sheet, fit->solution.estimate[c], 2);
        }
    }
    bool ok = true;
    for (size_t m = 0; ok && m < outcomes->model->n_levels; m++) {
        Selection own;
        Measured mare = {NAN, NAN};
        ok = selection_make(outcomes, NULL, outcomes->model, m, &own, error) &&
             performance_measure(outcomes, MEASURE_MARE, QUANTITY_DEPLETION, &own, NULL, &mare,
                                 error);
        sheet_decimal(sheet, mare.value, 3);
    }
    const size_t count = published_pair_cells(published, cells);
    for (size_t h = 0; h < outcomes->history->n_levels; h++) {
        sheet_decimal(sheet, gaps_rms(published_gaps(outcomes, cells, count, h)), 2);
    }
    sheet_end_row(sheet);
    return ok;
}

void report_compare_biomasses(Report *report, const Published *published, ErrorFit *fit)
{
    Document *document = &report->document;
    const Rows depletions = select_depletions(report);
    const size_t scored = find_scored(report, &depletions);
    if (scored == COUNT_OF(BIOMASSES)) {
        return;
    }
    Outcomes rescored = copy_outcomes(report);
    ErrorModel *model = document_array(document, 1, sizeof *model);
    CellPair *cells = document_array(document, MOST_CELLS, sizeof *cells);
    Published own = *published;
    own.model = model;
    Sheet sheet = {0};
    add_headings_and_paper(report, published, &sheet);
    for (size_t i = 0; !document->failed && i < COUNT_OF(BIOMASSES); i++) {
        rescore(&report->outcomes, &depletions, i, &rescored);
        sheet_text(&sheet, BIOMASSES[i][1]);
        (void)document_check(
            document, error_model_build(model, &rescored, QUANTITY_DEPLETION, report->error) &&
                          add_measures(&own, fit, cells, &sheet, report->error));
    }
    document_table(
        document, &sheet, "published_biomasses", "What depletion is of",
        document_format(document,
                        "The same fits, scored against the true depletion in each kind of biomass. "
                        "%s is what the rest of this report uses. A slope is the coefficient of "
                        "that factor in the paper's linear model of log error.",
                        BIOMASSES[scored][1]));
}
