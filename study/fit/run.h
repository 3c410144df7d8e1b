/* One stock's fit from end to end. */
#ifndef GLAUCA_STUDY_FIT_RUN_H
#define GLAUCA_STUDY_FIT_RUN_H

#include "study/fit/config.h"

/* In full detail, also its diagnostics, peels and forecasts. */
bool fit_run(const FitConfig *config, const FitRequest *request, Workspace *workspace,
             Estimate *estimate, Error *error);

#endif
