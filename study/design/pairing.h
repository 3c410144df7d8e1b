/* Which priors are tried in which models. Each pair is a method. */
#ifndef GLAUCA_STUDY_DESIGN_PAIRING_H
#define GLAUCA_STUDY_DESIGN_PAIRING_H

#include "study/design/study.h"

bool pairing_list_methods(Study *study, Error *error);

/* Leaves out the other methods, and the models and priors that are then in none. */
void pairing_keep_methods(Study *study, const bool *is_used);

#endif
