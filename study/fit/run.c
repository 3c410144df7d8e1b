#include "study/fit/run.h"

#include "em/posterior/forecasts.h"
#include "em/posterior/residuals.h"
#include "em/retrospective.h"
#include "study/fit/forecasts.h"

bool fit_run(const FitConfig *config, const FitRequest *request, Workspace *workspace,
             Estimate *estimate, Error *error)
{
    const FitKeys *keys = &config->keys;
    Arena *arena = &workspace->arena;
    Plans plans = {0};
    if (!forecasts_plan(config, request->data, arena, &plans, error) ||
        !estimator_check(request, error)) {
        return false;
    }
    if (!estimator_fit(request, workspace, estimate, error)) {
        return false;
    }
    if (!estimate_has_paths(estimate) || estimate->status == FIT_FAILED) {
        return true;
    }
    bool ok =
        diagnose_indices(estimate, request->stream, arena, error) &&
        (keys->peels == 0 || diagnose_retrospective(request, keys->peels, estimate, arena, error));
    estimate->forecast_years = keys->forecast_years;
    estimate->n_forecasts = plans.count;
    for (size_t i = 0; ok && i < plans.count; i++) {
        estimate->forecasts[i] = plans.items[i];
        ok = posterior_forecast(estimate, request->stream, keys->resample_errors,
                                &estimate->forecasts[i], arena, error);
    }
    return ok;
}
