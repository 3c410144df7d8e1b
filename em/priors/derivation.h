/* A route from uncertain traits to a sample of what an assessment needs priors for. */
#ifndef GLAUCA_EM_PRIORS_DERIVATION_H
#define GLAUCA_EM_PRIORS_DERIVATION_H

#include "em/priors/equilibrium.h"
#include "em/priors/mean_weight.h"
#include "em/priors/pushforward.h"
#include "em/priors/sample.h"

enum { MAX_DRAWS = 2000000, MAX_STEEPNESS_LEVELS = 20, MAX_TRIES = 2000, MAX_CELLS = 50000000 };

typedef enum {
    ROUTE_LESLIE,
    ROUTE_EQUILIBRIUM,
    ROUTE_STEEPNESS,
    ROUTE_RMAX,
    ROUTE_DEPLETION,
    ROUTE_LBB, /* which draws no life histories; see lengths/lbb.h */
    ROUTE_COUNT
} Route;

typedef struct {
    Route route;
    size_t n_draws; /* to keep; with a table of traits, its rows, of which some may be dropped */
    size_t seed;
    Traits traits;
    Conventions conventions;
    double steepness[MAX_STEEPNESS_LEVELS]; /* every draw is put through each of these */
    size_t n_levels;                        /* 0 where steepness is a trait like any other */
    double highest_r;                       /* 0 for no limit */
    Biomass biomass;
    Pushforward pushforward;
    MeanWeights weights;
} Derivation;

/* Draw i has its own stream, and is drawn again until it is possible, so that neither the threads
 * nor the number of draws changes it. The sample lives in `arena`. */
bool derivation_run(const Derivation *derivation, Arena *arena, PriorSample *sample, Error *error);

/* The life history of a draw that was kept, at one of the levels of steepness. */
void derivation_biology(const Derivation *derivation, const PriorSample *sample, size_t draw,
                        size_t level, Biology *biology);

#endif
