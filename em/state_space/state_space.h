/* State-space production models (Winker et al. 2018; Ducharme-Barth 2025), fitted by NUTS. */
#ifndef GLAUCA_EM_STATE_SPACE_STATE_SPACE_H
#define GLAUCA_EM_STATE_SPACE_STATE_SPACE_H

#include "em/estimator.h"

bool state_space_posterior(const FitRequest *request, Arena *arena, Posterior *posterior,
                           Error *error);
bool state_space_check(const FitRequest *request, Arena *arena, Posterior *posterior, Error *error);

/* In forecast.c. Fills the paths of a forecast whose catches are set. Every forecast of a fit meets
 * the same process errors, so that their differences are due to the catches alone. */
bool state_space_forecast(const FitRequest *request, const Posterior *posterior,
                          bool resample_errors, Forecast *forecast, Arena *arena, Error *error);

#endif
