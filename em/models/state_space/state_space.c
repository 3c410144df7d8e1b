#include "em/models/state_space/state_space.h"

#include "base/words.h"
#include "em/inference/particles/samplers.h"

static const char *describe(const Model *model, const StateSpace *made, Arena *arena, Error *error)
{
    static const char *const catches[] = {"exact catch", "lognormal error in catch",
                                          "catch fitted through estimated F"};
    static const char *const catchabilities[] = {"a prior flat in log q", "a prior flat in q",
                                                 "q plugged in", "a given prior on q"};
    const StateSpaceSettings *settings = &made->settings;
    const Catchability first = made->indices[0].settings.catchability;
    bool is_shared = true;
    for (size_t k = 1; k < made->n_indices; k++) {
        is_shared = is_shared && made->indices[k].settings.catchability == first;
    }
    const char *q = is_shared ? catchabilities[first] : "a prior on q that differs by index";
    const char *curve = shape_name(&model->shape);
    if (curve != NULL &&
        (settings->curve != CURVE_FLETCHER_SCHAEFER || word_is(curve, "Schaefer"))) {
        return arena_printf(arena, error, "State-space %s model with %s and %s", curve,
                            catches[settings->catch_error], q);
    }
    Distribution m = model->shape.prior;
    m.a = m.family == FAMILY_FIXED ? round(m.a * 1000) / 1000 : m.a;
    return arena_printf(arena, error, "State-space %s model with %s = %s, %s and %s",
                        settings->curve == CURVE_FLETCHER_SCHAEFER ? "Fletcher-Schaefer"
                                                                   : "Pella-Tomlinson",
                        model->shape.is_on_m ? "m" : "p", distribution_text(&m).text,
                        catches[settings->catch_error], q);
}

/* NULL if the model cannot be made. */
static Fitting *begin(const FitRequest *request, Arena *arena, Estimate *estimate, Error *error)
{
    Fitting *fitting = arena_array(arena, 1, sizeof *fitting, error);
    if (fitting == NULL || !state_space_init(&fitting->model, request->data, request->model,
                                             request->r_priors, arena, error)) {
        return NULL;
    }
    fitting->request = request;
    fitting->estimate = estimate;
    fitting->arena = arena;
    fitting->error = error;
    estimate->description = describe(request->model, &fitting->model, arena, error);
    return estimate->description != NULL ? fitting : NULL;
}

bool state_space_check(const FitRequest *request, Arena *arena, Estimate *estimate, Error *error)
{
    Fitting *fitting = begin(request, arena, estimate, error);
    return fitting != NULL && record_begin(fitting, request->model->nuts.draws);
}

bool state_space_fit(const FitRequest *request, Workspace *workspace, Estimate *estimate,
                     Error *error)
{
    Fitting *fitting = begin(request, &workspace->arena, estimate, error);
    if (fitting == NULL ||
        (fitting->model.settings.sampler == SAMPLER_FAST && !sample_quickly(fitting))) {
        return false;
    }
    return estimate->status == FIT_OK || sample_fully(fitting);
}
