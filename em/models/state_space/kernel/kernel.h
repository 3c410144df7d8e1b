/* The state-space model's density, with one particle in each lane. It is written once, and compiled
 * for each instruction set. docs/state-space-sampler.md explains the method. */
#ifndef GLAUCA_EM_MODELS_STATE_SPACE_KERNEL_KERNEL_H
#define GLAUCA_EM_MODELS_STATE_SPACE_KERNEL_KERNEL_H

#include "em/models/state_space/model.h"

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
    Lanes quantities[QUANTITY_COUNT]; /* in largest catches */
    Lanes parameters[PARAMETER_COUNT];
    Lanes k, p, peak; /* K in largest catches, and Bmsy/K */
    Lanes extra[MAX_INDICES], level[MAX_INDICES];
    Year years[];
} Tape;

/* Each is a BatchTarget's `evaluate`. */
void state_space_avx512(const void *model, size_t effort, Batch *batch, void *tape);
void state_space_avx2(const void *model, size_t effort, Batch *batch, void *tape);
void state_space_portable(const void *model, size_t effort, Batch *batch, void *tape);

#endif
