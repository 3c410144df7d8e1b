#include "study/sweep/sweep.h"

#include "stock/estimate_builder.h"

size_t sweep_count_results(const Study *study)
{
    return study->n_methods;
}

const char *sweep_name_result(const Study *study, size_t which)
{
    return study->methods[which].name;
}

size_t sweep_bytes_in_memory(const Study *study)
{
    return study->n_methods * sizeof(FitRow);
}

/* As measured, with its share of the pages' slack. */
size_t sweep_bytes_on_disk(const Replicate *replicate)
{
    return 490 * replicate->count;
}

static bool is_same(const Distribution *a, const Distribution *b)
{
    return a->family == b->family && a->a == b->a && a->b == b->b && a->lo == b->lo &&
           a->hi == b->hi;
}

/* Consecutive priors that differ only in r share one likelihood surface. */
static bool shares_surface(const Scenario *scenario, size_t first, size_t other)
{
    const size_t model = scenario->study->methods[first].model_number;
    const Estimator *estimator = scenario->models[model].estimator;
    const MethodPriors *a = scenario_priors(scenario, first);
    const MethodPriors *b = scenario_priors(scenario, other);
    return scenario->study->methods[other].model_number == model &&
           is_same(&a->shape.prior, &b->shape.prior) &&
           (is_same(&a->steepness, &b->steepness) || !estimator_uses(estimator, "steepness")) &&
           (a->mortality_error == b->mortality_error || estimator->life_of == NULL);
}

/* An estimator that takes several priors at once is given them all, so that none's answer depends
 * on which of the others are wanted. */
static bool fit_together(Worker *worker, size_t first, size_t end, StreamKey stream, Replicate *out,
                         Error *error)
{
    const Scenario *scenario = &worker->scenario;
    const Model model = scenario_model(scenario, first);
    Estimate *estimates = worker->own;
    Distribution rates[MAX_PRIORS];
    size_t methods[MAX_PRIORS];
    size_t count = 0;
    bool is_wanted = false;
    for (size_t i = first; i < end; i++) {
        is_wanted = is_wanted || !out->attempts[i].is_skipped;
        if (!out->attempts[i].is_skipped || model.estimator->shares_priors) {
            methods[count] = i;
            rates[count++] = scenario_priors(scenario, i)->r;
        }
    }
    const FitRequest request = {&scenario->data,
                                &model,
                                rates,
                                count,
                                stream_with_text(stream, scenario->study->methods[first].model),
                                DETAIL_SCORES};
    bool ok = !is_wanted || estimator_fit(&request, &worker->workspace, estimates, error);
    for (size_t i = 0; ok && i < count; i++) {
        ok = out->attempts[methods[i]].is_skipped ||
             replicate_keep_fit(out, methods[i], &estimates[i], error);
    }
    return ok;
}

static bool keep_no_stock(Estimate *estimate, Replicate *out, Error *error)
{
    for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
        out->truth[q] = NAN;
    }
    estimate_reset(estimate, NULL, DETAIL_SCORES);
    estimate->status = FIT_NO_STOCK;
    bool ok = true;
    for (size_t i = 0; ok && i < out->count; i++) {
        ok = out->attempts[i].is_skipped || replicate_keep_fit(out, i, estimate, error);
    }
    return ok;
}

bool sweep_run(Worker *worker, Replicate *replicate, Error *error)
{
    Scenario *scenario = &worker->scenario;
    if (!scenario_draw(scenario, replicate->replicate, error)) {
        return error->kind == ERROR_INPUT && keep_no_stock(worker->own, replicate, error);
    }
    const StreamKey stream =
        stream_with_number(scenario->data_stream, (double)replicate->replicate);
    scenario_find_truth(scenario, scenario->truth, replicate->truth);
    bool ok = true;
    for (size_t first = 0, end = 1; ok && first < replicate->count; first = end++) {
        while (end < replicate->count && shares_surface(scenario, first, end)) {
            end++;
        }
        ok = fit_together(worker, first, end, stream_with_text(stream, "fit"), replicate, error);
    }
    return ok;
}

const StudyKind SWEEP_KIND = {.section = SECTION_MODEL, SWEEP_ROW, .describe = sweep_describe};
