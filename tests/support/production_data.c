#include "tests/support/production_data.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { BINS_PER_UNIT = 4000, BINS = 50 * BINS_PER_UNIT, LOG_OFFSET = 20 };

static Distribution parse(const char *text, double most)
{
    Distribution distribution;
    Error error;
    if (!distribution_parse(text, NULL, 0, &distribution, &error) ||
        !distribution_truncate(&distribution, 0, most)) {
        abort();
    }
    return distribution;
}

Distribution r_prior(const char *text)
{
    return parse(text, MAX_GROWTH_RATE);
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
                   .shape.prior = parse(shape, MAX_SHAPE),
                   .initial_depletion = distribution_fixed(1),
                   .k = parse("loguniform(1, 50)", INFINITY),
                   .precision = parse("gamma(0.001, 0.001)", INFINITY),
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

static double next_depletion(double r, double p, double depletion, double removed)
{
    const double rate = p == 1   ? 1 - depletion
                        : p == 0 ? -log(depletion)
                                 : (1 - pow(depletion, p)) / p;
    return fmax(depletion + r * depletion * rate - removed, 0.001);
}

double simulate_index(Parameters truth, const gsl_rng *rng, Observations *data)
{
    double depletion = 1;
    data->n_indices = 1;
    for (size_t t = 0; t < data->n_years; t++) {
        if (t > 0) {
            depletion = next_depletion(truth.r, truth.p, depletion, data->catches[t - 1] / truth.k);
        }
        data->index[0][t] =
            truth.q * truth.k * depletion * exp(gsl_ran_gaussian(rng, truth.log_sd));
    }
    return depletion;
}

/* Also fills in the quantities. */
static double log_likelihood(const Observations *data, const Model *model, double r, double k,
                             double p, double *values)
{
    double depletion = model->initial_depletion.a;
    double n = 0;
    double sum = 0;
    double squares = 0;
    for (size_t t = 0; t < data->n_years; t++) {
        depletion = t == 0 ? depletion : next_depletion(r, p, depletion, data->catches[t - 1] / k);
        if (!isnan(data->index[0][t])) {
            const double log_q = log(data->index[0][t] / (k * depletion));
            n++;
            sum += log_q;
            squares += log_q * log_q;
        }
    }
    const double peak = p == 0 ? exp(-1) : pow(1 + p, -1 / p);
    values[QUANTITY_MSY] = r * k * peak / (1 + p);
    values[QUANTITY_DEPLETION] = depletion;
    values[QUANTITY_R] = r;
    values[QUANTITY_K] = k;
    values[QUANTITY_B_MSY] = k * peak;
    values[QUANTITY_F_MSY] = r / (1 + p);
    values[QUANTITY_H] = 0;
    values[QUANTITY_P] = p;
    values[QUANTITY_B_BMSY] = depletion / peak;
    values[QUANTITY_F_FMSY] =
        fmin(data->catches[data->n_years - 1] / (k * depletion) * (1 + p) / r, F_FMSY_CAP);
    const double spread = model->precision.b + (squares - sum * sum / n) / 2;
    const double exponent = model->precision.a + (n - 1) / 2;
    const double scale = sqrt(spread / (exponent * n));
    const Distribution log_q = production_settings(model)->log_q;
    const double within = gsl_cdf_tdist_P((log_q.hi - sum / n) / scale, 2 * exponent) -
                          gsl_cdf_tdist_P((log_q.lo - sum / n) / scale, 2 * exponent);
    return log(within) - exponent * log(spread);
}

static void summarise(const double *histogram, double weight, double sum, double squares,
                      Summary *out)
{
    out->mean = sum / weight;
    out->sd = sqrt(fmax(squares / weight - out->mean * out->mean, 0));
    double below = 0;
    Level level = 0;
    for (size_t bin = 0; bin < BINS && level < LEVEL_COUNT; bin++) {
        below += histogram[bin];
        for (; level < LEVEL_COUNT && below >= LEVEL_PROBABILITIES[level] * weight; level++) {
            out->quantile[level] =
                bin == 0 ? 0 : exp(((double)bin + 0.5) / BINS_PER_UNIT - LOG_OFFSET);
        }
    }
}

/* The nodes are a Kronecker grid, whose every projection is even; r and p go as squares, to
 * resolve the lower ends of their intervals. */
bool brute_force(const Observations *data, const Model *model, const Distribution *r, double r_most,
                 size_t n_nodes, Summary *summaries)
{
    double(*histograms)[BINS] = calloc(QUANTITY_COUNT, sizeof *histograms);
    const bool has_shape = model->shape.prior.family != FAMILY_FIXED;
    const double unit = model->k_unit == K_IN_MAX_CATCHES ? observations_max_catch(data) : 1;
    double sums[2][QUANTITY_COUNT] = {{0}};
    double weight = 0;
    for (size_t i = 0; histograms != NULL && i < n_nodes; i++) {
        const double u = ((double)i + 0.5) / (double)n_nodes;
        const double v = fmod((double)i * (has_shape ? 0.7548776662466927 : 0.6180339887498949), 1);
        const double w = has_shape ? fmod(0.3 + (double)i * 0.5698402909980532, 1) : 1;
        const double rate = r->lo + (r_most - r->lo) * u * u;
        const double k = model->k.lo * pow(model->k.hi / model->k.lo, v);
        const double p =
            model->shape.prior.lo + (model->shape.prior.hi - model->shape.prior.lo) * w * w;
        double values[QUANTITY_COUNT];
        const double density =
            u * w * k *
            exp(log_likelihood(data, model, rate, k * unit, p, values) +
                distribution_log_density(r, rate) + distribution_log_density(&model->k, k) +
                distribution_log_density(&model->shape.prior, p));
        weight += density;
        for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
            sums[0][q] += density * values[q];
            sums[1][q] += density * values[q] * values[q];
            histograms[q][(size_t)fmin(fmax((log(values[q]) + LOG_OFFSET) * BINS_PER_UNIT, 0),
                                       BINS - 1)] += density;
        }
    }
    for (Quantity q = 0; histograms != NULL && q < QUANTITY_COUNT; q++) {
        summarise(histograms[q], weight, sums[0][q], sums[1][q], &summaries[q]);
    }
    const bool ok = histograms != NULL;
    free(histograms);
    return ok;
}

static bool collapses(const Observations *data, double r, double k, double p)
{
    double depletion = 1;
    for (size_t t = 0; t + 1 < data->n_years && depletion > 0.001; t++) {
        depletion = next_depletion(r, p, depletion, data->catches[t] / k);
    }
    return depletion <= 0.001;
}

/* Adds one line's weight (last) and weighted quantities, without the prior on r. */
static void sum_line(const Observations *data, const Model *model, double r, double p, double *sums)
{
    enum { STEPS = 360 };
    const double nearest = 1e-8;
    const double unit = observations_max_catch(data);
    double edge[] = {log(model->k.lo), log(model->k.hi)};
    for (int halving = 0; halving < 36; halving++) {
        const double middle = (edge[0] + edge[1]) / 2;
        edge[!collapses(data, r, exp(middle) * unit, p)] = middle;
    }
    const double from = asinh((log(model->k.lo) - edge[1]) / nearest);
    const double step = (asinh((log(model->k.hi) - edge[1]) / nearest) - from) / STEPS;
    double coarse[STEPS + 1];
    double highest = -INFINITY;
    for (int i = 0; i <= STEPS; i++) {
        const double v = from + step * i;
        double values[QUANTITY_COUNT];
        coarse[i] =
            log(cosh(v)) +
            log_likelihood(data, model, r, exp(edge[1] + nearest * sinh(v)) * unit, p, values);
        highest = fmax(highest, coarse[i]);
    }
    /* A precise index makes a ridge thinner than those steps, so the ones that matter are divided.
     */
    for (int i = 0; i < STEPS; i++) {
        const double height = fmax(coarse[i], coarse[i + 1]);
        const int parts =
            height > highest - 3 || (height > highest - 25 && fabs(coarse[i] - coarse[i + 1]) > 1)
                ? 16
                : 1;
        for (int part = 0; height > highest - 25 && part < parts; part++) {
            const double v = from + step * (i + (part + 0.5) / parts);
            double values[QUANTITY_COUNT + 1] = {[QUANTITY_COUNT] = 1};
            const double weight =
                step / parts * cosh(v) *
                exp(log_likelihood(data, model, r, exp(edge[1] + nearest * sinh(v)) * unit, p,
                                   values));
            for (size_t q = 0; q <= QUANTITY_COUNT; q++) {
                sums[q] += weight * values[q];
            }
        }
    }
}

void collapse_grid_means(const Observations *data, const Model *model, const Distribution *priors,
                         size_t n_priors, double (*means)[QUANTITY_COUNT + 1])
{
    /* r = 2 u^2, so that r = 0.5, where a prior may end, is the edge of a step. */
    enum { R_STEPS = 480 };
    memset(means, 0, n_priors * sizeof *means);
    for (int i = 0; i < R_STEPS; i++) {
        const double u = (i + 0.5) / R_STEPS;
        double sums[QUANTITY_COUNT + 1] = {0};
        sum_line(data, model, 2 * u * u, model->shape.prior.a, sums);
        for (size_t j = 0; j < n_priors * (QUANTITY_COUNT + 1); j++) {
            const size_t prior = j / (QUANTITY_COUNT + 1);
            means[prior][j % (QUANTITY_COUNT + 1)] +=
                u * exp(distribution_log_density(&priors[prior], 2 * u * u)) *
                sums[j % (QUANTITY_COUNT + 1)];
        }
    }
    for (size_t j = 0; j < n_priors; j++) {
        for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
            means[j][q] /= means[j][QUANTITY_COUNT];
        }
    }
}
