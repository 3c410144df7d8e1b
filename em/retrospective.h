/* Retrospective peels (Mohn 1999; Kokkalis et al. 2024) and hindcasts (Kell et al. 2021). */
#ifndef GLAUCA_EM_RETROSPECTIVE_H
#define GLAUCA_EM_RETROSPECTIVE_H

#include "em/estimator.h"

/* Refits without the last 1 to `count` years of the indices, keeping the
 * catches, for Mohn's rho, coverage and hindcast MASE. */
bool diagnose_retrospective(const FitRequest *request, size_t count, Estimate *estimate,
                            Arena *arena, Error *error);

#endif
