#include "em/estimator.h"

#include "em/inference/estimate_builder.h"

#include <stdlib.h>

bool estimator_check(const FitRequest *request, Error *error)
{
    const Estimator *estimator = request->model->estimator;
    if (estimator->check == NULL || !(observations_max_catch(request->data) > 0)) {
        return true;
    }
    Arena arena = {0};
    Estimate *estimate = arena_array(&arena, 1, sizeof *estimate, error);
    if (estimate != NULL) {
        estimate_reset(estimate, request->data, request->detail);
    }
    const bool ok = estimate != NULL && estimator->check(request, &arena, estimate, error);
    arena_free(&arena);
    return ok;
}

/* A study's fit has a stream named by its prior, and keeps nothing but its summaries. */
static bool score_one(FitRequest request, Estimate *estimate, Error *error)
{
    const Model *model = request.model;
    const Distribution *prior = model->estimator->has_r ? request.r_priors : &model->steepness;
    request.stream = stream_with_text(request.stream, distribution_text(prior).text);
    Workspace scratch = {0};
    const bool ok = model->estimator->fit(&request, &scratch, estimate, error);
    estimate_keep_scores(estimate);
    workspace_free(&scratch);
    return ok;
}

static bool fit_each_prior(const FitRequest *request, Workspace *workspace, Estimate *estimates,
                           Error *error)
{
    const Estimator *estimator = request->model->estimator;
    bool ok = true;
    for (size_t i = 0; ok && i < request->n_priors; i++) {
        FitRequest one = *request;
        one.r_priors += i;
        one.n_priors = 1;
        if (i > 0 && !estimator->has_r) {
            estimates[i] = estimates[0];
        } else if (request->detail == DETAIL_SCORES) {
            ok = score_one(one, &estimates[i], error);
        } else {
            ok = estimator->fit(&one, workspace, &estimates[i], error);
        }
    }
    return ok;
}

static void drop_intervals(Estimate *estimate)
{
    estimate->interval_error = NAN;
    for (size_t i = 0; i < estimate->n_scalars; i++) {
        for (Level level = 0; level < LEVEL_COUNT; level++) {
            estimate->scalars[i].summary.quantile[level] = NAN;
        }
    }
}

bool estimator_fit(const FitRequest *request, Workspace *workspace, Estimate *estimates,
                   Error *error)
{
    const Estimator *estimator = request->model->estimator;
    for (size_t i = 0; i < request->n_priors; i++) {
        estimate_reset(&estimates[i], request->data, request->detail);
        for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
            estimates[i].scalars[q].chosen = request->model->chosen[q];
        }
    }
    if (!(observations_max_catch(request->data) > 0)) {
        return true;
    }
    const bool ok = estimator->shares_priors ? estimator->fit(request, workspace, estimates, error)
                                             : fit_each_prior(request, workspace, estimates, error);
    for (size_t i = 0; request->model->means_only && i < request->n_priors; i++) {
        drop_intervals(&estimates[i]);
    }
    return ok;
}

static bool summarise_forecast(const Estimate *estimate, Forecast *forecast, Arena *arena,
                               Error *error)
{
    const size_t n_years = forecast_length(estimate);
    forecast->kobe = arena_array(arena, n_years, sizeof *forecast->kobe, error);
    bool ok = forecast->kobe != NULL;
    for (size_t t = 0; ok && t < n_years; t++) {
        estimate_kobe(estimate, forecast->paths, t, forecast->kobe[t]);
    }
    for (Path *path = forecast->paths; ok && path < forecast->paths + PATH_COUNT; path++) {
        path->by_year = arena_array(arena, n_years, sizeof(Summary), error);
        ok =
            path->by_year != NULL && path_summarise(path, n_years, estimate_draws(estimate), error);
        path->draws = NULL;
    }
    return ok;
}

bool estimator_forecast(const FitRequest *request, const Estimate *estimate, bool resample_errors,
                        Forecast *forecast, Arena *arena, Error *error)
{
    const size_t n = estimate_draws(estimate);
    Arena draws = {0};
    bool ok = true;
    for (PathName path = 0; ok && path < PATH_COUNT; path++) {
        ok = path_allocate(&forecast->paths[path], forecast_length(estimate), n, &draws, error);
    }
    Random random;
    const Future future = {random_init(&random, stream_with_text(request->stream, "forecast")),
                           resample_errors};
    for (size_t draw = 0; ok && draw < n; draw++) {
        request->model->estimator->project(request->model, estimate, draw, future, forecast);
    }
    ok = ok && summarise_forecast(estimate, forecast, arena, error);
    arena_free(&draws);
    return ok;
}

static void release_kept(Workspace *workspace)
{
    if (workspace->kept != NULL) {
        workspace->release(workspace->kept);
    }
    workspace->kept = NULL;
}

void *workspace_keep(Workspace *workspace, size_t size, void (*release)(void *kept), Error *error)
{
    if (workspace->release != release) {
        release_kept(workspace);
    }
    workspace->release = release;
    workspace->kept = workspace->kept != NULL ? workspace->kept : calloc(1, size);
    if (workspace->kept == NULL) {
        (void)FAIL_MEMORY(error);
    }
    return workspace->kept;
}

void workspace_free(Workspace *workspace)
{
    release_kept(workspace);
    programs_end(&workspace->programs);
    arena_free(&workspace->arena);
}
