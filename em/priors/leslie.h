/* The intrinsic rate of increase from a Leslie matrix (Geng et al. 2020, Eq. 5-8). */
#ifndef GLAUCA_EM_PRIORS_LESLIE_H
#define GLAUCA_EM_PRIORS_LESLIE_H

#include "om/stock.h"

/* p0, the survival from egg to age 0. */
typedef enum { EGG_SURVIVAL_FROM_STEEPNESS, EGG_SURVIVAL_ONE } EggSurvival;

typedef struct {
    size_t first_breeding_age; /* all females breed from here; 0 uses the maturity ogive */
    size_t last_age;           /* 0 uses the stock's oldest age; there is no plus group */
} LeslieAges;

/* r, the log of the matrix's dominant eigenvalue. */
bool leslie_rate(const Stock *stock, LeslieAges ages, EggSurvival egg_survival, double *r,
                 Error *error);

#endif
