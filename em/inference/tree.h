/* One transition of the No-U-Turn sampler (Hoffman and Gelman 2014), with multinomial sampling
 * along the trajectory and the generalised turning criterion (Betancourt 2017). */
#ifndef GLAUCA_EM_INFERENCE_TREE_H
#define GLAUCA_EM_INFERENCE_TREE_H

#include "em/inference/metric.h"
#include "em/inference/target.h"

enum { NUTS_DEEPEST = 15 };

/* In the metric's coordinates. The gradient follows y in memory, so one copy moves both. */
typedef struct {
    double *y, *gradient;
    double log_density;
} Position;

/* A part of the trajectory, with its ends in the order in which they were reached. */
typedef struct {
    double *first, *last, *total; /* momenta */
    Position proposal;
    double log_weight;
} Subtree;

typedef struct {
    size_t steps, depth;
    double acceptance; /* the mean over the steps */
    double energy;     /* at the start */
    bool diverged, hit_max_depth;
} Transition;

typedef struct {
    const Target *target;
    const gsl_rng *rng;
    Metric metric;
    void *tape;
    double *x, *by_x; /* the target's coordinates and gradient, where it was last evaluated */
    Position now;
    Position ends[2];
    double *momenta[2];
    Subtree whole, spare[NUTS_DEEPEST + 1];
    Transition transition;
} Tree;

bool tree_init(Tree *tree, const Target *target, const gsl_rng *rng, Arena *arena, Error *error);

/* Fills the position's density and gradient, and the tree's x and by_x. */
void tree_evaluate(Tree *tree, Position *position);

/* Moves `now`. */
Transition tree_transition(Tree *tree, double step, size_t max_depth);

/* The chance of accepting a single step of this size from `now`, under a fresh momentum. */
double tree_try_step(Tree *tree, double step);

#endif
