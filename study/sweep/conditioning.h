/* A study without log_r0, whose stocks take their size from real indices or a stated depletion. */
#ifndef GLAUCA_STUDY_SWEEP_CONDITIONING_H
#define GLAUCA_STUDY_SWEEP_CONDITIONING_H

#include "study/sweep/scenario.h"

/* Refuses a study with no way to its stock's size, or with two. Sets `is_conditioned`. */
bool conditioning_check_study(Study *study, Error *error);

/* For an operating model that has been set up, with its history and its indices' keys: finds its
 * sizes, and leaves it at their median. */
bool conditioning_fit(Scenario *scenario, Error *error);

/* Gives a real index the errors that were found, except where the study gives its own. */
void conditioning_give_errors(Scenario *scenario, size_t index);

/* Whether each replicate has its own size. */
bool conditioning_is_random(const Scenario *scenario);

/* Gives the model a replicate's size, which goes with those recruitment deviations. */
bool conditioning_draw(Scenario *scenario, size_t replicate, const StreamKey *deviations, Error *error);

/* In conditioning_store.c. An operating model's rows; those by year only if it `is_shown`. */
bool conditioning_store(Store *store, Scenario *scenario, bool is_shown, Error *error);

#endif
