/* A study without log_r0, whose stocks are draws from the age-structured model's posterior.
 * docs/conditioning.md has the method. */
#ifndef GLAUCA_STUDY_DESIGN_CONDITIONING_H
#define GLAUCA_STUDY_DESIGN_CONDITIONING_H

#include "om/sizing.h"
#include "study/design/scenario.h"

/* For an operating model that has been set up, with its history and its real indices' keys. Leaves
 * it as the middle draw, which may need a fit, or else as a stand-in. */
bool conditioning_begin(Scenario *scenario, Error *error);

/* Makes the model and the trajectory those of a draw, and gives the real indices its errors. */
bool conditioning_take(Scenario *scenario, const StockDraw *draw, Trajectory *trajectory,
                       Error *error);

/* Those of the draw that was taken last, except where the study gives its own. */
void conditioning_give_errors(Scenario *scenario);

/* In conditioning_fit.c. Fills a posterior that has no draws. */
bool conditioning_fit(const Scenario *scenario, Posterior *posterior, Error *error);

#endif
