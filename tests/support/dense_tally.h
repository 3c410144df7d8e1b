/* The dense rule's sums and histograms, under several priors on r at once. */
#ifndef GLAUCA_TESTS_DENSE_TALLY_H
#define GLAUCA_TESTS_DENSE_TALLY_H

#include "tests/support/dense_likelihood.h"
#include "tests/support/dense_rule.h"

enum { DENSE_PRIORS = 4, DENSE_LINE_POINTS = 32 };

/* Points that differ only in K. */
typedef struct {
    DensePoint points[DENSE_LINE_POINTS];
    DenseOutcome outcomes[DENSE_LINE_POINTS];
    double weights[DENSE_LINE_POINTS];
    double unresolved;            /* the part of their sum that depends on rounding */
    double factors[DENSE_PRIORS]; /* of every weight, under each prior */
} DenseLine;

typedef struct DenseTally DenseTally;

/* Release it with free(). */
DenseTally *dense_tally_new(const Observations *data);
void dense_tally_add(DenseTally *tally, const DenseLine *line);

/* A quantile is averaged over about +- `window` in the log odds of its probability. */
DenseFit dense_tally_fit(const DenseTally *tally, size_t prior, double window);

#endif
