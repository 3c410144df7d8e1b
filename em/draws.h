/* Summaries and convergence diagnostics of MCMC draws (Vehtari et al. 2021). */
#ifndef GLAUCA_EM_DRAWS_H
#define GLAUCA_EM_DRAWS_H

#include "base/error.h"
#include "base/fit.h"

/* One quantity's draws, chain after chain. */
typedef struct {
    const double *values;
    size_t chains;
    size_t length; /* of each chain; at least 8 */
} Draws;

typedef struct {
    double rhat;     /* split and rank-normalised: the larger of the bulk's and the tails' */
    double ess_bulk; /* of the normal scores */
    double ess_tail; /* the smaller of the 5% and the 95% quantile's */
} Convergence;

bool draws_summarise(Draws draws, Summary *summary, Error *error);

/* The effective sample size of the mean. NaN, like R-hat, for a constant. */
bool draws_ess(Draws draws, double *ess, Error *error);
bool draws_convergence(Draws draws, Convergence *convergence, Error *error);

#endif
