#include "tests/support/production_data.h"

#include "tests/support/dense_likelihood.h"

#include <gsl/gsl_randist.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

Distribution prior_within(const char *text, double lo, double hi)
{
    Distribution distribution;
    Error error;
    if (!distribution_parse(text, NULL, 0, &distribution, &error) ||
        !distribution_truncate(&distribution, lo, hi)) {
        abort();
    }
    return distribution;
}

Distribution r_prior(const char *text)
{
    return prior_within(text, 0, MAX_GROWTH_RATE);
}

const Estimator *estimator_named(const char *name)
{
    const Estimator *const *estimator = ESTIMATORS;
    while (strcmp((*estimator)->name, name) != 0) {
        estimator++;
    }
    return *estimator;
}

Model paper_model(const char *shape)
{
    Model model = {.estimator = ESTIMATORS[0],
                   .label = "model",
                   .shape.prior = prior_within(shape, 0, MAX_SHAPE),
                   .initial_depletion = distribution_fixed(1),
                   .k = prior_within("loguniform(1, 50)", 0, INFINITY),
                   .precision = prior_within("gamma(0.001, 0.001)", 0, INFINITY),
                   .nuts.chains = 4,
                   .max_rhat = 1.1};
    *production_settings(&model) = (ProductionSettings){.log_q = {FAMILY_UNIFORM, -20, 0, -20, 0},
                                                        .tolerance = 0.002,
                                                        .iterations = 85000,
                                                        .burn_in = 5000,
                                                        .thin = 40};
    return model;
}

void fit_priors(const Observations *data, const Model *model, const Distribution *priors,
                size_t n_priors, Workspace *workspace, FitRow *fits)
{
    Error error;
    Estimate *estimates = calloc(n_priors, sizeof *estimates);
    const FitRequest request = {data, model, priors, n_priors, stream_key(1), DETAIL_SCORES};
    if (estimates == NULL || !estimator_fit(&request, workspace, estimates, &error)) {
        abort();
    }
    for (size_t j = 0; j < n_priors; j++) {
        fits[j] = fit_row(&estimates[j]);
    }
    free(estimates);
}

double next_depletion(double r, double p, double depletion, double removed)
{
    const double rate = p == 1   ? 1 - depletion
                        : p == 0 ? -log(depletion)
                                 : (1 - pow(depletion, p)) / p;
    return depletion + r * depletion * rate - removed;
}

double simulate_index(Parameters truth, const gsl_rng *rng, Observations *data)
{
    double depletion = 1;
    data->n_indices = 1;
    for (size_t t = 0; t < data->n_years; t++) {
        if (t > 0 && depletion > 0) {
            depletion = next_depletion(truth.r, truth.p, depletion, data->catches[t - 1] / truth.k);
            depletion = depletion > DENSE_COLLAPSE ? depletion : 0;
        }
        const double noise = exp(gsl_ran_gaussian(rng, truth.log_sd));
        data->index[0][t] = depletion > 0 ? truth.q * truth.k * depletion * noise : NAN;
    }
    return depletion;
}
