/* The conditioned stocks of a study in its database: what the report shows, and the draws. */
#ifndef GLAUCA_STUDY_RUNNER_CONDITIONING_STORE_H
#define GLAUCA_STUDY_RUNNER_CONDITIONING_STORE_H

#include "results/store.h"
#include "study/design/scenario.h"

/* For one whose posterior has its portrait. The years are stored only if it `is_shown`. */
bool conditioning_store(Store *store, const Scenario *scenario, bool is_shown, Error *error);

/* Gives the study the draws of its own database, so that it is not fitted again. Refuses one whose
 * stocks were not drawn. */
bool conditioning_restore(Database *database, const Study *study, Error *error);

#endif
