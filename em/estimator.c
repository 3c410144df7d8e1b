#include "em/estimator.h"

#include "em/maximum_likelihood.h"
#include "em/mcmc.h"
#include "em/quadrature/quadrature.h"

typedef bool (*Estimator)(const FitRequest *request, Workspace *workspace, Fit *fits, Error *error);

const char *const ENGINE_NAMES[ENGINE_COUNT + 1] = {
    [ENGINE_QUADRATURE] = "quadrature", [ENGINE_MCMC] = "mcmc", [ENGINE_ML] = "ml"};

static const Estimator ESTIMATORS[ENGINE_COUNT] = {
    [ENGINE_QUADRATURE] = quadrature_fit,
    [ENGINE_MCMC] = mcmc_fit,
    [ENGINE_ML] = maximum_likelihood_fit,
};

bool estimator_fit(const FitRequest *request, Workspace *workspace, Fit *fits, Error *error)
{
    for (size_t i = 0; i < request->n_priors; i++) {
        fits[i] = fit_without_estimates(FIT_FAILED);
    }
    return !(observations_max_catch(request->data) > 0) ||
           ESTIMATORS[request->model->engine](request, workspace, fits, error);
}

void workspace_free(Workspace *workspace)
{
    quadrature_free(workspace->quadrature);
    *workspace = (Workspace){0};
}
