/* From the keys of [fit] to what each forecast takes in each year. */
#ifndef GLAUCA_STUDY_FIT_FORECASTS_H
#define GLAUCA_STUDY_FIT_FORECASTS_H

#include "study/fit/config.h"
#include "study/fit/run.h"

/* Fills all that the keys ask to follow from the fit. */
bool forecasts_plan(const FitConfig *config, const Observations *data, Arena *arena,
                    FollowUp *follow_up, Error *error);

#endif
