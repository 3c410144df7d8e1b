/* Whether a study is conditioned, going by its keys. */
#ifndef GLAUCA_STUDY_DESIGN_CONDITIONING_KEYS_H
#define GLAUCA_STUDY_DESIGN_CONDITIONING_KEYS_H

#include "study/design/study.h"

/* Refuses a study with no way to its stock's size, or with two. Sets `is_conditioned`. */
bool conditioning_check_study(Study *study, Error *error);

#endif
