/* The intrinsic rate of increase from a Leslie matrix (Geng et al. 2020, Eq. 5-8). */
#ifndef GLAUCA_EM_PRIORS_LESLIE_H
#define GLAUCA_EM_PRIORS_LESLIE_H

#include "stock/equilibrium.h"

/* p0, the survival from egg to age 0. */
typedef enum { EGG_SURVIVAL_FROM_STEEPNESS, EGG_SURVIVAL_ONE } EggSurvival;

typedef struct {
    size_t first_breeding_age; /* all females breed from here; 0 uses the maturity ogive */
    size_t last_age;           /* 0 uses the stock's oldest age; there is no plus group */
} LeslieAges;

typedef struct {
    size_t n_ages;
    double fecundity[OLDEST_AGE + 1]; /* the first row */
    double survival[OLDEST_AGE + 1];  /* below the diagonal */
} LeslieMatrix;

/* r, the log of the matrix's dominant eigenvalue, once its first row is multiplied by p0. */
bool leslie_matrix_rate(LeslieMatrix *matrix, const Recruitment *recruitment,
                        EggSurvival egg_survival, double *r, Error *error);

/* The same for the matrix of a stock, of which only the life history and schedule are read. */
bool leslie_rate(const Stock *stock, LeslieAges ages, EggSurvival egg_survival, double *r,
                 Error *error);

#endif
