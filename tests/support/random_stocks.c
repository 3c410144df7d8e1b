#include "tests/support/random_stocks.h"

#include "base/random.h"
#include "tests/support/production_data.h"

#include <gsl/gsl_randist.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

/* Each draw is a statement of its own, since C leaves the order of arguments to the compiler. */

typedef enum { CONSTANT, RAMP, PULSES, CRASH, MORATORIUM, CYCLES, WANDERING, HISTORIES } History;

typedef struct {
    double r, p, k, start;
    size_t n_years;
    double pattern[MAX_YEARS]; /* of the fishing, from 0 to about 1 */
    double process_errors[MAX_YEARS];
    double depletion[MAX_YEARS], catches[MAX_YEARS]; /* over K */
} Truth;

static bool chance(const gsl_rng *rng, double probability)
{
    return gsl_rng_uniform(rng) < probability;
}

static double log_flat(const gsl_rng *rng, double lo, double hi)
{
    return lo * pow(hi / lo, gsl_rng_uniform(rng));
}

static double jitter(const gsl_rng *rng, double log_sd)
{
    return exp(gsl_ran_gaussian(rng, log_sd));
}

/* By way of its text, so that a user can type the very same prior. */
static Distribution prior_of(const char *family, double a, double b, double lo, double hi)
{
    char text[96];
    (void)snprintf(text, sizeof text, "%s(%.4g, %.4g)", family, a, b);
    return prior_within(text, lo, hi);
}

static Distribution fixed_at(double value)
{
    return distribution_fixed(round(value * 1e4) / 1e4);
}

/* Any family, about this centre and with about this CV. */
static Distribution prior_about(const gsl_rng *rng, double centre, double cv, double lo, double hi)
{
    const double shape = fmax(1 / (cv * cv), 1);
    switch (gsl_rng_uniform_int(rng, 7)) {
    case 0:
        return prior_of("uniform", fmax(centre * (1 - 2 * cv), lo), centre * (1 + 2 * cv), lo, hi);
    case 1:
        return prior_of("loguniform", centre * exp(-2 * cv), centre * exp(2 * cv), lo, hi);
    case 2:
        return prior_of("normal", centre, centre * cv, lo, hi);
    case 3:
        return prior_of("gamma", shape, shape / centre, lo, hi);
    case 4:
        if (centre < 0.9 && hi <= MAX_SHAPE) {
            return prior_of("beta", shape, fmax(shape * (1 / centre - 1), 1), lo, hi);
        }
        break;
    default:
        break;
    }
    return prior_of("lognormal", centre, cv, lo, hi);
}

static void draw_pattern(const gsl_rng *rng, Truth *truth)
{
    const History history = (History)gsl_rng_uniform_int(rng, HISTORIES);
    const double turn = gsl_ran_flat(rng, 0.2, 0.8);
    const double length = gsl_ran_flat(rng, 0.05, 0.4);
    const double low = gsl_ran_flat(rng, 0, 0.4);
    const double noise = chance(rng, 0.5) ? 0 : gsl_ran_flat(rng, 0, 0.4);
    double walk = 0;
    for (size_t t = 0; t < truth->n_years; t++) {
        const double x = ((double)t + 0.5) / (double)truth->n_years;
        walk = 0.9 * walk + gsl_ran_gaussian(rng, 0.3);
        const double by_history[] = {
            [CONSTANT] = 1,
            [RAMP] = x,
            [PULSES] = fmod(x + turn, 0.5) < length / 2 + 0.05 ? 1 : low / 2,
            [CRASH] = x < turn ? x / turn : low,
            [MORATORIUM] = x > turn && x < turn + 2 * length ? 0 : fmin(2 * x / turn, 1),
            [CYCLES] = fabs(sin(M_PI * x / (length + 0.1))),
            [WANDERING] = exp(walk) / 2};
        truth->pattern[t] = by_history[history] * jitter(rng, noise);
    }
}

/* The catch is `scale` times the pattern, and times P if it follows the stock. The fishery always
 * leaves a tenth of the stock. Returns the lowest P. */
static double project(Truth *truth, double scale, bool follows_stock)
{
    double depletion = truth->start;
    double lowest = depletion;
    for (size_t t = 0; t < truth->n_years; t++) {
        const double grown = fmax(next_depletion(truth->r, truth->p, depletion, 0), 0.002);
        const double wanted = scale * truth->pattern[t] * (follows_stock ? depletion : 1);
        truth->depletion[t] = depletion;
        truth->catches[t] = fmin(wanted, 0.9 * grown);
        lowest = fmin(lowest, depletion);
        depletion = (grown - truth->catches[t]) * truth->process_errors[t];
    }
    return lowest;
}

/* The fishing is as hard as takes the stock down to a given share of where it would be. */
static void draw_fishing(const gsl_rng *rng, Truth *truth)
{
    const bool follows_stock = chance(rng, 0.5);
    const double process_sd = chance(rng, 0.6) ? 0 : log_flat(rng, 0.01, 0.2);
    for (size_t t = 0; t < truth->n_years; t++) {
        truth->process_errors[t] = jitter(rng, process_sd);
    }
    const double share =
        chance(rng, 0.25) ? log_flat(rng, 0.01, 0.2) : gsl_ran_flat(rng, 0.1, 0.95);
    const double target = share * project(truth, 0, follows_stock);
    double lo = 1e-4;
    double hi = 10;
    for (int halving = 0; halving < 24; halving++) {
        const double middle = sqrt(lo * hi);
        *(project(truth, middle, follows_stock) > target ? &lo : &hi) = middle;
    }
    (void)project(truth, lo, follows_stock);
}

static void draw_truth(const gsl_rng *rng, Truth *truth)
{
    truth->n_years = (size_t)(chance(rng, 0.8) ? log_flat(rng, 10, 90) : log_flat(rng, 90, 301));
    truth->r = chance(rng, 0.8) ? log_flat(rng, 0.03, 0.8) : gsl_ran_flat(rng, 0.8, 2);
    truth->p = chance(rng, 0.4) ? 1 : chance(rng, 0.25) ? 0 : log_flat(rng, 0.1, 4);
    truth->k = log_flat(rng, 1e2, 1e7);
    truth->start = chance(rng, 0.6) ? 1 : gsl_ran_flat(rng, 0.15, 1.15);
    draw_pattern(rng, truth);
    draw_fishing(rng, truth);
}

static void draw_catches(const gsl_rng *rng, const Truth *truth, Observations *data)
{
    const double log_sd = chance(rng, 0.4) ? 0 : log_flat(rng, 0.02, 0.6);
    data->first_year = 2020 - (int)truth->n_years;
    data->n_years = truth->n_years;
    for (size_t t = 0; t < data->n_years; t++) {
        data->catches[t] = truth->k * truth->catches[t] * jitter(rng, log_sd);
    }
    if (chance(rng, 0.15)) {
        data->n_years--;
        observations_add_year_without_catch(data);
    }
}

/* It may start late, end early, skip years and have gaps, but it has three values. */
static void draw_index(const gsl_rng *rng, const Truth *truth, double log_q, double *index)
{
    const size_t n = truth->n_years;
    const double log_sd = log_flat(rng, 0.02, 0.8);
    size_t count = 0;
    while (count < MIN_INDEX_POINTS) {
        const size_t first = chance(rng, 0.5) ? 0 : gsl_rng_uniform_int(rng, n);
        const size_t last = chance(rng, 0.8) ? n : gsl_rng_uniform_int(rng, n);
        const size_t interval = chance(rng, 0.7) ? 1 : 2 + gsl_rng_uniform_int(rng, 4);
        const double gaps = chance(rng, 0.7) ? 0 : gsl_ran_flat(rng, 0, 0.6);
        count = 0;
        for (size_t t = 0; t < n; t++) {
            index[t] = NAN;
            if (t >= first && t <= last && (t - first) % interval == 0 && !chance(rng, gaps)) {
                index[t] = exp(log_q) * truth->k * truth->depletion[t] * jitter(rng, log_sd);
                count++;
            }
        }
    }
}

static void draw_indices(const gsl_rng *rng, const Truth *truth, double log_q, Observations *data)
{
    data->n_indices = chance(rng, 0.55) ? 1 : 2 + gsl_rng_uniform_int(rng, 3);
    for (size_t i = 0; i < data->n_indices; i++) {
        draw_index(rng, truth, log_q + gsl_ran_gaussian(rng, 0.3), data->index[i]);
    }
    if (data->ends_without_catch && isnan(data->index[0][data->n_years - 1])) {
        data->index[0][data->n_years - 1] =
            exp(log_q) * truth->k * truth->depletion[data->n_years - 1];
    }
}

/* None, the paper's, or with one bound close to the truth, on either side of it. */
static Distribution draw_log_q_bounds(const gsl_rng *rng, double log_q)
{
    if (chance(rng, 0.5)) {
        return UNBOUNDED_LOG_Q;
    }
    if (chance(rng, 0.6)) {
        return prior_of("uniform", -20, 0, -200, 200);
    }
    const double near = log_q + gsl_ran_gaussian(rng, 0.5);
    const double width = log_flat(rng, 1, 20);
    return chance(rng, 0.5) ? prior_of("uniform", near, near + width, -200, 200)
                            : prior_of("uniform", near - width, near, -200, 200);
}

static Distribution draw_shape_prior(const gsl_rng *rng, const Truth *truth)
{
    if (chance(rng, 0.6)) {
        return fixed_at(chance(rng, 0.7) ? truth->p : chance(rng, 0.7) ? 1 : 0);
    }
    if (chance(rng, 0.6)) {
        return prior_of("uniform", 0, chance(rng, 0.7) ? 1 : log_flat(rng, 2, 10), 0, MAX_SHAPE);
    }
    const double centre = fmin(fmax(truth->p, 0.1) * jitter(rng, 0.3), 6);
    return prior_about(rng, centre, log_flat(rng, 0.1, 1), 0, MAX_SHAPE);
}

static Distribution draw_start_prior(const gsl_rng *rng, const Truth *truth)
{
    if (chance(rng, truth->start == 1 ? 0.9 : 0.45)) {
        return fixed_at(chance(rng, 0.8) ? truth->start : 1);
    }
    if (chance(rng, 0.3)) {
        return prior_of("uniform", 0.1, chance(rng, 0.7) ? 1 : 1.5, 0.001, MAX_INITIAL_DEPLETION);
    }
    const double centre = fmin(truth->start * jitter(rng, 0.2), 1.3);
    return prior_about(rng, centre, log_flat(rng, 0.05, 0.5), 0.001, MAX_INITIAL_DEPLETION);
}

/* The paper's, a far wider one, or one about a guess that may leave no K that survives. */
static void draw_k_prior(const gsl_rng *rng, const Truth *truth, Trial *trial)
{
    Model *model = &trial->model;
    if (chance(rng, 0.5)) {
        return;
    }
    if (chance(rng, 0.3)) {
        const char *family = chance(rng, 0.8) ? "loguniform" : "uniform";
        const double lo = log_flat(rng, 0.1, 2);
        model->k = prior_of(family, lo, log_flat(rng, 100, 1e4), 0, MAX_K_OVER_CATCH);
        return;
    }
    const double guess = truth->k * jitter(rng, 0.5);
    const double cv = log_flat(rng, 0.05, 1.2);
    if (chance(rng, 0.5)) {
        model->k_unit = K_IN_CATCH_UNITS;
        model->k = prior_about(rng, guess, cv, 0, INFINITY);
    } else {
        const double centre = fmin(guess / observations_max_catch(&trial->data), 1e4);
        model->k = prior_about(rng, centre, cv, MIN_K_OVER_CATCH, MAX_K_OVER_CATCH);
    }
}

/* Fixed, flat, or about a guess: wide or narrow, and sometimes in conflict with the data. */
static Distribution draw_r_prior(const gsl_rng *rng, const Truth *truth)
{
    const double miss = chance(rng, 0.75) ? 0.25 : 1;
    const double guess = fmin(fmax(truth->r * jitter(rng, miss), 0.01), 1.9);
    if (chance(rng, 0.08)) {
        return fixed_at(guess);
    }
    if (chance(rng, 0.2)) {
        return prior_of("uniform", 0, fmin(2, 0.5 * ceil(4 * guess)), 0, MAX_GROWTH_RATE);
    }
    if (chance(rng, 0.15)) {
        return prior_of("normal", guess, 0.2, 0, MAX_GROWTH_RATE);
    }
    const double cv = chance(rng, 0.75) ? gsl_ran_flat(rng, 0.2, 1.2) : log_flat(rng, 0.02, 0.2);
    return prior_about(rng, guess, cv, 0, MAX_GROWTH_RATE);
}

void random_stock(uint64_t seed, Trial *trial)
{
    Random random;
    const gsl_rng *rng = random_init(&random, stream_with_text(stream_key(seed), "random stock"));
    Truth truth = {0};
    memset(trial, 0, sizeof *trial);
    draw_truth(rng, &truth);
    draw_catches(rng, &truth, &trial->data);
    const double log_q = gsl_ran_flat(rng, -16, -2);
    draw_indices(rng, &truth, log_q, &trial->data);

    trial->model = paper_model("1");
    production_settings(&trial->model)->log_q = draw_log_q_bounds(rng, log_q);
    trial->model.shape.prior = draw_shape_prior(rng, &truth);
    trial->model.initial_depletion = draw_start_prior(rng, &truth);
    draw_k_prior(rng, &truth, trial);
    if (chance(rng, 0.1)) {
        const double shape = log_flat(rng, 0.5, 5);
        trial->model.precision = prior_of("gamma", shape, log_flat(rng, 0.002, 0.5), 0, INFINITY);
    }
    trial->n_priors = chance(rng, 0.8) ? 1 : 2 + gsl_rng_uniform_int(rng, TRIAL_PRIORS - 1);
    for (size_t j = 0; j < trial->n_priors; j++) {
        trial->priors[j] = draw_r_prior(rng, &truth);
    }
}
