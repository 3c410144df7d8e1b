/* What one life history implies without fishing: its rate of increase, and its steepness. */
#ifndef GLAUCA_EM_PRIORS_DEMOGRAPHY_H
#define GLAUCA_EM_PRIORS_DEMOGRAPHY_H

#include "em/priors/biology.h"

/* Geng et al. (2020), with the trait egg_survival as p0 if it is given. */
Rejection demography_leslie_rate(const Biology *biology, double *r);

/* The root of the Euler-Lotka equation over ages 1 to max_age, the last a plus group
 * (Ducharme-Barth 2025, sections 3.2.2 and 10.1). */
Rejection demography_max_rate(const LifeHistory *life, double *r);

/* From egg production and larval survival, over ages 1 to max_age (Taylor, Sharma and Arocha,
 * Eq. 1-7, after Mangel et al. 2010). */
Rejection demography_steepness(const Biology *biology, double *steepness);

#endif
