/* Reads the tables of published results that a study names. docs/report.md gives their form. */
#ifndef GLAUCA_STUDY_DESIGN_PUBLISHED_H
#define GLAUCA_STUDY_DESIGN_PUBLISHED_H

#include "study/design/study.h"

/* Fills study->terms and study->claims with rows for the database's tables. */
bool published_load(Study *study, Error *error);

#endif
