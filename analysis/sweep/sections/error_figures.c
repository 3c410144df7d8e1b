/* Figures of the errors: their spread by method, MARE by scenario, and interval coverage. */
#include "analysis/sweep/sections/sections.h"

#include "analysis/quantile.h"

#include <stdio.h>
#include <stdlib.h>

enum { WHISKERS = 5, HEAT_ROWS = 40, HEAT_LABELLED_COLUMNS = 9 };
_Static_assert(MAX_FIGURE_PANELS >= SHOWN_HISTORIES * QUANTITY_COUNT, "each pair has a panel");

static Selection one_method(const Selection *within, size_t *method)
{
    return (Selection){within->scenarios, method, within->n_scenarios, 1};
}

static Scale method_scale(const Outcomes *outcomes)
{
    return (Scale){.label = "", .names = outcomes->method->labels, .n_names = outcomes->n_methods};
}

static void find_whiskers(Report *report, Quantity q, Selection selection, double ratios[WHISKERS])
{
    static const double levels[WHISKERS] = {0.05, 0.25, 0.5, 0.75, 0.95};
    size_t count = 0;
    double *sorted =
        performance_sorted_errors(&report->outcomes, q, &selection, false, &count, report->error);
    (void)document_check(&report->document, sorted != NULL);
    for (size_t i = 0; i < WHISKERS; i++) {
        ratios[i] = 1 + sorted_quantile(sorted, count, levels[i]);
    }
    free(sorted);
}

static void draw_whiskers(const Plot *plot, const double ratios[WHISKERS], double row, Pen pen)
{
    pen.dashes = NULL;
    plot_segment(plot, ratios[0], row, ratios[4], row, pen);
    plot_box(plot, ratios[1], row - 0.3, ratios[3], row + 0.3, pen.colour);
    /* The median's white line has a border, so that it cannot hide a narrow box. */
    plot_segment(plot, ratios[2], row - 0.3, ratios[2], row + 0.3,
                 (Pen){pen.colour, NULL, 5, 1, 0});
    plot_segment(plot, ratios[2], row - 0.3, ratios[2], row + 0.3, (Pen){"#fff", NULL, 2, 1, 0});
}

static void draw_distributions(Report *report)
{
    const Outcomes *outcomes = &report->outcomes;
    const size_t n = outcomes->n_methods;
    Figure figure = {.name = "errors",
                     .columns = report->n_shown == 1                           ? 2
                                : report->n_shown == 2 || report->n_shown == 4 ? 2
                                                                               : 3};
    double(*ratios)[WHISKERS] =
        document_array(&report->document, report->n_shown * n, sizeof *ratios);
    for (size_t k = 0; ratios != NULL && k < outcomes->quantities.count; k++) {
        const Quantity q = outcomes->quantities.items[k];
        Scale x = {document_format(&report->document, "Estimated / true %s", QUANTITY_LABELS[q]),
                   0.5, 2, .is_log = true};
        for (size_t i = 0; i < report->n_shown * n; i++) {
            size_t method = i % n;
            find_whiskers(report, q, one_method(&report->by_history[i / n], &method), ratios[i]);
            scale_include(&x, ratios[i], WHISKERS);
        }
        for (size_t h = 0; h < report->n_shown; h++) {
            const Plot plot = plot_begin(&figure, report_panel_title(report, h, QUANTITY_LABELS[q]),
                                         x, method_scale(outcomes));
            plot_segment(&plot, 1, -1, 1, (double)n, PEN_GUIDE);
            for (size_t m = 0; m < n; m++) {
                draw_whiskers(&plot, ratios[h * n + m], (double)m,
                              pen_for(outcomes->model->level_of[m]));
            }
            plot_end(&plot);
        }
    }
    document_figure(
        &report->document, &figure, "Errors by method",
        "Boxes hold the middle half of the fits, with a mark at the median; whiskers reach the 5th "
        "and 95th "
        "percentiles. A perfect estimate is on the dashed line. Colour marks the model.");
}

/* From pale yellow at 0 to dark blue at 1, with lightness falling throughout. */
static void heat_colour(double share, char colour[8])
{
    static const double stops[][3] = {
        {255, 255, 217}, {199, 233, 180}, {65, 182, 196}, {34, 94, 168}, {8, 29, 88}};
    const double position = fmin(fmax(share, 0), 0.9999) * 4;
    const size_t stop = (size_t)position;
    unsigned char rgb[3];
    for (size_t i = 0; i < 3; i++) {
        rgb[i] = (unsigned char)(stops[stop][i] +
                                 (position - (double)stop) * (stops[stop + 1][i] - stops[stop][i]));
    }
    (void)snprintf(colour, 8, "#%02x%02x%02x", rgb[0], rgb[1], rgb[2]);
}

/* One fixed scale, from a MARE of 3% to 300%, so that any two maps can be compared. */
static double heat_share(double mare)
{
    return log(mare / 0.03) / log(100);
}

static void draw_heat_row(Report *report, const Plot *plot, Quantity q, size_t scenario, double row)
{
    for (size_t m = 0; m < report->outcomes.n_methods; m++) {
        Measured mare = {NAN, NAN};
        const Selection cell = {&scenario, &m, 1, 1};
        if (!document_check(&report->document,
                            performance_measure(&report->outcomes, MEASURE_MARE, q, &cell, NULL,
                                                &mare, report->error)) ||
            isnan(mare.value)) {
            continue;
        }
        char colour[8];
        heat_colour(heat_share(mare.value), colour);
        plot_box(plot, (double)m - 0.48, row - 0.47, (double)m + 0.48, row + 0.47, colour);
        if (report->outcomes.n_methods <= HEAT_LABELLED_COLUMNS) {
            plot_label(plot, (double)m, row,
                       heat_share(mare.value) > 0.6 ? "font-size=\"10\" fill=\"#fff\""
                                                    : "font-size=\"10\"",
                       mare.value < 99
                           ? document_format(&report->document, "%.0f", 100 * mare.value)
                           : ">9k");
        }
    }
}

static const char *other_factor_names(Report *report)
{
    const char *names = "";
    for (const Variable *factor = report->outcomes.variables; factor < report->outcomes.prior;
         factor++) {
        if (factor->n_levels > 1 && factor != report->outcomes.history) {
            names = document_format(&report->document, "%s%s%s", names, *names != '\0' ? ", " : "",
                                    factor->name);
        }
    }
    return names;
}

static void draw_heat_map(Report *report, Quantity q)
{
    static const double keyed[] = {0.03, 0.1, 0.3, 1, 3};
    const Outcomes *outcomes = &report->outcomes;
    const size_t available = report->by_history[0].n_scenarios;
    const size_t n_rows = available < HEAT_ROWS ? available : HEAT_ROWS;
    Figure figure = {.name = document_format(&report->document, "mare_%s", QUANTITY_NAMES[q]),
                     .columns = 3};
    char colours[COUNT_OF(keyed)][8];
    for (size_t i = 0; i < COUNT_OF(keyed); i++) {
        heat_colour(heat_share(keyed[i]), colours[i]);
        figure_add_legend(&figure, document_format(&report->document, "%.0f%%", 100 * keyed[i]),
                          (Pen){colours[i], NULL, 10, 1, 0}, MARK_LINE);
    }
    for (size_t h = 0; h < report->n_shown; h++) {
        const Selection *within = &report->by_history[h];
        const char *labels[HEAT_ROWS];
        for (size_t row = 0; row < n_rows; row++) {
            labels[row] =
                report_describe(report, within->scenarios[row * within->n_scenarios / n_rows], NULL,
                                outcomes->history, false);
        }
        const Plot plot =
            plot_begin(&figure, report_panel_title(report, h, "MARE (%)"), method_scale(outcomes),
                       (Scale){.label = n_rows > 8 ? other_factor_names(report) : "",
                               .names = labels,
                               .n_names = n_rows});
        for (size_t row = 0; row < n_rows; row++) {
            draw_heat_row(report, &plot, q, within->scenarios[row * within->n_scenarios / n_rows],
                          (double)row);
        }
        plot_end(&plot);
    }
    const char *lacking = "successful fit";
    for (size_t m = 0; m < outcomes->n_methods; m++) {
        lacking = outcomes->tallies[q][m].n_without > 0 ? "estimate of this quantity" : lacking;
    }
    document_figure(
        &report->document, &figure,
        document_format(&report->document, "MARE of %s in each scenario", QUANTITY_LABELS[q]),
        document_format(&report->document, "%s%s%s%sA blank cell has no %s%s.",
                        available > 1 ? "Rows are " : "", other_factor_names(report),
                        available > 1 ? ". " : "",
                        available > n_rows ? "Only an even sample of the scenarios is drawn. " : "",
                        lacking, outcomes->n_of_zero[q] > 0 ? ", or a true value of 0" : ""));
}

static void draw_coverage(Report *report)
{
    const Outcomes *outcomes = &report->outcomes;
    Figure figure = {.name = "coverage", .columns = 2};
    for (size_t k = 0; k < outcomes->quantities.count; k++) {
        const Quantity q = outcomes->quantities.items[k];
        const Plot plot = plot_begin(&figure, QUANTITY_LABELS[q],
                                     (Scale){.label = "Intervals that hold the truth (%)", 0, 100},
                                     method_scale(outcomes));
        plot_segment(&plot, 95, -1, 95, (double)outcomes->n_methods, PEN_GUIDE);
        for (size_t i = 0; i < report->n_shown * outcomes->n_methods; i++) {
            const size_t h = i / outcomes->n_methods;
            size_t method = i % outcomes->n_methods;
            const Selection selection = one_method(&report->by_history[h], &method);
            Measured share = {NAN, NAN};
            (void)document_check(&report->document,
                                 performance_measure(outcomes, MEASURE_COVERAGE, q, &selection,
                                                     NULL, &share, report->error));
            const double row =
                (double)method + 0.5 * (((double)h + 0.5) / (double)report->n_shown - 0.5);
            plot_segment(&plot, 100 * (share.value - 2 * share.se), row,
                         100 * (share.value + 2 * share.se), row,
                         (Pen){pen_for(h).colour, NULL, 1, 1, 0});
            plot_dot(&plot, 100 * share.value, row, pen_for(h));
        }
        plot_end(&plot);
    }
    for (size_t h = 0; h < report->n_shown; h++) {
        figure_add_legend(&figure, outcomes->history->labels[h], pen_for(h), MARK_DOT);
    }
    document_figure(&report->document, &figure, "Coverage of the 95% intervals",
                    "Lines span two Monte Carlo standard errors each way. Honest intervals would "
                    "sit on the dashed line.");
}

void section_error_figures(Report *report)
{
    if (report->outcomes.n_stored == report->outcomes.n_failed) {
        return;
    }
    document_heading(&report->document, "How wrong each method is");
    if (report->n_shown < report->outcomes.history->n_levels) {
        document_paragraph(&report->document, STYLE_PLAIN,
                           "Figures show the first %zu catch histories; tables have them all.",
                           report->n_shown);
    }
    draw_distributions(report);
    for (size_t i = 0; i < report->outcomes.quantities.count; i++) {
        document_fold_next(&report->document);
        draw_heat_map(report, report->outcomes.quantities.items[i]);
    }
    if (report->has_intervals) {
        draw_coverage(report);
    }
}
