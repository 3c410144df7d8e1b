/* The one door to every estimator: observations and priors in, summaries out. */
#ifndef GLAUCA_EM_ESTIMATOR_H
#define GLAUCA_EM_ESTIMATOR_H

#include "em/model.h"

typedef struct {
    const Observations *data;
    const Model *model;
    const Distribution *r_priors;
    size_t n_priors;
    StreamKey stream; /* for estimators that draw random numbers */
} FitRequest;

/* Memory that one thread's fits reuse. A zeroed Workspace is ready. */
typedef struct {
    struct Quadrature *quadrature;
} Workspace;

extern const char *const ENGINE_NAMES[ENGINE_COUNT + 1];

/* Fills one Fit for each prior. A fit that fails says so in its status: false means that the
 * machine ran out of memory, or that estimator_check would have refused the request. */
bool estimator_fit(const FitRequest *request, Workspace *workspace, Fit *fits, Error *error);

/* Refuses, at little cost, whatever input estimator_fit would refuse. Only the years that have
 * data matter, and not their values. For the first prior. */
bool estimator_check(const FitRequest *request, Error *error);

/* Which biomass the engine's estimates are of, unless a study asks for that of its truth. */
Basis estimator_basis(Engine engine);

/* Such an engine has a prior on steepness, and none on r. */
bool estimator_is_age_structured(Engine engine);

/* A production model's r over its Fmsy, as catch over biomass, at the shape p. */
double estimator_r_per_peak_rate(const Model *model, double p);

/* Whether the engine has draws and trajectories to give, and so the next function. */
bool estimator_has_posterior(Engine engine);

/* For the first prior. Everything lives in `arena`. */
bool estimator_posterior(const FitRequest *request, bool with_paths, Arena *arena,
                         Posterior *posterior, Error *error);

void workspace_free(Workspace *workspace);

#endif
