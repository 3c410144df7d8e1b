/* The one path by which real data are fitted, with whatever is asked to follow from the fit. */
#ifndef GLAUCA_STUDY_FIT_RUN_H
#define GLAUCA_STUDY_FIT_RUN_H

#include "em/estimator.h"

/* For a fit with paths. Zeroed, it asks only for the diagnostics of the indices. */
typedef struct {
    size_t peels, forecast_years;
    bool resample_errors;
    Forecast forecasts[MAX_FORECASTS]; /* with their names and harvests */
    size_t n_forecasts;
} FollowUp;

/* A fit that fails says so in its status. */
bool fit_run(const FitRequest *request, const FollowUp *follow_up, Workspace *workspace,
             Estimate *estimate, Error *error);

#endif
