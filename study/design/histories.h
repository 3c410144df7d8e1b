/* The catch histories of a study: which are in use, and the series of those given as files. */
#ifndef GLAUCA_STUDY_DESIGN_HISTORIES_H
#define GLAUCA_STUDY_DESIGN_HISTORIES_H

#include "study/design/study.h"

/* Fills study->histories and study->history. A history's file becomes its `tonnes` or `f`. */
bool histories_load(Study *study, Error *error);

#endif
