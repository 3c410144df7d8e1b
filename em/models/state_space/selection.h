/* What selectivity does to a production model whose state is the spawning biomass. */
#ifndef GLAUCA_EM_MODELS_STATE_SPACE_SELECTION_H
#define GLAUCA_EM_MODELS_STATE_SPACE_SELECTION_H

#include "stock/observations.h"

#include <math.h>

enum { MOST_SELECTIVITIES = 32 };

#define RATIO_PIVOT 0.5
#define LEAST_RATIO 0.01

/* Another biomass over the state, at the depletion P: with x = P - RATIO_PIVOT, it is
 * middle + slope (1 - exp(-bend x))/bend, and at least LEAST_RATIO middle. The bend is never 0. */
typedef struct {
    double middle, slope, bend;
} BiomassRatio;

static inline double biomass_ratio_at(const BiomassRatio *ratio, double depletion)
{
    const double rise = -expm1(-ratio->bend * (depletion - RATIO_PIVOT)) / ratio->bend;
    return fmax(ratio->middle + ratio->slope * rise, LEAST_RATIO * ratio->middle);
}

/* A selectivity's Hmsy over that of the first: a gamma variable. */
typedef struct {
    double mean, cv;
} RateRatio;

typedef struct {
    size_t n_fished; /* selectivities that have a catch */
    RateRatio rates[MOST_SELECTIVITIES];
    double *shares; /* of the catch, for each year and then each of those */

    BiomassRatio seen[MAX_INDICES];
    const char *sections[MAX_INDICES]; /* the name of each index's, or NULL */
    size_t q_groups[MAX_INDICES];      /* unless share_q is given; 0 for none */

    /* A study scores other biomasses than the state. */
    bool is_scored;
    BiomassRatio exploitable, status;
} SelectTerms;

#endif
