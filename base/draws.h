/* Summaries and convergence diagnostics of MCMC draws (Vehtari et al. 2021). */
#ifndef GLAUCA_BASE_DRAWS_H
#define GLAUCA_BASE_DRAWS_H

#include "base/error.h"
#include "base/summary.h"

/* One quantity's draws, chain after chain. */
typedef struct {
    const double *values;
    size_t chains;
    size_t length; /* of each chain; at least 8 */
    double chosen; /* a probability whose quantile stands in for the median, or 0 */
} Draws;

bool draws_summarise(Draws draws, Summary *summary, Error *error);

/* The effective sample size of the mean. NaN, like R-hat, for a constant. */
bool draws_ess(Draws draws, double *ess, Error *error);
bool draws_convergence(Draws draws, Convergence *convergence, Error *error);

#endif
