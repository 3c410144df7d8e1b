/* A prior file's [lengths]: the route lbb itself, and what it gives to the route equilibrium. */
#ifndef GLAUCA_STUDY_PRIOR_LENGTHS_H
#define GLAUCA_STUDY_PRIOR_LENGTHS_H

#include "study/prior/prior_file.h"

/* Fits the table, if the file names one. */
bool lengths_load(PriorFile *file, Arena *arena, Error *error);

/* As Winker et al. (2018) do: Linf updates FishLife, and selectivity is a share of each Linf drawn.
 * A growth curve of the file's own is kept, and selectivity is then by length. */
void lengths_give_traits(PriorFile *file);

/* The median of one of the fit's parameters. */
double lengths_median(const LbbFit *fit, LbbParameter parameter);

/* From 50% to 95% selectivity, as a share of Linf. */
static inline double lengths_width_share(const LbbFit *fit)
{
    return log(19) / lengths_median(fit, LBB_ALPHA);
}

#endif
