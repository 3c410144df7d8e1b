/* The figures of a stock's fit. Each adds itself to the document, if the fit has what it shows. */
#ifndef GLAUCA_ANALYSIS_FIT_FIGURES_H
#define GLAUCA_ANALYSIS_FIT_FIGURES_H

#include "analysis/document.h"
#include "analysis/plot/plot.h"
#include "stock/estimate.h"

/* In status_figures.c */
void draw_trajectories(Document *document, const Estimate *estimate);
void draw_kobe(Document *document, const Estimate *estimate);
void draw_forecasts(Document *document, const Estimate *estimate);
void draw_retrospective(Document *document, const Estimate *estimate);

/* In check_figures.c */
void draw_index_fits(Document *document, const Estimate *estimate);
void draw_residuals(Document *document, const Estimate *estimate);
void draw_hindcasts(Document *document, const Estimate *estimate);
void draw_priors(Document *document, const Estimate *estimate);
void draw_chains(Document *document, const Estimate *estimate);

/* In ribbon.c. A run of years' summaries; years whose summary is NaN are left out. */
typedef struct {
    const Summary *by_year;
    double first_year;
    size_t count;
} Ribbon;

Scale ribbon_years(double first, double last);
void ribbon_include(Scale *scale, Ribbon ribbon);
void ribbon_band(const Plot *plot, Ribbon ribbon, Pen pen);
void ribbon_median(const Plot *plot, Ribbon ribbon, Pen pen);
void ribbon_guide(const Plot *plot, double level);

#endif
