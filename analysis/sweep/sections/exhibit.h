/* An operating model whose history and equilibria are in the database, ready to draw. */
#ifndef GLAUCA_ANALYSIS_SWEEP_SECTIONS_EXHIBIT_H
#define GLAUCA_ANALYSIS_SWEEP_SECTIONS_EXHIBIT_H

#include "analysis/sweep/sections/sections.h"

enum { CURVE_STEPS = 50 };

/* Biomass is the exploitable biomass, in tonnes. */
typedef struct {
    size_t operating_model;
    size_t first_scenario, n_scenarios;
    size_t n_years;
    const double *years, *catches, *biomass;
    size_t n_points;
    const double *yield, *rate, *steady_biomass, *steady_depletion; /* from unfished to collapse */
} Exhibit;

/* Up to `most` of those stored, spread evenly, within one history or (NO_LEVEL) all. Returns how
 * many. */
size_t exhibits_load(Report *report, size_t history, size_t most, Exhibit *exhibits);

/* What a production model is compared with: growth rate against depletion, or production against
 * biomass. */
typedef enum { CURVE_GROWTH_RATE, CURVE_PRODUCTION } CurveKind;

typedef struct {
    double r, k, p;
} ProductionCurve;

/* `reach` multiplies the extent of the true curve, to leave room for estimates. */
Plot exhibit_begin_curve(Figure *figure, const char *title, const Exhibit *exhibit, CurveKind kind,
                         double reach);
void exhibit_draw_truth(const Plot *plot, const Exhibit *exhibit, CurveKind kind);
void curve_steps(const Plot *plot, CurveKind kind, double x[CURVE_STEPS]);
double curve_at(ProductionCurve curve, CurveKind kind, double x);

#endif
