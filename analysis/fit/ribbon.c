#include "analysis/fit/figures.h"

typedef struct {
    double x[MAX_YEARS], y[LEVEL_COUNT][MAX_YEARS];
    size_t count;
} Lines;

static void trace(Ribbon ribbon, Lines *lines)
{
    lines->count = 0;
    for (size_t t = 0; t < ribbon.count; t++) {
        lines->x[lines->count] = ribbon.first_year + (double)t;
        for (Level level = 0; level < LEVEL_COUNT; level++) {
            lines->y[level][lines->count] = ribbon.by_year[t].quantile[level];
        }
        lines->count += isnan(ribbon.by_year[t].mean) ? 0 : 1;
    }
}

Scale ribbon_years(double first, double last)
{
    return (Scale){"Year", first, last, .is_year = true};
}

void ribbon_include(Scale *scale, Ribbon ribbon)
{
    Scale medians = {0};
    Scale all = {0};
    for (size_t t = 0; t < ribbon.count; t++) {
        scale_include(&medians, &ribbon.by_year[t].quantile[LEVEL_MEDIAN], 1);
        scale_include(&all, ribbon.by_year[t].quantile, LEVEL_COUNT);
    }
    /* A long upper tail is cut off, so that it does not flatten the rest. */
    scale_include(scale,
                  (const double[]){all.lo, all.lo < 0 ? all.hi : fmin(all.hi, 3 * medians.hi)}, 2);
}

void ribbon_band(const Plot *plot, Ribbon ribbon, Pen pen)
{
    Lines lines;
    trace(ribbon, &lines);
    plot_band(plot, lines.x, lines.y[LEVEL_LOWER], lines.y[LEVEL_UPPER], lines.count, pen);
}

void ribbon_median(const Plot *plot, Ribbon ribbon, Pen pen)
{
    Lines lines;
    trace(ribbon, &lines);
    plot_line(plot, lines.x, lines.y[LEVEL_MEDIAN], lines.count, pen);
}

void ribbon_guide(const Plot *plot, double level)
{
    plot_segment(plot, plot->x.lo, level, plot->x.hi, level, PEN_GUIDE);
}
