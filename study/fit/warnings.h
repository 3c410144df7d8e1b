/* What a user should hear of a fit besides its numbers. */
#ifndef GLAUCA_STUDY_FIT_WARNINGS_H
#define GLAUCA_STUDY_FIT_WARNINGS_H

#include "study/fit/config.h"

/* Adds what the model assumes of the first year, and of a last one without a catch. */
void fit_account_for_model(const FitConfig *config, const Observations *data, DataAccount *account);

/* Adds a line for each doubt about the model's assumptions, and each setting that was ignored. */
void fit_warn(const FitConfig *config, const Estimate *estimate, Text *lines);

#endif
