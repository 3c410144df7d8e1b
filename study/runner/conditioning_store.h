/* The conditioned stocks of a study in its database: what the report shows, and the draws. */
#ifndef GLAUCA_STUDY_RUNNER_CONDITIONING_STORE_H
#define GLAUCA_STUDY_RUNNER_CONDITIONING_STORE_H

#include "results/store.h"
#include "study/design/scenario.h"

/* For one whose posterior has its portrait. The years are stored only if it `is_shown`. */
bool conditioning_store(Store *store, const Scenario *scenario, bool is_shown, Error *error);

/* Those of every operating model. */
bool conditioning_store_draws(Store *store, const Study *study, Error *error);

/* Gives the study any draws that its own database has, so that it is not fitted again. */
bool conditioning_restore(Database *database, const Study *study, Error *error);

#endif
