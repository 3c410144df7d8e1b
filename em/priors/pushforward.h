/* Prior pushforward (Ducharme-Barth 2025, sections 3.2.2 and 3.2.4): a Schaefer stock is run from
 * K through the years of a fishery, and its parameters are kept if the outcome is plausible. */
#ifndef GLAUCA_EM_PRIORS_PUSHFORWARD_H
#define GLAUCA_EM_PRIORS_PUSHFORWARD_H

#include "em/priors/rejection.h"

typedef struct {
    const double *catches;
    size_t n_years; /* 0 for no pushforward */
    int first_year;
    Distribution k, f_sd, process_sd; /* an f_sd fixed at 0 has no second run */
    double highest_r, lowest_depletion;
    size_t trend_years; /* fewer than n_years */
    double lowest_trend, highest_trend;
    double highest_catch;
} Pushforward;

typedef struct {
    double r, k, process_sd;
    double f_sd; /* above 0, each year's F is half-normal with this SD; at 0 the catch is taken */
} PushedStock;

/* Fills `depletion` for each year, unless r is refused first. */
Rejection pushforward_run(const Pushforward *filter, PushedStock stock, const gsl_rng *rng,
                          double *depletion);

#endif
