/* The particles' inner loops, in which each lane is one particle. They are written once, and
 * compiled for each instruction set. docs/state-space-sampler.md explains the method. */
#ifndef GLAUCA_EM_INFERENCE_PARTICLES_KERNEL_KERNEL_H
#define GLAUCA_EM_INFERENCE_PARTICLES_KERNEL_KERNEL_H

#include "em/inference/particles/mixture.h"

typedef enum {
    MOVE_JUMP,   /* new parameters from the mixture */
    MOVE_NUDGE,  /* a step of the parameters, within one of its components */
    MOVE_SCORES, /* a step of the scores */
    MOVE_AFRESH, /* new parameters and new scores */
    MOVE_KINDS,
} MoveKind;

/* What a batch needs in order to move. The chain's target is start^(1 - heat) target^heat. */
typedef struct {
    const BatchTarget *target;
    size_t effort;
    const Mixture *start, *mixture;
    float heat;
    float steps[MOVE_KINDS]; /* from 0 to 1, where nothing is kept; larger ones are cut there */
    LaneSeeds *seeds;
    void *tape;
    Batch *proposal;
    float *log_weights; /* of the last proposals: their target over the mixture's density */
} Mover;

typedef struct {
    /* One Metropolis-Hastings step in each lane. Returns the mean chance of acceptance. */
    float (*move)(const Mover *mover, MoveKind kind, Batch *batch);

    /* Fills the batch from the mixture and the normal scores, whatever the target says. */
    void (*scatter)(const Mover *mover, Batch *batch);

    MixtureKernel mixture;
} ParticleKernel;

extern const ParticleKernel PARTICLES_AVX512, PARTICLES_AVX2, PARTICLES_PORTABLE;

#endif
