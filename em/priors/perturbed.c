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
    life_history_scale(&life, factor[0], factor[1], factor[2]);
    life.selectivity.length_50 *= factor[3];
    Stock stock;
    return equilibrium_match(&life, errors->biomass, &stock, curve);
}

static bool check_tables(const LifeHistory *life, const Perturbation *errors, Error *error)
{
    const double sds[] = {errors->growth, errors->maturity, errors->selectivity};
    static const char *const keys[] = {"growth_log_sd", "maturity_log_sd", "selectivity_log_sd"};
    Text needless = {0};
    for (LifeCurve curve = 0; curve < COUNT_OF(sds); curve++) {
        if (sds[curve] > 0 && !life_history_has(life, curve)) {
            text_printf(&needless, "%s%s = 0", needless.length > 0 ? ", " : "", keys[curve]);
        }
    }
    const bool ok = text_check(&needless, error) &&
                    (needless.length == 0 ||
                     FAIL_INPUT(error,
                                "a derived prior varies the curves of growth, maturity and "
                                "selectivity, and this stock has tables or fleets in their place; "
                                "to vary only the rest, set %s in [derived]",
                                needless.data));
    text_free(&needless);
    return ok && (errors->biomass != BIOMASS_MATURE || life_history_tells_maturity(life) ||
                  FAIL_INPUT(error, "derived_biomass = mature_biomass needs maturity_at_age in "
                                    "[stock]; add it, or choose another biomass"));
}

bool perturbed_curve(const LifeHistory *life, const Perturbation *errors, DerivedCurve *curve,
                     Error *error)
{
    if (!check_tables(life, errors, error)) {
        return false;
    }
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
