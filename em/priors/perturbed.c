#include "em/priors/perturbed.h"

#include "base/random.h"
#include "base/running.h"
#include "em/priors/equilibrium.h"

#include <gsl/gsl_randist.h>

/* Each odd draw mirrors the one before, which takes most of the noise out of the means. */
static Rejection match_draw(const LifeHistory *centre, const Perturbation *errors, size_t draw,
                            MatchedCurve *curve)
{
    Random random;
    const gsl_rng *rng =
        random_init(&random, stream_with_number(stream_key(0), floor((double)draw / 2)));
    const double sds[] = {errors->mortality, errors->growth, errors->maturity, errors->selectivity};
    double factor[COUNT_OF(sds)];
    for (size_t i = 0; i < COUNT_OF(sds); i++) {
        factor[i] = exp((draw % 2 == 0 ? sds[i] : -sds[i]) * gsl_ran_gaussian_ziggurat(rng, 1));
    }
    LifeHistory life = *centre;
    double ages[OLDEST_AGE + 1];
    double mortality[SEX_COUNT][OLDEST_AGE + 1];
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        for (size_t age = 0; age <= life.max_age; age++) {
            ages[age] = (double)age;
            mortality[sex][age] =
                factor[0] * series_at(&centre->sex[sex].natural_mortality, ages[age]);
        }
        life.sex[sex].natural_mortality = (Series){ages, mortality[sex], life.max_age + 1};
        life.sex[sex].growth_k *= factor[1];
    }
    life.maturity_length_50 *= factor[2];
    life.selectivity.length_50 *= factor[3];
    Stock stock;
    return equilibrium_match(&life, errors->biomass, &stock, curve);
}

bool perturbed_curve(const LifeHistory *life, const Perturbation *errors, DerivedCurve *curve,
                     Error *error)
{
    Running hmsy = {0};
    Running m = {0};
    for (size_t draw = 0; draw < errors->n_draws; draw++) {
        MatchedCurve matched;
        if (match_draw(life, errors, draw, &matched) == ACCEPTED) {
            running_add(&hmsy, log(matched.hmsy));
            running_add(&m, log(matched.m));
        }
    }
    *curve = (DerivedCurve){exp(hmsy.mean), sqrt(running_variance(hmsy)), exp(m.mean)};
    return hmsy.n >= 0.9 * (double)errors->n_draws ||
           FAIL_INPUT(
               error,
               "only %.0f of %zu life histories have a yield curve; lower the log-SDs in [derived]",
               hmsy.n, errors->n_draws);
}
