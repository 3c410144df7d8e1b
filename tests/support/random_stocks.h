/* Seeded random stocks, with their data and a model to fit, as varied as users' own. */
#ifndef GLAUCA_TESTS_RANDOM_STOCKS_H
#define GLAUCA_TESTS_RANDOM_STOCKS_H

#include "em/models/production/settings.h"

enum { TRIAL_PRIORS = 4 };

/* One likelihood surface, and the priors on r to fit it with. Large: keep it on the heap. */
typedef struct {
    Observations data;
    Model model;
    Distribution priors[TRIAL_PRIORS];
    size_t n_priors;
} Trial;

void random_stock(uint64_t seed, Trial *trial);

#endif
