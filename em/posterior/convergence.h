/* Whether draws from chains can be trusted, and what to do if they cannot. */
#ifndef GLAUCA_EM_POSTERIOR_CONVERGENCE_H
#define GLAUCA_EM_POSTERIOR_CONVERGENCE_H

#include "stock/estimate.h"

/* What the user asked of the chains, and so could change. */
typedef struct {
    double max_rhat;
    size_t warmup, draws;
    bool can_shorten_steps, can_deepen_trees;
    bool is_brief; /* and so gains nothing by more warmup or draws */
} Tuning;

#define BRIEF_REMEDY "fit it with sampler = full"

/* For scalars that have been diagnosed. Sets the status, the doubts, and the R-hat and the ESS that
 * a study stores. With a `remedy`, the chains are known to be stuck, which R-hat cannot see if all
 * are stuck alike. */
void convergence_judge(Estimate *estimate, const Tuning *tuning, const char *remedy);

#endif
