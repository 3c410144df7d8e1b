#include "em/models/aspm/aspm.h"

Unknown aspm_size(const FitRequest *request, double tonnes_per_recruit, size_t *dimension,
                  double *unit)
{
    const Model *model = request->model;
    *unit = model->k_unit == K_IN_MAX_CATCHES ? observations_max_catch(request->data) : 1;
    *unit = aspm_settings(model)->size_is_r0 ? tonnes_per_recruit : *unit;
    return unknown_make(aspm_settings(model)->size_is_r0 ? aspm_settings(model)->r0 : model->k, 1,
                        dimension);
}

/* A beta fitted to a productive stock may be infinite at 1, where a search would never end. */
Unknown aspm_steepness(const Model *model, size_t *dimension)
{
    Distribution prior = model->steepness;
    if (model->inference == INFERENCE_MODE && prior.family == FAMILY_BETA && prior.b < 1) {
        prior.hi = fmin(prior.hi, 1 - 0.01 * (1 - prior.lo));
    }
    return unknown_make(prior, 1, dimension);
}

typedef bool Build(const FitRequest *request, Arena *arena, Subject *subject, Error *error);

static bool check(Build *build, const FitRequest *request, Arena *arena, Estimate *estimate,
                  Error *error)
{
    Subject *subject = arena_array(arena, 1, sizeof *subject, error);
    return subject != NULL && build(request, arena, subject, error) &&
           inference_prepare(subject, request, arena, estimate, error);
}

bool aspm_check(const FitRequest *request, Arena *arena, Estimate *estimate, Error *error)
{
    return check(aspm_subject, request, arena, estimate, error);
}

bool aspm_fast_check(const FitRequest *request, Arena *arena, Estimate *estimate, Error *error)
{
    return check(aspm_fast_subject, request, arena, estimate, error);
}

static bool fit(Build *build, const char *model, const FitRequest *request, Arena *arena,
                Estimate *estimate, Error *error)
{
    Subject *subject = arena_array(arena, 1, sizeof *subject, error);
    estimate->description = arena_printf(
        arena, error, "%s, %s", model,
        request->model->inference == INFERENCE_MODE ? "at its posterior mode" : "sampled by NUTS");
    return subject != NULL && estimate->description != NULL &&
           build(request, arena, subject, error) &&
           inference_run(subject, request, arena, estimate, error);
}

bool aspm_fit(const FitRequest *request, Workspace *workspace, Estimate *estimate, Error *error)
{
    return fit(aspm_subject, "State-space age-structured production model", request,
               &workspace->arena, estimate, error);
}

bool aspm_fast_fit(const FitRequest *request, Workspace *workspace, Estimate *estimate,
                   Error *error)
{
    return fit(aspm_fast_subject, "Age-structured production model with known catch", request,
               &workspace->arena, estimate, error);
}
