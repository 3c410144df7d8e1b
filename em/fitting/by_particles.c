/* Fits a batched density: by the fast sampler if that is asked for and can vouch for its answer,
 * and otherwise by the full one. */
#include "em/fitting/fitting.h"
#include "em/inference/particles/samplers.h"
#include "em/posterior/convergence.h"
#include "em/posterior/summaries.h"
#include "stock/estimate_builder.h"

_Static_assert(QUANTITY_MSY == 0 && QUANTITY_DEPLETION == 1, "the fast sampler watches these");
_Static_assert((int)QUANTITY_COUNT <= MOST_VALUES, "it finds the mean of each");

/* The most that the standard errors of the means of MSY and depletion may be, over those means.
 * They are then within 3% nineteen times in twenty. A study may allow more. */
#define MOST_ERROR 0.015

/* The full sampler's greatest effort under `sampler = brief`. A study's fit, which is rough, takes
 * half the draws and one attempt.
 */
enum { BRIEF_CHAINS = 2, BRIEF_WARMUP = 250, BRIEF_DRAWS = 512, BRIEF_ATTEMPTS = 2 };
#define BRIEF_RHAT 1.1

static bool is_rough(const Fitting *fitting)
{
    return fitting->is_brief && fitting->estimate->detail == DETAIL_SCORES;
}

static void keep(void *fitting, const void *tape, size_t lane, size_t draw)
{
    double scalars[MAX_SCALARS];
    fitting_describe(fitting, tape, lane, draw, scalars);
}

static bool sample_quickly(Fitting *fitting)
{
    const Model *model = fitting->request->model;
    Estimate *estimate = fitting->estimate;
    const size_t length = importance_count_draws(is_rough(fitting)) / model->nuts.chains;
    const Sink sink = {model->nuts.chains, length < model->nuts.draws ? length : model->nuts.draws,
                       fitting, keep};
    const bool has_own = model->study_error > 0 && estimate->detail == DETAIL_SCORES;
    WeightedMeans weighted;
    if (!fitting_begin(fitting, sink.chains, sink.length) ||
        !importance_sample(&fitting->instance.batched, has_own ? model->study_error : MOST_ERROR,
                           is_rough(fitting), fitting->request->stream, &sink, &weighted,
                           fitting->error)) {
        return false;
    }
    if (!weighted.is_sure) {
        return true;
    }
    estimate->ess = weighted.effective;
    estimate->log_evidence = weighted.log_evidence;
    estimate->status = FIT_OK;
    const bool ok = posterior_summarise(estimate, false, fitting->error);
    for (Quantity q = 0; ok && q < fitting->instance.batched.n_values; q++) {
        Summary *summary = &estimate->scalars[q].summary;
        const bool is_size = q == QUANTITY_MSY || q == QUANTITY_K || q == QUANTITY_B_MSY;
        if (summary->sd > 0) { /* what is fixed keeps its exact value */
            summary->mean =
                weighted.means[q] * (is_size ? observations_max_catch(estimate->data) : 1);
        }
    }
    return ok;
}

static void shorten(Fitting *fitting)
{
    NutsSettings *nuts = &fitting->nuts;
    fitting->is_brief = true;
    const size_t draws = is_rough(fitting) ? BRIEF_DRAWS / 2 : BRIEF_DRAWS;
    nuts->chains = nuts->chains < BRIEF_CHAINS ? nuts->chains : BRIEF_CHAINS;
    nuts->warmup = nuts->warmup < BRIEF_WARMUP ? nuts->warmup : BRIEF_WARMUP;
    nuts->draws = nuts->draws < draws ? nuts->draws : draws;
    fitting->max_rhat = fmax(fitting->max_rhat, BRIEF_RHAT);
}

static bool sample_fully(Fitting *fitting)
{
    const NutsSettings *settings = &fitting->nuts;
    const size_t attempts = is_rough(fitting)   ? 1
                            : fitting->is_brief ? BRIEF_ATTEMPTS
                                                : chains_most_attempts(&fitting->instance.batched);
    Estimate *estimate = fitting->estimate;
    const Sink sink = {settings->chains, settings->draws, fitting, keep};
    if (!fitting_begin(fitting, sink.chains, sink.length)) {
        return false;
    }
    for (Pace pace = {0}; pace.attempts < attempts;) {
        if (!chains_attempt(&fitting->instance.batched, settings->warmup, fitting->request->stream,
                            &sink, &pace, fitting->error)) {
            return false;
        }
        if (pace.thinning == 0) {
            estimate_fail_to_supply(estimate);
            return true;
        }
        estimate->log_evidence = pace.log_evidence;
        if (!posterior_summarise(estimate, true, fitting->error)) {
            return false;
        }
        const Convergence worst = estimate_worst_ess(estimate)->convergence;
        if (chains_have_mixed(&sink, pace, fmin(worst.ess_bulk, worst.ess_tail))) {
            fitting_judge(fitting, NULL);
            return true;
        }
    }
    const char *remedy = fitting->is_brief ? BRIEF_REMEDY : fitting->instance.mixing_remedy;
    fitting_judge(fitting,
                  remedy != NULL
                      ? remedy
                      : "narrow the priors that the data do not inform, or fit fewer indices");
    return true;
}

static bool verify(const Fitting *fitting)
{
    const Instance *instance = &fitting->instance;
    return instance->verify == NULL || fitting->estimate->status != FIT_OK ||
           instance->verify(instance->model, fitting->request, fitting->estimate, fitting->error);
}

bool fit_by_particles(Fitting *fitting)
{
    fitting->estimate->description = fitting->instance.description;
    const SamplerChoice sampler = fitting->request->model->sampler;
    if (sampler == SAMPLER_BRIEF) {
        shorten(fitting);
    }
    return (sampler == SAMPLER_FULL || sample_quickly(fitting)) &&
           (fitting->estimate->status == FIT_OK || sample_fully(fitting)) && verify(fitting);
}
