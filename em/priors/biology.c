#include "em/priors/biology.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

#define AGE_AT_LINF 999.0

static double value_or(const TraitValues *values, TraitId id, double fallback)
{
    return isnan(values->of[id]) ? fallback : values->of[id];
}

/* Every form becomes Schnute's: two points, a rate and a shape. */
static bool set_growth(const TraitValues *values, SexTraits *sex)
{
    const double *x = values->of;
    sex->growth_k = x[TRAIT_GROWTH_K];
    sex->growth_shape = value_or(values, TRAIT_GROWTH_SHAPE, 1);
    if (!isnan(x[TRAIT_LINF])) {
        sex->age_1 = value_or(values, TRAIT_T0, 0);
        sex->age_2 = AGE_AT_LINF;
        sex->length_2 = x[TRAIT_LINF] * pow(-expm1(-sex->growth_k * (sex->age_2 - sex->age_1)),
                                            1 / sex->growth_shape);
    } else {
        sex->age_1 = x[TRAIT_AGE_1];
        sex->age_2 = x[TRAIT_AGE_2];
        sex->length_1 = x[TRAIT_LENGTH_1];
        sex->length_2 = x[TRAIT_LENGTH_2];
    }
    if (!isnan(x[TRAIT_LENGTH_MID])) {
        /* Francis (1988): the second half of the span adds exp(-k span/2) times the first's growth.
         */
        const double middle = pow(x[TRAIT_LENGTH_MID], sex->growth_shape);
        const double ratio = (pow(sex->length_2, sex->growth_shape) - middle) /
                             (middle - pow(sex->length_1, sex->growth_shape));
        sex->growth_k = -2 * log(ratio) / (sex->age_2 - sex->age_1);
    }
    return sex->age_2 > sex->age_1 && sex->length_2 > sex->length_1 && sex->growth_k > 0 &&
           isfinite(sex->growth_k);
}

static void set_reproduction(const TraitValues *values, LifeHistory *life)
{
    life->female_fraction = value_or(values, TRAIT_FEMALE_FRACTION, 0.5);
    life->first_mature_age = (size_t)lround(value_or(values, TRAIT_FIRST_MATURE_AGE, 1));
    life->maturity_age_50 = value_or(values, TRAIT_MATURITY_AGE, 0);
    life->maturity_length_50 = value_or(values, TRAIT_MATURITY_LENGTH, 0);
    const double midpoint = life->maturity_age_50 + life->maturity_length_50;
    const double sharpness = value_or(values, TRAIT_MATURITY_SHARPNESS, 100);
    life->maturity_slope =
        value_or(values, TRAIT_MATURITY_SLOPE, midpoint > 0 ? sharpness / midpoint : 1);
    life->fecundity = value_or(values, TRAIT_FECUNDITY, 1);
    life->fecundity_exponent =
        value_or(values, TRAIT_FECUNDITY_EXPONENT, isnan(values->of[TRAIT_FECUNDITY]) ? 1 : 0);
    life->breeding_cycle = value_or(values, TRAIT_BREEDING_CYCLE, 1);
    life->recruitment =
        (Recruitment){.steepness = value_or(values, TRAIT_STEEPNESS, 1), .shape = 1};
}

static Rejection check_limits(const LifeHistory *life, double linf, const Conventions *limits)
{
    const SexTraits *sex = &life->sex[SEX_FEMALE];
    if (!(life_history_length(sex, 1) > 0)) {
        return REJECT_NO_LENGTH;
    }
    if (limits->stock_linf * limits->linf_cv > 0 &&
        fabs(log(linf / limits->stock_linf)) > gsl_cdf_ugaussian_Pinv(0.975) * limits->linf_cv) {
        return REJECT_LINF;
    }
    const double weight = life_history_weight(sex, limits->reference_length);
    if (limits->reference_length > 0 &&
        (weight < limits->lowest_weight ||
         (limits->highest_weight > 0 && weight > limits->highest_weight))) {
        return REJECT_WEIGHT;
    }
    if (life->first_mature_age > life->max_age || life->maturity_age_50 > (double)life->max_age) {
        return REJECT_IMMATURE;
    }
    return limits->must_reach_maturity && life->maturity_length_50 >= linf ? REJECT_MATURITY_LENGTH
                                                                           : ACCEPTED;
}

Rejection biology_build(Biology *biology, const Conventions *conventions)
{
    const TraitValues *values = &biology->traits;
    LifeHistory *life = &biology->life;
    SexTraits *sex = &life->sex[SEX_FEMALE];
    *life = (LifeHistory){.max_age = (size_t)lround(values->of[TRAIT_MAX_AGE]),
                          .lacks_plus_group = !conventions->has_plus_group,
                          .caught_in_january = conventions->caught_in_january,
                          .length_cv = value_or(values, TRAIT_LENGTH_CV, 0)};
    if (!set_growth(values, sex)) {
        return REJECT_GROWTH;
    }
    const Series *pattern = &conventions->mortality_at_age;
    for (size_t i = 0; i < pattern->count; i++) {
        biology->mortality[i] = pattern->y[i] * values->of[TRAIT_MORTALITY];
    }
    sex->natural_mortality = (Series){pattern->x, biology->mortality, pattern->count};
    sex->weight_a = value_or(values, TRAIT_WEIGHT_A, 1e-5);
    sex->weight_b = value_or(values, TRAIT_WEIGHT_B, 3);
    life->sex[SEX_MALE] = *sex;
    set_reproduction(values, life);
    const double linf = isnan(values->of[TRAIT_LINF]) ? life_history_length(sex, AGE_AT_LINF)
                                                      : values->of[TRAIT_LINF];
    life->selectivity =
        (Selectivity){.length_50 = value_or(values, TRAIT_SELECTIVITY_LENGTH,
                                            linf * value_or(values, TRAIT_SELECTIVITY_SHARE, 0)),
                      .width = value_or(values, TRAIT_SELECTIVITY_WIDTH,
                                        linf * value_or(values, TRAIT_SELECTIVITY_SHARE_WIDTH, 1))};
    return check_limits(life, linf, conventions);
}

void biology_output(const LifeHistory *life, double output[OLDEST_AGE + 1])
{
    Females females;
    life_history_females(life, &females);
    for (size_t age = 0; age <= life->max_age; age++) {
        output[age] = females.maturity[age] * pow(females.weight[age], life->fecundity_exponent);
    }
}
