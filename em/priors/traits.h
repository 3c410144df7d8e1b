/* Uncertain life-history traits. Each has its own distribution, and they are tied together by the
 * correlations of their normal scores (a Gaussian copula); or they are the rows of a table. */
#ifndef GLAUCA_EM_PRIORS_TRAITS_H
#define GLAUCA_EM_PRIORS_TRAITS_H

#include "base/arena.h"
#include "base/distribution.h"

#include <gsl/gsl_rng.h>

typedef enum {
    TRAIT_STEEPNESS,
    TRAIT_MORTALITY,
    TRAIT_MAX_AGE,
    TRAIT_LINF,
    TRAIT_T0,
    TRAIT_GROWTH_K,
    TRAIT_AGE_1,
    TRAIT_LENGTH_1,
    TRAIT_AGE_2,
    TRAIT_LENGTH_2,
    TRAIT_LENGTH_MID,
    TRAIT_GROWTH_SHAPE,
    TRAIT_LENGTH_CV,
    TRAIT_WEIGHT_A,
    TRAIT_WEIGHT_B,
    TRAIT_FEMALE_FRACTION,
    TRAIT_FIRST_MATURE_AGE,
    TRAIT_FIRST_BREEDING_AGE,
    TRAIT_MATURITY_LENGTH,
    TRAIT_MATURITY_AGE,
    TRAIT_MATURITY_SLOPE,
    TRAIT_MATURITY_SHARPNESS,
    TRAIT_FECUNDITY,
    TRAIT_FECUNDITY_EXPONENT,
    TRAIT_BREEDING_CYCLE,
    TRAIT_EGG_SURVIVAL,
    TRAIT_SELECTIVITY_LENGTH,
    TRAIT_SELECTIVITY_WIDTH,
    TRAIT_SELECTIVITY_SHARE,
    TRAIT_SELECTIVITY_SHARE_WIDTH,
    TRAIT_BATCH_CONSTANT,
    TRAIT_BATCH_COEFFICIENT,
    TRAIT_BATCH_EXPONENT,
    TRAIT_BATCH_FACTOR,
    TRAIT_SPAWNING_DAYS,
    TRAIT_LARVAL_SURVIVAL,
    TRAIT_CAPTURE_LENGTH,
    TRAIT_COUNT,
} TraitId;

typedef struct {
    const char *name;
    bool is_given;
    Distribution distribution;
    const double *column;   /* a value for each draw, in place of the distribution */
    double lo, hi;          /* a draw outside is impossible */
    const double *by_score; /* quantiles, tabulated where they are slow to find */
} Trait;

typedef struct {
    Trait of[TRAIT_COUNT];
    double correlation[TRAIT_COUNT][TRAIT_COUNT]; /* off the diagonal */

    /* From traits_prepare: */
    TraitId varying[TRAIT_COUNT];
    size_t n_varying;
    double factor[TRAIT_COUNT][TRAIT_COUNT]; /* Cholesky's, in the order of `varying` */
} Traits;

/* One draw, with NaN for the traits that were not given. */
typedef struct {
    double of[TRAIT_COUNT];
} TraitValues;

bool trait_varies(const Trait *trait);

/* Fails, naming the traits, if no joint distribution has these correlations. */
bool traits_prepare(Traits *traits, Arena *arena, Error *error);

/* Returns the first trait whose value is impossible, or TRAIT_COUNT. */
TraitId traits_draw(const Traits *traits, size_t draw, const gsl_rng *rng, TraitValues *values);

#endif
