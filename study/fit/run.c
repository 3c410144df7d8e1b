#include "study/fit/run.h"

#include "em/posterior/forecasts.h"
#include "em/posterior/residuals.h"
#include "em/retrospective.h"

bool fit_run(const FitRequest *request, const FollowUp *follow_up, Workspace *workspace,
             Estimate *estimate, Error *error)
{
    Arena *arena = &workspace->arena;
    if (!estimator_check(request, error) || !estimator_fit(request, workspace, estimate, error)) {
        return false;
    }
    if (!estimate_has_paths(estimate) || estimate->status == FIT_FAILED) {
        return true;
    }
    bool ok = diagnose_indices(estimate, request->stream, arena, error) &&
              (follow_up->peels == 0 ||
               diagnose_retrospective(request, follow_up->peels, estimate, arena, error));
    estimate->forecast_years = follow_up->forecast_years;
    estimate->n_forecasts = follow_up->n_forecasts;
    for (size_t i = 0; ok && i < follow_up->n_forecasts; i++) {
        estimate->forecasts[i] = follow_up->forecasts[i];
        ok = posterior_forecast(estimate, request->stream, follow_up->resample_errors,
                                &estimate->forecasts[i], arena, error);
    }
    return ok;
}
