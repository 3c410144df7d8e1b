/* What a scenario resolves to, stage by stage, so that keys without effect can be found. */
#ifndef GLAUCA_STUDY_DESIGN_DIGESTS_H
#define GLAUCA_STUDY_DESIGN_DIGESTS_H

#include "study/design/scenario.h"

/* Of the methods that are fitted, and of any procedures. The scenario has them loaded. */
StreamKey digest_methods(const Scenario *scenario);

/* As effects_check. Without `warn`, only the factors of the truth are tried. */
bool digests_check_study(const Study *study, void (*warn)(Place place, const char *doubt),
                         Error *error);

/* As effects_find. */
bool digests_find_effect(const Study *study, const Setting *setting, bool *has_effect,
                         Error *error);

#endif
