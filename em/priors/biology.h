/* From one draw of the traits to the life history that the operating model uses. */
#ifndef GLAUCA_EM_PRIORS_BIOLOGY_H
#define GLAUCA_EM_PRIORS_BIOLOGY_H

#include "em/priors/rejection.h"
#include "stock/life_history.h"

/* What is the same in every draw. A limit of 0 is no limit. */
typedef struct {
    Series mortality_at_age; /* multiplies the trait; at most OLDEST_AGE + 1 points */
    bool has_plus_group;
    bool caught_in_january;
    double stock_linf, linf_cv;
    double reference_length, lowest_weight, highest_weight;
    bool must_reach_maturity;
} Conventions;

/* `life` points into `mortality`, so do not copy one. The sexes are alike. */
typedef struct {
    TraitValues traits;
    LifeHistory life;
    double mortality[OLDEST_AGE + 1];
} Biology;

/* Makes `life` from `traits`. */
Rejection biology_build(Biology *biology, const Conventions *conventions);

/* Spawning output at age, as mean maturity times a power of mean weight. */
void biology_output(const LifeHistory *life, double output[OLDEST_AGE + 1]);

#endif
