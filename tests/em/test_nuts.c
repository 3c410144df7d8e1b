/* The sampler on targets whose answers are known. */
#include "base/draws.h"
#include "em/inference/tree.h"
#include "em/inference/unknown.h"
#include "em/posterior/convergence.h"
#include "stock/estimate_builder.h"
#include "tests/support/support.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>
#include <omp.h>

enum { CHAINS = 4, LENGTH = 1500, WALK = 20, FUNNEL = 5 };

static void start_near_zero(const void *model, double size, const gsl_rng *rng, double *x)
{
    (void)size;
    for (size_t i = 0; i < ((const Target *)model)->dimension; i++) {
        x[i] = gsl_ran_flat(rng, -1, 1);
    }
}

/* A random walk whose steps have SDs from 0.01 to 100. */
static double step_sd(size_t i)
{
    return pow(10, -2 + 4.0 * (double)i / (WALK - 1));
}

static double walk(const void *model, const double *x, double *gradient, void *tape)
{
    (void)model, (void)tape;
    double total = 0;
    for (size_t i = 0; i < WALK; i++) {
        const double z = (x[i] - (i > 0 ? x[i - 1] : 3)) / step_sd(i);
        total -= z * z / 2;
        gradient[i] = -z / step_sd(i);
        if (i > 0) {
            gradient[i - 1] += z / step_sd(i);
        }
    }
    return total;
}

/* Neal's funnel: v is normal(0, width), and the rest are normal(0, exp(v/2)). */
static double funnel_width;

static double funnel(const void *model, const double *x, double *gradient, void *tape)
{
    (void)model, (void)tape;
    double total = -pow(x[0] / funnel_width, 2) / 2;
    gradient[0] = -x[0] / pow(funnel_width, 2);
    for (size_t i = 1; i < FUNNEL; i++) {
        gradient[i] = -x[i] * exp(-x[0]);
        total += (x[i] * gradient[i] - x[0]) / 2;
        gradient[0] -= (x[i] * gradient[i] + 1) / 2;
    }
    return total;
}

static NutsSample sample_of(Target target, double acceptance, size_t max_depth)
{
    target.model = &target;
    target.start = start_near_zero;
    NutsSample sample;
    const NutsSettings settings = {CHAINS, 600, LENGTH, acceptance, max_depth};
    assert_ok(nuts_sample(&target, settings, stream_key(7), &scratch, &sample, &error));
    assert_non_null(sample.points);
    return sample;
}

/* The share of draws below the quantile must be right to four standard errors. */
static void assert_quantile(const double *values, size_t stride, double quantile,
                            double probability)
{
    double *below = allocate(sizeof(double) * CHAINS * LENGTH);
    double share = 0;
    for (size_t i = 0; i < (size_t)CHAINS * LENGTH; i++) {
        below[i] = values[i * stride] < quantile;
        share += below[i] / (CHAINS * LENGTH);
    }
    double ess = 0;
    assert_ok(draws_ess((Draws){below, CHAINS, .length = LENGTH}, &ess, &error));
    assert_true(ess > 200);
    assert_within(share, probability, 4 * sqrt(probability * (1 - probability) / ess));
}

static void assert_normal(const double *values, size_t stride, double mean, double sd)
{
    for (Level level = 0; level < LEVEL_COUNT; level++) {
        const double p = LEVEL_PROBABILITIES[level];
        assert_quantile(values, stride, mean + gsl_cdf_gaussian_Pinv(p, sd), p);
    }
}

TEST(a_badly_scaled_correlated_normal_is_learnt)
{
    const NutsSample sample = sample_of((Target){.dimension = WALK, .log_density = walk}, 0.8, 10);
    double variance = 0;
    for (size_t i = 0; i < WALK; i++) {
        variance += pow(step_sd(i), 2);
        assert_normal(sample.points + i, WALK, 3, sqrt(variance));
    }
    assert_int_equal(sample.health.divergences + sample.health.cut_short, 0);
    assert_true(sample.health.steps < (size_t)10 * CHAINS * LENGTH);
    assert_within(sample.health.bfmi, 1, 0.2);
}

TEST(a_funnel_is_sampled_with_small_steps_and_flagged_with_large_ones)
{
    const Target target = {.dimension = FUNNEL, .log_density = funnel};
    funnel_width = 1.5;
    assert_normal(sample_of(target, 0.99, 10).points, FUNNEL, 0, funnel_width);
    funnel_width = 3;
    const SamplerHealth health = sample_of(target, 0.7, 10).health;
    assert_true(health.divergences > 0);
    assert_true(health.bfmi < 0.5);
    assert_true(sample_of(target, 0.99, 3).health.cut_short > LENGTH);
}

TEST(the_draws_do_not_depend_on_the_threads)
{
    const Target target = {.dimension = WALK, .log_density = walk};
    omp_set_num_threads(1);
    const NutsSample one = sample_of(target, 0.8, 10);
    omp_set_num_threads(3);
    assert_memory_equal(one.points, sample_of(target, 0.8, 10).points,
                        sizeof(double) * WALK * CHAINS * LENGTH);
}

static Unknown unknowns[7];

static double priors(const void *model, const double *x, double *gradient, void *tape)
{
    (void)model, (void)tape;
    double total = 0;
    for (size_t i = 0; i < COUNT_OF(unknowns); i++) {
        (void)unknown_read(&unknowns[i], x, 1, &total, gradient);
    }
    return total;
}

TEST(every_family_of_prior_gives_back_its_quantiles)
{
    const char *const *texts =
        LIST("uniform(2, 5)", "loguniform(0.1, 90)", "normal(-4, 2)", "lognormal(3, 0.7)",
             "gamma(2, 5)", "beta(2, 6)", "normal(1, 2)");
    size_t dimension = 0;
    for (size_t i = 0; i < COUNT_OF(unknowns); i++) {
        Distribution prior;
        assert_ok(distribution_parse(texts[i], NULL, 0, &prior, &error));
        assert_true(distribution_truncate(&prior, -INFINITY, i == 6 ? 0 : INFINITY));
        unknowns[i] = unknown_make(prior, i == 4 ? -0.5 : 1, &dimension);
    }
    const NutsSample sample =
        sample_of((Target){.dimension = dimension, .log_density = priors}, 0.9, 10);
    for (size_t i = 0; i < dimension; i++) {
        double *values = allocate(sizeof(double) * CHAINS * LENGTH);
        for (size_t draw = 0; draw < (size_t)CHAINS * LENGTH; draw++) {
            double unused[COUNT_OF(unknowns) + 1] = {0};
            values[draw] =
                unknown_read(&unknowns[i], sample.points + draw * dimension, 1, unused, unused + 1)
                    .value;
        }
        for (Level level = 0; level < LEVEL_COUNT; level++) {
            const double p = LEVEL_PROBABILITIES[level];
            assert_quantile(values, 1, unknown_quantile(&unknowns[i], p), p);
        }
    }
}

static const char *advice_under(bool can_tune)
{
    Estimate *estimate = allocate(sizeof *estimate);
    estimate_reset(estimate, NULL, DETAIL_SUMMARIES);
    estimate->scalars[0].convergence = (Convergence){1, 1000, 1000};
    estimate->health = (SamplerHealth){.steps = 100, .divergences = 1, .cut_short = 1, .bfmi = 1};
    estimate->has_words = true;
    convergence_judge(estimate, &(Tuning){1.01, .can_shorten_steps = can_tune, can_tune}, NULL);
    assert_int_equal(estimate->warnings,
                     warnings_of(WARNING_DIVERGENCES) | warnings_of(WARNING_TREE_DEPTH));
    return format("%s %s", estimate->doubts[0].text, estimate->doubts[1].text);
}

TEST(advice_names_no_setting_that_is_already_in_use)
{
    assert_contains(advice_under(true), "raise model.target_acceptance to 0.99");
    assert_contains(advice_under(true), "raise model.max_depth");
    assert_contains(advice_under(false), "diverged");
    assert_only_first_has(advice_under(true), advice_under(false), "model.");
}

RUN_TESTS(T(advice_names_no_setting_that_is_already_in_use),
          T(a_badly_scaled_correlated_normal_is_learnt),
          T(a_funnel_is_sampled_with_small_steps_and_flagged_with_large_ones),
          T(the_draws_do_not_depend_on_the_threads),
          T(every_family_of_prior_gives_back_its_quantiles))
