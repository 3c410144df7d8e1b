/* Trade-offs between catch and the other goals, and Kobe plots by procedure and by year. */
#include "analysis/loop/sections.h"
#include "analysis/plot/kobe.h"
#include "analysis/quantile.h"

#include <gsl/gsl_sort_double.h>

/* So many pens differ in colour or shape. */
enum { MOST_MARKS = 21 };

/* A bar of F/Fmsy can reach into the tens after a collapse. */
#define HIGHEST_F_SHOWN 3.0

static Pen mark_for(size_t procedure)
{
    Pen pen = pen_for(procedure);
    pen.width = 2.4;
    return pen;
}

static Pen bar_for(size_t procedure)
{
    return (Pen){pen_for(procedure).colour, NULL, 1, 0.8, 0};
}

static void add_marks_to_legend(const LoopReport *report, Figure *figure)
{
    for (size_t i = 0; i < loop_shown(report, MOST_MARKS); i++) {
        figure_add_legend(figure, loop_summary_procedure(&report->summary, i), mark_for(i),
                          MARK_DOT);
    }
}

/* With a little to spare, so that no mark is cut by the frame. */
static void include_with_bars(Scale *scale, Measured cell, double unit)
{
    const double reach = fmax(2 * cell.se, 0.03 * cell.value);
    scale_include(scale,
                  (const double[]){unit * fmax(cell.value - reach, 0), unit * (cell.value + reach)},
                  2);
}

static void draw_trade_off(const LoopReport *report, Score score, const char *title,
                           const char *label, Figure *figure)
{
    const size_t count = loop_shown(report, MOST_MARKS);
    Scale x = {"Catch (t)", INFINITY, 0, .is_log = false};
    Scale y = {label, INFINITY, 0, .is_log = false};
    for (size_t i = 0; i < count; i++) {
        include_with_bars(&x, loop_summary_at(&report->summary, i, 0)[SCORE_CATCH], 1);
        include_with_bars(&y, loop_summary_at(&report->summary, i, 0)[score], 100);
    }
    const Plot plot = plot_begin(figure, title, x, y);
    for (size_t i = 0; i < count; i++) {
        const Measured across = loop_summary_at(&report->summary, i, 0)[SCORE_CATCH];
        const Measured up = loop_summary_at(&report->summary, i, 0)[score];
        plot_segment(&plot, across.value - 2 * across.se, 100 * up.value,
                     across.value + 2 * across.se, 100 * up.value, bar_for(i));
        plot_segment(&plot, across.value, 100 * (up.value - 2 * up.se), across.value,
                     100 * (up.value + 2 * up.se), bar_for(i));
        plot_dot(&plot, across.value, 100 * up.value, mark_for(i));
    }
    plot_end(&plot);
}

void loop_trade_offs(LoopReport *report)
{
    Figure figure = {.name = "trade_offs", .columns = 3};
    document_heading(&report->document, "What catch costs");
    draw_trade_off(report, SCORE_GREEN, "Status", "Green years (%)", &figure);
    draw_trade_off(report, SCORE_PROB1, "Risk", "Years below the limit (%)", &figure);
    draw_trade_off(report, SCORE_VARIABILITY, "Stability", "Variability of catch (%)", &figure);
    add_marks_to_legend(report, &figure);
    document_figure(&report->document, &figure, "Trade-offs against the mean catch",
                    document_format(&report->document,
                                    "Bars are two Monte Carlo standard errors.%s",
                                    loop_note_left_out(report, MOST_MARKS, false)));
}

/* The 10th, 50th and 90th percentiles of a column. */
static void find_spread(LoopReport *report, const Rows *rows, size_t column,
                        double spread[LEVEL_COUNT])
{
    static const double probabilities[LEVEL_COUNT] = {0.1, 0.5, 0.9};
    double *values = document_array(&report->document, rows->n_rows + 1, sizeof *values);
    for (size_t i = 0; values != NULL && i < rows->n_rows; i++) {
        values[i] = rows_at(rows, i)[column].number;
    }
    const size_t count = values != NULL ? rows->n_rows : 0;
    gsl_sort(values, 1, count);
    for (Level level = 0; level < LEVEL_COUNT; level++) {
        spread[level] = sorted_quantile(values, count, probabilities[level]);
    }
}

static void draw_crosses(LoopReport *report, size_t period, Figure *figure)
{
    Document *document = &report->document;
    const size_t count = loop_shown(report, MOST_MARKS);
    double b[MOST_MARKS][LEVEL_COUNT];
    double f[MOST_MARKS][LEVEL_COUNT];
    Scale x = {"B/Bmsy", 0, 2, .is_log = false};
    Scale y = {"F/Fmsy", 0, 2, .is_log = false};
    for (size_t i = 0; i < count; i++) {
        const Rows rows =
            record_select(document, report->database,
                          document_format(document,
                                          "SELECT b_bmsy, f_fmsy FROM scenarios CROSS JOIN "
                                          "projection_scores USING (scenario) "
                                          "WHERE procedure_id = %zu AND period_id = %zu AND %s",
                                          i + 1, period + 1, report->sample));
        find_spread(report, &rows, 0, b[i]);
        find_spread(report, &rows, 1, f[i]);
        scale_include(&x, b[i], LEVEL_COUNT);
        scale_include(
            &y,
            (const double[]){1.05 * f[i][LEVEL_MEDIAN], fmin(f[i][LEVEL_UPPER], HIGHEST_F_SHOWN)},
            2);
    }
    const Datum *years = rows_at(&report->summary.periods, period);
    const Plot plot = plot_begin(figure,
                                 document_format(document, "%.0f to %.0f (%s)", years[1].number,
                                                 years[2].number, years[0].text),
                                 x, y);
    kobe_draw_quadrants(&plot);
    for (size_t i = 0; i < count; i++) {
        plot_segment(&plot, b[i][LEVEL_LOWER], f[i][LEVEL_MEDIAN], b[i][LEVEL_UPPER],
                     f[i][LEVEL_MEDIAN], bar_for(i));
        plot_segment(&plot, b[i][LEVEL_MEDIAN], f[i][LEVEL_LOWER], b[i][LEVEL_MEDIAN],
                     f[i][LEVEL_UPPER], bar_for(i));
    }
    for (size_t i = 0; i < count; i++) {
        Pen rim = mark_for(i);
        rim.colour = "#fff";
        rim.width += 0.6;
        plot_dot(&plot, b[i][LEVEL_MEDIAN], f[i][LEVEL_MEDIAN], rim);
        plot_dot(&plot, b[i][LEVEL_MEDIAN], f[i][LEVEL_MEDIAN], mark_for(i));
    }
    plot_end(&plot);
}

static void draw_shares(LoopReport *report)
{
    enum { PROCEDURE, YEAR, SHARES };
    Document *document = &report->document;
    const Rows rows = record_select(document, report->database,
                                    "SELECT procedure_id, year, sum(w * green) / sum(w), sum(w * "
                                    "yellow) / sum(w), sum(w * orange) / sum(w),"
                                    " sum(w * red) / sum(w) FROM (SELECT procedure, year, green, "
                                    "yellow, orange, red, ifnull(weights.weight, 1.0) AS w"
                                    " FROM kobe LEFT JOIN weights USING (scenario)) JOIN "
                                    "procedures USING (procedure) GROUP BY 1, 2");
    const Datum *whole = report->summary.periods.cells;
    Figure figure = {.name = "kobe_by_year", .columns = 3};
    for (size_t i = 0, row = 0; i < loop_shown(report, MAX_FIGURE_PANELS); i++) {
        const Plot plot = plot_begin(
            &figure, loop_summary_procedure(&report->summary, i),
            (Scale){"Year", whole[1].number - 0.5, whole[2].number + 0.5, .is_year = true},
            (Scale){"Share of projections", 0, 1, .is_log = false});
        for (; row < rows.n_rows && rows_at(&rows, row)[PROCEDURE].number == (double)(i + 1);
             row++) {
            double shares[KOBE_COUNT];
            for (Quadrant quadrant = 0; quadrant < KOBE_COUNT; quadrant++) {
                shares[quadrant] = rows_at(&rows, row)[SHARES + quadrant].number;
            }
            kobe_draw_shares(&plot, rows_at(&rows, row)[YEAR].number, shares);
        }
        plot_end(&plot);
    }
    kobe_add_legend(&figure);
    document_figure(document, &figure, "The Kobe quadrants by year",
                    document_format(document, "Over all the scenarios.%s",
                                    loop_note_left_out(report, MAX_FIGURE_PANELS, false)));
}

void loop_kobe_plots(LoopReport *report)
{
    Document *document = &report->document;
    Figure figure = {.name = "kobe_by_procedure", .columns = 2};
    document_heading(document, "The status of the stock");
    for (size_t period = 0; period < report->summary.periods.n_rows && period < MAX_FIGURE_PANELS;
         period++) {
        draw_crosses(report, period, &figure);
    }
    add_marks_to_legend(report, &figure);
    document_figure(
        document, &figure, "Kobe plots by procedure",
        document_format(
            document,
            "Each projection counts by its means over the period. Marks are medians, and "
            "bars run from the 10th to the 90th percentile.%s",
            loop_note_left_out(report, MOST_MARKS, true)));
    draw_shares(report);
}
