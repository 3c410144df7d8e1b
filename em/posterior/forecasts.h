/* From any model's projection of each draw to a forecast's summaries. */
#ifndef GLAUCA_EM_POSTERIOR_FORECASTS_H
#define GLAUCA_EM_POSTERIOR_FORECASTS_H

#include "base/arena.h"
#include "base/random.h"
#include "stock/estimate.h"

/* Fills the paths of a forecast whose harvests are set. Every forecast of a fit meets the same
 * process errors, so that their differences are due to the catches alone. */
bool posterior_forecast(const Estimate *estimate, StreamKey name, bool resample_errors,
                        Forecast *forecast, Arena *arena, Error *error);

#endif
