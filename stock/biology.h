/* From [stock], [female], [male] and [fishery] to a life history, for the truth or an estimator. */
#ifndef GLAUCA_STOCK_BIOLOGY_H
#define GLAUCA_STOCK_BIOLOGY_H

#include "base/config/settings.h"

bool biology_load(const Settings *settings, size_t scenario, LifeHistory *life, Error *error);

/* Refuses age:value points that all lie beyond the oldest age. `setting` may be NULL. */
bool biology_check_ages(const Setting *setting, const Series *by_age, double max_age, Error *error);

#endif
