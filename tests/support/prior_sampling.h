/* The state-space posterior by weighting draws from the prior, written straight from the equations
 * in docs/state-space.md. It is exact and slow, and so suits only a few years with one index. */
#ifndef GLAUCA_TESTS_PRIOR_SAMPLING_H
#define GLAUCA_TESTS_PRIOR_SAMPLING_H

#include "em/models/state_space/settings.h"
#include "stock/observations.h"

typedef enum { MEAN_MSY, MEAN_DEPLETION, MEAN_K, MEAN_F_FMSY, MEAN_PROCESS_SD, MEAN_COUNT } Mean;

typedef struct {
    double mean, se;
} Average;

/* The prior on size must be on K in the units of catch, or on MSY. */
void sample_prior(const Observations *data, const Model *model, const Distribution *r, size_t draws,
                  Average averages[MEAN_COUNT]);

#endif
