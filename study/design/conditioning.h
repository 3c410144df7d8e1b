/* A study without log_r0, whose stocks take their size from real indices or a stated depletion. */
#ifndef GLAUCA_STUDY_DESIGN_CONDITIONING_H
#define GLAUCA_STUDY_DESIGN_CONDITIONING_H

#include "study/design/scenario.h"

/* Refuses a study with no way to its stock's size, or with two. Sets `is_conditioned`. */
bool conditioning_check_study(Study *study, Error *error);

/* For an operating model that has been set up, with its history and its indices' keys: finds its
 * sizes, and leaves it at their median. */
bool conditioning_fit(Scenario *scenario, Error *error);

/* Gives a real index the errors that were found, except where the study gives its own. */
void conditioning_give_errors(Scenario *scenario, size_t index);

/* Whether each replicate has its own size. */
bool conditioning_is_random(const Scenario *scenario);

/* Draws `count` histories of recruitment from that stream, and chooses one by its likelihood. The
 * stream becomes that one's, and `varied_sizes` its sizes. Gives the log of their mean likelihood.
 */
bool conditioning_choose_recruitment(Scenario *scenario, size_t count, StreamKey *deviations,
                                     double *log_evidence, Error *error);

/* Gives the model a replicate's size, and may change its stream of deviations as above. */
bool conditioning_draw(Scenario *scenario, size_t replicate, StreamKey *deviations, Error *error);

#endif
