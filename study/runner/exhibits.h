/* What the report shows of an operating model: its history and its equilibrium yield curve. */
#ifndef GLAUCA_STUDY_RUNNER_EXHIBITS_H
#define GLAUCA_STUDY_RUNNER_EXHIBITS_H

#include "study/design/kind.h"

/* Of a design with more operating models, an even selection is stored. */
enum { MAX_EXHIBITS = 100 };

/* Stores the kind's own part of each scenario, and the conditioning of each operating model. The
 * rest is only for the first scenario of a selected one. */
bool exhibits_store(Store *store, Worker *worker, Error *error);

#endif
