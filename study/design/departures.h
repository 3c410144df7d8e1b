/* The [departure.NAME] sections: ways in which the truth differs from the file, and of which no
 * method is told. The operating models take them in turn. */
#ifndef GLAUCA_STUDY_DESIGN_DEPARTURES_H
#define GLAUCA_STUDY_DESIGN_DEPARTURES_H

#include "study/design/scenario.h"

bool departures_check(const Study *study, Error *error);

/* That of a scenario's operating model. NULL in a study that has none. */
const Section *departures_section(const Study *study, size_t scenario);

/* For a scenario whose biology is as stated. */
bool departures_load(const Scenario *scenario, Departure *departure, Error *error);

/* Each replaces what [observation] or the index has said. */
void departures_misreport(const Scenario *scenario, Sampling *sampling);
void departures_distort(const Scenario *scenario, IndexSampling *index);

/* The same for the prior on size in [conditioning]. The second says whether any departure has one.
 */
void departures_resize(const Scenario *scenario, AgePriors *priors);
bool departures_vary_size(const Study *study);

/* "growth_scale 0.8; dome 1". */
void departures_describe(const Section *section, Text *out);

#endif
