/* A mode at a bound of its prior has no curvature there, and so no standard error. What it has is a
 * reach: how far the parameter can come in before the density falls as at the end of a 95%
 * interval. */
#ifndef GLAUCA_EM_INFERENCE_BOUNDS_H
#define GLAUCA_EM_INFERENCE_BOUNDS_H

#include "em/inference/target.h"
#include "em/inference/unknown.h"

/* The normal score of that end. */
#define REACH_SCORE 1.959964

typedef struct {
    const Unknown *unknown;
    double bound, inner;
} Reach;

/* With the other parameters held at the mode. `x` comes as the mode, and is left so. */
Reach reach_find(const Target *target, const Unknown *unknown, double *x, double *gradient,
                 void *tape);

/* Places the parameter at this many standard errors from its bound. */
void reach_place(const Reach *reach, double score, double *x);

#endif
