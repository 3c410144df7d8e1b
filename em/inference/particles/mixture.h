/* A mixture of Student's distributions that follows the posterior of the parameters, and from which
 * moves are proposed. */
#ifndef GLAUCA_EM_INFERENCE_PARTICLES_MIXTURE_H
#define GLAUCA_EM_INFERENCE_PARTICLES_MIXTURE_H

#include "em/inference/batch_target.h"

enum {
    MOST_FITTED = 12,
    MOST_COMPONENTS = 16,
    TRIANGLE = MOST_PARAMETERS * (MOST_PARAMETERS + 1) / 2
};

typedef struct {
    float weight;
    float log_height; /* of the weight over the determinant of the factor */
    float mean[MOST_PARAMETERS];
    float factor[TRIANGLE]; /* Cholesky's, of the scale matrix, row after row */
} Component;

typedef struct {
    size_t dimension, count;
    Component components[MOST_COMPONENTS];
} Mixture;

/* Degrees of freedom. Growing with the dimension, they cost the same share of the draws in any. */
static inline size_t mixture_freedom(const Mixture *mixture)
{
    return mixture->dimension + 4;
}

/* What the kernel's log density lacks. */
double mixture_log_constant(const Mixture *mixture);

/* Weighted points. Each row has `capacity` numbers, and `count` is a multiple of LANES. */
typedef struct {
    size_t count, capacity;
    float *weights, *x;      /* a row, and one for each parameter */
    float *log_density;      /* a row, under the mixture */
    double log_mean_weight;  /* as they were before cloud_exponentiate scaled them */
    float *shares, *centred; /* a row for each component, and one for each parameter and one more */
} Cloud;

typedef struct {
    /* Fills the cloud's log densities, and shares each point's weight among the components. */
    void (*share_out)(const Mixture *mixture, Cloud *cloud);

    /* The sums of a component's shares times 1, d and the triangle of d d', where d is the distance
     * from its mean. */
    void (*add_up)(const Mixture *mixture, size_t component, Cloud *cloud, double *sums);
} MixtureKernel;

bool cloud_init(Cloud *cloud, size_t dimension, size_t capacity, Arena *arena, Error *error);

/* Adds a point for each lane, with a weight of 1. The caller sees that there is room. */
void cloud_add(Cloud *cloud, size_t dimension, const float *rows);

/* Turns weights that are logs into weights, and returns the effective number of points. */
double cloud_exponentiate(Cloud *cloud);

/* One component, whose coordinates are independent. */
void mixture_begin(Mixture *mixture, size_t dimension, const Normal *coordinates);

/* Improves the mixture by expectation and maximisation, with as many components as `effective`
 * independent points can support. */
void mixture_fit(Mixture *mixture, const MixtureKernel *kernel, Cloud *cloud, double effective,
                 size_t iterations, const gsl_rng *rng);

/* Gives a share of the weight to the heaviest components of another, as many as there is room for.
 */
void mixture_join(Mixture *mixture, const Mixture *other, float share);

#endif
