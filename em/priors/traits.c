#include "em/priors/traits.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>
#include <math.h>

/* Tabulated normal scores run from -SCORE_REACH to SCORE_REACH. */
enum {
    SCORE_REACH = 5,
    POINTS_PER_SCORE = 64,
    SCORE_POINTS = 2 * SCORE_REACH * POINTS_PER_SCORE + 1
};

bool trait_varies(const Trait *trait)
{
    return trait->is_given && (trait->column != NULL || trait->distribution.family != FAMILY_FIXED);
}

static bool tabulate(Trait *trait, Arena *arena, Error *error)
{
    const Family family = trait->distribution.family;
    if (family != FAMILY_GAMMA && family != FAMILY_BETA && family != FAMILY_SCALED_BETA) {
        return true;
    }
    double *quantiles = arena_array(arena, SCORE_POINTS, sizeof *quantiles, error);
    for (size_t i = 0; quantiles != NULL && i < SCORE_POINTS; i++) {
        const double score = (double)i / POINTS_PER_SCORE - SCORE_REACH;
        quantiles[i] = distribution_quantile(&trait->distribution, gsl_cdf_ugaussian_P(score));
    }
    trait->by_score = quantiles;
    return quantiles != NULL;
}

static bool fail_definite(const Traits *traits, size_t row, Error *error)
{
    const TraitId id = traits->varying[row];
    (void)FAIL_INPUT(
        error, "the covariance is not positive definite: %s cannot have those correlations with",
        traits->of[id].name);
    const char *separator = " ";
    for (size_t j = 0; j < row; j++) {
        if (traits->factor[row][j] != 0) {
            error_append(error, "%s%s", separator, traits->of[traits->varying[j]].name);
            separator = ", ";
        }
    }
    error_append(error, "; weaken one of them, and do not round a published matrix");
    return false;
}

/* A row of the Cholesky factor at a time, so that a failure can name its trait. */
static bool add_factor_row(Traits *traits, size_t row, Error *error)
{
    double *factor = traits->factor[row];
    double rest = 1;
    for (size_t j = 0; j < row; j++) {
        factor[j] = traits->correlation[traits->varying[row]][traits->varying[j]];
        for (size_t k = 0; k < j; k++) {
            factor[j] -= factor[k] * traits->factor[j][k];
        }
        factor[j] /= traits->factor[j][j];
        rest -= factor[j] * factor[j];
    }
    factor[row] = sqrt(fmax(rest, 0));
    return rest > 1e-14 || fail_definite(traits, row, error);
}

bool traits_prepare(Traits *traits, Arena *arena, Error *error)
{
    bool ok = true;
    traits->n_varying = 0;
    for (TraitId id = 0; ok && id < TRAIT_COUNT; id++) {
        if (trait_varies(&traits->of[id])) {
            traits->varying[traits->n_varying++] = id;
            ok = tabulate(&traits->of[id], arena, error) &&
                 add_factor_row(traits, traits->n_varying - 1, error);
        }
    }
    return ok;
}

static double value_at_score(const Trait *trait, double score)
{
    const Distribution *d = &trait->distribution;
    const bool is_whole = !d->shows_lo && !d->shows_hi;
    if (is_whole && d->family == FAMILY_NORMAL) {
        return d->a + d->b * score;
    }
    if (is_whole && d->family == FAMILY_LOGNORMAL) {
        return d->a * exp(d->b * score);
    }
    const double at = (score + SCORE_REACH) * POINTS_PER_SCORE;
    if (trait->by_score == NULL || !(at >= 0 && at < SCORE_POINTS - 1)) {
        return distribution_quantile(d, gsl_cdf_ugaussian_P(score));
    }
    const double *below = &trait->by_score[(size_t)at];
    return below[0] + (below[1] - below[0]) * (at - floor(at));
}

TraitId traits_draw(const Traits *traits, size_t draw, const gsl_rng *rng, TraitValues *values)
{
    for (TraitId id = 0; id < TRAIT_COUNT; id++) {
        values->of[id] = traits->of[id].is_given ? traits->of[id].distribution.a : NAN;
    }
    double independent[TRAIT_COUNT];
    for (size_t i = 0; i < traits->n_varying; i++) {
        const TraitId id = traits->varying[i];
        const Trait *trait = &traits->of[id];
        independent[i] = gsl_ran_gaussian_ziggurat(rng, 1);
        double score = 0;
        for (size_t j = 0; j <= i; j++) {
            score += traits->factor[i][j] * independent[j];
        }
        values->of[id] = trait->column != NULL ? trait->column[draw] : value_at_score(trait, score);
        if (!(values->of[id] >= trait->lo && values->of[id] <= trait->hi)) {
            return id;
        }
    }
    return TRAIT_COUNT;
}
