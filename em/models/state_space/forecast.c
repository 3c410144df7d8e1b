#include "em/models/state_space/model.h"
#include "em/models/state_space/state_space.h"

#include <gsl/gsl_randist.h>

static double next_error(const StateSpaceSettings *settings, const Estimate *estimate, size_t draw,
                         Future future)
{
    const double sd = estimate_find(estimate, "process_sd")->draws[draw];
    const double bias = settings->corrects_process ? sd * sd / 2 : 0;
    if (!future.resample_errors) {
        return gsl_ran_gaussian_ziggurat(future.rng, sd) - bias;
    }
    const size_t year = gsl_rng_uniform_int(future.rng, estimate->data->n_years);
    return estimate->paths[PATH_PROCESS_ERROR].draws[year * estimate_draws(estimate) + draw] - bias;
}

/* Process error comes before the catch where that is fitted through F, and after it otherwise. */
static double next_depletion(const StateSpaceSettings *settings, const Curve *curve,
                             double depletion, double removed, double error)
{
    const double floor = settings->floor;
    const double grown = depletion * (1 + curve_growth_rate(curve, depletion));
    return settings->catch_error == CATCH_ESTIMATED_F ? fmax(grown * exp(error) - removed, floor)
                                                      : fmax(grown - removed, floor) * exp(error);
}

void state_space_project(const void *model, const double *x, void *tape, const Estimate *estimate,
                         size_t draw, Future future, const Forecast *forecast)
{
    (void)x;
    (void)tape;
    const StateSpaceSettings *settings = &((const StateSpace *)model)->settings;
    const Scalar *scalars = estimate->scalars;
    const double k = scalars[QUANTITY_K].draws[draw];
    const Curve curve =
        curve_make(settings, scalars[QUANTITY_R].draws[draw], scalars[QUANTITY_P].draws[draw]);
    double depletion = scalars[QUANTITY_DEPLETION].draws[draw];
    double removed = estimate->data->catches[estimate->data->n_years - 1] / k;
    for (size_t t = 0; t < forecast_length(estimate); t++) {
        /* The stock in a year that has an index but no catch is already estimated. */
        const bool is_known = t == 0 && estimate->data->ends_without_catch;
        const double error = is_known ? NAN : next_error(settings, estimate, draw, future);
        depletion =
            is_known ? depletion : next_depletion(settings, &curve, depletion, removed, error);
        const double f = forecast_f_ratio(forecast, estimate, t, draw) * curve_peak_rate(&curve);
        const double caught = isnan(f) ? forecast->harvests[t].amount : f * k * depletion;
        removed = caught / k;
        double values[PATH_COUNT] = {
            [PATH_BIOMASS] = k * depletion,
            [PATH_DEPLETION] = depletion,
            [PATH_B_BMSY] = depletion / curve.peak,
            [PATH_F_FMSY] = fmin(removed / depletion / curve_peak_rate(&curve), F_FMSY_CAP),
            [PATH_CATCH] = caught,
            [PATH_PROCESS_ERROR] = error};
        forecast_set_year(forecast, estimate, t, draw, values);
    }
}
