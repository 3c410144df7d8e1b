/* A scenario's procedures, each with its method. */
#ifndef GLAUCA_STUDY_DESIGN_PROCEDURES_H
#define GLAUCA_STUDY_DESIGN_PROCEDURES_H

#include "study/design/scenario.h"

/* The place among the study's methods of the one that a procedure fits. */
bool procedures_find_method(const Study *study, const Section *section, size_t *method,
                            Error *error);

/* Whether a procedure may fit this model or prior; or, for any other section, any method at all. */
bool procedures_may_fit(const Study *study, const Section *section);

/* Fills the procedures. The scenario has its methods. */
bool procedures_load(Scenario *scenario, Error *error);

#endif
