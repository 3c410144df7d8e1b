/* The fitted curves under observation error, and priors against posteriors of r
 * (Geng et al. 2020, Figs. 5 to 8). */
#include "analysis/sweep/sections/exhibit.h"

#include "analysis/quantile.h"
#include "base/distribution.h"

#include <gsl/gsl_sort_double.h>

enum {
    ERROR_LEVELS = 3,
    CURVE_MODELS = 2,
    CURVE_PRIORS = 2,
    R_PRIORS = 4,
    MOST_CURVES = 1000,
    MOST_INTERVALS = 100
};

/* The centre of a posterior. A fit without intervals has no median, so its mean stands in. */
#define CENTRE(quantity) "ifnull(" quantity "_median, " quantity ")"

static size_t at_most(size_t count, size_t most)
{
    return count < most ? count : most;
}

/* The successful fits of the method with this model and prior. */
static Rows select_fits(Report *report, const char *columns, size_t scenario, size_t model,
                        size_t prior, size_t most)
{
    const size_t method = model * report->outcomes.prior->n_levels + prior;
    return report_select(
        report, document_format(
                    &report->document,
                    "SELECT * FROM (SELECT %s FROM fits WHERE scenario = %zu AND "
                    "method_id = %zu AND status = 'ok' AND r NOT NULL ORDER BY replicate LIMIT %zu)"
                    " ORDER BY 1",
                    columns, scenario + 1, method + 1, most));
}

/* What CENTRE has been, in the fits that a figure shows. */
typedef struct {
    bool has_medians, has_means;
} Centres;

/* The last column of `fits` is r_median. */
static void note_centres(const Rows *fits, Centres *centres)
{
    if (fits->n_rows > 0) {
        const bool is_mean = isnan(fits->cells[fits->n_columns - 1].number);
        centres->has_means |= is_mean;
        centres->has_medians |= !is_mean;
    }
}

static const char *centres_name(Centres centres)
{
    if (!centres.has_means) {
        return "medians";
    }
    return centres.has_medians ? "medians (or means, in fits without intervals)" : "means";
}

static void draw_envelope(const Plot *plot, const Rows *fits, CurveKind kind, Pen pen)
{
    static const double levels[] = {0.05, 0.5, 0.95};
    double x[CURVE_STEPS];
    double y[COUNT_OF(levels)][CURVE_STEPS];
    curve_steps(plot, kind, x);
    for (size_t step = 0; step < CURVE_STEPS; step++) {
        double values[MOST_CURVES];
        for (size_t i = 0; i < fits->n_rows; i++) {
            const Datum *fit = rows_at(fits, i);
            values[i] = curve_at((ProductionCurve){fit[0].number, fit[1].number, fit[2].number},
                                 kind, x[step]);
        }
        gsl_sort(values, 1, fits->n_rows);
        for (size_t i = 0; i < COUNT_OF(levels); i++) {
            y[i][step] = sorted_quantile(values, fits->n_rows, levels[i]);
        }
    }
    plot_band(plot, x, y[0], y[2], CURVE_STEPS, pen);
    plot_line(plot, x, y[1], CURVE_STEPS, pen);
}

static void draw_curves(Report *report, const Exhibit *exhibit, size_t history)
{
    const Outcomes *outcomes = &report->outcomes;
    Document *document = &report->document;
    const size_t n_levels = at_most(exhibit->n_scenarios, ERROR_LEVELS);
    const size_t n_priors = at_most(outcomes->prior->n_levels, CURVE_PRIORS);
    const size_t n_models = at_most(outcomes->model->n_levels, CURVE_MODELS);
    Figure figure = {.name =
                         document_format(document, "curves_%s", outcomes->history->labels[history]),
                     .columns = n_levels > 1 ? n_levels : 2};
    Centres centres = {0};
    for (size_t panel = 0; n_models > 0 && n_levels > 0 && panel < 2 * n_models * n_levels;
         panel++) {
        const CurveKind kind = panel < n_models * n_levels ? CURVE_GROWTH_RATE : CURVE_PRODUCTION;
        const size_t model = panel / n_levels % n_models;
        const size_t scenario = exhibit->first_scenario + panel % n_levels *
                                                              (exhibit->n_scenarios - 1) /
                                                              (n_levels > 1 ? n_levels - 1 : 1);
        const char *errors = report_describe(report, scenario, "observation", NULL, true);
        const Plot plot =
            exhibit_begin_curve(&figure,
                                document_format(document, "%s%s%s", outcomes->model->labels[model],
                                                *errors != '\0' ? ": " : "", errors),
                                exhibit, kind, 2.5);
        for (size_t prior = 0; prior < n_priors; prior++) {
            const Rows fits =
                select_fits(report, CENTRE("r") ", " CENTRE("k") ", " CENTRE("p") ", r_median",
                            scenario, model, prior, MOST_CURVES);
            note_centres(&fits, &centres);
            draw_envelope(&plot, &fits, kind, pen_for(prior));
        }
        exhibit_draw_truth(&plot, exhibit, kind);
        plot_end(&plot);
    }
    figure_add_legend(&figure, "truth at equilibrium", PEN_TRUTH, MARK_LINE);
    for (size_t prior = 0; prior < n_priors; prior++) {
        figure_add_legend(&figure, outcomes->prior->labels[prior], pen_for(prior), MARK_BAND);
    }
    const char *levels =
        report_describe(report, exhibit->first_scenario, "truth", outcomes->history, true);
    document_figure(document, &figure,
                    document_format(document, "Growth rate and production under the %s history",
                                    outcomes->history->labels[history]),
                    document_format(document,
                                    "Each replicate gives the curve at its posterior %s of r, "
                                    "K and p. Lines are the median "
                                    "of those curves, and bands hold 90%% of them.%s%s%s",
                                    centres_name(centres), *levels != '\0' ? " For " : "", levels,
                                    *levels != '\0' ? "." : ""));
}

/* The prior's density, scaled to fill the top of the panel. */
static void draw_prior(const Plot *plot, const Distribution *prior)
{
    enum { STEPS = 200 };
    double x[STEPS];
    double base[STEPS];
    double y[STEPS];
    double top = -INFINITY;
    for (size_t i = 0; i < STEPS; i++) {
        x[i] = plot->x.hi * (double)i / (STEPS - 1);
        y[i] = distribution_log_density(prior, x[i]);
        top = fmax(top, y[i]);
    }
    for (size_t i = 0; i < STEPS; i++) {
        base[i] = 0.7;
        y[i] = base[i] + 0.28 * exp(y[i] - top);
    }
    plot_band(plot, x, base, y, STEPS, pen_for(1));
    plot_line(plot, x, y, STEPS, (Pen){pen_for(1).colour, NULL, 1.5, 1, 0});
}

static bool read_prior(Report *report, size_t scenario, size_t prior, Distribution *out)
{
    const Rows rows = report_select(
        report,
        document_format(&report->document,
                        "SELECT r || '' FROM priors JOIN methods USING (prior, model) WHERE "
                        "scenario = %zu AND method_id = %zu AND r NOT NULL",
                        scenario + 1, prior + 1));
    Error unreadable;
    return rows.n_rows == 1 && distribution_parse(rows.cells[0].text, NULL, 0, out, &unreadable) &&
           distribution_truncate(out, 0, INFINITY);
}

static void draw_r_panel(Report *report, Figure *figure, size_t scenario, size_t prior, double most,
                         Centres *centres)
{
    const Outcomes *outcomes = &report->outcomes;
    const Rows fits = select_fits(report, CENTRE("r") ", r_lower, r_upper, r_median", scenario, 0,
                                  prior, MOST_INTERVALS);
    note_centres(&fits, centres);
    const Rows truth = report_select(
        report, document_format(&report->document, "SELECT max(r) FROM truths WHERE scenario = %zu",
                                scenario + 1));
    const Plot plot =
        plot_begin(figure,
                   report_panel_title(report, outcomes->history->level_of[scenario],
                                      outcomes->method->labels[prior]),
                   (Scale){.label = "r (per year)", .hi = most},
                   (Scale){.label = "Replicates, in order | Prior", .hi = 1, .is_bare = true});
    Distribution density;
    if (read_prior(report, scenario, prior, &density)) {
        draw_prior(&plot, &density);
    }
    for (size_t i = 0; i < fits.n_rows; i++) {
        const Datum *fit = rows_at(&fits, i);
        const double y = 0.02 + 0.64 * ((double)i + 0.5) / (double)fits.n_rows;
        plot_segment(&plot, fit[1].number, y, fit[2].number, y,
                     (Pen){pen_for(0).colour, NULL, 0.8, 0.45, 0});
        plot_dot(&plot, fit[0].number, y, (Pen){pen_for(0).colour, NULL, 0.7, 1, 0});
    }
    if (truth.n_rows > 0) {
        plot_segment(&plot, truth.cells[0].number, 0, truth.cells[0].number, 1.1,
                     (Pen){"#111", "3 3", 1.2, 1, 0});
    }
    plot_end(&plot);
}

static void draw_r(Report *report, const size_t *scenarios, size_t count)
{
    const size_t n_priors = at_most(report->outcomes.prior->n_levels, R_PRIORS);
    Figure figure = {.name = "r_priors", .columns = count > 1 ? at_most(count, 3) : 2};
    double most = 0.1;
    for (size_t i = 0; i < n_priors * count; i++) {
        Distribution prior;
        most = read_prior(report, scenarios[i % count], i / count, &prior)
                   ? fmax(most, 1.1 * distribution_quantile(&prior, 0.99))
                   : most;
    }
    Centres centres = {0};
    for (size_t i = 0; i < n_priors * count; i++) {
        draw_r_panel(report, &figure, scenarios[i % count], i / count, fmin(most, 2), &centres);
    }
    figure_add_legend(&figure, "prior density", (Pen){pen_for(1).colour, NULL, 1.5, 1, 0},
                      MARK_BAND);
    figure_add_legend(&figure,
                      centres.has_means ? "posterior mean" : "posterior median and 95% interval",
                      pen_for(0), centres.has_means ? MARK_DOT : MARK_LINE);
    figure_add_legend(&figure, "true maximum growth rate", (Pen){"#111", "3 3", 1.2, 1, 0},
                      MARK_LINE);
    const char *levels =
        count > 0 ? report_describe(report, scenarios[0], NULL, report->outcomes.history, true)
                  : "";
    document_figure(
        &report->document, &figure, "Priors and posteriors of r",
        document_format(&report->document, "Where %s, the data have said little about r.%s%s%s",
                        centres.has_means ? "the means stay near the mean of the prior"
                                          : "the intervals are as wide as the prior",
                        *levels != '\0' ? " For " : "", levels, *levels != '\0' ? "." : ""));
}

void section_posteriors(Report *report)
{
    size_t middles[SHOWN_HISTORIES];
    size_t count = 0;
    if (report->outcomes.n_stored == report->outcomes.n_failed) {
        return;
    }
    document_heading(&report->document, "With observation error");
    document_fold_rest(&report->document);
    for (size_t h = 0; h < report->n_shown; h++) {
        Exhibit exhibit;
        if (exhibits_load(report, h, 1, &exhibit) == 1) {
            draw_curves(report, &exhibit, h);
            middles[count++] = exhibit.first_scenario + exhibit.n_scenarios / 2;
        }
    }
    draw_r(report, middles, count);
}
