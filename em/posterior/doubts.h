/* The doubts that follow from the summaries of any estimate. */
#ifndef GLAUCA_EM_POSTERIOR_DOUBTS_H
#define GLAUCA_EM_POSTERIOR_DOUBTS_H

#include "stock/estimate.h"

/* What its warnings need to know of a model. */
typedef struct {
    const char *engine, *label; /* the second is its section's */
    const char *k_key;
    const char *start_key; /* if it starts unfished only because that was not given; or NULL */
    bool has_ages, can_use_se;
    double most_msy; /* the 90% point of a prior on MSY, in largest catches; or NaN */
} Assumed;

/* Fails an estimate that no stock could have. Otherwise warns wherever an assumption, rather than
 * the data, seems to have set the answer, or the engine has ignored some of the data. */
void doubts_add(const Assumed *model, Estimate *estimate);

#endif
