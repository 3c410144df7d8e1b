/* A study's [joint] section: a prior file's sample of steepness and life history, used to weight
 * the scenarios or to supply the operating models. */
#ifndef GLAUCA_STUDY_DESIGN_JOINT_H
#define GLAUCA_STUDY_DESIGN_JOINT_H

#include "study/design/study.h"

/* Builds the study's settings from `ini`, with the drawn traits in place of the file's. */
bool joint_build_settings(Study *study, IniFile *ini, const char *path, Reading reading,
                          Error *error);

/* Once the factors are crossed: makes the other drawn traits keep step with steepness. */
void joint_align(Study *study);

/* The weight of the scenario's pair of steepness and mortality, in a study that has weights. */
double joint_cell_weight(const Study *study, size_t scenario);

#endif
