/* Yield and biomass per recruit by length, with weight as the cube of length (Froese et al. 2018).
 */
#ifndef GLAUCA_EM_PRIORS_LENGTHS_PER_RECRUIT_H
#define GLAUCA_EM_PRIORS_LENGTHS_PER_RECRUIT_H

#include "em/priors/lengths/model.h"

/* Lengths that step up from the least. */
typedef struct {
    double least, step;
} LengthGrid;

typedef struct {
    double yield;     /* Y'/R, which is lowered in proportion below a B/B0 of 0.25 */
    double depletion; /* B/B0 of the fish that the gear selects */
} PerRecruit;

PerRecruit per_recruit(const double values[LBB_PARAMETERS], LengthGrid grid);

/* Its stand-in for MSY: F = M, with the Lc that is best at that F. */
PerRecruit per_recruit_at_msy(const double values[LBB_PARAMETERS], LengthGrid grid);

#endif
