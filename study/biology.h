/* From [stock], [female], [male] and [fishery] to a life history, for the truth or an estimator. */
#ifndef GLAUCA_STUDY_BIOLOGY_H
#define GLAUCA_STUDY_BIOLOGY_H

#include "study/settings.h"

bool biology_load(const Settings *settings, size_t scenario, LifeHistory *life, Error *error);

#endif
