/* The operating models, and how well the production models can mimic them given perfect data
 * (Geng et al. 2020, Figs. 1 to 4). */
#include "analysis/sweep/sections/exhibit.h"

#include "stock/production.h"

enum { MOST_PANELS = 9 };
enum { FIT_MODEL, FIT_STATUS, FIT_R, FIT_K, FIT_P, FIT_START, FIT_MSY, FIT_DEPLETION };

static ProductionCurve curve_of(const Datum *fit)
{
    return (ProductionCurve){fit[FIT_R].number, fit[FIT_K].number, fit[FIT_P].number};
}

static Pen pen_of(const Report *report, const Datum *fit)
{
    return pen_for(variable_level(report->outcomes.model, fit[FIT_MODEL].text));
}

static const char *title_of(Report *report, const Exhibit *exhibit)
{
    return report_describe(report, exhibit->first_scenario, "truth", NULL, true);
}

static Scale year_scale(const Exhibit *exhibit)
{
    return (Scale){"Year", exhibit->years[0], exhibit->years[exhibit->n_years - 1],
                   .is_year = true};
}

static void draw_catches(Report *report)
{
    Figure figure = {.name = "catch_histories", .columns = 3};
    Exhibit exhibits[SHOWN_HISTORIES];
    bool found[SHOWN_HISTORIES];
    Scale y = {.label = "Catch (t)"};
    for (size_t h = 0; h < report->n_shown; h++) {
        found[h] = exhibits_load(report, h, 1, &exhibits[h]) == 1;
        scale_include(&y, found[h] ? exhibits[h].catches : NULL,
                      found[h] ? exhibits[h].n_years : 0);
    }
    for (size_t h = 0; h < report->n_shown; h++) {
        if (found[h]) {
            const Plot plot = plot_begin(&figure, report->outcomes.history->labels[h],
                                         year_scale(&exhibits[h]), y);
            plot_line(&plot, exhibits[h].years, exhibits[h].catches, exhibits[h].n_years,
                      PEN_TRUTH);
            plot_end(&plot);
        }
    }
    document_figure(&report->document, &figure, "The catch histories",
                    "True catches, before observation error.");
}

/* The model's depletion, times the catchability that fits the index best. */
static void fitted_index(const Exhibit *exhibit, const Datum *fit, const double *index,
                         double *fitted)
{
    const ProductionCurve curve = curve_of(fit);
    Running log_q = {0};
    fitted[0] = fit[FIT_START].number;
    for (size_t t = 0; t < exhibit->n_years; t++) {
        if (t > 0) {
            fitted[t] =
                production_step(curve.r, curve.p, fitted[t - 1], exhibit->catches[t - 1] / curve.k);
        }
        running_add(&log_q, log(index[t] / fitted[t]));
    }
    for (size_t t = 0; t < exhibit->n_years; t++) {
        fitted[t] *= isnan(curve.r) ? NAN : exp(log_q.mean);
    }
}

static void draw_index(Report *report, Figure *figure, const Exhibit *exhibit, const Rows *fits)
{
    double *index = document_array(&report->document, 2 * exhibit->n_years, sizeof *index);
    if (index == NULL) {
        return;
    }
    Scale y = {.label = "CPUE (unfished = 1)", .hi = 1.05};
    for (size_t t = 0; t < exhibit->n_years; t++) {
        index[t] = exhibit->biomass[t] / exhibit->steady_biomass[0];
    }
    scale_include(&y, index, exhibit->n_years);
    const Plot plot = plot_begin(figure, title_of(report, exhibit), year_scale(exhibit), y);
    for (size_t t = 0; t < exhibit->n_years; t++) {
        plot_dot(&plot, exhibit->years[t], index[t], (Pen){"#111", NULL, 1.2, 0.45, 0});
    }
    for (size_t i = 0; i < fits->n_rows; i++) {
        fitted_index(exhibit, rows_at(fits, i), index, index + exhibit->n_years);
        plot_line(&plot, exhibit->years, index + exhibit->n_years, exhibit->n_years,
                  pen_of(report, rows_at(fits, i)));
    }
    plot_end(&plot);
}

static void draw_curves(Report *report, Figure *figure, const Exhibit *exhibit, const Rows *fits,
                        CurveKind kind)
{
    const Plot plot = exhibit_begin_curve(figure, title_of(report, exhibit), exhibit, kind, 1.6);
    double x[CURVE_STEPS];
    double y[CURVE_STEPS];
    for (size_t t = 0; t + 1 < exhibit->n_years; t++) {
        const double biomass = exhibit->biomass[t];
        const double surplus = exhibit->biomass[t + 1] - biomass + exhibit->catches[t];
        plot_dot(&plot, biomass / (kind == CURVE_PRODUCTION ? 1 : exhibit->steady_biomass[0]),
                 surplus / (kind == CURVE_PRODUCTION ? 1 : biomass),
                 (Pen){"#111", NULL, 1, 0.3, 0});
    }
    exhibit_draw_truth(&plot, exhibit, kind);
    curve_steps(&plot, kind, x);
    for (size_t i = 0; i < fits->n_rows; i++) {
        for (size_t step = 0; step < CURVE_STEPS; step++) {
            y[step] = curve_at(curve_of(rows_at(fits, i)), kind, x[step]);
        }
        plot_line(&plot, x, y, CURVE_STEPS, pen_of(report, rows_at(fits, i)));
    }
    plot_end(&plot);
}

static void add_fit_rows(Report *report, const Exhibit *exhibit, const Rows *fits, Sheet *sheet)
{
    const Rows truth =
        report_select(report, document_format(&report->document,
                                              "SELECT max(msy) FROM truths WHERE scenario = %zu",
                                              exhibit->first_scenario + 1));
    for (size_t i = 0; truth.n_rows > 0 && i < fits->n_rows; i++) {
        const Datum *fit = rows_at(fits, i);
        report_factor_cells(report, exhibit->first_scenario, "truth", sheet);
        sheet_texts(sheet, WORD_LIST(fit[FIT_MODEL].text, fit[FIT_STATUS].text));
        sheet_number(sheet, fit[FIT_R].number, 3);
        sheet_number(sheet, fit[FIT_K].number, 3);
        sheet_decimal(sheet, fit[FIT_P].number, 2);
        sheet_number(sheet, fit[FIT_MSY].number, 3);
        sheet_number(sheet, truth.cells[0].number, 3);
        sheet_decimal(sheet, fit[FIT_DEPLETION].number, 3);
        sheet_end_row(sheet);
    }
}

static void add_legends(const Report *report, Figure figures[3])
{
    figure_add_legend(&figures[0], "error-free CPUE", (Pen){"#111", NULL, 1.5, 0.45, 0}, MARK_DOT);
    for (size_t f = 0; f < 3; f++) {
        if (f > 0) {
            figure_add_legend(&figures[f], "truth at equilibrium", PEN_TRUTH, MARK_LINE);
            figure_add_legend(&figures[f], "truth year by year", (Pen){"#111", NULL, 1.5, 0.3, 0},
                              MARK_DOT);
        }
        for (size_t m = 0; m < report->outcomes.model->n_levels; m++) {
            figure_add_legend(&figures[f], report->outcomes.model->labels[m], pen_for(m),
                              MARK_LINE);
        }
    }
}

void section_exact_fits(Report *report)
{
    Document *document = &report->document;
    Exhibit exhibits[MOST_PANELS];
    const size_t count = exhibits_load(report, NO_LEVEL, MOST_PANELS, exhibits);
    Figure figures[] = {{.name = "exact_cpue", .columns = 3},
                        {.name = "exact_growth_rate", .columns = 3},
                        {.name = "exact_production", .columns = 3}};
    Sheet sheet = {0};
    document_heading(document, "With perfect data");
    document_paragraph(document, STYLE_PLAIN,
                       "Each production model is fitted by maximum likelihood to the true catch "
                       "and an exact index, without "
                       "recruitment deviations. What error is left comes from the model's form: it "
                       "has no ages and no time lags. "
                       "Up to %d operating models are shown.",
                       MOST_PANELS);
    draw_catches(report);
    add_legends(report, figures);
    report_factor_headings(report, "truth", &sheet);
    sheet_texts(&sheet,
                WORD_LIST("model", "status", "r", "k", "p", "msy", "true_msy", "depletion"));
    sheet_end_row(&sheet);
    for (const Exhibit *exhibit = exhibits; exhibit < exhibits + count; exhibit++) {
        const Rows fits = report_select(
            report, document_format(document,
                                    "SELECT model || '', ifnull(status, '') || '', r, k, p, "
                                    "initial_depletion, msy, depletion FROM exact_fits"
                                    " WHERE operating_model = %zu",
                                    exhibit->operating_model));
        draw_index(report, &figures[0], exhibit, &fits);
        draw_curves(report, &figures[1], exhibit, &fits, CURVE_GROWTH_RATE);
        draw_curves(report, &figures[2], exhibit, &fits, CURVE_PRODUCTION);
        add_fit_rows(report, exhibit, &fits, &sheet);
    }
    document_fold_rest(document);
    document_figure(document, &figures[0], "Fits to error-free CPUE",
                    "A close fit here does not make the curves below right.");
    document_figure(document, &figures[1], "Growth rate against depletion, from error-free data",
                    "The growth rate is surplus production per unit of exploitable biomass. Year "
                    "by year the truth departs from "
                    "its equilibrium, because the age structure lags.");
    document_figure(document, &figures[2], "Production curves from error-free data",
                    "The top of each curve is its MSY.");
    document_table(document, &sheet, "exact_fits", "Maximum-likelihood fits to error-free data",
                   "K and MSY are in tonnes.");
}
