/* From a model with gradients to a Posterior: by sampling, or from its mode. */
#ifndef GLAUCA_EM_INFERENCE_INFERENCE_H
#define GLAUCA_EM_INFERENCE_INFERENCE_H

#include "em/estimator.h"
#include "em/inference/unknown.h"

/* A reported scalar beyond the quantities; `unknown` is NULL for a derived one. */
typedef struct {
    const char *name, *suffix;
    const Unknown *unknown;
    double unit;
} Reported;

typedef struct {
    Target target;
    double *barrier;
    Reported reported[MAX_SCALARS]; /* from QUANTITY_COUNT on, except that K may have an unknown */
    size_t n_reported;

    /* From the tape of an evaluation, fills `scalars`, and this draw of the paths if the posterior
     * is given. */
    void (*describe)(const void *model, const void *tape, double *scalars, Posterior *posterior,
                     size_t draw);
} Subject;

/* The first step of inference_run, and the only one that can refuse its input. */
bool inference_prepare(const Subject *subject, const FitRequest *request, Arena *arena,
                       Posterior *posterior, Error *error);
bool inference_run(const Subject *subject, const FitRequest *request, Arena *arena,
                   Posterior *posterior, Error *error);

#endif
