/* What the report shows of an operating model: its history, its equilibrium yield curve, and each
 * production model's maximum-likelihood fit to its error-free data. */
#ifndef GLAUCA_STUDY_RUNNER_EXHIBITS_H
#define GLAUCA_STUDY_RUNNER_EXHIBITS_H

#include "study/design/scenario.h"

/* Of a design with more operating models, an even selection is stored. */
enum { MAX_EXHIBITS = 100 };

/* Stores a loop's periods for each scenario, and the conditioning of each operating model. The rest
 * is only for the first scenario of a selected one. */
bool exhibits_store(Store *store, Scenario *scenario, Error *error);

#endif
