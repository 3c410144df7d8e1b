/* Stocks that are hard to fit. */
#include "tests/support/fits.h"

TEST(a_stock_that_may_be_stable_or_unstable_converges_without_a_warning)
{
    copy_faults();
    assert_no_warning(
        "glauca fit flat-and-noisy.csv --config jabba --csv --r-prior 'lognormal(0.8,0.2)' "
        "--set 'model.initial_depletion=lognormal(0.25,0.25)'");
}

/* Fished far down, and without process error, this stock's ridge is too thin to sample. */
TEST(a_sampler_that_cannot_move_says_so_and_its_advice_works)
{
    succeed("awk 'BEGIN { print \"year,catch,index\"; p = 1; for (t = 0; t < 40; t++) { c = 0.7 * "
            "p * t / 20 * (t < 20 ? 1 : 20 / t); "
            "print 1990 + t \",\" 1000 * c \",\" p * exp(0.05 * sin(2.4 * t)); p += 0.5 * p * (1 - "
            "p) - c } }' >thin.csv");
    static const char fit[] =
        "glauca fit thin.csv --engine state_space --r-prior 'lognormal(0.5, 0.3)' --csv --set "
        "model.draws=500 --set model.chains=2 --set model.process_sd";
    assert_exits(format("%s=0", fit), 1, "set model.process_sd to 0.005 or more");
    const char *csv = succeed("%s=0.005", fit);
    assert_true(summary_cell(csv, "msy", "q2.5") < 125 && summary_cell(csv, "msy", "q97.5") > 125);
}

/* JABBA gives 0.203. */
TEST(the_process_sd_is_bounded_softly_as_in_jabba)
{
    copy_faults();
    const char *csv = succeed(
        "glauca fit --catch volatile-catch.csv --cpue volatile-cpue.csv --config jabba --csv");
    assert_near(summary_cell(csv, "process_sd", "q50"), 0.203, 0.01);
}

/* The survey counts the whole stock, whose K is 10,000, and the trawl 0.3 of it. */
TEST(one_index_can_have_its_own_settings)
{
    copy_faults();
    static const char fit[] = "glauca fit absolute-and-relative.csv --config jabba --csv";
    const char *csv = succeed(
        "%s --set 'index.index_survey.q=lognormal(1,0.05)' --set index.INDEX_TRAWL.extra_sd=0.25",
        fit);
    assert_near(summary_cell(csv, "k", "q50"), 10000, 0.08);
    assert_near(summary_cell(csv, "q_index_trawl", "q50"), 0.3, 0.05);
    assert_contains(csv, "extra_sd_index_survey");
    assert_int_equal(count_of(csv, "extra_sd_"), 1);
    assert_exits(format("%s --set index.survey.q=1", fit), 2, "[index.survey] matches none");
    assert_exits("glauca fit absolute-and-relative.csv --set index.index_survey.q=1", 0,
                 "[index.index_survey] is ignored");
}

TEST(residuals_of_one_sign_fail_the_runs_test)
{
    copy_faults();
    succeed(
        "rm -f fit.db; glauca fit absolute-and-relative.csv --config jabba --db fit.db --set "
        "index.index_survey.q=1 --set index.index_trawl.q=0.1 --set index.index_trawl.extra_sd=2");
    assert_near(
        query("fit.db", "SELECT runs_p FROM index_checks WHERE series = 'index_trawl'").number,
        pow(0.5, 24), 1e-9);
}

#define SECOND_MODE "glauca fit second-mode.csv --config second-mode.ini --csv"

TEST(the_search_finds_a_thin_mode_far_from_the_broad_one)
{
    copy_faults();
    for (int seed = 1; seed <= 3; seed++) {
        assert_near(summary_cell(succeed(SECOND_MODE " --seed %d", seed), "depletion", "mean"),
                    0.0868, 0.002);
    }
    assert_true(summary_cell(succeed(SECOND_MODE " --set model.inference=posterior" QUICK_NUTS),
                             "depletion", "q97.5") < 0.15);
}

/* At the inner end of the interval, the log density has fallen by 1.96^2/2. */
TEST(a_mode_at_a_bound_has_a_one_sided_interval)
{
    copy_faults();
    static const char density[] = "SELECT log_density FROM sampler";
    const char *csv =
        succeed(SECOND_MODE " --db all.db --set 'model.k_over_max_catch=loguniform(8,50)'");
    const double inner = summary_cell(csv, "k", "q2.5");
    assert_near(summary_cell(csv, "k", "q97.5"), summary_cell(csv, "k", "mean"), 1e-4);
    assert_true(summary_cell(csv, "depletion", "q2.5") <
                0.9 * summary_cell(csv, "depletion", "mean"));
    assert_true(query("all.db", "SELECT upper / lower FROM trajectories WHERE quantity = 'biomass'")
                    .number > 2);
    succeed(SECOND_MODE " --db end.db --set 'model.k=loguniform(%.9g,%.9g)'", 0.9999 * inner,
            inner);
    assert_within(query("all.db", density).number - query("end.db", density).number, 1.92, 0.01);
}

TEST(a_stock_that_cannot_supply_the_catch_is_a_failure)
{
    copy_faults();
    for (const char *const *how =
             LIST("", "--set model.inference=posterior" QUICK_NUTS, "--engine aspm");
         *how != NULL; how++) {
        assert_exits(format(SECOND_MODE " --set 'model.k_over_max_catch=loguniform(1,2)' %s", *how),
                     1, "could have supplied these catches");
    }
}

RUN_TESTS(T(a_stock_that_may_be_stable_or_unstable_converges_without_a_warning),
          T(a_sampler_that_cannot_move_says_so_and_its_advice_works),
          T(the_process_sd_is_bounded_softly_as_in_jabba), T(one_index_can_have_its_own_settings),
          T(residuals_of_one_sign_fail_the_runs_test),
          T(the_search_finds_a_thin_mode_far_from_the_broad_one),
          T(a_mode_at_a_bound_has_a_one_sided_interval),
          T(a_stock_that_cannot_supply_the_catch_is_a_failure))
