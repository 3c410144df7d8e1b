#include "results/replicate.h"

#include <stdlib.h>
#include <string.h>

enum { FIT_COLUMNS = 8 + (2 + LEVEL_COUNT) * QUANTITY_COUNT };
enum { ATTEMPT_COLUMNS = 4 };

FitRow fit_row(const Estimate *estimate)
{
    FitRow row = {estimate->status, .mean_error = estimate->mean_error, estimate->interval_error,
                  estimate->rhat, estimate->ess};
    for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
        row.summary[q] = estimate->scalars[q].summary;
    }
    return row;
}

Replicate *replicate_new(size_t scenario, size_t number, size_t count, Error *error)
{
    Replicate *replicate = calloc(1, sizeof *replicate + count * sizeof(Attempt));
    if (replicate == NULL) {
        (void)FAIL_MEMORY(error);
        return NULL;
    }
    *replicate = (Replicate){scenario, number, .count = count};
    return replicate;
}

void replicate_free(Replicate *replicate)
{
    if (replicate == NULL) {
        return;
    }
    for (size_t i = 0; i < replicate->count; i++) {
        free(replicate->attempts[i].message);
    }
    free(replicate->fits);
    free(replicate->projections);
    free(replicate);
}

bool replicate_note(Replicate *replicate, size_t which, Warnings warnings, bool has_failed,
                    const char *message, Error *error)
{
    Attempt *attempt = &replicate->attempts[which];
    attempt->warnings |= warnings;
    attempt->has_failed = has_failed;
    attempt->message = *message != '\0' ? strdup(message) : NULL;
    return *message == '\0' || attempt->message != NULL || FAIL_MEMORY(error);
}

bool replicate_keep_fit(Replicate *replicate, size_t which, const Estimate *estimate, Error *error)
{
    replicate->fits =
        replicate->fits != NULL ? replicate->fits : malloc(replicate->count * sizeof(FitRow));
    if (replicate->fits == NULL) {
        return FAIL_MEMORY(error);
    }
    replicate->fits[which] = fit_row(estimate);
    replicate->attempts[which].is_untried = estimate->status == FIT_NO_STOCK;
    return replicate_note(replicate, which, estimate->warnings, estimate->status == FIT_FAILED,
                          estimate->message, error);
}

static bool store_truth(Store *store, const Replicate *replicate, Error *error)
{
    Datum row[2 + QUANTITY_COUNT] = {NUMBER(replicate->scenario + 1),
                                     NUMBER(replicate->replicate + 1)};
    for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
        row[2 + q] = NUMBER(replicate->truth[q]);
    }
    return store_row(store, TABLE_TRUTHS, row, COUNT_OF(row), error);
}

static void write_fit(const Replicate *replicate, size_t method, Datum *next)
{
    const FitRow *fit = &replicate->fits[method];
    *next++ = NUMBER(replicate->scenario + 1);
    *next++ = NUMBER(method + 1);
    *next++ = NUMBER(replicate->replicate + 1);
    *next++ = TEXT(FIT_STATUS_NAMES[fit->status]);
    *next++ = NUMBER(fit->mean_error);
    *next++ = NUMBER(fit->interval_error);
    *next++ = NUMBER(fit->rhat);
    *next++ = NUMBER(fit->ess);
    for (const Summary *summary = fit->summary; summary < fit->summary + QUANTITY_COUNT;
         summary++) {
        *next++ = NUMBER(summary->mean);
        *next++ = NUMBER(summary->sd);
        for (Level level = 0; level < LEVEL_COUNT; level++) {
            *next++ = NUMBER(summary->quantile[level]);
        }
    }
}

/* A scenario's fits go in method by method, the order of their key, which keeps pages full. */
bool fits_store(Store *store, Replicate *const *replicates, size_t count, Error *error)
{
    Queue queue;
    queue_begin(&queue, store, TABLE_FITS, FIT_COLUMNS);
    bool ok = true;
    for (size_t i = 0; ok && i < replicates[0]->count * count; i++) {
        Datum row[FIT_COLUMNS];
        if (!replicates[i % count]->attempts[i / count].is_skipped) {
            write_fit(replicates[i % count], i / count, row);
            ok = queue_add(&queue, row, error);
        }
    }
    return ok && queue_flush(&queue, error);
}

/* Only the attempts that have warnings or a message get a row for them. */
static bool store_attempts(Queue *warnings, const Replicate *replicate, Error *error)
{
    bool ok = true;
    for (size_t i = 0; ok && i < replicate->count; i++) {
        const Attempt *attempt = &replicate->attempts[i];
        Datum row[ATTEMPT_COLUMNS] = {NUMBER(replicate->scenario + 1),
                                      NUMBER(replicate->replicate + 1), NUMBER(i + 1),
                                      NUMBER(attempt->warnings)};
        ok = attempt->warnings == 0 || attempt->is_skipped || queue_add(warnings, row, error);
        row[ATTEMPT_COLUMNS - 1] = TEXT(attempt->message);
        ok = ok && (attempt->message == NULL ||
                    store_row(warnings->store, TABLE_MESSAGES, row, ATTEMPT_COLUMNS, error));
    }
    return ok;
}

bool replicates_store(Store *store, Replicate *const *replicates, size_t count, ResultWriter *write,
                      Error *error)
{
    Queue warnings;
    queue_begin(&warnings, store, TABLE_WARNINGS, ATTEMPT_COLUMNS);
    bool ok = true;
    for (size_t first = 0, end = 0; ok && first < count; first = end) {
        for (; ok && end < count && replicates[end]->scenario == replicates[first]->scenario;
             end++) {
            ok = store_truth(store, replicates[end], error) &&
                 store_attempts(&warnings, replicates[end], error);
        }
        ok = ok && write(store, replicates + first, end - first, error);
    }
    return ok && queue_flush(&warnings, error);
}
