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
static bool fit_model(Worker *worker, size_t which, StreamKey stream, Replicate *out, Error *error)
{
    const Scenario *scenario = &worker->scenario;
    Estimate *estimates = worker->own;
    const Sections *of = scenario->study->settings.of;
    const MethodPriors *methods = scenario->methods[which];
    Model model;
    Distribution rates[MAX_PRIORS];
    FitRequest request = {&scenario->data,
                          &model,
                          rates,
                          0,
                          stream_with_text(stream, of[SECTION_MODEL].items[which]->name),
                          DETAIL_SCORES};
    bool ok = true;
    for (size_t first = 0, count = 0; ok && first < of[SECTION_PRIOR].count; first += count) {
        model = methods_model(&scenario->models[which], &methods[first]);
        for (count = 0; first + count < of[SECTION_PRIOR].count &&
                        is_same(&methods[first + count].shape.prior, &methods[first].shape.prior) &&
                        (is_same(&methods[first + count].steepness, &model.steepness) ||
                         !estimator_uses(model.estimator, "steepness")) &&
                        (methods[first + count].mortality_error == methods[first].mortality_error ||
                         model.estimator->life_of == NULL);
             count++) {
            rates[count] = methods[first + count].r;
        }
        request.n_priors = count;
        ok = estimator_fit(&request, &worker->workspace, estimates, error);
        for (size_t i = 0; ok && i < count; i++) {
            const size_t method = which * of[SECTION_PRIOR].count + first + i;
            ok = replicate_keep_fit(out, method, &estimates[i], error);
        }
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
        ok = replicate_keep_fit(out, i, estimate, error);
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
    for (size_t model = 0; ok && model < scenario->study->settings.of[SECTION_MODEL].count;
         model++) {
        ok = fit_model(worker, model, stream_with_text(stream, "fit"), replicate, error);
    }
    return ok;
}

const StudyKind SWEEP_KIND = {.section = SECTION_MODEL, SWEEP_ROW, .describe = sweep_describe};
