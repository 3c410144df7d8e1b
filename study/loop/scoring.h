/* From a projection's years to its scores, as results/loop/scores.h defines them. */
#ifndef GLAUCA_STUDY_LOOP_SCORING_H
#define GLAUCA_STUDY_LOOP_SCORING_H

#include "results/loop/projections.h"
#include "study/design/management.h"

void scoring_fill(const Management *management, const ManagedYear *years, double msy,
                  Projection *out);

#endif
