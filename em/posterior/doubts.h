/* The doubts that follow from the summaries of any estimate. */
#ifndef GLAUCA_EM_POSTERIOR_DOUBTS_H
#define GLAUCA_EM_POSTERIOR_DOUBTS_H

#include "em/estimator.h"

/* Fails an estimate that no stock could have. Otherwise warns wherever an assumption, rather than
 * the data, seems to have set the answer, or the engine has ignored some of the data. */
void doubts_add(const Model *model, Estimate *estimate);

#endif
