/* Simulation-based calibration (Cook et al. 2006). When parameters are drawn from the priors and
 * data from the model, a true value falls below each posterior quantile with just that quantile's
 * probability. The precision gets a proper prior, since gamma(0.001, 0.001) cannot be drawn from.
 * A stock that collapses gives no data, so the draws are from the prior conditional on survival. */
#include "tests/support/production_data.h"

#include <gsl/gsl_errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { TRIALS = 4000, YEARS = 50 };
static const Quantity CHECKED[] = {QUANTITY_MSY, QUANTITY_DEPLETION, QUANTITY_R, QUANTITY_K,
                                   QUANTITY_P};

/* A fixed p sits exactly on its value, so truths below a quantile and truths at or below it are
 * counted apart. */
typedef struct {
    size_t below[QUANTITY_COUNT][LEVEL_COUNT], at_most[QUANTITY_COUNT][LEVEL_COUNT];
    size_t not_ok;
} Counts;

static Parameters draw_parameters(const Model *model, const Distribution *r, const gsl_rng *rng)
{
    Parameters truth;
    truth.r = distribution_quantile(r, gsl_rng_uniform(rng));
    truth.k = distribution_quantile(&model->k, gsl_rng_uniform(rng));
    truth.p = distribution_quantile(&model->shape.prior, gsl_rng_uniform(rng));
    truth.q = exp(distribution_quantile(&production_settings(model)->log_q, gsl_rng_uniform(rng)));
    truth.log_sd = 1 / sqrt(distribution_quantile(&model->precision, gsl_rng_uniform(rng)));
    return truth;
}

static void run_trial(const Model *model, const Distribution *r, size_t trial, Observations *data,
                      Workspace *workspace, Counts *counts)
{
    Random random;
    const gsl_rng *rng = random_init(&random, stream_with_number(stream_key(2006), (double)trial));
    data->n_years = YEARS;
    for (size_t t = 0; t < YEARS; t++) {
        data->catches[t] = fmin((double)t / 25, fmax(1 - ((double)t - 25) / 15, 0.3));
    }
    Parameters truth;
    double depletion = 0;
    do {
        truth = draw_parameters(model, r, rng);
        depletion = simulate_index(truth, rng, data);
    } while (depletion <= 0.001);
    const double values[QUANTITY_COUNT] = {
        [QUANTITY_MSY] = truth.r * truth.k * pow(1 + truth.p, -(1 + truth.p) / truth.p),
        [QUANTITY_DEPLETION] = depletion,
        [QUANTITY_R] = truth.r,
        [QUANTITY_K] = truth.k,
        [QUANTITY_P] = truth.p};
    FitRow fit;
    fit_priors(data, model, r, 1, workspace, &fit);
#pragma omp critical
    {
        counts->not_ok += fit.status != FIT_OK ? 1 : 0;
        for (size_t i = 0; i < COUNT_OF(CHECKED) * LEVEL_COUNT; i++) {
            const Quantity q = CHECKED[i / LEVEL_COUNT];
            const double quantile = fit.summary[q].quantile[i % LEVEL_COUNT];
            counts->below[q][i % LEVEL_COUNT] += values[q] < quantile ? 1 : 0;
            counts->at_most[q][i % LEVEL_COUNT] += values[q] <= quantile ? 1 : 0;
        }
    }
}

static bool calibrate(const char *shape, const char *prior)
{
    Model model = paper_model(shape);
    model.precision = (Distribution){FAMILY_GAMMA, 3, 0.25, .hi = INFINITY};
    const Distribution r = r_prior(prior);
    Counts counts = {0};
#pragma omp parallel
    {
        Workspace workspace = {0};
        Observations *data = calloc(1, sizeof *data);
#pragma omp for schedule(dynamic)
        for (size_t trial = 0; trial < TRIALS; trial++) {
            if (data == NULL) {
                abort();
            }
            run_trial(&model, &r, trial, data, &workspace, &counts);
        }
        workspace_free(&workspace);
        free(data);
    }
    printf("p = %s, r = %s: %d trials, %zu not ok; %% of truths below the 2.5, 50 and 97.5%% "
           "quantiles\n",
           shape, prior, TRIALS, counts.not_ok);
    bool passed = true;
    for (size_t i = 0; i < COUNT_OF(CHECKED); i++) {
        const Quantity q = CHECKED[i];
        printf("  %-10s", QUANTITY_NAMES[q]);
        for (Level level = 0; level < LEVEL_COUNT; level++) {
            const double expected = LEVEL_PROBABILITIES[level];
            const double margin = 3.5 * sqrt(expected * (1 - expected) / TRIALS);
            const double least = (double)counts.below[q][level] / TRIALS;
            const double most = (double)counts.at_most[q][level] / TRIALS;
            const bool agrees = least <= expected + margin && most >= expected - margin;
            printf(most > least ? "  %5.1f to %5.1f" : "  %5.1f", 100 * least, 100 * most);
            printf("%s", agrees ? "" : " FAILED");
            passed = passed && agrees;
        }
        printf("\n");
    }
    return passed;
}

int main(void)
{
    (void)gsl_set_error_handler_off();
    const bool schaefer = calibrate("1", "normal(0.16, 0.2)");
    const bool pella = calibrate("uniform(0, 1)", "uniform(0, 0.5)");
    return schaefer && pella ? 0 : 1;
}
