#include "analysis/prior/report.h"

#include "analysis/plot/plot.h"

#include <gsl/gsl_sort_double.h>
#include <math.h>
#include <string.h>

enum { BINS = 40, RANGE_DRAWS = 2000, FITTED_POINTS = 400 };

/* All but the farthest 0.2% on each side, judged from the first draws. */
static Scale value_scale(const Density *density)
{
    double first[RANGE_DRAWS];
    const size_t count = density->count < RANGE_DRAWS ? density->count : RANGE_DRAWS;
    memcpy(first, density->values, count * sizeof *first);
    gsl_sort(first, 1, count);
    return (Scale){.label = "", .lo = first[count / 500], .hi = first[count - 1 - count / 500]};
}

/* The slope of the distribution function, between quantiles. */
static void draw_fitted(const Plot *plot, const Distribution *fitted)
{
    double x[FITTED_POINTS];
    double y[FITTED_POINTS];
    double below = distribution_quantile(fitted, 0.5 / (FITTED_POINTS + 1));
    for (size_t i = 0; i < FITTED_POINTS; i++) {
        const double above = distribution_quantile(fitted, ((double)i + 1.5) / (FITTED_POINTS + 1));
        x[i] = (below + above) / 2;
        y[i] =
            above > below ? fmin(1 / ((above - below) * (FITTED_POINTS + 1)), 3 * plot->y.hi) : NAN;
        below = above;
    }
    plot_line(plot, x, y, FITTED_POINTS, pen_for(1));
}

static void draw_density(Figure *figure, const Density *density)
{
    const Scale x = value_scale(density);
    const double width = (x.hi - x.lo) / BINS;
    if (!(width > 1e-9 * fabs(x.hi))) {
        return;
    }
    double heights[BINS] = {0};
    for (size_t i = 0; i < density->count; i++) {
        const double value = density->values[i];
        if (value >= x.lo && value <= x.hi) {
            heights[(size_t)fmin((value - x.lo) / width, BINS - 1)] +=
                1 / (width * (double)density->count);
        }
    }
    Scale y = {.label = "Density", .is_bare = true};
    scale_include(&y, heights, BINS);
    y.hi *= 1.35; /* room for the fitted line */
    const Plot plot = plot_begin(figure, density->name, x, y);
    for (size_t i = 0; i < BINS; i++) {
        plot_box(&plot, x.lo + width * (double)i, 0, x.lo + width * (double)(i + 1), heights[i],
                 "#b3d5e8");
    }
    if (density->fitted.family != FAMILY_FIXED) {
        draw_fitted(&plot, &density->fitted);
    }
    plot_end(&plot);
}

static void write_densities(Document *document, const PriorFindings *findings)
{
    Figure figure = {.name = "densities", .columns = 4};
    for (size_t i = 0; i < findings->n_outputs; i++) {
        draw_density(&figure, &findings->outputs[i]);
    }
    figure_add_legend(&figure, "Draws", pen_for(0), MARK_BAND);
    figure_add_legend(&figure, findings->is_posterior ? "Prior" : "Fitted distribution", pen_for(1),
                      MARK_LINE);
    document_figure(
        document, &figure, "Densities",
        findings->is_posterior
            ? "Where a line follows its bars, the data have added little to the prior."
            : "Where a line misses its bars, the fitted prior is a poor stand-in for the draws.");
}

static void write_traits(Document *document, const PriorFindings *findings)
{
    Figure figure = {.name = "traits", .columns = 4};
    for (size_t i = 0; i < findings->n_traits; i++) {
        draw_density(&figure, &findings->traits[i]);
    }
    document_figure(
        document, &figure, "The traits",
        "Of the life histories that were kept, so rejection may have changed their shapes.");
}

static void draw_panel(Figure *figure, const CurvePanel *panel, bool other_is_points, Scale y)
{
    const Curve *curve = &panel->curve;
    const Curve *other = &panel->other;
    const Scale x = {.label = panel->x_label,
                     .lo = curve->x[0],
                     .hi = curve->x[curve->count - 1],
                     .is_year = panel->is_by_year};
    const Plot plot = plot_begin(figure, panel->title, x, y);
    plot_band(&plot, curve->x, curve->lo, curve->hi, curve->count, pen_for(0));
    plot_line(&plot, curve->x, curve->y, curve->count, pen_for(0));
    for (size_t i = 0; other_is_points && i < other->count; i++) {
        plot_dot(&plot, other->x[i], other->y[i], pen_for(1));
    }
    if (!other_is_points && other->count > 0) {
        plot_line(&plot, other->x, other->y, other->count, pen_for(1));
    }
    plot_end(&plot);
}

/* Panels with the same label share their scale. */
static Scale height_scale(const PriorFindings *findings, const CurvePanel *own)
{
    Scale y = {.label = own->y_label, .lo = own->curve.y[0], .hi = own->curve.y[0]};
    for (const CurvePanel *panel = findings->panels; panel < findings->panels + findings->n_panels;
         panel++) {
        if (strcmp(panel->y_label, own->y_label) == 0) {
            scale_include(&y, panel->curve.lo, panel->curve.count);
            scale_include(&y, panel->curve.hi, panel->curve.count);
            scale_include(&y, panel->other.y, panel->other.count);
        }
    }
    return y;
}

static void write_curves(Document *document, const PriorFindings *findings)
{
    Figure figure = {.name = "curves", .columns = 3};
    for (size_t i = 0; i < findings->n_panels; i++) {
        draw_panel(&figure, &findings->panels[i], findings->other_is_points,
                   height_scale(findings, &findings->panels[i]));
    }
    figure_add_legend(&figure, findings->curve_label, pen_for(0), MARK_LINE);
    figure_add_legend(&figure, "Middle 95% of draws", pen_for(0), MARK_BAND);
    if (findings->other_label != NULL) {
        figure_add_legend(&figure, findings->other_label, pen_for(1),
                          findings->other_is_points ? MARK_DOT : MARK_LINE);
    }
    document_figure(document, &figure, findings->curves_title, findings->curves_caption);
}

static void write_table(Document *document, FindingTable *table)
{
    document_table(document, &table->sheet, table->name, table->title, table->caption);
}

bool prior_report_write(PriorFindings *findings, Destination destination, Error *error)
{
    Document document;
    document_begin(&document, destination, findings->title, error);
    document_paragraph(&document, STYLE_LEAD, "%s", findings->lead);
    for (size_t i = 0; i < findings->warnings.count; i++) {
        document_paragraph(&document, STYLE_WARNING, "%s", findings->warnings.items[i]);
    }
    write_table(&document, &findings->tables[0]);
    write_densities(&document, findings);
    write_curves(&document, findings);
    document_heading(&document, "Lines to paste");
    document_lines(&document, text_string(&findings->paste));
    document_heading(&document, "Behind the prior");
    for (size_t i = 1; i < findings->n_tables; i++) {
        write_table(&document, &findings->tables[i]);
    }
    write_traits(&document, findings);
    return document_finish(&document);
}
