/* A scenario's closed loop: its procedures, each with its method, and its replicates. */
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

/* That and all else that the loop needs. */
bool procedures_load_loop(Scenario *scenario, Error *error);
bool procedures_rehearse(Scenario *scenario, Error *error);

/* Draws a replicate's history and projects it under every procedure. */
bool procedures_run(Scenario *scenario, size_t replicate, Workspace *workspace, Replicate *out,
                    Error *error);

/* The loop's part of the design: the procedures once, and then each scenario. */
bool procedures_store_names(Store *store, const Study *study, Error *error);
bool procedures_store_scenario(Store *store, Scenario *scenario, bool with_past, Error *error);

#endif
