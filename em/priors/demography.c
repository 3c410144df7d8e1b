#include "em/priors/demography.h"

#include "em/priors/leslie.h"

#include <math.h>

static double survival_at(const LifeHistory *life, size_t age)
{
    return exp(-life_history_mortality(life, SEX_FEMALE, age));
}

Rejection demography_leslie_rate(const Biology *biology, double *r)
{
    const double egg_survival = biology->traits.of[TRAIT_EGG_SURVIVAL];
    const double first_breeding_age = biology->traits.of[TRAIT_FIRST_BREEDING_AGE];
    const LeslieAges ages = {
        .first_breeding_age = isnan(first_breeding_age) ? 0 : (size_t)lround(first_breeding_age)};
    if (ages.first_breeding_age > biology->life.max_age) {
        return REJECT_IMMATURE;
    }
    Stock stock;
    stock.life = biology->life;
    stock.life.fecundity *= isnan(egg_survival) ? 1 : egg_survival;
    life_history_schedule(&stock.life, &stock.schedule);
    Error unused;
    const EggSurvival p0 = isnan(egg_survival) ? EGG_SURVIVAL_FROM_STEEPNESS : EGG_SURVIVAL_ONE;
    if (!leslie_rate(&stock, ages, p0, r, &unused)) {
        return p0 == EGG_SURVIVAL_ONE ? REJECT_DECLINE : REJECT_UNSOLVED;
    }
    return *r > 0 ? ACCEPTED : REJECT_DECLINE;
}

/* The equation is the characteristic one of a Leslie matrix whose first class is age 1. */
Rejection demography_max_rate(const LifeHistory *life, double *r)
{
    double output[OLDEST_AGE + 1];
    biology_output(life, output);
    LeslieMatrix matrix;
    matrix.n_ages = life->max_age;
    double most = 0;
    for (size_t age = 1; age <= life->max_age; age++) {
        most = fmax(most, output[age]);
    }
    if (!(most > 0)) {
        return REJECT_IMMATURE;
    }
    for (size_t age = 1; age <= life->max_age; age++) {
        const double survival = survival_at(life, age);
        matrix.survival[age - 1] = survival;
        matrix.fecundity[age - 1] = output[age] / most / (age == life->max_age ? 1 - survival : 1);
    }
    Error unused;
    if (!leslie_matrix_rate(&matrix, &life->recruitment, EGG_SURVIVAL_FROM_STEEPNESS, r, &unused)) {
        return REJECT_UNSOLVED;
    }
    return *r > 0 ? ACCEPTED : REJECT_DECLINE;
}

Rejection demography_steepness(const Biology *biology, double *steepness)
{
    const double *x = biology->traits.of;
    Females females;
    life_history_females(&biology->life, &females);
    double eggs = 0;
    double weights = 0;
    double per_recruit = 0;
    double alive = 1;
    for (size_t age = 1; age <= biology->life.max_age; age++) {
        const double batch = x[TRAIT_BATCH_CONSTANT] +
                             x[TRAIT_BATCH_COEFFICIENT] * pow((double)age, x[TRAIT_BATCH_EXPONENT]);
        eggs += x[TRAIT_SPAWNING_DAYS] * x[TRAIT_BATCH_FACTOR] * batch * females.maturity[age];
        weights += females.weight[age];
        per_recruit += alive * females.maturity[age] * females.weight[age];
        alive *= survival_at(&biology->life, age);
    }
    const double compensation = x[TRAIT_LARVAL_SURVIVAL] * eggs / weights * per_recruit;
    *steepness = compensation / (4 + compensation);
    return *steepness > 0.2 ? ACCEPTED : REJECT_LOW_STEEPNESS;
}
