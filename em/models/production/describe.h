/* From points of the production model to an Estimate's scalars and trajectories. */
#ifndef GLAUCA_EM_MODELS_PRODUCTION_DESCRIBE_H
#define GLAUCA_EM_MODELS_PRODUCTION_DESCRIBE_H

#include "em/models/production/surface.h"

typedef struct {
    double at[AXIS_COUNT];
    double k; /* in largest catches */
} ProductionPoint;

/* Gives the parameters their priors, and adds any free initial depletion after the quantities. */
bool production_set_priors(const Model *model, const Distribution *r, const Surface *surface,
                           Estimate *estimate, Arena *arena, Error *error);

/* That, with the other scalars and room for the draws, whose number the caller has set. */
bool production_begin(const Model *model, const Distribution *r, const Surface *surface,
                      Estimate *estimate, Arena *arena, Error *error);

/* Records one draw. Each index's q and precision are drawn given the point, or with no `rng` take
 * their most likely values. */
void production_record(const Surface *surface, ProductionPoint point, const gsl_rng *rng,
                       size_t draw, Estimate *estimate);

#endif
