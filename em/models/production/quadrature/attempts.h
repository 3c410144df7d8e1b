/* Integrates again and again, with more effort, until the outcomes can be trusted. */
#ifndef GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_ATTEMPTS_H
#define GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_ATTEMPTS_H

#include "em/models/production/quadrature/outcome.h"

typedef struct {
    const Surface *surface;
    const Model *model;
    const Distribution *priors; /* on r, which can share their lines */
    size_t n_priors;
    bool has_time_to_spare; /* as a single fit has */
} Task;

/* Fills an outcome for each prior. */
void attempt_until_sure(Integration *work, const Task *task, Outcome *outcomes);

#endif
