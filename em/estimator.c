#include "em/estimator.h"

#include "em/fitting/fitting.h"
#include "em/posterior/doubts.h"
#include "em/posterior/summaries.h"
#include "stock/estimate_builder.h"

#include <stdlib.h>

bool estimator_check(const FitRequest *request, Error *error)
{
    const Estimator *estimator = request->model->estimator;
    const bool is_shared = estimator->instantiate != NULL;
    if (!estimator_has_check(estimator) || !(observations_max_catch(request->data) > 0)) {
        return true;
    }
    Arena arena = {0};
    Estimate *estimate = arena_array(&arena, 1, sizeof *estimate, error);
    if (estimate != NULL) {
        estimate_reset(estimate, request->data, request->detail);
    }
    const bool ok = estimate != NULL && (is_shared ? fitting_check : estimator->check)(
                                            request, &arena, estimate, error);
    arena_free(&arena);
    return ok;
}

static Assumed assumed_by(const Model *model)
{
    const Estimator *estimator = model->estimator;
    return (Assumed){estimator->name,
                     model->label,
                     model->k_unit == K_IN_CATCH_UNITS ? "k" : "k_over_max_catch",
                     model->assumes_unfished ? estimator->start_key : NULL,
                     estimator->basis == BASIS_AGES,
                     estimator->can_use_se,
                     model->k_unit == MSY_IN_MAX_CATCHES ? distribution_quantile(&model->k, 0.9)
                                                         : NAN};
}

/* One call of the engine. A study's fit keeps nothing in the workspace's arena. */
static bool fit_and_doubt(const FitRequest *request, Workspace *workspace, Estimate *estimates,
                          Error *error)
{
    const bool keeps_scores = request->detail == DETAIL_SCORES;
    const Arena lasting = workspace->arena;
    workspace->arena = keeps_scores ? (Arena){0} : lasting;
    const Estimator *estimator = request->model->estimator;
    const Assumed assumed = assumed_by(request->model);
    bool ok = (estimator->instantiate != NULL ? fitting_run : estimator->fit)(request, workspace,
                                                                              estimates, error);
    for (size_t i = 0; ok && i < request->n_priors; i++) {
        ok = posterior_complete(&estimates[i], error);
        doubts_add(&assumed, &estimates[i]);
        if (keeps_scores) {
            estimate_keep_scores(&estimates[i]);
        }
    }
    if (keeps_scores) {
        arena_free(&workspace->arena);
        workspace->arena = lasting;
    }
    return ok;
}

/* A study's fit has a stream named by its prior. */
static bool fit_each_prior(const FitRequest *request, Workspace *workspace, Estimate *estimates,
                           Error *error)
{
    const Model *model = request->model;
    bool ok = true;
    for (size_t i = 0; ok && i < request->n_priors; i++) {
        FitRequest one = *request;
        one.r_priors += i;
        one.n_priors = 1;
        if (request->detail == DETAIL_SCORES) {
            const Distribution *prior = model->estimator->has_r ? one.r_priors : &model->steepness;
            one.stream = stream_with_text(one.stream, distribution_text(prior).text);
        }
        if (i > 0 && !model->estimator->has_r) {
            estimates[i] = estimates[0];
        } else {
            ok = fit_and_doubt(&one, workspace, &estimates[i], error);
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
        estimates[i].has_words = request->detail != DETAIL_SCORES || workspace->wants_words;
        for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
            estimates[i].scalars[q].chosen = request->model->chosen[q];
        }
    }
    if (!(observations_max_catch(request->data) > 0)) {
        return true;
    }
    const bool ok = (estimator->shares_priors ? fit_and_doubt : fit_each_prior)(request, workspace,
                                                                                estimates, error);
    for (size_t i = 0; request->model->means_only && i < request->n_priors; i++) {
        drop_intervals(&estimates[i]);
    }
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
