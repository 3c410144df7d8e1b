/* One stock's fit from end to end, for an engine that has a posterior. */
#ifndef GLAUCA_STUDY_FIT_RUN_H
#define GLAUCA_STUDY_FIT_RUN_H

#include "study/fit/config.h"

/* With `in_full`, also its paths, diagnostics, peels and forecasts. */
bool fit_run(const FitConfig *config, const FitRequest *request, bool in_full, Arena *arena,
             Posterior *posterior, Error *error);

#endif
