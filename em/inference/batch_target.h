/* A density that is evaluated for many points at once, one in each lane, as particles see a model.
 */
#ifndef GLAUCA_EM_INFERENCE_BATCH_TARGET_H
#define GLAUCA_EM_INFERENCE_BATCH_TARGET_H

#include "base/vector/cpu.h"
#include "base/vector/lanes.h"

/* The cost of the particles' proposals grows as the square of this. */
enum { MOST_PARAMETERS = 38 };

typedef struct {
    double mean, sd;
} Normal;

/* A point has its parameters, on unbounded coordinates, and then its scores. */
typedef struct {
    Lanes log_target;
    Lanes log_start; /* the sampler's own: of the parameters, where tempering starts from */
    Lanes x[];
} Batch;

/* The particles learn the posterior of the parameters. Scores are latent variables, of any number,
 * that the model has made nearly independent and standard normal. `model` is shared by the threads,
 * and each has its own `tape`. */
typedef struct {
    const void *model;
    size_t n_parameters, n_scores;
    Normal start[MOST_PARAMETERS]; /* where each parameter may be, going by its prior */
    size_t tape_size;
    double cost; /* of one lane, in yearly steps of a production model */
    CpuPath cpu;
    double log_normaliser; /* of its priors, if its evidence is wanted */

    /* The tape begins with so many Lanes of derived values. The first two are positive, and it is
     * their means that importance sampling makes precise; the first has the longer tail. */
    size_t n_values;

    /* If its scores can be far from independent: the fast sampler gives up where a smaller share
     * of its walkers' proposals is effective, since their draws would then repeat. */
    double least_efficiency;

    /* For a costly density whose scores are well matched: the fast sampler makes one proposal at
     * each heat, improves its mixture no longer than it must, and tries again before it gives up.
     */
    bool spares_evaluations;

    /* Fills the tape, and log_target: the log density, over the standard normal one of the scores,
     * or else minus infinity. More `effort`, from 0, may match the scores to the posterior better.
     */
    void (*evaluate)(const void *model, size_t effort, Batch *batch, void *tape);
} BatchTarget;

static inline size_t batch_dimension(const BatchTarget *target)
{
    return target->n_parameters + target->n_scores;
}

#endif
