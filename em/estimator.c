#include "em/estimator.h"

#include "em/aspm/aspm.h"
#include "em/inference/estimate_builder.h"
#include "em/production/maximum_likelihood.h"
#include "em/production/mcmc.h"
#include "em/production/quadrature/quadrature.h"
#include "em/state_space/curve.h"
#include "em/state_space/state_space.h"

#include <math.h>

/* An estimator has either function: summaries for all the priors at once, or draws for one. */
typedef struct {
    bool (*fit)(const FitRequest *request, Workspace *workspace, Fit *fits, Error *error);
    bool (*posterior)(const FitRequest *request, Arena *arena, Posterior *posterior, Error *error);
    /* Does all that `posterior` does before it searches or samples. */
    bool (*check)(const FitRequest *request, Arena *arena, Posterior *posterior, Error *error);
    Basis basis;
} Estimator;

const char *const ENGINE_NAMES[ENGINE_COUNT + 1] = {
    [ENGINE_QUADRATURE] = "quadrature",   [ENGINE_MCMC] = "mcmc", [ENGINE_ML] = "ml",
    [ENGINE_STATE_SPACE] = "state_space", [ENGINE_ASPM] = "aspm", [ENGINE_ASPM_FAST] = "aspm_fast"};

static const Estimator ESTIMATORS[ENGINE_COUNT] = {
    [ENGINE_QUADRATURE] = {.fit = quadrature_fit, .basis = BASIS_POOL},
    [ENGINE_MCMC] = {.fit = mcmc_fit, .basis = BASIS_POOL},
    [ENGINE_ML] = {.fit = maximum_likelihood_fit, .basis = BASIS_POOL},
    [ENGINE_STATE_SPACE] = {.posterior = state_space_posterior,
                            .check = state_space_check,
                            .basis = BASIS_POOL},
    [ENGINE_ASPM] = {.posterior = aspm_posterior, .check = aspm_check, .basis = BASIS_SPAWNERS},
    [ENGINE_ASPM_FAST] = {.posterior = aspm_fast_posterior,
                          .check = aspm_fast_check,
                          .basis = BASIS_TRUTH},
};

Basis estimator_basis(Engine engine)
{
    return ESTIMATORS[engine].basis;
}

bool estimator_is_age_structured(Engine engine)
{
    return estimator_basis(engine) != BASIS_POOL;
}

double estimator_r_per_peak_rate(const Model *model, double p)
{
    const bool has_forms = model->engine == ENGINE_STATE_SPACE;
    return curve_r_per_peak_rate(has_forms ? model->state_space.curve : CURVE_PELLA_TOMLINSON, p);
}

bool estimator_has_posterior(Engine engine)
{
    return ESTIMATORS[engine].posterior != NULL;
}

bool estimator_posterior(const FitRequest *request, bool with_paths, Arena *arena,
                         Posterior *posterior, Error *error)
{
    *posterior =
        (Posterior){request->data, .status = FIT_FAILED, .has_paths = with_paths, .mase = NAN};
    return ESTIMATORS[request->model->engine].posterior(request, arena, posterior, error);
}

bool estimator_check(const FitRequest *request, Error *error)
{
    const Estimator *estimator = &ESTIMATORS[request->model->engine];
    if (estimator->check == NULL || !(observations_max_catch(request->data) > 0)) {
        return true;
    }
    Arena arena = {0};
    Posterior *posterior = arena_array(&arena, 1, sizeof *posterior, error);
    if (posterior != NULL) {
        posterior->data = request->data;
    }
    const bool ok = posterior != NULL && estimator->check(request, &arena, posterior, error);
    arena_free(&arena);
    return ok;
}

static bool fit_each_prior(const FitRequest *request, Fit *fits, Error *error)
{
    bool ok = true;
    for (size_t i = 0; ok && i < request->n_priors; i++) {
        const bool has_r = !estimator_is_age_structured(request->model->engine);
        if (!has_r && i > 0) {
            fits[i] = fits[0];
            continue;
        }
        FitRequest one = *request;
        one.r_priors += i;
        one.n_priors = 1;
        one.stream = stream_with_text(
            request->stream,
            distribution_text(has_r ? one.r_priors : &one.model->aspm.steepness).text);
        Arena arena = {0};
        Posterior *posterior = arena_array(&arena, 1, sizeof *posterior, error);
        ok = posterior != NULL && estimator_posterior(&one, false, &arena, posterior, error);
        fits[i] = ok ? posterior_fit(posterior) : fits[i];
        arena_free(&arena);
    }
    return ok;
}

bool estimator_fit(const FitRequest *request, Workspace *workspace, Fit *fits, Error *error)
{
    const Estimator *estimator = &ESTIMATORS[request->model->engine];
    for (size_t i = 0; i < request->n_priors; i++) {
        fits[i] = fit_without_estimates(FIT_FAILED);
    }
    if (!(observations_max_catch(request->data) > 0)) {
        return true;
    }
    return estimator->fit != NULL ? estimator->fit(request, workspace, fits, error)
                                  : fit_each_prior(request, fits, error);
}

void workspace_free(Workspace *workspace)
{
    quadrature_free(workspace->quadrature);
    *workspace = (Workspace){0};
}
