/* Age-structured production models: that of Porch (2003), and a fast form for studies. */
#ifndef GLAUCA_EM_MODELS_ASPM_ASPM_H
#define GLAUCA_EM_MODELS_ASPM_ASPM_H

#include "em/instance.h"
#include "em/models/aspm/settings.h"

/* In instance.c and fast.c. */
bool aspm_instantiate(const FitRequest *request, Arena *arena, Instance *instance, Error *error);
bool aspm_fast_instantiate(const FitRequest *request, Arena *arena, Instance *instance,
                           Error *error);

/* The stock's size, from its prior on R0 or on K. Sets *unit to the tonnes of K in one unit of it.
 */
Unknown aspm_size(const FitRequest *request, double tonnes_per_recruit, size_t *dimension,
                  double *unit);

Unknown aspm_steepness(const Model *model, size_t *dimension);

/* A year that takes the highest possible F, and still under this share of its catch, is one that
 * the stock could not supply. In the fast form, that is three SDs of the penalty. */
#define LEAST_SUPPLIED 0.85

#endif
