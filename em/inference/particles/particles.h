/* Particles that are led from the priors to the posterior by tempering (Del Moral et al. 2006). */
#ifndef GLAUCA_EM_INFERENCE_PARTICLES_PARTICLES_H
#define GLAUCA_EM_INFERENCE_PARTICLES_PARTICLES_H

#include "em/inference/particles/kernel/kernel.h"
#include "em/inference/particles/samplers.h"

/* It must not be copied, since its mover points into it. */
typedef struct {
    const ParticleKernel *kernel;
    Mover mover;
    Mixture start, mixture;
    Mixture
        broad; /* as it was at a low heat, when it still covered the tails and the lesser modes */
    Random random;
    const gsl_rng *rng;
    size_t n_batches, batch_bytes;
    char *batches, *spare;
    Cloud cloud;
    double log_evidence; /* the product of the mean weights of each rise in heat */
    double n_alive;      /* particles that had a density, before the last rise in heat */
} Particles;

void particles_add_to(const Particles *self, Cloud *cloud);

/* Batches that suit the number of parameters. */
size_t particles_usual_batches(const BatchTarget *target);

/* NULL if memory ran out. */
Particles *particles_new(const BatchTarget *target, size_t n_batches, size_t effort, StreamKey name,
                         Arena *arena, Error *error);

static inline Batch *particles_batch(const Particles *self, size_t number)
{
    return (Batch *)(self->batches + number * self->batch_bytes);
}

/* What the log of a weight lacks, if their mean is to be the evidence. */
static inline double particles_log_constant(const Particles *self)
{
    return self->mover.target->log_normaliser - mixture_log_constant(&self->start);
}

/* Gives the broad mixture a share of a fitted one, so that no part of the posterior is left with
 * too few proposals (Hesterberg 1995). */
void particles_defend(const Particles *self, Mixture *mixture);

/* Cycles of a jump, a nudge and a step of the scores, for its first `n_batches`. Steps are tuned
 * only on request, since a chain that is tuned as it goes is not exact. */
void particles_move(Particles *self, size_t n_batches, size_t cycles, bool tunes);

/* With this many cycles at each heat; or with 0, one fresh proposal for each particle. */
void particles_temper(Particles *self, size_t cycles);

/* The lanes of the first batch are walkers, and share out `count` draws from `first`, one walker
 * after another. This is the most that any of them takes. */
static inline size_t particles_turns(size_t count)
{
    return (count + LANES - 1) / LANES;
}

/* Gives the sink each walker's draw for one turn. */
void particles_keep(const Particles *self, const Sink *sink, size_t first, size_t count,
                    size_t turn);

#endif
