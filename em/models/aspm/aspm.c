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
