/* Whether a study is conditioned, going by its keys. */
#ifndef GLAUCA_STUDY_DESIGN_CONDITIONING_KEYS_H
#define GLAUCA_STUDY_DESIGN_CONDITIONING_KEYS_H

#include "study/design/study.h"

/* The first cpue_values, or NULL. */
const Setting *conditioning_find_real_index(const Settings *settings);

/* Refuses a study with no way to its stock's size, or with two. Sets `is_conditioned`. */
bool conditioning_check_study(Study *study, Error *error);

#endif
