/* Posterior summaries by nested adaptive quadrature. See docs/quadrature.md. */
#include "em/models/production/quadrature/attempts.h"
#include "em/models/production/quadrature/draws.h"
#include "stock/estimate_builder.h"

#include <gsl/gsl_randist.h>
#include <gsl/gsl_statistics_double.h>
#include <stdlib.h>

typedef struct {
    Surface surface;
    Integration *work;
} Quadrature;

/* What the integral does not summarise comes from draws. */
static bool describe(Quadrature *self, const FitRequest *request, const Distribution *r,
                     Estimate *estimate, Arena *arena, Error *error)
{
    const size_t count = request->detail == DETAIL_SCORES ? 400 : 4000;
    const Model *model = request->model;
    estimate->provenance = FROM_INTEGRAL;
    estimate->chains = 1;
    estimate->length = count;
    ProductionPoint *points = arena_array(arena, count, sizeof *points, error);
    integration_begin(self->work, &self->surface, model, r, 1,
                      &(Effort){DEFAULT_TOLERANCE, .crowding = 1, .is_thorough = true});
    if (points == NULL || !production_begin(model, r, &self->surface, estimate, arena, error)) {
        return false;
    }
    if (!integration_draw(self->work, points, count)) {
        estimate_fail_to_supply(estimate);
        return true;
    }
    Random random;
    const gsl_rng *rng = random_init(&random, request->stream);
    gsl_ran_shuffle(rng, points, count, sizeof *points);
    for (size_t draw = 0; draw < count; draw++) {
        production_record(&self->surface, points[draw], rng, draw, estimate);
    }
    return true;
}

static void explain(const Outcome *outcome, Estimate *estimate)
{
    if (!estimate->has_precise_means) {
        estimate_doubt(estimate, WARNING_IMPRECISE_MEAN,
                       "The quadrature did not reach its tolerance, and a mean may be off "
                       "by %s. " PRODUCTION_REMEDY,
                       estimate->mean_error < HOPELESS_ERROR ? "a few percent" : "any amount");
        return;
    }
    for (Measure m = 0; m < MEASURE_COUNT; m++) {
        const char *label = "the initial depletion";
        for (size_t q = 0; q < COUNT_OF(MEASURE_OF); q++) {
            label = MEASURE_OF[q] == m ? QUANTITY_LABELS[q] : label;
        }
        if ((outcome->wanted >> m & 1) != 0) {
            estimate_doubt(estimate, WARNING_IMPRECISE_INTERVAL,
                           "The median or an interval end of %s may be off by %.0f%%, as "
                           "happens when it lies between two modes; the mean is precise.",
                           label, ceil(100 * fmin(outcome->interval_errors[m], 1)));
        }
    }
}

static bool report(Quadrature *self, const FitRequest *request, const Distribution *r,
                   const Outcome *outcome, Estimate *estimate, Arena *arena, Error *error)
{
    if (outcome->status == FIT_FAILED) {
        estimate_fail_to_supply(estimate);
        return true;
    }
    estimate->status = outcome->status;
    estimate->mean_error = fmin(outcome->mean_error, 1);
    estimate->interval_error = fmin(gsl_stats_max(outcome->interval_errors, 1, MEASURE_COUNT), 1);
    for (size_t q = 0; q < COUNT_OF(MEASURE_OF); q++) {
        estimate->scalars[q].summary = outcome->summaries[MEASURE_OF[q]];
    }
    estimate->has_precise_means =
        outcome->mean_error <= production_settings(request->model)->tolerance;
    explain(outcome, estimate);
    /* Only draws tell whether q is at a bound. */
    const bool ok =
        request->detail != DETAIL_SCORES || outcome->meets_q_bounds
            ? describe(self, request, r, estimate, arena, error)
            : production_set_priors(request->model, r, &self->surface, estimate, arena, error);
    if (ok && request->model->initial_depletion.family != FAMILY_FIXED) {
        estimate->scalars[QUANTITY_COUNT].summary = outcome->summaries[MEASURE_START];
    }
    return ok;
}

/* A fixed r has no axis, and so cannot share its nodes. */
static size_t count_sharing(const Distribution *priors, size_t left)
{
    size_t count = 1;
    while (count < SHARED_PRIORS && count < left && priors[0].family != FAMILY_FIXED &&
           priors[count].family != FAMILY_FIXED) {
        count++;
    }
    return count;
}

/* One hard prior can use up the work of all, so a fit that is left imprecise is tried alone. */
static void integrate_priors(Integration *work, const Task *task, Outcome *outcomes)
{
    attempt_until_sure(work, task, outcomes);
    for (size_t j = 0; task->n_priors > 1 && j < task->n_priors; j++) {
        if (outcomes[j].status == FIT_IMPRECISE) {
            Task alone = *task;
            alone.priors += j;
            alone.n_priors = 1;
            attempt_until_sure(work, &alone, &outcomes[j]);
        }
    }
}

static void release(void *quadrature)
{
    integration_free(((Quadrature *)quadrature)->work);
    free(quadrature);
}

static bool fit(const FitRequest *request, Workspace *workspace, Estimate *estimates, Error *error)
{
    Quadrature *self = workspace_keep(workspace, sizeof *self, release, error);
    if (self != NULL && self->work == NULL) {
        self->work = integration_new(error);
    }
    bool ok = self != NULL && self->work != NULL;
    const bool allows_k = ok && surface_init(&self->surface, request->data, request->model, 2);
    for (size_t first = 0; ok && first < request->n_priors;) {
        const Distribution *priors = request->r_priors + first;
        const size_t count = count_sharing(priors, request->n_priors - first);
        Outcome outcomes[SHARED_PRIORS];
        for (size_t j = 0; j < count; j++) {
            outcomes[j].status = FIT_FAILED;
        }
        if (allows_k) {
            const Task task = {&self->surface, request->model, priors, count,
                               .has_time_to_spare = request->detail != DETAIL_SCORES};
            integrate_priors(self->work, &task, outcomes);
        }
        for (size_t j = 0; ok && j < count; j++) {
            ok = report(self, request, priors + j, outcomes + j, estimates + first + j,
                        &workspace->arena, error);
        }
        first += count;
    }
    return ok;
}

const Estimator QUADRATURE = {"quadrature", PRODUCTION_ROW, .configure = production_configure,
                              .fit = fit};
