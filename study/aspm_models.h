/* The age-structured engines' share of building a Model. */
#ifndef GLAUCA_STUDY_ASPM_MODELS_H
#define GLAUCA_STUDY_ASPM_MODELS_H

#include "study/models.h"

bool aspm_models_resolve(const Settings *settings, const Section *section, size_t scenario,
                         ModelKeys *keys, Error *error);

#endif
