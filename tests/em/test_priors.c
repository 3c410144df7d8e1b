/* The routes to a prior, each against an answer found another way. */
#include "base/running.h"
#include "em/priors/routes.h"
#include "study/prior/prior_file.h"
#include "tests/support/support.h"

#include <gsl/gsl_cdf.h>

#define FISH "natural_mortality = 0.3\nmax_age = 20\nmaturity_age_50 = 3.5\n"
#define GROWTH "linf = 200\ngrowth_k = 0.25\nt0 = -1\n"

static PriorFile *load(const char *route, const char *traits)
{
    const char *path = write_file(
        "prior.ini", format("[derivation]\nroute = %s\ndraws = 4000\n[traits]\n%s", route, traits));
    PriorFile *file = prior_file_load(path, NULL, 0, &scratch, &error);
    assert_ok(file != NULL);
    return file;
}

static PriorSample *draw(PriorFile *file, size_t count)
{
    PriorSample *sample = allocate(sizeof *sample);
    file->derivation.n_draws = count;
    assert_ok(prior_file_draw(file, &scratch, sample, &error));
    return sample;
}

static Biology *first_biology(PriorFile *file)
{
    Biology *biology = allocate(sizeof *biology);
    derivation_biology(&file->derivation, draw(file, 1), 0, 0, biology);
    return biology;
}

static double first_output(const char *route, const char *traits, size_t output)
{
    return sample_output(draw(load(route, traits), 1), 0, output)->values[0];
}

TEST(bounds_are_parsed_printed_and_honoured)
{
    Distribution d;
    assert_ok(distribution_parse("Normal(0,2,upper=3, lower = 0)", NULL, 0, &d, &error));
    assert_string_equal(distribution_text(&d).text, "normal(0, 2, lower = 0, upper = 3)");
    assert_near(gsl_cdf_gaussian_P(distribution_quantile(&d, 0.5), 2) - 0.5,
                (gsl_cdf_gaussian_P(3, 2) - 0.5) / 2, 1e-9);
    assert_ok(distribution_parse("scaled_beta(2, 1, lower = 1, upper = 5)", NULL, 0, &d, &error));
    assert_near(distribution_quantile(&d, 0.25), 3, 1e-9); /* its distribution function is u^2 */
    assert_near(distribution_log_density(&d, 4) - distribution_log_density(&d, 2), log(3), 1e-12);
    assert_refused(distribution_check_terms(&d, &error), "only for traits");
    assert_refused(distribution_parse("normal(0, 1, 0)", NULL, 0, &d, &error), "by name");
    assert_refused(distribution_parse("normal(0, 1, lower = 9)", NULL, 0, &d, &error),
                   "no probability");
    assert_refused(distribution_parse("scaled_beta(2, 1)", NULL, 0, &d, &error),
                   "both lower and upper");
}

TEST(traits_have_their_marginals_and_correlations)
{
    PriorFile *file =
        load("rmax", "natural_mortality = lognormal(0.3, 0.2)\nmax_age = lognormal(20, "
                     "0.1)\nmaturity_age_50 = 3\n"
                     "linf = normal(200, 20, lower = 200)\ngrowth_k = beta(6, 4)\nsteepness = 0.7\n"
                     "correlations = max_age ~ natural_mortality: -0.6\n");
    const PriorSample *sample = draw(file, 4000);
    const Traits *traits = &file->derivation.traits;
    const Column *mortality = sample_trait(sample, traits, TRAIT_MORTALITY);
    assert_within(column_correlation(mortality, sample_trait(sample, traits, TRAIT_MAX_AGE), true),
                  -0.6, 0.04);
    assert_near(column_lognormal(mortality).a, 0.3, 0.013);
    assert_near(column_lognormal(mortality).b, 0.2, 0.045);
    const Distribution beta = column_beta(sample_trait(sample, traits, TRAIT_GROWTH_K));
    assert_near(beta.a, 6, 0.09);
    assert_near(beta.b, 4, 0.09);
    Column excess = *sample_trait(sample, traits, TRAIT_LINF);
    for (size_t i = 0; i < excess.count; i++) {
        excess.values[i] -= 200;
        assert_true(excess.values[i] >= 0);
    }
    assert_near(column_half_normal(&excess).b, 20, 0.045);
}

TEST(every_form_of_growth_gives_the_same_curve)
{
    const double at[] = {200 * -expm1(-0.25 * 3), 200 * -expm1(-0.25 * 7),
                         200 * -expm1(-0.25 * 11)};
    const char *points =
        format("age_1 = 2\nlength_1 = %.17g\nage_2 = 10\nlength_2 = %.17g\n", at[0], at[2]);
    const char *forms[] = {GROWTH, format("%sgrowth_k = 0.25\n", points),
                           format("%slength_mid = %.17g\n", points, at[1])};
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        const Biology *biology =
            first_biology(load("rmax", format(FISH "steepness = 0.7\n%s", forms[i])));
        assert_near(life_history_length(&biology->life.sex[SEX_FEMALE], 15), 200 * -expm1(-4),
                    1e-12);
    }
}

TEST(the_quick_average_over_lengths_is_the_operating_models)
{
    const LifeHistory *life =
        &first_biology(load("rmax",
                            "natural_mortality = 0.3\nmax_age = 12\nsteepness = 0.7\n" GROWTH
                            "length_cv = 0.2\nmaturity_length_50 = 140\nmaturity_sharpness = "
                            "25\nfecundity = 1\n"))
             ->life;
    Females females;
    Schedule *schedule = allocate(sizeof *schedule);
    life_history_females(life, &females);
    life_history_schedule(life, schedule);
    for (size_t age = 0; age <= life->max_age; age++) {
        assert_near(females.weight[age], schedule->at[SEX_FEMALE][age].weight, 1e-4);
        assert_within(females.maturity[age], schedule->at[SEX_FEMALE][age].output, 1e-4);
    }
}

/* With a constant M and litter from age a, and no last age, lambda^a (1 - s/lambda) = A (1 - s). */
TEST(both_rates_solve_the_equation_of_a_stock_that_never_ages)
{
    const char *traits = "natural_mortality = 0.3\nmax_age = 200\nmaturity_age_50 = 3.5\nfecundity "
                         "= 10\nsteepness = 0.6\nmaturity_sharpness = 1000\n" GROWTH;
    const double s = exp(-0.3);
    const double rmax = first_output("rmax", traits, 0);
    assert_near(exp(4 * rmax) * (1 - s * exp(-rmax)), 6 * (1 - s), 1e-9);
    const double leslie =
        first_output("leslie", traits, 0); /* counts a year more, from egg to age 0 */
    assert_near(exp(5 * leslie) * (1 - s * exp(-leslie)), 6 * (1 - s), 1e-9);
}

TEST(the_matched_curve_peaks_where_a_search_of_winkers_equations_does)
{
    PriorFile *file =
        load("equilibrium", FISH GROWTH
             "steepness = 0.6\nselectivity_share_50 = 0.4\nselectivity_width = 29.444389792\n"
             "[derivation]\nplus_group = no\ncaught_in_january = yes\n");
    double unfished = 0;
    double best[2] = {0};
    for (int step = 0; step < 10000; step++) {
        double alive = 1, spawners = 0, yield = 0;
        for (int age = 0; age <= 20; age++) {
            const double length = 200 * -expm1(-0.25 * (age + 1));
            const double f = 1e-4 * step / (1 + exp(-(length - 80) / 10));
            spawners += alive * pow(length, 3) / (1 + exp(-(age - 3.5) / 0.035));
            yield += alive * pow(length, 3) * f / (f + 0.3) * -expm1(-f - 0.3);
            alive *= exp(-f - 0.3);
        }
        unfished = step == 0 ? spawners : unfished;
        const double recruits = (2.4 * spawners - 0.4 * unfished) / (2 * spawners);
        if (recruits * yield > best[0]) {
            best[0] = recruits * yield;
            best[1] = recruits * spawners;
        }
    }
    const PriorSample *sample = draw(file, 1);
    const double r = sample_output(sample, 0, MATCHED_R)->values[0];
    const double m = sample_output(sample, 0, MATCHED_M)->values[0];
    const double peak = pow(m, -1 / (m - 1));
    assert_near(peak, best[1] / unfished, 1e-3);
    assert_near(r / (m - 1) * peak * (1 - pow(peak, m - 1)), best[0] / unfished, 1e-6);
}

TEST(an_observed_linf_updates_the_traits_that_covary_with_it)
{
    write_file("cov.csv", "trait,mean,cov_Loo,cov_K,cov_tmax,cov_tm,cov_M\nM,-1,0,0,0,0,0.04\nLoo,"
                          "5,0.04,-0.03,0,0,0\n"
                          "K,-1,-0.03,0.09,0,0,0\ntmax,3,0,0,0.01,0,0\ntm,1,0,0,0,0.01,0\n");
    const Traits *traits =
        &load("rmax", format("steepness = 0.7\nmax_age = 9\n[fishlife]\nfile = cov.csv\nstock_linf "
                             "= %.17g\nlinf_variance = 0.04\n",
                             exp(5.4)))
             ->derivation.traits;
    assert_near(log(traits->of[TRAIT_LINF].distribution.a), 5.2, 1e-12);
    assert_near(traits->of[TRAIT_LINF].distribution.b, sqrt(0.02), 1e-12);
    assert_near(log(traits->of[TRAIT_GROWTH_K].distribution.a), -1.15, 1e-12);
    assert_near(traits->correlation[TRAIT_LINF][TRAIT_GROWTH_K], -0.015 / sqrt(0.02 * 0.07875),
                1e-12);
    assert_near(traits->of[TRAIT_MORTALITY].distribution.b, 0.2, 1e-12);
    assert_false(trait_varies(&traits->of[TRAIT_MAX_AGE]));
}

/* With one age, eggs per recruit are 100 x 2 x (30 + 20), of which 0.0012 survive: 12 = 4h/(1 - h).
 */
TEST(steepness_follows_from_lifetime_recruits)
{
    assert_near(
        first_output(
            "steepness",
            GROWTH
            "natural_mortality = 0.3\nmax_age = 1\nmaturity_age_50 = 0.1\nbatch_constant = "
            "30\nbatch_coefficient = 20\n"
            "batch_exponent = 3\nbatch_factor = 2\nspawning_days = 100\nlarval_survival = 0.0012\n",
            EARLY_LIFE_H),
        0.75, 1e-12);
}

TEST(the_pushforward_settles_where_schaefers_curve_says)
{
    enum { YEARS = 200 };
    double catches[YEARS];
    double depletion[YEARS];
    for (size_t t = 0; t < YEARS; t++) {
        catches[t] = 75;
    }
    Pushforward filter = {.catches = catches,
                          .n_years = YEARS,
                          .highest_r = 1,
                          .lowest_depletion = 0.02,
                          .trend_years = YEARS - 1,
                          .lowest_trend = -0.3,
                          .highest_trend = 1,
                          .highest_catch = 5};
    assert_int_equal(pushforward_run(&filter, (PushedStock){.r = 0.4, .k = 1000}, NULL, depletion),
                     ACCEPTED);
    assert_near(depletion[YEARS - 1], 0.75, 1e-9); /* 0.4 x 1000 x 0.75 x 0.25 = 75 */
    assert_int_equal(pushforward_run(&filter, (PushedStock){.r = 0.32, .k = 1000}, NULL, depletion),
                     FILTER_TREND);
    assert_int_equal(pushforward_run(&filter, (PushedStock){.r = 0.25, .k = 1000}, NULL, depletion),
                     FILTER_COLLAPSE);
    Random random;
    const PushedStock fished = {.r = 0.4, .k = 1000, .f_sd = 0.02};
    assert_int_equal(
        pushforward_run(&filter, fished, random_init(&random, stream_key(1)), depletion),
        FILTER_CATCH);
    Running level = {0};
    for (size_t t = 20; t < YEARS; t++) {
        running_add(&level, depletion[t]);
    }
    assert_within(level.mean, 1 - expm1(0.02 * sqrt(2 / M_PI)) / 0.4, 0.009);
}

/* Adds up cohorts that have been above the capture weight for a time t, of which d was after the
 * change. */
static double cohort_mean(double asymptote, double first, double d)
{
    double numbers = 0;
    double weight = 0;
    for (int step = 0; step < 8000; step++) {
        const double t = (step + 0.5) / 200;
        const double alive = exp(-0.7 * fmin(t, d) - 0.4 * fmax(t - d, 0));
        numbers += alive;
        weight += alive * (asymptote - (asymptote - first) * exp(-0.25 * t));
    }
    return weight / numbers;
}

TEST(the_mean_weight_model_recovers_the_mortality_of_simulated_cohorts)
{
    Text csv = {0};
    text_add(&csv, "year,weight\n");
    for (int d = 14; d >= 0; d--) {
        const double mean = cohort_mean(80 * pow(-expm1(-0.25 * 41), 3), 10, d);
        text_printf(&csv, "%d,%.9f\n%d,%.9f\n", 1970 + d, mean - 1, 1970 + d, mean + 1);
    }
    write_file("weights.csv", csv.data);
    text_free(&csv);
    const PriorSample *sample =
        draw(load("depletion", FISH GROWTH "weight_a = 1e-5\nweight_b = 3\ncapture_length = "
                                           "100\nfecundity = 1\n[weights]\nfile = weights.csv\n"),
             1);
    assert_near(sample_output(sample, 0, MEAN_WEIGHT_Z_BEFORE)->values[0], 0.4, 1e-4);
    assert_near(sample_output(sample, 0, MEAN_WEIGHT_Z_AFTER)->values[0], 0.7, 1e-4);
    /* Spawners per recruit are exp(-3 Z)/(1 - exp(-Z)). */
    assert_near(sample_output(sample, 0, MEAN_WEIGHT_DEPLETION)->values[0],
                exp(-0.9) * expm1(-0.4) / expm1(-0.7), 1e-3);
}

TEST(grid_weights_count_the_nearest_cell)
{
    const Column a = {"a", (double[]){0.1, 0.4, 0.9, NAN, 0.8}, 5};
    const Column b = {"b", (double[]){5, 1, 1, 1, 2}, 5};
    double weights[4];
    column_grid_weights(&a, (Levels){(double[]){1, 0}, 2}, &b, (Levels){(double[]){1, 4}, 2},
                        weights);
    assert_memory_equal(weights, ((double[]){0.5, 0, 0.25, 0.25}), sizeof weights);
}

RUN_TESTS(T(bounds_are_parsed_printed_and_honoured),
          T(traits_have_their_marginals_and_correlations),
          T(every_form_of_growth_gives_the_same_curve),
          T(the_quick_average_over_lengths_is_the_operating_models),
          T(both_rates_solve_the_equation_of_a_stock_that_never_ages),
          T(the_matched_curve_peaks_where_a_search_of_winkers_equations_does),
          T(an_observed_linf_updates_the_traits_that_covary_with_it),
          T(steepness_follows_from_lifetime_recruits),
          T(the_pushforward_settles_where_schaefers_curve_says),
          T(the_mean_weight_model_recovers_the_mortality_of_simulated_cohorts),
          T(grid_weights_count_the_nearest_cell))
