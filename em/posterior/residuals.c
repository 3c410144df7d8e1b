#include "em/posterior/residuals.h"

#include "base/draws.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>
#include <gsl/gsl_sf_gamma.h>
#include <math.h>

/* For each draw: sums over the years, and room for a replicated observation. */
typedef struct {
    double *squares, *scores, *replicated;
} Tally;

/* The log of the ways to cut `count` like signs into `runs` runs. */
static double log_ways(size_t count, size_t runs)
{
    return runs >= 1 && runs <= count ? gsl_sf_lnchoose((unsigned)count - 1, (unsigned)runs - 1)
                                      : -INFINITY;
}

double runs_probability(size_t runs, size_t positive, size_t negative)
{
    if (positive == 0 ||
        negative == 0) { /* the chance that a fair coin falls the same way every time */
        return positive + negative > 1 ? pow(2, 1 - (double)(positive + negative)) : NAN;
    }
    const double log_orders = gsl_sf_lnchoose((unsigned)(positive + negative), (unsigned)positive);
    double total = 0;
    for (size_t n = 2; n <= runs; n++) {
        total += exp(log_ways(positive, n / 2) + log_ways(negative, n - n / 2) - log_orders) +
                 exp(log_ways(positive, n - n / 2) + log_ways(negative, n / 2) - log_orders);
    }
    return fmin(total, 1);
}

static void count_runs(IndexFit *fit, size_t n_years)
{
    size_t counts[2] = {0};
    bool was_positive = false;
    for (size_t t = 0; t < n_years; t++) {
        if (!isnan(fit->residual[t])) {
            const bool is_positive = fit->residual[t] > 0;
            fit->runs += fit->runs == 0 || is_positive != was_positive ? 1 : 0;
            counts[is_positive]++;
            was_positive = is_positive;
        }
    }
    fit->runs_p = runs_probability(fit->runs, counts[1], counts[0]);
}

static bool check_year(IndexFit *fit, size_t t, double observed, size_t n, Tally tally,
                       const gsl_rng *rng, Error *error)
{
    double below = 0;
    for (size_t draw = 0; draw < n; draw++) {
        const double expected = fit->expected.draws[t * n + draw];
        const double sd = fit->log_sd[t * n + draw];
        const double score = log(observed / expected) / sd;
        below += gsl_cdf_ugaussian_P(score);
        tally.squares[draw] += pow(observed - expected, 2);
        tally.scores[draw] += score * score;
        tally.replicated[draw] = expected * exp(gsl_ran_gaussian_ziggurat(rng, sd));
    }
    fit->pit[t] = below / (double)n;
    fit->residual[t] = log(observed / fit->expected.by_year[t].quantile[LEVEL_MEDIAN]);
    if (n == 1) { /* a point estimate, whose predictions are lognormal */
        fit->predictive[t] = fit->expected.by_year[t];
        for (Level level = 0; level < LEVEL_COUNT; level++) {
            fit->predictive[t].quantile[level] =
                fit->predictive[t].mean *
                exp(fit->log_sd[t] * gsl_cdf_ugaussian_Pinv(LEVEL_PROBABILITIES[level]));
        }
        return true;
    }
    return draws_summarise((Draws){tally.replicated, 1, n, 0}, &fit->predictive[t], error);
}

/* The predictive p-value is the chance that replicated data have a larger sum of squared scores.
 * Theirs is chi-squared whatever the draw, so none need be simulated. */
static void conclude(IndexFit *fit, const Observations *data, size_t k, size_t n, Tally tally)
{
    const double points = (double)observations_index_points(data, k);
    double mean = 0;
    for (size_t t = 0; t < data->n_years; t++) {
        if (!isnan(data->index[k][t])) {
            mean += data->index[k][t] / points;
            fit->log_rmse += pow(fit->residual[t], 2) / points;
            fit->covered += fabs(fit->pit[t] - 0.5) <= 0.475 ? 1 / points : 0;
        }
    }
    for (size_t draw = 0; draw < n; draw++) {
        fit->rmse += sqrt(tally.squares[draw] / points) / (double)n;
        fit->predictive_p += gsl_cdf_chisq_Q(tally.scores[draw], points) / (double)n;
    }
    fit->nrmse = fit->rmse / mean;
    fit->log_rmse = sqrt(fit->log_rmse);
    fit->mase = fit->natural_mase = NAN;
    count_runs(fit, data->n_years);
}

bool diagnose_indices(Estimate *estimate, StreamKey name, Arena *arena, Error *error)
{
    const Observations *data = estimate->data;
    const size_t n = estimate_draws(estimate);
    Random random;
    const gsl_rng *rng = random_init(&random, stream_with_text(name, "predictive"));
    bool ok = true;
    for (size_t k = 0; ok && k < data->n_indices; k++) {
        IndexFit *fit = &estimate->indices[k];
        double *numbers = arena_array(arena, 3 * n + 2 * data->n_years, sizeof *numbers, error);
        fit->predictive = arena_array(arena, data->n_years, sizeof(Summary), error);
        if (numbers == NULL || fit->predictive == NULL) {
            return false;
        }
        const Tally tally = {numbers, numbers + n, numbers + 2 * n};
        fit->residual = numbers + 3 * n;
        fit->pit = fit->residual + data->n_years;
        for (size_t t = 0; ok && t < data->n_years; t++) {
            fit->residual[t] = fit->pit[t] = NAN;
            fit->predictive[t] = SUMMARY_UNKNOWN;
            ok = isnan(data->index[k][t]) ||
                 check_year(fit, t, data->index[k][t], n, tally, rng, error);
        }
        conclude(fit, data, k, n, tally);
    }
    return ok;
}
