/* One panel of a figure: its axes, and marks in the units of the data. */
#ifndef GLAUCA_ANALYSIS_PLOT_PLOT_H
#define GLAUCA_ANALYSIS_PLOT_PLOT_H

#include "analysis/plot/figure.h"

/* With names, it has a slot for each, at 0, 1, 2 and so on; on y they run downward. */
typedef struct {
    const char *label;
    double lo, hi;
    bool is_log;
    bool is_bare; /* without ticks */
    bool is_year; /* ticks without a thousands suffix */
    const char *const *names;
    size_t n_names;
} Scale;

typedef struct {
    Text *svg;
    Scale x, y;
    double left, top, width, height;
} Plot;

/* Widens the scale to hold the values that are finite. */
void scale_include(Scale *scale, const double *values, size_t count);

/* Starts the figure's next panel. Marks are clipped to its frame, until plot_end. */
Plot plot_begin(Figure *figure, const char *title, Scale x, Scale y);
void plot_end(const Plot *plot);

/* A NaN breaks the line. */
void plot_line(const Plot *plot, const double *x, const double *y, size_t count, Pen pen);
void plot_segment(const Plot *plot, double x0, double y0, double x1, double y1, Pen pen);
void plot_band(const Plot *plot, const double *x, const double *lo, const double *hi, size_t count,
               Pen pen);
void plot_dot(const Plot *plot, double x, double y, Pen pen);
void plot_box(const Plot *plot, double x0, double y0, double x1, double y1, const char *colour);
void plot_label(const Plot *plot, double x, double y, const char *more, const char *text);

#endif
