/* What a database keeps of how each operating model was conditioned. */
#ifndef GLAUCA_STUDY_RUNNER_CONDITIONING_STORE_H
#define GLAUCA_STUDY_RUNNER_CONDITIONING_STORE_H

#include "results/store.h"
#include "study/design/scenario.h"

/* An operating model's rows; those by year only if it `is_shown`. */
bool conditioning_store(Store *store, Scenario *scenario, bool is_shown, Error *error);

#endif
