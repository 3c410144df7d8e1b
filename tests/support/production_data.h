/* Models, and data drawn from the production model itself: for tests and validation. */
#ifndef GLAUCA_TESTS_PRODUCTION_DATA_H
#define GLAUCA_TESTS_PRODUCTION_DATA_H

#include "em/models/production/settings.h"
#include "results/replicate.h"

/* The estimator of Geng et al. (2020), with this prior on the shape. */
Model paper_model(const char *shape);
Distribution prior_within(const char *text, double lo, double hi);
Distribution r_prior(const char *text);
const Estimator *estimator_named(const char *name);

/* As a study would fit them. It aborts if memory runs out. */
void fit_priors(const Observations *data, const Model *model, const Distribution *priors,
                size_t n_priors, Workspace *workspace, FitRow *fits);

typedef struct {
    double r, k, p, q, log_sd;
} Parameters;

/* P + (r/p) P (1 - P^p) - removed, which may be below 0. */
double next_depletion(double r, double p, double depletion, double removed);

/* Fills the first index from the catches in `data`. Returns the last year's depletion, or 0 if the
 * stock collapsed; the index has no values from that year on. */
double simulate_index(Parameters truth, const gsl_rng *rng, Observations *data);

#endif
