#include "analysis/fit/fit_report.h"

#include "analysis/fit/figures.h"
#include "analysis/fit/strategy_matrix.h"
#include "base/version.h"

#include <string.h>

#define SUMMARY_UNITS                                                                              \
    "MSY, K and Bmsy are in the units of catch. Depletion and B/Bmsy are for the last year, and "  \
    "F/Fmsy for the last with a catch."
#define MOHNS_RHO                                                                                  \
    "Mohn's rho is the mean relative difference of a peel's last estimate from the full fit's."
#define NEXT_STATUS "The next B/Bmsy is the stock after that year's catch."

static const struct {
    const char *title, *caption;
} TABLES[FIT_TABLE_COUNT] = {
    [FIT_TABLE_SUMMARY] = {"Estimates", ("Intervals hold 95%. " SUMMARY_UNITS)},
    [FIT_TABLE_SAMPLER] = {"How the fit went", NULL},
    [FIT_TABLE_INDEX_CHECKS] = {"Fit to the indices",
                                "A runs p under 0.05 means a pattern in the residuals. A "
                                "predictive p near 0 or 1 means more or less scatter than the "
                                "model expects. A MASE under 1 beats repeating the last value."},
    [FIT_TABLE_RETROSPECTIVE] =
        {"Retrospective bias",
         (MOHNS_RHO " Coverage is the share of those within the full fit's interval.")},
    [FIT_TABLE_FORECASTS] =
        {"Forecasts",
         "Medians, and the probability of each Kobe quadrant. Green is neither overfished nor "
         "overfishing, yellow overfished, orange overfishing, and red both. " NEXT_STATUS},
    [FIT_TABLE_PRIORS] = {"Priors and posteriors",
                          "The last column is the posterior's 95% interval over the prior's: near "
                          "1, the data said little."},
    [FIT_TABLE_KOBE] = {"Status by year", "Medians, and the probability of each Kobe quadrant."},
    [FIT_TABLE_TRAJECTORIES] = {"Trajectories", "Intervals hold 95%."},
    [FIT_TABLE_INDEX_FITS] =
        {"Index values and their fits",
         "The interval is the posterior predictive one. The residual is on the log scale."},
    [FIT_TABLE_PEELS] = {"Peels", "Each peel's medians in the last year of its indices."},
    [FIT_TABLE_INPUTS] = {"What was read",
                          "The role of each column, and what is assumed of the first year."},
    [FIT_TABLE_SETTINGS] = {"Settings", ("Every key in force, in glauca " GLAUCA_VERSION ".")},
};

/* For a fit that is one best point, where the usual caption would promise more. */
static const char *const POINT_CAPTIONS[FIT_TABLE_COUNT] = {
    [FIT_TABLE_SUMMARY] = ("One best fit, without intervals. " SUMMARY_UNITS),
    [FIT_TABLE_SAMPLER] = ("Each start is on a different peak of a grid. The log density is the "
                           "highest log likelihood, up to a constant."),
    [FIT_TABLE_RETROSPECTIVE] = MOHNS_RHO,
    [FIT_TABLE_FORECASTS] = ("From the best fit, so there are no probabilities. " NEXT_STATUS),
    [FIT_TABLE_KOBE] = "From the best fit, so there are no probabilities.",
    [FIT_TABLE_TRAJECTORIES] = "From the best fit, so there are no intervals.",
    [FIT_TABLE_INDEX_FITS] =
        "The interval is that of the index's error alone. The residual is on the log scale.",
    [FIT_TABLE_PEELS] = "Each peel's estimates in the last year of its indices.",
};

static const char *caption_of(FitTableName table, const Estimate *estimate)
{
    static const char *const methods[] = {
        [FROM_CHAINS] = "NUTS should have no divergences, no draws at the greatest depth, and a "
                        "BFMI above 0.3.",
        [FROM_MODE] = "A mode should be found from every start.",
        [FROM_INTEGRAL] =
            "The errors are estimated bounds on the relative numerical error of means and of "
            "quantiles, from MSY to F/Fmsy. Other results come from the draws."};
    if (estimate_is_point(estimate) && POINT_CAPTIONS[table] != NULL) {
        return POINT_CAPTIONS[table];
    }
    if (table == FIT_TABLE_SAMPLER && estimate->provenance == FROM_CHAINS &&
        estimate->health.steps == 0) {
        return "This sampler follows no gradients, so it has no divergences, trees or BFMI. Judge "
               "it by R-hat and the effective draws.";
    }
    return table == FIT_TABLE_SAMPLER ? methods[estimate->provenance] : TABLES[table].caption;
}

void fit_report_doubts(const Estimate *estimate, Text *lines)
{
    if (estimate->status != FIT_FAILED && !estimate_is_of_use(estimate)) {
        text_add(lines, "This fit has NOT converged; do not use its numbers.\n");
    }
    estimate_write_doubts(estimate, ABOUT_ENGINE, lines);
}

static void add_estimate(const Estimate *estimate, Quantity q, Text *sentence)
{
    const double *quantile = estimate->scalars[q].summary.quantile;
    text_add(sentence, number_rounded(quantile[LEVEL_MEDIAN], 3).text);
    if (!isnan(quantile[LEVEL_LOWER])) {
        text_printf(sentence, " (%s to %s)", number_rounded(quantile[LEVEL_LOWER], 3).text,
                    number_rounded(quantile[LEVEL_UPPER], 3).text);
    }
}

static void write_status(const Estimate *estimate, Text *sentence)
{
    const Observations *data = estimate->data;
    double stock[KOBE_COUNT];
    double fishing[KOBE_COUNT];
    estimate_kobe(estimate, estimate->paths, data->n_years - 1, stock);
    estimate_kobe(estimate, estimate->paths, observations_catch_years(data) - 1, fishing);
    text_printf(sentence, "In %d, B/Bmsy was ", observations_last_year(data));
    add_estimate(estimate, QUANTITY_B_BMSY, sentence);
    if (data->ends_without_catch) {
        text_printf(sentence, ", and in %d", observations_catch_year(data));
    }
    text_add(sentence, data->ends_without_catch ? " F/Fmsy was " : " and F/Fmsy was ");
    add_estimate(estimate, QUANTITY_F_FMSY, sentence);
    if (!estimate_is_point(estimate)) {
        text_printf(sentence,
                    ". The probability that the stock was overfished is %.0f%%, and of overfishing "
                    "%.0f%%",
                    100 * (stock[KOBE_YELLOW] + stock[KOBE_RED]),
                    100 * (fishing[KOBE_ORANGE] + fishing[KOBE_RED]));
    }
    text_add(sentence, ". MSY is ");
    add_estimate(estimate, QUANTITY_MSY, sentence);
    text_add(sentence, ".");
}

static void write_subject(const Estimate *estimate, Text *out)
{
    const Observations *data = estimate->data;
    text_printf(out, "%s, fitted to %d-%d with %zu %s.", estimate->description, data->first_year,
                observations_last_year(data), data->n_indices,
                data->n_indices == 1 ? "index" : "indices");
}

/* Breaks the sentence at spaces, to suit a terminal, and frees it. */
static void add_wrapped(Text *sentence, Text *out)
{
    text_add_wrapped(out, text_string(sentence));
    out->failed = out->failed || sentence->failed;
    text_free(sentence);
}

static void add_sheet(const char *title, const char *caption, const Sheet *sheet, Text *out)
{
    Text sentence = {0};
    text_printf(&sentence, "%s. %s", title, caption);
    text_add(out, "\n");
    add_wrapped(&sentence, out);
    text_add(out, "\n");
    sheet_write_aligned(sheet, out);
}

void fit_report_inputs(const Sheet *inputs, Text *out)
{
    text_add(out, "What was read:\n\n");
    sheet_write_aligned(inputs, out);
    text_add(out, "\n");
}

void fit_report_text(const FitRecord *record, Text *out)
{
    const Estimate *estimate = record->estimate;
    const size_t start = out->length;
    Text sentence = {0};
    fit_report_doubts(estimate, out);
    text_add(out, out->length > start ? "\n" : "");
    fit_report_inputs(record->inputs, out);
    write_subject(estimate, &sentence);
    text_add(&sentence, " ");
    write_status(estimate, &sentence);
    add_wrapped(&sentence, out);
    for (FitTableName name = 0; name <= FIT_TABLE_FORECASTS; name++) {
        Sheet sheet = {0};
        fit_table_fill(name, record, &sheet);
        if (sheet_rows(&sheet) > 1 || sheet.strings.failed) {
            add_sheet(TABLES[name].title, caption_of(name, estimate), &sheet, out);
        }
        sheet_free(&sheet);
    }
    for (Goal goal = 0; has_strategy_matrix(estimate) && goal < GOAL_COUNT; goal++) {
        Sheet sheet = {0};
        strategy_matrix_fill(estimate, goal, &sheet);
        add_sheet(MATRIX_TEXTS[goal].title, MATRIX_TEXTS[goal].caption, &sheet, out);
        sheet_free(&sheet);
    }
}

static void add_table(Document *document, const FitRecord *record, FitTableName name)
{
    Sheet sheet = {0};
    fit_table_fill(name, record, &sheet);
    document_table(document, &sheet, fit_table_name(name), TABLES[name].title,
                   caption_of(name, record->estimate));
}

static void add_sentence(Document *document, const Estimate *estimate, Style style,
                         void (*write)(const Estimate *estimate, Text *out))
{
    Text sentence = {0};
    write(estimate, &sentence);
    (void)document_check(document, text_check(&sentence, document->error));
    document_paragraph(document, style, "%s", text_string(&sentence));
    text_free(&sentence);
}

static void add_finding(Document *document, const FitRecord *record, const char *doubts)
{
    const Estimate *estimate = record->estimate;
    for (const char *line = doubts; *line != '\0'; line += strcspn(line, "\n") + 1) {
        document_paragraph(document, STYLE_WARNING, "%.*s", (int)strcspn(line, "\n"), line);
    }
    add_sentence(document, estimate, STYLE_LEAD, write_status);
    add_sentence(document, estimate, STYLE_PLAIN, write_subject);
    document_heading(document, "Data and estimates");
    add_table(document, record, FIT_TABLE_INPUTS);
    add_table(document, record, FIT_TABLE_SUMMARY);
    document_heading(document, "Status");
    draw_trajectories(document, estimate);
    draw_kobe(document, estimate);
    add_table(document, record, FIT_TABLE_KOBE);
    if (estimate->n_forecasts > 0) {
        document_heading(document, "Forecasts");
        draw_forecasts(document, estimate);
        add_table(document, record, FIT_TABLE_FORECASTS);
    }
    for (Goal goal = 0; has_strategy_matrix(estimate) && goal < GOAL_COUNT; goal++) {
        const MatrixText *text = &MATRIX_TEXTS[goal];
        Sheet sheet = {0};
        strategy_matrix_fill(estimate, goal, &sheet);
        document_table(document, &sheet, text->name, text->title, text->caption);
    }
    add_table(document, record, FIT_TABLE_TRAJECTORIES);
}

static void add_diagnostics(Document *document, const FitRecord *record)
{
    const Estimate *estimate = record->estimate;
    document_heading(document, "Fit to the data");
    draw_index_fits(document, estimate);
    draw_residuals(document, estimate);
    add_table(document, record, FIT_TABLE_INDEX_CHECKS);
    add_table(document, record, FIT_TABLE_INDEX_FITS);
    if (estimate->n_peels > 0) {
        document_heading(document, "Consistency and prediction");
        draw_retrospective(document, estimate);
        add_table(document, record, FIT_TABLE_RETROSPECTIVE);
        document_fold_next(document);
        add_table(document, record, FIT_TABLE_PEELS);
        draw_hindcasts(document, estimate);
    }
    document_heading(document, "Priors and convergence");
    draw_priors(document, estimate);
    document_fold_rest(document);
    add_table(document, record, FIT_TABLE_PRIORS);
    draw_chains(document, estimate);
    add_table(document, record, FIT_TABLE_SAMPLER);
}

bool fit_report_page(const FitRecord *record, const char *title, const char *warnings,
                     Destination destination, Error *error)
{
    Document document;
    Text doubts = {0};
    document_begin(&document, destination, title, error);
    fit_report_doubts(record->estimate, &doubts);
    text_add(&doubts, warnings);
    (void)document_check(&document, text_check(&doubts, error));
    add_finding(&document, record, text_string(&doubts));
    text_free(&doubts);
    add_diagnostics(&document, record);
    add_table(&document, record, FIT_TABLE_SETTINGS);
    return document_finish(&document);
}
