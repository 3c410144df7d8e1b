/* The production curve with its derivatives, as the state-space model's options shape it. */
#ifndef GLAUCA_EM_STATE_SPACE_CURVE_H
#define GLAUCA_EM_STATE_SPACE_CURVE_H

#include "em/state_space/settings.h"
#include "stock/production.h"

typedef struct {
    CurveForm form;
    double r, p, limit;
    double peak;           /* Bmsy/K */
    double log_peak_slope; /* d log peak / d p */
} Curve;

static inline Curve curve_make(const StateSpaceSettings *settings, double r, double p)
{
    const double slope = fabs(p) < 1e-4 ? 0.5 - 2 * p / 3 : (log1p(p) / p - 1 / (1 + p)) / p;
    return (Curve){settings->curve, r, p, settings->limit, production_peak_depletion(p), slope};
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
static inline Growth curve_growth(const Curve *curve, double depletion, double log_depletion)
{
    Growth growth;
    if (curve->form == CURVE_FLETCHER_SCHAEFER && depletion <= curve->peak) {
        const double crowding = depletion / (2 * curve->peak);
        growth = (Growth){1 - crowding, -crowding, crowding * curve->log_peak_slope};
    } else {
        growth = production_growth(curve->p, depletion, log_depletion);
        if (curve->form == CURVE_FLETCHER_SCHAEFER) {
            const double lift = (1 + curve->p) / 2;
            growth = (Growth){lift * growth.rate, lift * growth.by_log_depletion,
                              lift * growth.by_p + growth.rate / 2};
        }
    }
    if (depletion < curve->limit) {
        const double share = depletion / curve->limit;
        growth = (Growth){share * growth.rate, share * (growth.by_log_depletion + growth.rate),
                          share * growth.by_p};
    }
    return growth;
}

#endif
