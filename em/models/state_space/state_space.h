/* State-space production models (Winker et al. 2018; Ducharme-Barth 2025). */
#ifndef GLAUCA_EM_MODELS_STATE_SPACE_STATE_SPACE_H
#define GLAUCA_EM_MODELS_STATE_SPACE_STATE_SPACE_H

#include "em/estimator.h"

bool state_space_check(const FitRequest *request, Arena *arena, Estimate *estimate, Error *error);
bool state_space_fit(const FitRequest *request, Workspace *workspace, Estimate *estimate,
                     Error *error);

/* In forecast.c. */
void state_space_project(const Model *model, const Estimate *estimate, size_t draw, Future future,
                         const Forecast *forecast);

#endif
