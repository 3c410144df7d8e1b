/* From the keys of [fit] to what each forecast takes in each year. */
#ifndef GLAUCA_STUDY_FIT_FORECASTS_H
#define GLAUCA_STUDY_FIT_FORECASTS_H

#include "study/fit/config.h"

typedef struct {
    Forecast items[MAX_FORECASTS];
    size_t count;
} Plans;

/* Fills their names and harvests. There are none unless the fit asks for a forecast. */
bool forecasts_plan(const FitConfig *config, const Observations *data, Arena *arena, Plans *plans,
                    Error *error);

#endif
