/* How a true stock differs from the one that was described. A zeroed one changes nothing. */
#ifndef GLAUCA_STOCK_DEPARTURE_H
#define GLAUCA_STOCK_DEPARTURE_H

#include "stock/gears.h"

typedef struct {
    double growth_scale, selectivity_scale;
    double dome; /* where a logistic gear falls to 50%, over the length of the oldest females */
    bool has_curve;
    RecruitmentCurve curve;
} Departure;

/* Both change curves, and leave tables as they are. The second takes the life that the first gave.
 */
void departure_change_life(const Departure *departure, LifeHistory *life);
void departure_change_fleets(const Departure *departure, const LifeHistory *life,
                             FishingFleet *fleets, size_t n_fleets);

#endif
