/* Traits from a multivariate normal of their logs, in the layout of FishLife (Thorson et al. 2017):
 * the columns trait, mean and cov_TRAIT, and species if the table has several. */
#ifndef GLAUCA_EM_PRIORS_FISHLIFE_H
#define GLAUCA_EM_PRIORS_FISHLIFE_H

#include "em/priors/traits.h"

typedef struct {
    const char *file;
    const char *species;  /* NULL if the table has only one */
    double stock_linf;    /* one observation to update on; 0 for none */
    double linf_variance; /* of that observation's log */
} FishLife;

/* Gives linf, growth_k, max_age, maturity_age_50 and natural_mortality, with their correlations,
 * unless the trait or another form of it is already given. */
bool fishlife_add(const FishLife *source, Traits *traits, Arena *arena, Error *error);

#endif
