#include "tests/support/dense_cache.h"

#include "tests/support/dense_likelihood.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

typedef struct {
    uint64_t key;
    DenseFit fit;
} Record;

struct DenseCache {
    int file;
    size_t count;
    Record records[]; /* in order of their keys */
};

static int compare_keys(const void *a, const void *b)
{
    const uint64_t first = *(const uint64_t *)a;
    const uint64_t second = *(const uint64_t *)b;
    return (first > second) - (first < second);
}

DenseCache *dense_cache_open(const char *path)
{
    const int file = open(path, O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    if (file < 0) {
        return NULL;
    }
    /* A run that was killed may have left part of a record. */
    (void)flock(file, LOCK_EX);
    const off_t size = lseek(file, 0, SEEK_END);
    const size_t count = size > 0 ? (size_t)size / sizeof(Record) : 0;
    const size_t bytes = count * sizeof(Record);
    DenseCache *cache = dense_allocate(1, sizeof *cache + bytes);
    cache->file = file;
    cache->count = count;
    if (ftruncate(file, (off_t)bytes) != 0 ||
        pread(file, cache->records, bytes, 0) != (ssize_t)bytes) {
        dense_cache_close(cache);
        return NULL;
    }
    (void)flock(file, LOCK_UN);
    qsort(cache->records, count, sizeof(Record), compare_keys);
    return cache;
}

void dense_cache_close(DenseCache *cache)
{
    if (cache != NULL) {
        (void)close(cache->file);
    }
    free(cache);
}

static StreamKey with_numbers(StreamKey key, const double *numbers, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        key = stream_with_number(key, isnan(numbers[i]) ? -1 : numbers[i]);
    }
    return key;
}

static StreamKey with_prior(StreamKey key, const Distribution *prior)
{
    const double numbers[] = {prior->family, prior->a, prior->b, prior->lo, prior->hi};
    return with_numbers(key, numbers, COUNT_OF(numbers));
}

static StreamKey trial_key(const Trial *trial, unsigned density)
{
    const Observations *data = &trial->data;
    const Model *model = &trial->model;
    const double choices[] = {data->ends_without_catch, model->k_unit};
    StreamKey key = with_numbers(stream_key(density), choices, COUNT_OF(choices));
    key = with_numbers(key, data->catches, data->n_years);
    for (size_t i = 0; i < data->n_indices; i++) {
        key = with_numbers(key, data->index[i], data->n_years);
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

bool dense_cache_find(const DenseCache *cache, const Trial *trial, unsigned density, DenseFit *fits)
{
    if (cache == NULL) {
        return false;
    }
    const StreamKey shared = trial_key(trial, density);
    for (size_t j = 0; j < trial->n_priors; j++) {
        const uint64_t key = stream_with_number(shared, (double)j).key;
        const Record *found =
            bsearch(&key, cache->records, cache->count, sizeof(Record), compare_keys);
        if (found == NULL) {
            return false;
        }
        fits[j] = found->fit;
    }
    return true;
}

static void add(const DenseCache *cache, const Trial *trial, unsigned density, const DenseFit *fits)
{
    const StreamKey shared = trial_key(trial, density);
    Record records[TRIAL_PRIORS];
    for (size_t j = 0; j < trial->n_priors; j++) {
        records[j] = (Record){stream_with_number(shared, (double)j).key, fits[j]};
    }
    const size_t bytes = trial->n_priors * sizeof(Record);
#pragma omp critical(dense_cache)
    {
        (void)flock(cache->file, LOCK_EX);
        if (write(cache->file, records, bytes) != (ssize_t)bytes) {
            abort();
        }
        (void)flock(cache->file, LOCK_UN);
    }
}

void dense_cache_fit(const DenseCache *cache, const Trial *trial, unsigned density, DenseFit *fits)
{
    if (!dense_cache_find(cache, trial, density, fits)) {
        dense_rule(&trial->data, &trial->model, trial->priors, trial->n_priors, density, fits);
        if (cache != NULL) {
            add(cache, trial, density, fits);
        }
    }
}
