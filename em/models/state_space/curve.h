/* The production curve, as the state-space model's options shape it. */
#ifndef GLAUCA_EM_MODELS_STATE_SPACE_CURVE_H
#define GLAUCA_EM_MODELS_STATE_SPACE_CURVE_H

#include "em/models/state_space/settings.h"
#include "stock/production.h"

typedef struct {
    CurveForm form;
    double r, p, limit;
    double peak; /* Bmsy/K */
} Curve;

static inline Curve curve_make(const StateSpaceSettings *settings, double r, double p)
{
    return (Curve){settings->curve, r, p, settings->limit, production_peak_depletion(p)};
}

static inline double curve_r_per_peak_rate(CurveForm form, double p)
{
    return form == CURVE_FLETCHER_SCHAEFER ? 2 : 1 + p;
}

/* Fmsy, as catch over biomass. */
static inline double curve_peak_rate(const Curve *curve)
{
    return curve->r / curve_r_per_peak_rate(curve->form, curve->p);
}

/* Fletcher-Schaefer is a parabola below Bmsy, so that r stays the fastest rate of growth, and above
 * it the Pella-Tomlinson curve with the same peak (Edwards 2024). */
static inline double curve_growth_rate(const Curve *curve, double depletion)
{
    double rate = production_growth_rate(curve->r, curve->p, depletion);
    if (curve->form == CURVE_FLETCHER_SCHAEFER) {
        rate = depletion <= curve->peak ? curve->r * (1 - depletion / (2 * curve->peak))
                                        : rate * (1 + curve->p) / 2;
    }
    return depletion < curve->limit ? rate * depletion / curve->limit : rate;
}

#endif
