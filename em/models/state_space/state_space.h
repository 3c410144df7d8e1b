/* State-space production models (Winker et al. 2018; Ducharme-Barth 2025). */
#ifndef GLAUCA_EM_MODELS_STATE_SPACE_STATE_SPACE_H
#define GLAUCA_EM_MODELS_STATE_SPACE_STATE_SPACE_H

#include "em/instance.h"
#include "em/models/state_space/model.h"

bool state_space_instantiate(const FitRequest *request, Arena *arena, Instance *instance,
                             Error *error);

/* For a model that is built on it: all of an Instance but its description and what verifies it. The
 * selection must last as long. */
bool state_space_make(StateSpace *model, const FitRequest *request, const SelectTerms *selection,
                      Arena *arena, Instance *instance, Error *error);
void state_space_describe(const void *state_space, const void *memory, size_t lane, double *scalars,
                          Estimate *estimate, size_t draw);

/* In thin_ridge.c: an Instance's `verify`, for a model with less process error than this. */
#define LEAST_SAFE_SD 0.005
#define THIN_RIDGE_REMEDY                                                                          \
    "with so little process error this posterior is a very thin ridge, so set "                    \
    "model.process_sd to 0.005 or more, or use the quadrature engine"
bool state_space_seek_ridge(const void *model, const FitRequest *request, Estimate *estimate,
                            Error *error);

/* In forecast.c. */
void state_space_project(const void *model, const double *x, void *tape, const Estimate *estimate,
                         size_t draw, Future future, const Forecast *forecast);

#endif
