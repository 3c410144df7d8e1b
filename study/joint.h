/* A study's [joint] section: a prior file's sample of steepness and life history, used to weight
 * the scenarios or to supply the operating models. */
#ifndef GLAUCA_STUDY_JOINT_H
#define GLAUCA_STUDY_JOINT_H

#include "study/study.h"

/* Builds the study's settings from `ini`, with the drawn traits in place of the file's. */
bool joint_build_settings(Study *study, IniFile *ini, const char *path, Reading reading,
                          Error *error);

/* Once the factors are crossed: makes the other drawn traits keep step with steepness. */
void joint_align(Study *study);

/* The weights of all scenarios sum to 1. Only for a study that has them. */
double joint_weight(const Study *study, size_t scenario);

#endif
