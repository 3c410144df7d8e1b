/* The linear model of log error: the terms that AIC keeps, and their coefficients. */
#include "analysis/sweep/sections/sections.h"

#include <gsl/gsl_cdf.h>

static const char *write_formula(Report *report, const ErrorModel *model)
{
    const char *formula = "";
    for (size_t i = 0; i < model->n_predictors; i++) {
        const bool joins =
            i > 0 && model->predictors[i].is_observation == model->predictors[i - 1].is_observation;
        formula = document_format(&report->document, "%s%s%s", formula,
                                  i == 0  ? ""
                                  : joins ? " * "
                                          : " + ",
                                  model->predictors[i].variable->name);
    }
    if (!model->is_cut) {
        return formula;
    }
    return document_format(&report->document,
                           "%s (cut at interactions of order %zu, to keep within %d coefficients)",
                           formula, model->order, MAX_REGRESSORS);
}

static const char *write_baseline(Report *report, const ErrorModel *model)
{
    const char *text = "";
    for (const Predictor *p = model->predictors; p < model->predictors + model->n_predictors; p++) {
        text = document_format(&report->document, "%s%s%s = %s", text, *text != '\0' ? ", " : "",
                               p->variable->name,
                               p->is_slope ? "0" : p->variable->labels[p->sorted[0]]);
    }
    return text;
}

static void add_variance_row(const char *name, size_t degrees, double squares, double total,
                             Sheet *sheet)
{
    sheet_text(sheet, name);
    sheet_count(sheet, degrees);
    sheet_number(sheet, squares, 4);
    sheet_decimal(sheet, 100 * squares / total, 2);
    sheet_end_row(sheet);
}

static void tabulate_variance(Report *report, const ErrorModel *model, const ErrorFit *fit)
{
    const Quantity q = model->quantity;
    const LeastSquares *solution = &fit->solution;
    const double total = model->products.yy - solution->effect[0] * solution->effect[0];
    Sheet sheet = {0};
    sheet_texts(&sheet, WORD_LIST("term", "df", "sum_of_squares", "percent_of_variance"));
    sheet_end_row(&sheet);
    for (size_t term = 1; term < model->n_terms; term++) {
        double squares = 0;
        size_t degrees = 0;
        for (size_t i = 0; i < solution->rank; i++) {
            const bool is_own = model->columns[solution->kept[i]].term == term;
            squares += is_own ? solution->effect[i] * solution->effect[i] : 0;
            degrees += is_own ? 1 : 0;
        }
        if (degrees > 0) {
            add_variance_row(model->terms[term].name, degrees, squares, total, &sheet);
        }
    }
    add_variance_row("Residuals", (size_t)model->products.n - solution->rank, solution->rss, total,
                     &sheet);
    document_table(
        &report->document, &sheet,
        document_format(&report->document, "variance_%s", QUANTITY_NAMES[q]),
        document_format(&report->document, "Variance in log error explained, for %s",
                        QUANTITY_LABELS[q]),
        document_format(
            &report->document,
            "The terms that AIC keeps explain %.1f%% in all. Each is credited with what it "
            "adds to those above it.",
            100 * (1 - solution->rss / total)));
}

static void tabulate_coefficients(Report *report, const ErrorModel *model, const ErrorFit *fit)
{
    const Quantity q = model->quantity;
    const LeastSquares *solution = &fit->solution;
    Sheet sheet = {0};
    sheet_texts(&sheet, WORD_LIST("term", "estimate", "se", "t", "p"));
    sheet_end_row(&sheet);
    for (size_t i = 0; i < solution->rank; i++) {
        const size_t column = solution->kept[i];
        const double t = solution->estimate[column] / solution->se[column];
        const double p =
            isfinite(t) ? 2 * gsl_cdf_tdist_Q(fabs(t), model->products.n - (double)solution->rank)
                        : NAN;
        sheet_text(&sheet, model->columns[column].name);
        sheet_decimal(&sheet, solution->estimate[column], 3);
        sheet_decimal(&sheet, solution->se[column], 3);
        sheet_decimal(&sheet, t, 2);
        sheet_number_as(&sheet, p,
                        p < 0.001 ? "< 0.001" : document_format(&report->document, "%.3f", p));
        sheet_end_row(&sheet);
    }
    document_table(&report->document, &sheet,
                   document_format(&report->document, "coefficients_%s", QUANTITY_NAMES[q]),
                   document_format(&report->document, "Coefficients for %s", QUANTITY_LABELS[q]),
                   document_format(
                       &report->document,
                       "The intercept is at %s. A coefficient of 0.1 multiplies the error by 1.11.",
                       write_baseline(report, model)));
}

static void introduce(Report *report, const char *formula)
{
    document_heading(&report->document, "What drives the error");
    document_paragraph(
        &report->document, STYLE_PLAIN,
        "A linear model of each fit's log absolute relative error starts from %s, and keeps the "
        "terms that stepwise AIC chooses. The methods share their data and more replicates make "
        "any term significant, so read the sizes of the effects and not their p values.",
        formula);
}

void section_regression(Report *report)
{
    ErrorFit *fit = document_array(&report->document, 1, sizeof *fit);
    const char *introduced = NULL;
    for (size_t i = 0; fit != NULL && i < report->outcomes.quantities.count; i++) {
        const ErrorModel *model = &report->models[i];
        const char *label = QUANTITY_LABELS[model->quantity];
        if (model->n_predictors == 0 || report->outcomes.n_stored == report->outcomes.n_failed) {
            continue;
        }
        const char *formula = write_formula(report, model);
        if (introduced == NULL) {
            introduce(report, formula);
            introduced = formula;
        } else if (!word_is(formula, introduced)) {
            document_paragraph(&report->document, STYLE_PLAIN, "For %s, it starts from %s.", label,
                               formula);
        }
        error_model_select(model, fit);
        if (model->products.n <= (double)fit->solution.rank) {
            document_paragraph(&report->document, STYLE_PLAIN,
                               "There are too few fits to model the error in %s.", label);
            continue;
        }
        tabulate_variance(report, model, fit);
        document_fold_rest(&report->document);
        tabulate_coefficients(report, model, fit);
    }
}
