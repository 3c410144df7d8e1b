/* From the particles to an Estimate's draws. */
#ifndef GLAUCA_EM_MODELS_STATE_SPACE_RECORD_H
#define GLAUCA_EM_MODELS_STATE_SPACE_RECORD_H

#include "em/inference/particles/particles.h"

/* The scalars beyond the quantities; NULL for one that this model lacks. */
typedef struct {
    Scalar *leads[LEAD_COUNT];
    Scalar *known_depletion;
    Scalar *q[MAX_INDICES], *extra[MAX_INDICES];
} Extras;

typedef struct {
    StateSpace model;
    const FitRequest *request;
    Estimate *estimate;
    Extras extras;
    Arena *arena;
    Error *error;
} Fitting;

/* Makes room in the estimate for so many draws in each chain. */
bool record_begin(Fitting *fitting, size_t length);

/* A quantity in the data's units. A fixed parameter has its exact value. */
double record_quantity(const StateSpace *model, Quantity quantity, double value);

/* The lanes are walkers, and share out `count` draws from `first`, one walker after another. This
 * is the most that any of them takes. */
static inline size_t record_turns(size_t count)
{
    return (count + LANES - 1) / LANES;
}

/* Each walker's draw for one turn, from the population's first batch. */
void record_walkers(const Fitting *fitting, const Particles *particles, size_t first, size_t count,
                    size_t turn);

#endif
