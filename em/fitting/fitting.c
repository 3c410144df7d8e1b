#include "em/fitting/fitting.h"

#include "em/inference/mode.h"
#include "em/inference/tree.h"
#include "em/posterior/convergence.h"
#include "em/posterior/summaries.h"
#include "stock/estimate_builder.h"

#include <string.h>

static bool is_smooth(const Fitting *fitting)
{
    return fitting->instance.smooth.log_density != NULL;
}

static bool wants_mode(const Fitting *fitting)
{
    return is_smooth(fitting) && fitting->request->model->inference == INFERENCE_MODE;
}

bool fitting_begin(Fitting *fitting, size_t chains, size_t length)
{
    const Instance *instance = &fitting->instance;
    Estimate *estimate = fitting->estimate;
    Arena *arena = fitting->arena;
    estimate->chains = chains;
    estimate->length = length;
    estimate->n_scalars = QUANTITY_COUNT;
    bool ok =
        estimate_begin(estimate, instance->smooth.dimension + batch_dimension(&instance->batched),
                       arena, fitting->error);
    for (size_t i = 0; ok && i < instance->n_reported; i++) {
        const Reported *reported = &instance->reported[i];
        const Unknown *unknown = reported->unknown;
        Scalar *scalar = i < QUANTITY_COUNT ? &estimate->scalars[i]
                                            : estimate_add(estimate, reported->name,
                                                           reported->suffix, arena, fitting->error);
        if (scalar == NULL) {
            return false;
        }
        scalar->key = reported->key;
        scalar->is_point = reported->is_point;
        ok =
            unknown == NULL || estimate_set_prior(estimate, scalar, &unknown->prior, unknown->power,
                                                  reported->unit, arena, fitting->error);
    }
    return ok;
}

void fitting_describe(const Fitting *fitting, const void *tape, size_t lane, size_t draw,
                      double *scalars)
{
    Estimate *estimate = fitting->estimate;
    for (size_t i = 0; i < estimate->n_scalars; i++) {
        scalars[i] = NAN;
    }
    fitting->instance.describe(fitting->instance.model, tape, lane, scalars,
                               draw != SIZE_MAX && estimate_has_paths(estimate) ? estimate : NULL,
                               draw);
    for (size_t i = 0; draw != SIZE_MAX && i < estimate->n_scalars; i++) {
        estimate->scalars[i].draws[draw] = scalars[i];
    }
}

bool fitting_describe_point(const Fitting *fitting, const double *x, size_t draw, double *scalars)
{
    const Target *target = &fitting->instance.smooth;
    if (!isfinite(target->log_density(target->model, x, fitting->gradient, fitting->tape))) {
        return false;
    }
    if (draw != SIZE_MAX && fitting->points != NULL) {
        memcpy(fitting->points + draw * target->dimension, x, target->dimension * sizeof *x);
    }
    fitting_describe(fitting, fitting->tape, 0, draw, scalars);
    return true;
}

void fitting_judge(const Fitting *fitting, const char *remedy)
{
    const NutsSettings *nuts = &fitting->nuts;
    const Tuning tuning = {fitting->max_rhat,
                           nuts->warmup,
                           nuts->draws,
                           nuts->target_acceptance < 0.99,
                           nuts->max_depth < NUTS_DEEPEST,
                           fitting->is_brief};
    convergence_judge(fitting->estimate, &tuning, remedy);
}

static bool fit_by_nuts(Fitting *fitting)
{
    const Instance *instance = &fitting->instance;
    Estimate *estimate = fitting->estimate;
    NutsSample sample;
    *instance->barrier = 1;
    if (!nuts_sample(&instance->smooth, fitting->request->model->nuts, fitting->request->stream,
                     fitting->arena, &sample, fitting->error)) {
        return false;
    }
    if (sample.points == NULL) {
        return true;
    }
    estimate->health = sample.health;
    size_t supplying = 0;
    for (size_t draw = 0; draw < estimate_draws(estimate); draw++) {
        double scalars[MAX_SCALARS];
        (void)fitting_describe_point(fitting, sample.points + draw * instance->smooth.dimension,
                                     draw, scalars);
        supplying += instance->supplies_catch(instance->model, fitting->tape) ? 1 : 0;
    }
    if (2 * supplying < estimate_draws(estimate)) {
        estimate_fail_to_supply(estimate);
        return true;
    }
    if (!posterior_summarise(estimate, true, fitting->error)) {
        return false;
    }
    fitting_judge(fitting, NULL);
    return true;
}

static void project(const Estimate *estimate, size_t draw, Future future, const Forecast *forecast)
{
    const Fitting *fitting = estimate->workings;
    const Instance *instance = &fitting->instance;
    const double *x = NULL;
    if (is_smooth(fitting)) {
        x = fitting->points + draw * instance->smooth.dimension;
        (void)instance->smooth.log_density(instance->model, x, fitting->gradient, fitting->tape);
    }
    instance->project(instance->model, x, fitting->tape, estimate, draw, future, forecast);
}

/* NULL if the model cannot be made. */
static Fitting *fitting_new(const FitRequest *request, Arena *arena, Estimate *estimate,
                            Error *error)
{
    Fitting *fitting = arena_array(arena, 1, sizeof *fitting, error);
    if (fitting == NULL) {
        return NULL;
    }
    *fitting = (Fitting){.instance.n_reported = QUANTITY_COUNT,
                         .request = request,
                         estimate,
                         arena,
                         error,
                         request->model->nuts,
                         request->model->max_rhat};
    estimate->workings = fitting;
    estimate->project = project;
    return request->model->estimator->instantiate(request, arena, &fitting->instance, error)
               ? fitting
               : NULL;
}

/* With all the draws that it may need. Only this step can refuse its input. */
static bool begin_in_full(Fitting *fitting)
{
    const NutsSettings *nuts = &fitting->request->model->nuts;
    if (!wants_mode(fitting)) {
        return fitting_begin(fitting, nuts->chains, nuts->draws);
    }
    fitting->estimate->provenance = FROM_MODE;
    return fitting_begin(fitting, 1, estimate_has_paths(fitting->estimate) ? NORMAL_DRAWS : 1) &&
           mode_check(&fitting->instance.smooth, fitting->error);
}

bool fitting_check(const FitRequest *request, Arena *arena, Estimate *estimate, Error *error)
{
    Fitting *fitting = fitting_new(request, arena, estimate, error);
    return fitting != NULL && begin_in_full(fitting);
}

static bool fit_smooth(Fitting *fitting)
{
    const Instance *instance = &fitting->instance;
    Estimate *estimate = fitting->estimate;
    if (!begin_in_full(fitting)) {
        return false;
    }
    const size_t n = instance->smooth.dimension;
    const size_t kept = estimate_has_paths(estimate) ? estimate_draws(estimate) : 0;
    const size_t tape_size =
        instance->smooth.tape_size + (MAX_FORECAST_YEARS + 1) * instance->tape_per_year;
    fitting->tape = arena_array(fitting->arena, 1, tape_size, fitting->error);
    fitting->gradient = arena_array(fitting->arena, 1 + kept, n * sizeof(double), fitting->error);
    estimate->description =
        arena_printf(fitting->arena, fitting->error, "%s, %s", instance->description,
                     wants_mode(fitting) ? "at its posterior mode" : "sampled by NUTS");
    if (fitting->tape == NULL || fitting->gradient == NULL || estimate->description == NULL) {
        return false;
    }
    fitting->points = kept > 0 ? fitting->gradient + n : NULL;
    return (wants_mode(fitting) ? fit_at_mode : fit_by_nuts)(fitting);
}

bool fitting_run(const FitRequest *request, Workspace *workspace, Estimate *estimate, Error *error)
{
    Fitting *fitting = fitting_new(request, &workspace->arena, estimate, error);
    return fitting != NULL && (is_smooth(fitting) ? fit_smooth : fit_by_particles)(fitting);
}
