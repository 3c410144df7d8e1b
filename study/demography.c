#include "study/demography.h"

#include "em/model.h"

static double rate_of(const Stock *stock, LeslieAges ages, EggSurvival survival)
{
    Error unused;
    double r = NAN;
    return leslie_rate(stock, ages, survival, &r, &unused) ? r : NAN;
}

/* A spawning output in tonnes is near the weight of the oldest females, or half of that. That of
 * the survival curve is always of young. */
static bool counts_young(const Stock *stock)
{
    const AgeClass *oldest = &stock->schedule.at[SEX_FEMALE][stock->life.max_age];
    const double per_kg = oldest->output / oldest->weight;
    return !(per_kg > 0.4 && per_kg < 1.1) || stock->life.recruitment.curve == CURVE_SURVIVAL;
}

Demography demography_of(const Stock *stock, LeslieAges ages)
{
    Demography found = {.r = rate_of(stock, ages, EGG_SURVIVAL_FROM_STEEPNESS),
                        .high_r = rate_of(stock, ages, EGG_SURVIVAL_ONE)};
    found.is_stand_in = !(found.r > 0 && found.r < MAX_GROWTH_RATE);
    if (found.is_stand_in) {
        Stock other = *stock;
        other.life.recruitment =
            (Recruitment){CURVE_BEVERTON_HOLT, .steepness = STAND_IN_STEEPNESS};
        found.r = fmin(rate_of(&other, ages, EGG_SURVIVAL_FROM_STEEPNESS), MAX_GROWTH_RATE / 2);
    }
    found.has_young = !found.is_stand_in && counts_young(stock) && found.high_r > found.r &&
                      found.high_r < MAX_GROWTH_RATE / 2;
    if (!found.has_young) {
        found.high_r = fmin(2 * found.r, MAX_GROWTH_RATE);
    }
    return found;
}
