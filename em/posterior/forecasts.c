#include "em/posterior/forecasts.h"

#include "em/posterior/summaries.h"
#include "stock/estimate_builder.h"

static bool summarise_forecast(const Estimate *estimate, Forecast *forecast, Arena *arena,
                               Error *error)
{
    const size_t n_years = forecast_length(estimate);
    forecast->kobe = arena_array(arena, n_years, sizeof *forecast->kobe, error);
    bool ok = forecast->kobe != NULL;
    for (size_t t = 0; ok && t < n_years; t++) {
        estimate_kobe(estimate, forecast->paths, t, forecast->kobe[t]);
    }
    for (Path *path = forecast->paths; ok && path < forecast->paths + PATH_COUNT; path++) {
        path->by_year = arena_array(arena, n_years, sizeof(Summary), error);
        ok =
            path->by_year != NULL && path_summarise(path, n_years, estimate_draws(estimate), error);
        path->draws = NULL;
    }
    return ok;
}

bool posterior_forecast(const Estimate *estimate, StreamKey name, bool resample_errors,
                        Forecast *forecast, Arena *arena, Error *error)
{
    const size_t n = estimate_draws(estimate);
    Arena draws = {0};
    bool ok = true;
    for (PathName path = 0; ok && path < PATH_COUNT; path++) {
        ok = path_allocate(&forecast->paths[path], forecast_length(estimate), n, &draws, error);
    }
    Random random;
    const Future future = {random_init(&random, stream_with_text(name, "forecast")),
                           resample_errors};
    for (size_t draw = 0; ok && draw < n; draw++) {
        estimate->project(estimate, draw, future, forecast);
    }
    ok = ok && summarise_forecast(estimate, forecast, arena, error);
    arena_free(&draws);
    return ok;
}
