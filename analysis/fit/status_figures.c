#include "analysis/fit/figures.h"

#include "analysis/plot/kobe.h"

#include <string.h>

static const char *const TITLES[PATH_COUNT] = {
    "Biomass", "Depletion",    "Biomass against Bmsy", "Fishing against Fmsy",
    "Catch",   "Process error"};

static Ribbon history(const Estimate *estimate, PathName path)
{
    return (Ribbon){estimate->paths[path].by_year, estimate->data->first_year,
                    estimate->data->n_years};
}

static Plot begin_path(Figure *figure, PathName path, Scale x, Scale y)
{
    const bool is_ratio = path == PATH_B_BMSY || path == PATH_F_FMSY;
    y.label = PATH_LABELS[path];
    y.hi = is_ratio ? fmax(y.hi, 1.1) : y.hi;
    const Plot plot = plot_begin(figure, TITLES[path], x, y);
    if (is_ratio || path == PATH_PROCESS_ERROR) {
        ribbon_guide(&plot, is_ratio ? 1 : 0);
    }
    return plot;
}

void draw_trajectories(Document *document, const Estimate *estimate)
{
    Figure figure = {.name = "trajectories", .columns = 3};
    for (PathName path = 0; path < PATH_COUNT; path++) {
        const Ribbon ribbon = history(estimate, path);
        Scale y = {0};
        ribbon_include(&y, ribbon);
        if (y.hi > y.lo) {
            const Plot plot = begin_path(
                &figure, path,
                ribbon_years(ribbon.first_year, observations_last_year(estimate->data)), y);
            ribbon_band(&plot, ribbon, pen_for(0));
            ribbon_median(&plot, ribbon, pen_for(0));
            plot_end(&plot);
        }
    }
    document_figure(document, &figure, "The stock through time",
                    estimate_is_point(estimate) ? "The best fit." : "Medians and 95% intervals.");
}

/* Of a forecast, or of the past if that is NULL. */
static void draw_quadrant_shares(Figure *figure, const char *title, const Estimate *estimate,
                                 const Forecast *forecast, Ribbon years)
{
    const Plot plot = plot_begin(
        figure, title,
        ribbon_years(years.first_year - 0.5, years.first_year + (double)years.count - 0.5),
        (Scale){"Probability", 0, 1, .is_log = false});
    for (size_t t = 0; t < years.count; t++) {
        const double year = years.first_year + (double)t;
        double shares[KOBE_COUNT];
        if (forecast == NULL) {
            estimate_kobe(estimate, estimate->paths, t, shares);
        } else {
            memcpy(shares, forecast->kobe[t], sizeof shares);
        }
        kobe_draw_shares(&plot, year, shares);
    }
    plot_end(&plot);
}

/* For the last year's draws, as far as that leaves the track half of the axis. */
static void make_room(Scale *scale, double upper)
{
    scale->hi = 1.1 * fmin(fmax(scale->hi, upper), 2 * scale->hi);
}

static void draw_phases(Document *document, const Estimate *estimate, Figure *figure)
{
    enum { MOST_DOTS = 400 };
    const size_t n_years = observations_catch_years(estimate->data);
    double b[MAX_YEARS] = {0};
    double f[MAX_YEARS] = {0};
    for (size_t t = 0; t < n_years; t++) {
        b[t] = estimate->paths[PATH_B_BMSY].by_year[t].quantile[LEVEL_MEDIAN];
        f[t] = estimate->paths[PATH_F_FMSY].by_year[t].quantile[LEVEL_MEDIAN];
    }
    Scale x = {"B/Bmsy", 0, 2, .is_log = false};
    Scale y = {"F/Fmsy", 0, 2, .is_log = false};
    scale_include(&x, b, n_years);
    scale_include(&y, f, n_years);
    const size_t last = n_years > 0 ? n_years - 1 : 0;
    make_room(&x, estimate->paths[PATH_B_BMSY].by_year[last].quantile[LEVEL_UPPER]);
    make_room(&y, estimate->paths[PATH_F_FMSY].by_year[last].quantile[LEVEL_UPPER]);
    const Plot plot =
        plot_begin(figure,
                   document_format(document, "From %d to %d", estimate->data->first_year,
                                   observations_catch_year(estimate->data)),
                   x, y);
    kobe_draw_quadrants(&plot);
    const size_t n = estimate_draws(estimate);
    for (size_t draw = 0; draw < n; draw += n / MOST_DOTS + 1) {
        plot_dot(&plot, estimate->paths[PATH_B_BMSY].draws[(n_years - 1) * n + draw],
                 estimate->scalars[QUANTITY_F_FMSY].draws[draw], (Pen){"#333", NULL, 1.1, 0.35, 0});
    }
    plot_line(&plot, b, f, n_years, (Pen){"#000", NULL, 1.2, 1, 0});
    plot_dot(&plot, b[0], f[0], (Pen){"#000", NULL, 3, 1, 1});
    plot_dot(&plot, b[last], f[last], (Pen){"#000", NULL, 4.5, 1, 0});
    plot_dot(&plot, b[last], f[last], (Pen){"#fff", NULL, 3, 1, 0});
    plot_end(&plot);
}

void draw_kobe(Document *document, const Estimate *estimate)
{
    Figure figure = {.name = "kobe", .columns = 2, .is_square = true};
    draw_phases(document, estimate, &figure);
    if (!estimate_is_point(estimate)) {
        draw_quadrant_shares(
            &figure, "Quadrants by year", estimate, NULL,
            (Ribbon){NULL, estimate->data->first_year, observations_catch_years(estimate->data)});
    }
    kobe_add_legend(&figure);
    document_figure(
        document, &figure, "Kobe plot",
        estimate_is_point(estimate)
            ? "The line joins the years, from the square to the ring."
            : "The line joins the medians, from the square to the ring. Dots are draws of "
              "the last year.");
}

static Ribbon future(const Estimate *estimate, size_t forecast, PathName path)
{
    return (Ribbon){estimate->forecasts[forecast].paths[path].by_year,
                    observations_catch_year(estimate->data) + 1,
                    path == PATH_B_BMSY ? forecast_length(estimate) : estimate->forecast_years};
}

/* Only the first forecast has its interval drawn. F rises without bound as a stock collapses, and
 * would flatten all else. */
static Scale forecast_scale(const Estimate *estimate, PathName path, Ribbon past)
{
    Scale y = {0};
    ribbon_include(&y, past);
    const double ceiling = path == PATH_F_FMSY ? 1.5 * fmax(y.hi, 2) : INFINITY;
    for (size_t i = 0; i < estimate->n_forecasts; i++) {
        const Ribbon ribbon = future(estimate, i, path);
        for (size_t t = 0; t < ribbon.count; t++) {
            scale_include(&y, &ribbon.by_year[t].quantile[LEVEL_MEDIAN], 1);
        }
    }
    const double without_interval = y.hi;
    ribbon_include(&y, future(estimate, 0, path));
    y.hi = fmin(fmin(y.hi, 1.5 * without_interval), ceiling);
    return y;
}

void draw_forecasts(Document *document, const Estimate *estimate)
{
    static const PathName shown[] = {PATH_CATCH, PATH_B_BMSY, PATH_F_FMSY};
    const double last = observations_catch_year(estimate->data);
    const Scale x = ribbon_years(fmax(last - 20, estimate->data->first_year),
                                 last + (double)forecast_length(estimate));
    Figure paths = {.name = "forecasts", .columns = 3};
    for (size_t panel = 0; estimate->n_forecasts > 0 && panel < COUNT_OF(shown); panel++) {
        Ribbon past = history(estimate, shown[panel]);
        const size_t skipped = (size_t)(x.lo - past.first_year);
        past = (Ribbon){past.by_year + skipped, x.lo, past.count - skipped};
        const Plot plot =
            begin_path(&paths, shown[panel], x, forecast_scale(estimate, shown[panel], past));
        ribbon_band(&plot, past, PEN_TRUTH);
        ribbon_median(&plot, past, PEN_TRUTH);
        ribbon_band(&plot, future(estimate, 0, shown[panel]), pen_for(0));
        for (size_t i = 0; i < estimate->n_forecasts; i++) {
            ribbon_median(&plot, future(estimate, i, shown[panel]), pen_for(i));
        }
        plot_end(&plot);
    }
    Figure shares = {.name = "forecast_quadrants", .columns = 3};
    for (size_t i = 0; i < estimate->n_forecasts; i++) {
        const Forecast *forecast = &estimate->forecasts[i];
        figure_add_legend(&paths, forecast->name, pen_for(i), MARK_LINE);
        if (!estimate_is_point(estimate)) {
            draw_quadrant_shares(&shares, document_format(document, "Forecast: %s", forecast->name),
                                 estimate, forecast, future(estimate, i, PATH_CATCH));
        }
    }
    kobe_add_legend(&shares);
    document_figure(
        document, &paths, "Forecasts under each catch",
        document_format(document, "%s Values far above the rest are cut off.",
                        estimate_is_point(estimate)
                            ? "From the best fit."
                            : "Medians, with 95% intervals for the past and for the first catch."));
    document_fold_next(document);
    document_figure(document, &shares, "Kobe quadrants in the forecasts",
                    "The probability of each, by year.");
}

void draw_retrospective(Document *document, const Estimate *estimate)
{
    Figure figure = {.name = "retrospective", .columns = 2};
    for (PathName path = 0; estimate->n_peels > 0 && path <= PATH_F_FMSY; path++) {
        const Ribbon full = history(estimate, path);
        Scale y = {0};
        ribbon_include(&y, full);
        const Plot plot =
            begin_path(&figure, path,
                       ribbon_years(full.first_year, observations_last_year(estimate->data)), y);
        ribbon_band(&plot, full, PEN_TRUTH);
        ribbon_median(&plot, full, PEN_TRUTH);
        for (size_t i = 0; i < estimate->n_peels; i++) {
            const Peel *peel = &estimate->peels[i];
            ribbon_median(&plot, (Ribbon){peel->by_year[path], full.first_year, peel->last + 1},
                          pen_for(i));
            plot_dot(&plot, full.first_year + (double)peel->last,
                     peel->by_year[path][peel->last].quantile[LEVEL_MEDIAN], pen_for(i));
        }
        plot_end(&plot);
    }
    figure_add_legend(&figure, "all years", PEN_TRUTH, MARK_BAND);
    for (size_t i = 0; i < estimate->n_peels; i++) {
        figure_add_legend(
            &figure,
            document_format(document, "to %zu",
                            (size_t)estimate->data->first_year + estimate->peels[i].last),
            pen_for(i), MARK_LINE);
    }
    document_figure(document, &figure, "Retrospective peels",
                    "Estimates when the indices stop early. Every peel keeps all the catches.");
}
