/* The state-space model's density, with one particle in each lane. It is written once, and compiled
 * for each instruction set. docs/state-space-sampler.md explains the method. */
#ifndef GLAUCA_EM_MODELS_STATE_SPACE_KERNEL_KERNEL_H
#define GLAUCA_EM_MODELS_STATE_SPACE_KERNEL_KERNEL_H

#include "em/models/state_space/model.h"

/* What some indices say of the log of a biomass, and the precision of that. */
typedef struct {
    Lanes observed, information;
} Sighting;

/* A year's share of an evaluation. Its state is log P. */
typedef struct {
    Sighting seen; /* of the state itself */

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
    Lanes rates[MOST_SELECTIVITIES]; /* each one's Hmsy, over that of the first */
    Year years[];                    /* then each year's views, and then any r of its own */
} Tape;

static inline size_t tape_size(const StateSpace *model)
{
    return sizeof(Tape) + model->n_years * (sizeof(Year) + model->n_views * sizeof(Sighting) +
                                            (model->n_rates > 0 ? sizeof(Lanes) : 0));
}

static inline Sighting *tape_views(const StateSpace *model, const Tape *tape, size_t t)
{
    return (Sighting *)(tape->years + model->n_years) + t * model->n_views;
}

/* The year's r, which goes with the fleets' shares of its catch. */
static inline float *tape_r(const StateSpace *model, const Tape *tape, size_t t)
{
    return model->n_rates > 0 ? ((Lanes *)tape_views(model, tape, model->n_years))[t]
                              : (float *)tape->parameters[PARAMETER_R];
}

/* Each is a BatchTarget's `evaluate`. */
void state_space_avx512(const void *model, size_t effort, Batch *batch, void *tape);
void state_space_avx2(const void *model, size_t effort, Batch *batch, void *tape);
void state_space_portable(const void *model, size_t effort, Batch *batch, void *tape);

#endif
