#include "tests/support/dense_cache.h"

#include "tests/support/answers.h"

#include <string.h>

/* A DenseFit, as numbers. */
typedef struct {
    double survives, unresolved;
    Summary initial_depletion, summary[QUANTITY_COUNT];
} Kept;

enum { KEPT_NUMBERS = sizeof(Kept) / sizeof(double) };

static StreamKey with_prior(StreamKey key, const Distribution *prior)
{
    const double numbers[] = {prior->family, prior->a, prior->b, prior->lo, prior->hi};
    return answer_name(key, numbers, COUNT_OF(numbers));
}

StreamKey trial_name(const Trial *trial, StreamKey name)
{
    const Observations *data = &trial->data;
    const Model *model = &trial->model;
    const double choices[] = {data->ends_without_catch, model->k_unit};
    StreamKey key = answer_name(name, choices, COUNT_OF(choices));
    key = answer_name(key, data->catches, data->n_years);
    for (size_t i = 0; i < data->n_indices; i++) {
        key = answer_name(key, data->index[i], data->n_years);
    }
    const Distribution *shared[] = {&model->k, &model->shape.prior, &model->initial_depletion,
                                    &model->precision, &production_settings(model)->log_q};
    for (size_t i = 0; i < COUNT_OF(shared); i++) {
        key = with_prior(key, shared[i]);
    }
    for (size_t j = 0; j < trial->n_priors; j++) {
        key = with_prior(key, &trial->priors[j]);
    }
    return key;
}

bool dense_cache_find(const Trial *trial, unsigned density, DenseFit *fits)
{
    const StreamKey shared = trial_name(trial, stream_key(density));
    for (size_t j = 0; j < trial->n_priors; j++) {
        Kept kept;
        if (!answers_find(stream_with_number(shared, (double)j), (double *)&kept, KEPT_NUMBERS)) {
            return false;
        }
        fits[j] = (DenseFit){kept.survives != 0, .initial_depletion = kept.initial_depletion,
                             kept.unresolved};
        memcpy(fits[j].summary, kept.summary, sizeof kept.summary);
    }
    return true;
}

void dense_cache_fit(const Trial *trial, unsigned density, DenseFit *fits)
{
    if (dense_cache_find(trial, density, fits)) {
        return;
    }
    dense_rule(&trial->data, &trial->model, trial->priors, trial->n_priors, density, fits);
    const StreamKey shared = trial_name(trial, stream_key(density));
    for (size_t j = 0; j < trial->n_priors; j++) {
        Kept kept = {fits[j].survives, fits[j].unresolved,
                     .initial_depletion = fits[j].initial_depletion};
        memcpy(kept.summary, fits[j].summary, sizeof kept.summary);
        answers_add(stream_with_number(shared, (double)j), (const double *)&kept, KEPT_NUMBERS);
    }
}
