/* Data drawn from the production model itself, and an integrator that shares nothing with the
 * program's: for tests and validation. */
#ifndef GLAUCA_TESTS_PRODUCTION_DATA_H
#define GLAUCA_TESTS_PRODUCTION_DATA_H

#include "em/production/settings.h"
#include "results/store.h"

/* The estimator of Geng et al. (2020), with this prior on the shape. */
Model paper_model(const char *shape);
Distribution r_prior(const char *text);
const Estimator *estimator_named(const char *name);

/* As a study would fit them. It aborts if memory runs out. */
void fit_priors(const Observations *data, const Model *model, const Distribution *priors,
                size_t n_priors, Workspace *workspace, FitRow *fits);

typedef struct {
    double r, k, p, q, log_sd;
} Parameters;

/* Fills the first index from the catches in `data`. Returns the last year's depletion. */
double simulate_index(Parameters truth, const gsl_rng *rng, Observations *data);

/* Posterior summaries from `n_nodes` evenly spread over r < r_most, log K and p, in double
 * precision, with every node counted into fine histograms. False if memory runs out. */
bool brute_force(const Observations *data, const Model *model, const Distribution *r, double r_most,
                 size_t n_nodes, Summary *summaries);

/* Posterior means for a fixed p and a log-uniform K, from a grid that crowds toward the K at which
 * the stock collapses. It sees ridges down to 1e-8 wide there, which an even grid steps over. */
void collapse_grid_means(const Observations *data, const Model *model, const Distribution *priors,
                         size_t n_priors, double (*means)[QUANTITY_COUNT + 1]);

#endif
