#include "em/models/production/kernel/kernel.h"
#include "tests/support/dense_cache.h"
#include "tests/support/fits.h"
#include "tests/support/production_data.h"

#define ONE_WAY_TRIP "increasing_h0.6_catch0.5_cpue0.4.csv"
#define THIN_RIDGE "stable_h0.4_catch0.1_cpue0.1.csv"

static Observations *reference_data(const char *name)
{
    return observations_of(format("tests/reference/posterior/%s", name));
}

static FitRow try_fit(const Observations *data, Model model, const char *prior)
{
    const Distribution r = r_prior(prior);
    Workspace workspace = {0};
    FitRow result;
    fit_priors(data, &model, &r, 1, &workspace, &result);
    workspace_free(&workspace);
    return result;
}

static FitRow fit(const Observations *data, Model model, const char *prior)
{
    const FitRow result = try_fit(data, model, prior);
    assert_string_equal(FIT_STATUS_NAMES[result.status], "ok");
    return result;
}

static void assert_agree(const Summary *a, const Summary *b, double on_means, double on_the_rest)
{
    for (Quantity q = 0; q < FIRST_QUANTITIES; q++) {
        assert_near(a[q].mean, b[q].mean, on_means);
        /* The SD of F/Fmsy hangs on chances of one in a million. */
        if (q != QUANTITY_F_FMSY) {
            assert_within(a[q].sd, b[q].sd, on_the_rest * b[q].sd + 1e-6 * b[q].mean);
        }
        for (Level level = 0; level < LEVEL_COUNT; level++) {
            assert_near(a[q].quantile[level], b[q].quantile[level], on_the_rest);
        }
    }
}

TEST(means_match_the_reference_posteriors)
{
    const Table expected =
        read_table(project_path("tests/reference/posterior/expected.csv"), "model");
    assert_int_equal(expected.n_rows, 128);
    for (size_t row = 0; row < expected.n_rows; row++) {
        const bool is_pella = word_is(cell(&expected, row, "model"), "pella");
        Model model = paper_model(is_pella ? "uniform(0, 1)" : "1");
        model.means_only = true;
        const FitRow ours = fit(reference_data(cell(&expected, row, "data")), model,
                                cell(&expected, row, "r_prior"));
        for (Quantity q = 0; q <= QUANTITY_K; q++) {
            assert_near(ours.summary[q].mean, number(&expected, row, QUANTITY_NAMES[q]), 0.002);
        }
    }
}

static void assert_as_dense_rule(const Observations *data, Model model, const char *prior)
{
    Trial *trial = allocate(sizeof *trial);
    *trial = (Trial){*data, model, {r_prior(prior)}, 1};
    DenseFit expected;
    dense_cache_fit(trial, 1, &expected);
    assert_agree(fit(data, model, prior).summary, expected.summary, 0.002, 0.01);
}

TEST(intervals_match_the_dense_rule)
{
    const Observations *data = reference_data(ONE_WAY_TRIP);
    assert_as_dense_rule(data, paper_model("1"), "normal(0.16, 0.2)");
    assert_as_dense_rule(reference_data("increasing_h0.79_catch1_cpue0.7.csv"),
                         paper_model("uniform(0, 1)"), "uniform(0, 0.5)");
}

TEST(bounds_on_q_other_shapes_and_a_fished_start_match_it_too)
{
    const Observations *data = reference_data("increasing_h0.6_catch0.1_cpue0.4_gaps.csv");
    Model model = paper_model("2.5");
    production_settings(&model)->log_q.hi = -13.6;
    model.initial_depletion = distribution_fixed(0.7);
    assert_as_dense_rule(data, model, "lognormal(0.2, 0.3)");
}

TEST(a_shape_near_zero_is_the_fox_model)
{
    const Observations *data = reference_data(ONE_WAY_TRIP);
    const FitRow fox = fit(data, paper_model("0"), "uniform(0, 0.5)");
    assert_near(fox.summary[QUANTITY_B_BMSY].mean, M_E * fox.summary[QUANTITY_DEPLETION].mean,
                1e-5);
    assert_near(
        fit(data, paper_model("uniform(0, 1e-5)"), "uniform(0, 0.5)").summary[QUANTITY_MSY].mean,
        fox.summary[QUANTITY_MSY].mean, 0.002);
    assert_as_dense_rule(data, paper_model("0"), "uniform(0, 0.5)");
}

TEST(a_fixed_r_is_the_limit_of_a_narrow_prior)
{
    const Observations *data = reference_data(ONE_WAY_TRIP);
    for (size_t i = 0; i < 2; i++) {
        const Model model = paper_model(i == 0 ? "1" : "uniform(0, 1)");
        const FitRow fixed = fit(data, model, "0.2");
        FitRow narrow = fit(data, model, "normal(0.2, 0.00001)");
        assert_near(narrow.summary[QUANTITY_R].sd, 0.00001, 0.02);
        narrow.summary[QUANTITY_R].sd = 0;
        assert_agree(fixed.summary, narrow.summary, 0.002, 0.01);
    }
}

TEST(units_change_only_the_scale)
{
    Observations *data = reference_data(ONE_WAY_TRIP);
    FitRow before = fit(data, paper_model("uniform(0, 1)"), "normal(0.16, 0.2)");
    for (size_t t = 0; t < data->n_years; t++) {
        data->catches[t] /= 1000;
        data->index[0][t] *= 0.37;
    }
    const FitRow after = fit(data, paper_model("uniform(0, 1)"), "normal(0.16, 0.2)");
    assert_near(1000 * after.summary[QUANTITY_MSY].mean, before.summary[QUANTITY_MSY].mean, 1e-4);
    before.summary[QUANTITY_MSY] = after.summary[QUANTITY_MSY];
    before.summary[QUANTITY_K] = after.summary[QUANTITY_K];
    assert_agree(after.summary, before.summary, 1e-4, 1e-3);
}

TEST(every_cpu_path_of_this_processor_agrees)
{
    const Observations *data = reference_data(THIN_RIDGE);
    FitRow fits[CPU_COUNT];
    Model model = paper_model("uniform(0, 1)");
    for (CpuPath cpu = CPU_DOUBLE; cpu > CPU_AUTO; cpu--) {
        production_settings(&model)->cpu = cpu;
        if (kernel_select(cpu) != NULL) {
            fits[cpu] = fit(data, model, "normal(0.16, 0.2)");
            assert_agree(fits[cpu].summary, fits[CPU_DOUBLE].summary, 0.002, 0.01);
        }
    }
    if (kernel_select(CPU_AVX512) != NULL) {
        assert_memory_equal(fits[CPU_AVX512].summary, fits[CPU_AVX2].summary,
                            QUANTITY_H * sizeof(Summary));
    } else {
        print_message("without AVX-512, its bits cannot be compared with those of AVX2\n");
    }
}

TEST(priors_that_share_a_surface_agree_with_priors_fitted_alone)
{
    static const char *const texts[] = {"normal(0.05, 0.2)",    "uniform(0.3, 0.4)", "0.2",
                                        "lognormal(0.9, 0.02)", "gamma(4, 20)",      "beta(2, 6)",
                                        "loguniform(0.01, 1)",  "uniform(0, 0.5)"};
    Distribution priors[COUNT_OF(texts)];
    FitRow fits[COUNT_OF(texts)];
    for (size_t j = 0; j < COUNT_OF(texts); j++) {
        priors[j] = r_prior(texts[j]);
    }
    const Model model = paper_model("1");
    const Observations *data = reference_data(ONE_WAY_TRIP);
    Workspace workspace = {0};
    fit_priors(data, &model, priors, COUNT_OF(texts), &workspace, fits);
    workspace_free(&workspace);
    for (size_t j = 0; j < COUNT_OF(texts); j++) {
        assert_agree(fits[j].summary, fit(data, model, texts[j]).summary, 0.002, 0.01);
    }
}

TEST(a_finer_tolerance_stays_within_the_stated_error)
{
    const Observations *data = reference_data("stable_h0.79_catch0.5_cpue0.7.csv");
    Model model = paper_model("uniform(0, 1)");
    const FitRow usual = fit(data, model, "normal(0.38, 0.2)");
    production_settings(&model)->tolerance = 0.0002;
    const FitRow finer = fit(data, model, "normal(0.38, 0.2)");
    assert_true(usual.mean_error <= 0.002 && finer.mean_error <= 0.0002);
    assert_agree(usual.summary, finer.summary, usual.mean_error, usual.interval_error);
}

TEST(mcmc_agrees_with_quadrature_on_two_indices_and_a_free_start)
{
    Observations *data = reference_data(ONE_WAY_TRIP);
    memcpy(data->index[data->n_indices++],
           reference_data("increasing_h0.6_catch0.1_cpue0.4_gaps.csv")->index[0],
           sizeof data->index[0]);
    Model model = paper_model("uniform(0, 1)");
    model.initial_depletion = r_prior("lognormal(0.9, 0.2)");
    production_settings(&model)->log_q.hi = -13;
    const FitRow exact = fit(data, model, "lognormal(0.2, 0.5)");
    model.estimator = estimator_named("mcmc");
    const FitRow sampled = fit(data, model, "lognormal(0.2, 0.5)");
    assert_true(sampled.rhat < 1.02 && sampled.ess > 1000);
    for (Quantity q = 0; q < FIRST_QUANTITIES; q++) {
        assert_within(sampled.summary[q].mean, exact.summary[q].mean,
                      4 * exact.summary[q].sd / sqrt(sampled.ess));
    }
}

TEST(short_chains_are_not_converged)
{
    Model model = paper_model("uniform(0, 1)");
    model.estimator = estimator_named("mcmc");
    ProductionSettings *settings = production_settings(&model);
    settings->iterations = 60;
    settings->burn_in = 20;
    settings->thin = 1;
    assert_int_equal(try_fit(reference_data(THIN_RIDGE), model, "uniform(0, 0.5)").status,
                     FIT_NOT_CONVERGED);
}

TEST(maximum_likelihood_recovers_the_parameters_of_exact_data)
{
    Observations *data = reference_data(THIN_RIDGE);
    Random random;
    const double depletion = simulate_index((Parameters){0.13, 8e5, 0.4, 1e-6, 0},
                                            random_init(&random, stream_key(1)), data);
    Model model = paper_model("uniform(0, 1)");
    model.estimator = estimator_named("ml");
    const FitRow best = fit(data, model, "uniform(0, 2)");
    assert_near(best.summary[QUANTITY_R].mean, 0.13, 1e-3);
    assert_near(best.summary[QUANTITY_K].mean, 8e5, 1e-3);
    assert_near(best.summary[QUANTITY_P].mean, 0.4, 1e-3);
    assert_near(best.summary[QUANTITY_DEPLETION].mean, depletion, 1e-4);
}

TEST(a_prior_on_k_that_allows_no_stock_is_a_failed_fit)
{
    Model model = paper_model("1");
    model.k_unit = K_IN_CATCH_UNITS;
    assert_int_equal(try_fit(reference_data(ONE_WAY_TRIP), model, "uniform(0, 0.5)").status,
                     FIT_FAILED);
}

/* A stock of at most 3 catches cannot supply 20 of them at r under 0.5, though an extinct one would
 * explain the flat index perfectly. With more room, the stock must stay near K. */
TEST(no_engine_lets_a_collapsed_stock_yield_its_catch)
{
    succeed("(echo year,catch,index; for y in $(seq 20); do echo $((2000 + y)),100,$([ $y -gt 10 ] "
            "&& echo 1.0$((y %% 3))); done) >flat.csv");
    for (const char *const *engine = LIST("quadrature", "mcmc", "ml"); *engine != NULL; engine++) {
        const char *fit = format("glauca fit flat.csv --csv --engine %s", *engine);
        assert_exits(format("%s --set 'model.k_over_max_catch=loguniform(1,3)'", fit), 1,
                     "could have supplied these catches");
        assert_true(summary_cell(succeed("%s", fit), "depletion", "q50") > 0.5);
    }
}

TEST(a_workspace_carries_nothing_from_fit_to_fit)
{
    const Observations *easy = reference_data(ONE_WAY_TRIP);
    const Observations *hard = reference_data("saw_h0.6_catch0.3_cpue0.05_from1985_every3.csv");
    const Model model = paper_model("uniform(0, 1)");
    const Distribution r = r_prior("normal(0.16, 0.2)");
    FitRow fits[4];
    Workspace workspace = {0};
    for (size_t i = 0; i < COUNT_OF(fits); i++) {
        fit_priors(i % 2 == 0 ? easy : hard, &model, &r, 1, &workspace, &fits[i]);
    }
    workspace_free(&workspace);
    assert_memory_equal(fits[0].summary, fits[2].summary, QUANTITY_H * sizeof(Summary));
    assert_memory_equal(fits[1].summary, fits[3].summary, QUANTITY_H * sizeof(Summary));
}

RUN_TESTS(T(means_match_the_reference_posteriors), T(intervals_match_the_dense_rule),
          T(bounds_on_q_other_shapes_and_a_fished_start_match_it_too),
          T(a_shape_near_zero_is_the_fox_model), T(a_fixed_r_is_the_limit_of_a_narrow_prior),
          T(units_change_only_the_scale), T(every_cpu_path_of_this_processor_agrees),
          T(priors_that_share_a_surface_agree_with_priors_fitted_alone),
          T(a_finer_tolerance_stays_within_the_stated_error),
          T(mcmc_agrees_with_quadrature_on_two_indices_and_a_free_start),
          T(short_chains_are_not_converged),
          T(maximum_likelihood_recovers_the_parameters_of_exact_data),
          T(no_engine_lets_a_collapsed_stock_yield_its_catch),
          T(a_workspace_carries_nothing_from_fit_to_fit),
          T(a_prior_on_k_that_allows_no_stock_is_a_failed_fit))
