#include "analysis/fit/figures.h"

#include <gsl/gsl_cdf.h>

static const Pen PEN_OBSERVED = {"#222", NULL, 2, 1, 0};

/* The years from an index's first value to its last. */
static Scale span_of(const Observations *data, size_t k)
{
    Scale x = ribbon_years(INFINITY, -INFINITY);
    for (size_t t = 0; t < data->n_years; t++) {
        const double edges[] = {data->first_year + (double)t - 0.5,
                                data->first_year + (double)t + 0.5};
        scale_include(&x, edges, isnan(data->index[k][t]) ? 0 : 2);
    }
    return x;
}

static Figure figure_of_indices(const char *name, const Estimate *estimate)
{
    return (Figure){.name = name, .columns = estimate->data->n_indices > 2 ? 3 : 2};
}

static Plot begin_index(Figure *figure, const Estimate *estimate, size_t k, Scale x,
                        const char *title)
{
    const Observations *data = estimate->data;
    const IndexFit *fit = &estimate->indices[k];
    const size_t first = (size_t)(x.lo + 0.5 - data->first_year);
    const size_t count = (size_t)(x.hi - x.lo);
    const Ribbon predictive = {fit->predictive + first, x.lo + 0.5, count};
    const Ribbon expected = {fit->expected.by_year + first, x.lo + 0.5, count};
    Scale y = {.label = "Index (its own units)"};
    ribbon_include(&y, predictive);
    scale_include(&y, data->index[k] + first, count);
    y.hi *= 1.03;
    const Plot plot = plot_begin(figure, title, x, y);
    ribbon_band(&plot, predictive, pen_for(0));
    ribbon_band(&plot, expected, pen_for(0));
    ribbon_median(&plot, expected, pen_for(0));
    for (size_t t = first; t < first + count; t++) {
        plot_dot(&plot, data->first_year + (double)t, data->index[k][t], PEN_OBSERVED);
    }
    return plot;
}

void draw_index_fits(Document *document, const Estimate *estimate)
{
    Figure figure = figure_of_indices("index_fits", estimate);
    for (size_t k = 0; k < estimate->data->n_indices; k++) {
        const Plot plot =
            begin_index(&figure, estimate, k, span_of(estimate->data, k), estimate->data->names[k]);
        plot_end(&plot);
    }
    figure_add_legend(&figure, "observed", PEN_OBSERVED, MARK_DOT);
    figure_add_legend(&figure, "fitted", pen_for(0), MARK_BAND);
    document_figure(
        document, &figure, "Fits to the indices",
        estimate_is_point(estimate)
            ? "The line is the best fit. The band should hold 95% of the values."
            : "The dark band is the 95% interval of the expected index. The pale one is the "
              "posterior predictive interval, which should hold 95% of the values.");
}

void draw_residuals(Document *document, const Estimate *estimate)
{
    const Observations *data = estimate->data;
    Figure figure = figure_of_indices("residuals", estimate);
    for (size_t k = 0; k < data->n_indices; k++) {
        const IndexFit *fit = &estimate->indices[k];
        const Plot plot = plot_begin(
            &figure,
            document_format(document, "%s: runs test p = %.2f", data->names[k], fit->runs_p),
            span_of(data, k), (Scale){"PIT residual (normal score)", -4, 4, .is_log = false});
        ribbon_guide(&plot, 0);
        for (size_t t = 0; t < data->n_years; t++) {
            if (!isnan(fit->pit[t])) {
                const double year = data->first_year + (double)t;
                const double score =
                    gsl_cdf_ugaussian_Pinv(fmin(fmax(fit->pit[t], 1e-4), 1 - 1e-4));
                plot_segment(&plot, year, 0, year, score, (Pen){"#999", NULL, 1, 1, 0});
                plot_dot(&plot, year, score, pen_for(fabs(score) > 1.96 ? 1 : 0));
            }
        }
        plot_end(&plot);
    }
    figure_add_legend(&figure, "within the predictive interval", pen_for(0), MARK_DOT);
    figure_add_legend(&figure, "outside it", pen_for(1), MARK_DOT);
    document_figure(
        document, &figure, "Residuals",
        "Where each value falls in its predictive distribution. Long runs on one side mean "
        "that the model misses a trend.");
}

void draw_hindcasts(Document *document, const Estimate *estimate)
{
    const Observations *data = estimate->data;
    Figure figure = figure_of_indices("hindcasts", estimate);
    for (size_t k = 0; k < data->n_indices; k++) {
        if (isnan(estimate->indices[k].mase)) {
            continue;
        }
        Scale x = span_of(data, k);
        x.lo = fmax(x.lo, x.hi - (double)estimate->n_peels - 10);
        const Plot plot = begin_index(
            &figure, estimate, k, x,
            document_format(document, "%s: MASE %.2f", data->names[k], estimate->indices[k].mase));
        for (size_t i = 0; i < estimate->n_peels; i++) {
            const Peel *peel = &estimate->peels[i];
            plot_dot(&plot, data->first_year + (double)peel->last + 1, peel->hindcast[k],
                     pen_for(1));
        }
        plot_end(&plot);
    }
    figure_add_legend(&figure, "observed", PEN_OBSERVED, MARK_DOT);
    figure_add_legend(&figure, "predicted a year ahead", pen_for(1), MARK_DOT);
    figure_add_legend(&figure, "fitted to all years", pen_for(0), MARK_BAND);
    document_figure(document, &figure, "Hindcasts",
                    document_format(document,
                                    "Each prediction is from the peel that ends the year before. "
                                    "MASE over all the indices is %.2f.",
                                    estimate->mase));
}

/* The share of the prior below x, between its quantiles. */
static double prior_below(const double *quantiles, double x)
{
    size_t above = 1;
    while (above < PRIOR_QUANTILES - 1 && quantiles[above] < x) {
        above++;
    }
    const double within = (x - quantiles[above - 1]) / (quantiles[above] - quantiles[above - 1]);
    return fmin(fmax(((double)above - 0.5 + within) / PRIOR_QUANTILES, 0), 1);
}

static void draw_prior(Figure *figure, const Scalar *scalar, size_t n)
{
    enum { BINS = 40 };
    const double *after = scalar->summary.quantile;
    const double margin = (after[LEVEL_UPPER] - after[LEVEL_LOWER]) / 2;
    Scale x = {scalar->name, fmax(after[LEVEL_LOWER] - margin, fmin(after[LEVEL_LOWER], 0)),
               after[LEVEL_UPPER] + margin, .is_log = false};
    scale_include(&x,
                  (const double[]){scalar->prior[PRIOR_QUANTILES / 20],
                                   fmin(scalar->prior[PRIOR_QUANTILES * 19 / 20], 2 * x.hi)},
                  2);
    const double width = (x.hi - x.lo) / BINS;
    double middles[BINS];
    double shares[3][BINS] = {0};
    for (size_t draw = 0; draw < n; draw++) {
        const double bin = (scalar->draws[draw] - x.lo) / width;
        if (bin >= 0 && bin < BINS) {
            shares[1][(size_t)bin] += 1 / (double)n;
        }
    }
    for (size_t bin = 0; bin < BINS; bin++) {
        middles[bin] = x.lo + width * ((double)bin + 0.5);
        shares[2][bin] = prior_below(scalar->prior, middles[bin] + width / 2) -
                         prior_below(scalar->prior, middles[bin] - width / 2);
    }
    Scale y = {"Density", .is_bare = true};
    scale_include(&y, shares[1], BINS);
    scale_include(&y, shares[2], BINS);
    y.hi *= 1.05;
    const Plot plot = plot_begin(figure, scalar->name, x, y);
    plot_band(&plot, middles, shares[0], shares[1], BINS, pen_for(0));
    plot_line(&plot, middles, shares[1], BINS, pen_for(0));
    plot_line(&plot, middles, shares[2], BINS, pen_for(1));
    plot_end(&plot);
}

static bool is_estimated(const Scalar *scalar)
{
    return scalar->prior != NULL &&
           scalar->summary.quantile[LEVEL_UPPER] > scalar->summary.quantile[LEVEL_LOWER];
}

void draw_priors(Document *document, const Estimate *estimate)
{
    Figure figure = {.name = "priors", .columns = 3};
    for (size_t i = 0; i < estimate->n_scalars && figure.n_panels < MAX_FIGURE_PANELS; i++) {
        if (is_estimated(&estimate->scalars[i])) {
            draw_prior(&figure, &estimate->scalars[i], estimate_draws(estimate));
        }
    }
    figure_add_legend(&figure, "posterior", pen_for(0), MARK_BAND);
    figure_add_legend(&figure, "prior", pen_for(1), MARK_LINE);
    document_figure(document, &figure, "Priors against posteriors",
                    "Where the two are alike, the estimate is the prior's.");
}

static void draw_trace(Figure *figure, const Estimate *estimate, const Scalar *scalar,
                       const char *title)
{
    enum { POINTS = 150 };
    const size_t count = estimate->length < POINTS ? estimate->length : POINTS;
    Scale y = {scalar->name, INFINITY, -INFINITY, .is_log = false};
    scale_include(&y, scalar->draws, estimate_draws(estimate));
    const Plot plot =
        plot_begin(figure, title, (Scale){"Draw", 0, (double)estimate->length, .is_log = false}, y);
    for (size_t chain = 0; chain < estimate->chains; chain++) {
        double x[POINTS];
        double values[POINTS];
        for (size_t i = 0; i < count; i++) {
            const size_t draw = i * estimate->length / count;
            x[i] = (double)draw;
            values[i] = scalar->draws[chain * estimate->length + draw];
        }
        plot_line(&plot, x, values, count, (Pen){pen_for(chain).colour, NULL, 0.7, 0.8, 0});
    }
    plot_end(&plot);
}

void draw_chains(Document *document, const Estimate *estimate)
{
    const Scalar *shown[] = {&estimate->scalars[QUANTITY_MSY],
                             &estimate->scalars[QUANTITY_DEPLETION], estimate_worst_rhat(estimate)};
    const size_t count = shown[2] == shown[0] || shown[2] == shown[1] ? 2 : 3;
    Figure figure = {.name = "chains", .columns = 3};
    for (size_t i = 0; estimate->provenance == FROM_CHAINS && i < count; i++) {
        draw_trace(&figure, estimate, shown[i],
                   document_format(document, "%s: R-hat %.3f", shown[i]->name,
                                   shown[i]->convergence.rhat));
    }
    document_figure(document, &figure, "Chains",
                    "Evenly spaced draws of each chain, among them those of the parameter with the "
                    "highest R-hat. The chains should be hard to tell apart.");
}
