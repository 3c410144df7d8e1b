/* Age-structured production models: that of Porch (2003), and a fast form for studies. */
#ifndef GLAUCA_EM_ASPM_ASPM_H
#define GLAUCA_EM_ASPM_ASPM_H

#include "em/inference.h"

bool aspm_posterior(const FitRequest *request, Arena *arena, Posterior *posterior, Error *error);
bool aspm_fast_posterior(const FitRequest *request, Arena *arena, Posterior *posterior,
                         Error *error);

/* The two models themselves, in subject.c and fast.c. */
bool aspm_subject(const FitRequest *request, Arena *arena, Subject *subject, Error *error);
bool aspm_fast_subject(const FitRequest *request, Arena *arena, Subject *subject, Error *error);

/* The stock's size, from its prior on R0 or on K. Sets *unit to the tonnes of K in one unit of it.
 */
Unknown aspm_size(const FitRequest *request, double tonnes_per_recruit, size_t *dimension,
                  double *unit);

Unknown aspm_steepness(const Model *model, size_t *dimension);

/* A size to start from, large enough to supply the catch if its prior allows. */
double aspm_start_size(const Unknown *size, double largest_catch, const gsl_rng *rng, double *x);

/* Beverton-Holt recruits over R0, with derivatives by their argument and by steepness. */
typedef struct {
    double value, by_spawners, by_steepness;
} Recruits;

static inline Recruits aspm_recruits(double h, double spawners)
{
    const double divisor = 1 - h + spawners * (5 * h - 1);
    const double scale = 4 / (divisor * divisor);
    return (Recruits){4 * h * spawners / divisor, scale * h * (1 - h),
                      scale * spawners * (1 - spawners)};
}

/* At equilibrium, where a recruit spawns `spr` times its unfished output (Porch, Eq. 5). */
static inline Recruits aspm_steady_recruits(double h, double spr)
{
    const double divisor = spr * (5 * h - 1);
    return (Recruits){(4 * h * spr - 1 + h) / divisor, (1 - h) / (divisor * spr),
                      4 * (1 - spr) / (divisor * (5 * h - 1))};
}

#endif
