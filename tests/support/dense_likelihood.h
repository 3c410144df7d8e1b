/* The likelihood of the production model without process error, for the dense rule. It is in
 * double precision throughout, and takes only its settings from em/models/production. */
#ifndef GLAUCA_TESTS_DENSE_LIKELIHOOD_H
#define GLAUCA_TESTS_DENSE_LIKELIHOOD_H

#include "em/models/production/settings.h"

/* A trajectory that falls this low in any year has no likelihood. */
#define DENSE_COLLAPSE 0.001

/* The last is log(K / largest catch). */
typedef enum { DENSE_R, DENSE_SHAPE, DENSE_START, DENSE_LOG_K, DENSE_AXES } DenseAxis;

typedef struct {
    double at[DENSE_AXES];
} DensePoint;

typedef struct {
    double log_likelihood; /* up to a constant; -infinity after a collapse */
    double lowest;         /* P, over all years */
    double k;              /* in largest catches */
    double depletion, log_depletion;
    double fished, log_fished; /* P in the last year with a catch */
} DenseOutcome;

typedef struct DenseLikelihood DenseLikelihood;

/* Release it with free(). It reads `model` for as long as it is used. */
DenseLikelihood *dense_likelihood_new(const Observations *data, const Model *model);

/* It is quickest for many points at once. */
void dense_likelihood(DenseLikelihood *likelihood, const DensePoint *points, size_t count,
                      DenseOutcome *outcomes);

/* calloc that aborts if memory runs out. */
void *dense_allocate(size_t count, size_t size);

#endif
