/* The age-structured engines' share of building a Model. */
#ifndef GLAUCA_EM_ASPM_KEYS_H
#define GLAUCA_EM_ASPM_KEYS_H

#include "em/model_keys.h"

bool aspm_models_resolve(const Settings *settings, const Section *section, size_t scenario,
                         ModelKeys *keys, Error *error);

#endif
