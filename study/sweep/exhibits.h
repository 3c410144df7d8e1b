/* What the report shows of an operating model: its history, its equilibrium yield curve, and each
 * production model's maximum-likelihood fit to its error-free data. */
#ifndef GLAUCA_STUDY_SWEEP_EXHIBITS_H
#define GLAUCA_STUDY_SWEEP_EXHIBITS_H

#include "study/sweep/scenario.h"

/* Of a design with more operating models, an even selection is stored. */
enum { MAX_EXHIBITS = 100 };

/* Does nothing unless the scenario is the first of a selected operating model. */
bool exhibits_store(Store *store, Scenario *scenario, Error *error);

#endif
