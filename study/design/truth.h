/* A scenario's operating model and its indices, from the study's keys. */
#ifndef GLAUCA_STUDY_DESIGN_TRUTH_H
#define GLAUCA_STUDY_DESIGN_TRUTH_H

#include "study/design/scenario.h"

/* Sets the scenario's model, history, expected trajectory and growth rate. */
bool truth_load(Scenario *scenario, Error *error);

/* Makes the reference points follow any quotas. */
bool truth_follow_quotas(Scenario *scenario, Error *error);

/* Sets its sampling, once the truth and its reference points are loaded. */
bool truth_load_sampling(Scenario *scenario, Error *error);

#endif
