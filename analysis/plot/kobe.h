/* The quadrants of a Kobe plot, and their shares by year. */
#ifndef GLAUCA_ANALYSIS_PLOT_KOBE_H
#define GLAUCA_ANALYSIS_PLOT_KOBE_H

#include "analysis/plot/plot.h"
#include "stock/estimate.h"

void kobe_add_legend(Figure *figure);

/* Behind a plot of F/Fmsy against B/Bmsy. */
void kobe_draw_quadrants(const Plot *plot);

/* One year's bar. */
void kobe_draw_shares(const Plot *plot, double year, const double shares[KOBE_COUNT]);

#endif
