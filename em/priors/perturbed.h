/* The equilibrium route for a stock whose life history is known but for lognormal errors. */
#ifndef GLAUCA_EM_PRIORS_PERTURBED_H
#define GLAUCA_EM_PRIORS_PERTURBED_H

#include "stock/equilibrium.h"

/* The SDs of the errors' logs. Both sexes have the same error. */
typedef struct {
    size_t n_draws;
    Biomass biomass;
    double mortality, growth, maturity, selectivity;
} Perturbation;

/* Geometric means, and the SD of log Hmsy. */
typedef struct {
    double hmsy, hmsy_log_sd, m;
} DerivedCurve;

/* The errors are the same for every stock, so that priors differ by their biology alone. */
bool perturbed_curve(const LifeHistory *life, const Perturbation *errors, DerivedCurve *curve,
                     Error *error);

#endif
