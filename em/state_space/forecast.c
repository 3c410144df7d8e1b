#include "em/inference/estimate_builder.h"
#include "em/state_space/curve.h"
#include "em/state_space/state_space.h"

#include <gsl/gsl_randist.h>

typedef struct {
    const StateSpaceSettings *settings;
    const Posterior *posterior;
    const double *process_sd;
    bool resample_errors;
    const gsl_rng *rng;
} Future;

static double next_error(const Future *future, size_t draw)
{
    const Posterior *posterior = future->posterior;
    const double sd = future->process_sd[draw];
    const double bias = future->settings->bias_correct ? sd * sd / 2 : 0;
    if (!future->resample_errors) {
        return gsl_ran_gaussian_ziggurat(future->rng, sd) - bias;
    }
    const size_t year = gsl_rng_uniform_int(future->rng, posterior->data->n_years);
    return posterior->paths[PATH_PROCESS_ERROR].draws[year * posterior_draws(posterior) + draw] -
           bias;
}

/* Process error comes before the catch where that is fitted through F, and after it otherwise. */
static double next_depletion(const Future *future, const Curve *curve, double depletion,
                             double removed, double error)
{
    const double floor = future->settings->floor;
    const double grown =
        depletion * (1 + curve->r * curve_growth(curve, depletion, log(depletion)).rate);
    return future->settings->catch_error == CATCH_ESTIMATED_F
               ? fmax(grown * exp(error) - removed, floor)
               : fmax(grown - removed, floor) * exp(error);
}

static void project(const Future *future, size_t draw, Forecast *forecast)
{
    const Posterior *posterior = future->posterior;
    const Scalar *scalars = posterior->scalars;
    const double k = scalars[QUANTITY_K].draws[draw];
    const Curve curve = curve_make(future->settings, scalars[QUANTITY_R].draws[draw],
                                   scalars[QUANTITY_P].draws[draw]);
    double depletion = scalars[QUANTITY_DEPLETION].draws[draw];
    double removed = posterior->data->catches[posterior->data->n_years - 1] / k;
    for (size_t t = 0; t < posterior->forecast_years; t++) {
        /* The stock in a year that has an index but no catch is already estimated. */
        const bool is_known = t == 0 && posterior->data->ends_without_catch;
        const double error = is_known ? NAN : next_error(future, draw);
        depletion =
            is_known ? depletion : next_depletion(future, &curve, depletion, removed, error);
        removed = forecast->catches[t] / k;
        const double values[PATH_COUNT] = {
            [PATH_BIOMASS] = k * depletion,
            [PATH_DEPLETION] = depletion,
            [PATH_B_BMSY] = depletion / curve.peak,
            [PATH_F_FMSY] = fmin(removed / depletion / curve_peak_rate(&curve), F_FMSY_CAP),
            [PATH_CATCH] = forecast->catches[t],
            [PATH_PROCESS_ERROR] = error};
        posterior_set_year(forecast->paths, posterior, t, draw, values);
    }
}

bool state_space_forecast(const FitRequest *request, const Posterior *posterior,
                          bool resample_errors, Forecast *forecast, Arena *arena, Error *error)
{
    const size_t n = posterior_draws(posterior);
    bool ok = true;
    for (PathName path = 0; ok && path < PATH_COUNT; path++) {
        ok = path_allocate(&forecast->paths[path], posterior->forecast_years, n, arena, error);
    }
    Random random;
    const Future future = {&request->model->state_space, posterior,
                           posterior_find(posterior, "process_sd")->draws, resample_errors,
                           random_init(&random, stream_with_text(request->stream, "forecast"))};
    for (size_t draw = 0; ok && draw < n; draw++) {
        project(&future, draw, forecast);
    }
    for (PathName path = 0; ok && path < PATH_COUNT; path++) {
        ok = path_summarise(&forecast->paths[path], posterior->forecast_years, n, error);
    }
    return ok;
}
