/* The reference points of a stock with several fleets, and whether they can be reached. */
#ifndef GLAUCA_OM_REFERENCE_H
#define GLAUCA_OM_REFERENCE_H

#include "om/operating_model.h"

/* Those of the fleets' own shares of F. The model is at its first size and its reference schedules.
 */
void reference_find(OperatingModel *model);

/* The largest steady yield that divides the catch in these shares, which sum to 1. Bycatch comes on
 * top. Fails if a fleet with a quota can catch nothing. */
bool reference_follow_quotas(OperatingModel *model, const double quotas[MAX_FLEETS],
                             bool counts_discards, Error *error);

/* Spawning output over that at MSY, where Fmsy leads under the schedules of a future year. */
double reference_reach(OperatingModel *model, int year);

/* What the fleets of the present year, in the reference shares, would find among these numbers. */
double reference_exploitable(const OperatingModel *model, const Population *mean);

#endif
