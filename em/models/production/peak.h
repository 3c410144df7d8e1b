/* The search for the highest likelihood within the bounds of a model's priors. */
#ifndef GLAUCA_EM_MODELS_PRODUCTION_PEAK_H
#define GLAUCA_EM_MODELS_PRODUCTION_PEAK_H

#include "em/models/production/surface.h"
#include "stock/estimate.h"

typedef struct {
    double at[AXIS_COUNT];
    double k; /* in largest catches */
    double log_likelihood;
    double depletion, fished_depletion;
} Peak;

typedef struct {
    /* FIT_FAILED if no stock survives, and FIT_IMPRECISE if a higher peak is beyond doubles. */
    FitStatus status;
    Peak peak;
    ModeSearch search;     /* its starts are the hills that were climbed */
    size_t n_free;         /* parameters, with K */
    bool is_near_collapse; /* a K that is 0.01% lower could not supply the catches */
} PeakFinding;

/* The surface must be that of this model. False only if memory ran out. */
bool peak_find(const Surface *surface, const Model *model, const Distribution *r,
               PeakFinding *finding, Error *error);

#endif
