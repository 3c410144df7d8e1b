/* A smooth density on unbounded coordinates, as samplers and optimisers see a model. */
#ifndef GLAUCA_EM_INFERENCE_TARGET_H
#define GLAUCA_EM_INFERENCE_TARGET_H

#include <gsl/gsl_rng.h>

/* `model` is shared by the threads, and each has its own `tape` of `tape_size` bytes. */
typedef struct {
    const void *model;
    size_t dimension;
    size_t tape_size;

    /* Up to a constant. Where it is not finite, the gradient has no meaning. */
    double (*log_density)(const void *model, const double *x, double *gradient, void *tape);

    /* A random point from which to start, with the parameter that sets the scale at this
     * probability of its prior. */
    void (*start)(const void *model, double size, const gsl_rng *rng, double *x);
} Target;

#endif
