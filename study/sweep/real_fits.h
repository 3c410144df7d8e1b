/* A study with [advice] fits the real data too: its catch history and its indices' cpue_values. */
#ifndef GLAUCA_STUDY_SWEEP_REAL_FITS_H
#define GLAUCA_STUDY_SWEEP_REAL_FITS_H

#include "study/design/scenario.h"

/* What a study has in place of no bounds, since real data may be in any units. */
#define WIDE_LOG_Q "uniform(-200, 200)"

/* Sets `gives_advice`, and refuses a study whose methods could not be used on one real stock. */
bool real_fits_check_study(Study *study, Error *error);

/* Each method's fit, and the lines that give it in `glauca fit`. Any scenario has the same. */
bool real_fits_store(Store *store, Scenario *scenario, Error *error);

#endif
