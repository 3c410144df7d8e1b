#include "analysis/sweep/sections/exhibit.h"

#include "stock/production.h"

static const double *column_of(Report *report, const Rows *rows, size_t column)
{
    double *values = document_array(&report->document, rows->n_rows, sizeof *values);
    for (size_t i = 0; values != NULL && i < rows->n_rows; i++) {
        values[i] = rows_at(rows, i)[column].number;
    }
    return values;
}

static bool load_series(Report *report, Exhibit *exhibit)
{
    const Rows years =
        report_select(report, document_format(&report->document,
                                              "SELECT year, catch, exploitable_biomass FROM "
                                              "om_years WHERE operating_model = %zu ORDER BY year",
                                              exhibit->operating_model));
    const Rows points = report_select(
        report, document_format(&report->document,
                                "SELECT catch, f, exploitable_biomass, exploitable_biomass / "
                                "(SELECT exploitable_biomass FROM om_equilibria"
                                " WHERE operating_model = e.operating_model AND point = 0) FROM "
                                "om_equilibria e WHERE operating_model = %zu ORDER BY point",
                                exhibit->operating_model));
    exhibit->n_years = years.n_rows;
    exhibit->years = column_of(report, &years, 0);
    exhibit->catches = column_of(report, &years, 1);
    exhibit->biomass = column_of(report, &years, 2);
    exhibit->n_points = points.n_rows;
    exhibit->yield = column_of(report, &points, 0);
    exhibit->rate = column_of(report, &points, 1);
    exhibit->steady_biomass = column_of(report, &points, 2);
    exhibit->steady_depletion = column_of(report, &points, 3);
    return !report->document.failed && years.n_rows > 0 && points.n_rows > 0;
}

size_t exhibits_load(Report *report, size_t history, size_t most, Exhibit *exhibits)
{
    const Outcomes *outcomes = &report->outcomes;
    const Rows stored =
        report_select(report, document_format(&report->document,
                                              "SELECT operating_model, min(scenario) - 1, count(*) "
                                              "FROM scenarios WHERE operating_model IN"
                                              " (SELECT operating_model FROM om_years) AND "
                                              "operating_model BETWEEN 1 AND scenario GROUP BY 1"
                                              " HAVING min(scenario) - 1 + count(*) <= %zu",
                                              outcomes->extent.n_scenarios));
    size_t *rows = document_array(&report->document, stored.n_rows, sizeof *rows);
    size_t available = 0;
    for (size_t i = 0; rows != NULL && i < stored.n_rows; i++) {
        if (history == NO_LEVEL ||
            outcomes->history->level_of[(size_t)rows_at(&stored, i)[1].number] == history) {
            rows[available++] = i;
        }
    }
    const size_t wanted = available < most ? available : most;
    size_t count = 0;
    for (size_t i = 0; i < wanted; i++) {
        const Datum *row = rows_at(&stored, rows[(2 * i + 1) * available / (2 * wanted)]);
        exhibits[count] = (Exhibit){.operating_model = (size_t)row[0].number,
                                    .first_scenario = (size_t)row[1].number,
                                    .n_scenarios = (size_t)row[2].number};
        count += load_series(report, &exhibits[count]) ? 1 : 0;
    }
    return count;
}

Plot exhibit_begin_curve(Figure *figure, const char *title, const Exhibit *exhibit, CurveKind kind,
                         double reach)
{
    Scale x = {.label = "Depletion (B / unfished B)", .hi = 1};
    Scale y = {.label = "Growth rate (per year)"};
    if (kind == CURVE_PRODUCTION) {
        x = (Scale){.label = "Exploitable biomass (t)",
                    .hi = exhibit->steady_biomass[0] * (1 + (reach - 1) / 2)};
        y.label = "Surplus production (t per year)";
    }
    for (size_t i = 0; i < exhibit->n_points; i++) {
        /* The equilibrium F soars toward collapse, which would flatten the rest. */
        const double rate = exhibit->steady_depletion[i] > 0.12 ? exhibit->rate[i] : 0;
        y.hi = fmax(y.hi, reach * (kind == CURVE_PRODUCTION ? exhibit->yield[i] : rate));
    }
    return plot_begin(figure, title, x, y);
}

void exhibit_draw_truth(const Plot *plot, const Exhibit *exhibit, CurveKind kind)
{
    plot_line(plot, kind == CURVE_PRODUCTION ? exhibit->steady_biomass : exhibit->steady_depletion,
              kind == CURVE_PRODUCTION ? exhibit->yield : exhibit->rate, exhibit->n_points,
              PEN_TRUTH);
}

void curve_steps(const Plot *plot, CurveKind kind, double x[CURVE_STEPS])
{
    for (size_t i = 0; i < CURVE_STEPS; i++) {
        x[i] = (kind == CURVE_PRODUCTION ? plot->x.hi : 1) *
               fmax((double)i / (CURVE_STEPS - 1), 0.002);
    }
}

double curve_at(ProductionCurve curve, CurveKind kind, double x)
{
    return kind == CURVE_PRODUCTION ? x * production_growth_rate(curve.r, curve.p, x / curve.k)
                                    : production_growth_rate(curve.r, curve.p, x);
}
