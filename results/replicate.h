/* All that a study keeps of one replicate, on its way to the database. */
#ifndef GLAUCA_RESULTS_REPLICATE_H
#define GLAUCA_RESULTS_REPLICATE_H

#include "results/store.h"
#include "stock/estimate.h"

/* A row of the table `fits`: what a study keeps of an Estimate. */
typedef struct {
    FitStatus status;
    Summary summary[QUANTITY_COUNT];
    double mean_error, interval_error, rhat, ess;
} FitRow;

FitRow fit_row(const Estimate *estimate);

/* How one fit, or one projection, went. */
typedef struct {
    Warnings warnings;
    bool is_skipped; /* since advice has no more use for it; it gets no row */
    bool is_untried; /* for want of a stock */
    bool has_failed; /* and gave nothing */
    char *message;   /* from or about a user's program, or NULL */
} Attempt;

typedef struct Projections Projections;

/* Scenarios and replicates count from 0 in the program and from 1 in the database. It has fits or
 * projections, in a block for free(). */
typedef struct {
    size_t scenario, replicate;
    double truth[QUANTITY_COUNT];
    FitRow *fits;
    Projections *projections;
    size_t count; /* of methods, or of procedures */
    Attempt attempts[];
} Replicate;

/* NULL if memory ran out. */
Replicate *replicate_new(size_t scenario, size_t number, size_t count, Error *error);
void replicate_free(Replicate *replicate);

/* Adds the warnings, and a copy of the message unless that is empty. */
bool replicate_note(Replicate *replicate, size_t which, Warnings warnings, bool has_failed,
                    const char *message, Error *error);

/* That, and the estimate's row. */
bool replicate_keep_fit(Replicate *replicate, size_t which, const Estimate *estimate, Error *error);

/* For replicates of one scenario, in rising order: their fits, or else their projections. */
typedef bool ResultWriter(Store *store, Replicate *const *replicates, size_t count, Error *error);
ResultWriter fits_store;

/* In rising order of scenario and replicate. */
bool replicates_store(Store *store, Replicate *const *replicates, size_t count, ResultWriter *write,
                      Error *error);

#endif
