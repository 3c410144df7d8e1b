/* The inner loops of the state-space sampler, in which each lane is one particle. They are written
 * once, and compiled for each instruction set. docs/state-space-sampler.md explains the method. */
#ifndef GLAUCA_EM_MODELS_STATE_SPACE_KERNEL_KERNEL_H
#define GLAUCA_EM_MODELS_STATE_SPACE_KERNEL_KERNEL_H

#include "em/inference/particles/mixture.h"

/* The particles that share the lanes. The target is the posterior of the coordinates, over the
 * standard normal density of the scores. */
typedef struct {
    Lanes log_target;
    Lanes log_start; /* the density of the parameters in the distribution that tempering starts from
                      */
    Lanes x[];
} Batch;

/* A year's share of an evaluation. Its state is log P. */
typedef struct {
    Lanes observed, information; /* what the indices say of the state, and the precision of that */

    /* The later data weigh a state that is d above `guess` by exp(pull d - precision d^2/2). */
    Lanes guess, per_guessed; /* the second is exp(-guess) */
    Lanes precision, pull;
    Lanes gain, offset;                /* d follows from that of the year before */
    Lanes catch_precision, catch_pull; /* the same for the score of its catch, before those data */

    Lanes log_depletion, removed; /* the true catch, as a fraction of K */
    Lanes error;                  /* the process error that leads into the year */
} Year;

typedef struct {
    Lanes leads[LEAD_COUNT];
    Lanes k, p, peak; /* K in largest catches, and Bmsy/K */
    Lanes extra[MAX_INDICES], level[MAX_INDICES];
    Lanes quantities[QUANTITY_COUNT]; /* in largest catches */
    Year years[];
} Tape;

typedef enum {
    MOVE_JUMP,   /* new parameters from the mixture */
    MOVE_NUDGE,  /* a step of the parameters, within one of its components */
    MOVE_STATES, /* a step of the scores */
    MOVE_AFRESH, /* new parameters and new scores */
    MOVE_KINDS,
} MoveKind;

/* What a batch needs in order to move. The chain's target is start^(1 - heat) target^heat. */
typedef struct {
    const StateSpace *model;
    size_t passes; /* of the smoother */
    const Mixture *start, *mixture;
    float heat;
    float steps[MOVE_KINDS]; /* from 0 to 1, where nothing is kept; larger ones are cut there */
    LaneSeeds *seeds;
    Tape *tape;
    Batch *proposal;
    float *log_weights; /* of the last proposals: their target over the mixture's density */
} Mover;

typedef struct {
    /* Fills the batch's log_target, and the tape. */
    void (*evaluate)(const StateSpace *model, size_t passes, Batch *batch, Tape *tape);

    /* One Metropolis-Hastings step in each lane. Returns the mean chance of acceptance. */
    float (*move)(const Mover *mover, MoveKind kind, Batch *batch);

    /* Fills the batch from the mixture and the normal scores, whatever the target says. */
    void (*scatter)(const Mover *mover, Batch *batch);

    MixtureKernel mixture;
} ParticleKernel;

extern const ParticleKernel PARTICLES_AVX512, PARTICLES_AVX2, PARTICLES_PORTABLE;

#endif
