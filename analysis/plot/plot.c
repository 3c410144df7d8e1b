#include "analysis/plot/plot.h"

#include "base/words.h"

#include <math.h>
#include <stdio.h>

enum { MAX_TICKS = 12, ROW_HEIGHT = 16 };

typedef struct {
    double at[MAX_TICKS];
    size_t count;
} Ticks;

void scale_include(Scale *scale, const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (isfinite(values[i]) && (values[i] > 0 || !scale->is_log)) {
            scale->lo = fmin(scale->lo, values[i]);
            scale->hi = fmax(scale->hi, values[i]);
        }
    }
}

/* Leaves a margin around the data, except at a natural zero. */
static Scale padded(Scale scale)
{
    if (scale.n_names > 0) {
        scale.lo = -0.5;
        scale.hi = (double)scale.n_names - 0.5;
    } else if (scale.is_log) {
        scale.lo /= 1.1;
        scale.hi *= 1.1;
    } else if (scale.hi > scale.lo) {
        const double margin = 0.03 * (scale.hi - scale.lo);
        scale.lo -= scale.lo == 0 ? 0 : margin;
        scale.hi += margin;
    } else {
        scale.lo = isfinite(scale.lo) ? scale.lo : 0;
        scale.hi = scale.lo + 1;
    }
    return scale;
}

static double share_of(const Scale *scale, double value)
{
    const double share = scale->is_log ? log(value / scale->lo) / log(scale->hi / scale->lo)
                                       : (value - scale->lo) / (scale->hi - scale->lo);
    return isnan(share) ? share : fmin(fmax(share, -20), 20);
}

static double x_of(const Plot *plot, double x)
{
    return plot->left + plot->width * share_of(&plot->x, x);
}

static double y_of(const Plot *plot, double y)
{
    const double share = share_of(&plot->y, y);
    return plot->top + plot->height * (plot->y.n_names > 0 ? share : 1 - share);
}

static void offer_tick(Ticks *ticks, const Scale *scale, double value)
{
    if (value >= scale->lo && value <= scale->hi && ticks->count < MAX_TICKS) {
        ticks->at[ticks->count++] = value;
    }
}

static Ticks ticks_for(const Scale *scale)
{
    static const double steps[] = {1, 2, 5, 10};
    Ticks ticks = {.count = 0};
    if (scale->is_log) {
        const double decades = log10(scale->hi / scale->lo);
        const int stride = (int)fmin(ceil(decades / 6), 100);
        for (int power = (int)floor(log10(scale->lo)); pow(10, power) <= scale->hi;
             power += stride) {
            for (size_t i = 0; i < (decades < 2.5 ? 3U : 1U); i++) {
                offer_tick(&ticks, scale, steps[i] * pow(10, power));
            }
        }
        return ticks;
    }
    const double least = (scale->hi - scale->lo) / 6.5;
    const double unit = pow(10, floor(log10(least)));
    size_t i = 0;
    while (i + 1 < COUNT_OF(steps) && steps[i] * unit < least) {
        i++;
    }
    const double step = scale->is_year ? fmax(steps[i] * unit, 1) : steps[i] * unit;
    for (size_t n = 0; n < MAX_TICKS && !scale->is_bare; n++) {
        offer_tick(&ticks, scale, (ceil(scale->lo / step) + (double)n) * step + 0.0);
    }
    return ticks;
}

static NumberText tick_text(const Scale *scale, double value)
{
    NumberText out;
    const double largest = scale->is_log ? value : fmax(fabs(scale->lo), fabs(scale->hi));
    const double unit = scale->is_year || value == 0 || largest < 1e4 ? 1
                        : largest < 2e6                               ? 1e3
                                                                      : 1e6;
    (void)snprintf(out.text, sizeof out.text, "%.5g%s", value / unit,
                   unit == 1     ? ""
                   : unit == 1e3 ? "k"
                                 : "M");
    return out;
}

static double names_width(const Scale *scale)
{
    size_t longest = 0;
    for (size_t i = 0; i < scale->n_names; i++) {
        longest = word_width(scale->names[i]) > longest ? word_width(scale->names[i]) : longest;
    }
    return fmin(7.3 * (double)longest, 118);
}

static void write_rule(Text *svg, double x, double y, char direction, double length)
{
    text_printf(svg, "<path d=\"M%.1f %.1f%c%.1f\" stroke=\"#e6e6e6\"/>", x, y, direction, length);
}

static void write_x_axis(const Plot *plot, double panel_height)
{
    const double bottom = plot->top + plot->height;
    const Ticks ticks = plot->x.n_names > 0 ? (Ticks){.count = 0} : ticks_for(&plot->x);
    for (size_t i = 0; i < ticks.count; i++) {
        const double x = x_of(plot, ticks.at[i]);
        write_rule(plot->svg, x, plot->top, 'v', plot->height);
        svg_text(plot->svg, x, bottom + 14, "middle", "", 60,
                 tick_text(&plot->x, ticks.at[i]).text);
    }
    for (size_t i = 0; i < plot->x.n_names; i++) {
        char turn[80];
        (void)snprintf(turn, sizeof turn, "transform=\"translate(%.1f %.1f) rotate(-60)\"",
                       x_of(plot, (double)i) + 4, bottom + 7);
        svg_text(plot->svg, 0, 0, "end", turn, 110, plot->x.names[i]);
    }
    svg_text(plot->svg, plot->left + plot->width / 2, panel_height - 8, "middle", "",
             plot->width + 16, plot->x.label);
}

static void write_y_axis(const Plot *plot)
{
    const Ticks ticks = plot->y.n_names > 0 ? (Ticks){.count = 0} : ticks_for(&plot->y);
    for (size_t i = 0; i < ticks.count; i++) {
        const double y = y_of(plot, ticks.at[i]);
        write_rule(plot->svg, plot->left, y, 'h', plot->width);
        svg_text(plot->svg, plot->left - 5, y + 4, "end", "", 36,
                 tick_text(&plot->y, ticks.at[i]).text);
    }
    for (size_t i = 0; i < plot->y.n_names; i++) {
        svg_text(plot->svg, plot->left - 5, y_of(plot, (double)i) + 4, "end", "", 110,
                 plot->y.names[i]);
    }
    svg_text(plot->svg, -(plot->top + plot->height / 2), 12, "middle", "transform=\"rotate(-90)\"",
             plot->height + 30, plot->y.label);
}

Plot plot_begin(Figure *figure, const char *title, Scale x, Scale y)
{
    Plot plot = {.svg = &figure->drawing, .x = padded(x), .y = padded(y), .top = 26};
    const double below = x.n_names > 0 ? 18 + 0.9 * names_width(&x) : 40;
    plot.left = y.n_names > 0 ? names_width(&y) + (*y.label != '\0' ? 20 : 12) : 54;
    plot.width = PANEL_WIDTH - plot.left - 12;
    const double usual = figure->is_square ? plot.width : PANEL_HEIGHT - plot.top - below;
    plot.height = y.n_names > 0 ? ROW_HEIGHT * fmax((double)y.n_names, 2) : usual;
    if (figure->n_panels == MAX_FIGURE_PANELS) {
        figure->drawing.failed = true;
        return plot;
    }
    figure->panels[figure->n_panels].start = figure->drawing.length;
    figure->panels[figure->n_panels++].height = plot.top + plot.height + below;
    const bool is_long = 6.5 * (double)word_width(title) > plot.width;
    svg_text(plot.svg, is_long ? PANEL_WIDTH - 12 : plot.left, 18, is_long ? "end" : "start",
             "font-weight=\"bold\"", PANEL_WIDTH - 40, title);
    write_x_axis(&plot, plot.top + plot.height + below);
    write_y_axis(&plot);
    text_printf(plot.svg,
                "<svg x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\" viewBox=\"%.1f %.1f "
                "%.1f %.1f\">",
                plot.left, plot.top, plot.width, plot.height, plot.left, plot.top, plot.width,
                plot.height);
    return plot;
}

void plot_end(const Plot *plot)
{
    text_printf(plot->svg, "</svg><path d=\"M%.1f %.1fv%.1fh%.1f\" fill=\"none\" stroke=\"#888\"/>",
                plot->left, plot->top, plot->height, plot->width);
}

/* Returns whether the pen is down afterwards. */
static bool add_point(const Plot *plot, double x, double y, bool is_down)
{
    const double across = x_of(plot, x);
    const double down = y_of(plot, y);
    if (isnan(across + down)) {
        return false;
    }
    text_printf(plot->svg, "%c%.1f %.1f", is_down ? 'L' : 'M', across, down);
    return true;
}

void plot_line(const Plot *plot, const double *x, const double *y, size_t count, Pen pen)
{
    bool is_down = false;
    text_add(plot->svg, "<path d=\"");
    for (size_t i = 0; i < count; i++) {
        is_down = add_point(plot, x[i], y[i], is_down);
    }
    text_add(plot->svg, "\"");
    svg_stroke(plot->svg, pen);
}

void plot_segment(const Plot *plot, double x0, double y0, double x1, double y1, Pen pen)
{
    plot_line(plot, (const double[]){x0, x1}, (const double[]){y0, y1}, 2, pen);
}

static void fill_between(const Plot *plot, const double *x, const double *lo, const double *hi,
                         size_t count, const char *colour, double opacity)
{
    bool is_down = false;
    text_add(plot->svg, "<path d=\"");
    for (size_t i = 0; i < 2 * count; i++) {
        const size_t at = i < count ? i : 2 * count - 1 - i;
        is_down = add_point(plot, x[at], i < count ? lo[at] : hi[at], is_down) || is_down;
    }
    text_printf(plot->svg, "\" fill=\"%s\" opacity=\"%g\"/>", colour, opacity);
}

void plot_band(const Plot *plot, const double *x, const double *lo, const double *hi, size_t count,
               Pen pen)
{
    fill_between(plot, x, lo, hi, count, pen.colour, 0.2 * pen.opacity);
}

void plot_box(const Plot *plot, double x0, double y0, double x1, double y1, const char *colour)
{
    fill_between(plot, (const double[]){x0, x1}, (const double[]){y0, y0}, (const double[]){y1, y1},
                 2, colour, 1);
}

void plot_dot(const Plot *plot, double x, double y, Pen pen)
{
    if (!isnan(x_of(plot, x) + y_of(plot, y))) {
        svg_dot(plot->svg, x_of(plot, x), y_of(plot, y), pen);
    }
}

void plot_label(const Plot *plot, double x, double y, const char *more, const char *text)
{
    svg_text(plot->svg, x_of(plot, x), y_of(plot, y) + 3.5, "middle", more, plot->width, text);
}
