/* The key `intervals`. */
#include "tests/support/fits.h"

#define RUN "glauca run study.ini "
#define MEANS_ONLY "--set estimator.intervals=no "

static void copy_study(void)
{
    succeed("rm -f *.db; cp %s/study.* .", project_path("tests/results/format-1"));
}

static double count(const char *database, const char *where)
{
    return query(database, format("SELECT count(*) FROM estimates WHERE %s", where)).number;
}

TEST(every_engine_stores_its_means_and_nothing_of_the_intervals)
{
    copy_study();
    const char *engines = "--set study.replicates=1 --set stock.steepness=0.6 "
                          "--set model.LPM.engine=quadrature,mcmc,ml,state_space "
                          "--set estimator.iterations=7000 --set estimator.thin=2 --set "
                          "estimator.warmup=100 --set estimator.draws=100";
    succeed(RUN "--db with.db %s", engines);
    assert_contains(succeed(RUN MEANS_ONLY "--db without.db %s", engines), "MARE");
    assert_true(count("with.db", "quantity = 'msy' AND median > 0") == 8);
    assert_true(count("without.db", "quantity = 'msy' AND estimate > 0") == 8);
    assert_true(count("without.db", "sd NOT NULL") == count("with.db", "sd NOT NULL"));
    assert_true(count("without.db", "coalesce(lower, median, upper, interval_error) NOT NULL") ==
                0);
    assert_true(
        query("without.db", "SELECT count(mare) > 0 AND count(coverage) = 0 FROM mare").number ==
        1);
    const char *sum = "SELECT sum(msy) FROM fits";
    assert_near(query("without.db", sum).number, query("with.db", sum).number, 0.002);
}

TEST(a_report_says_what_it_shows_without_intervals)
{
    copy_study();
    succeed(RUN MEANS_ONLY "--db means.db && glauca report means.db --figures means");
    const char *page = read_file("means.html");
    assert_contains(page, "These fits have no intervals");
    assert_contains(page, "at its posterior means of r");
    succeed(RUN "--db whole.db && glauca report whole.db");
    assert_only_first_has(read_file("whole.html"), page, "95% interval");
    assert_false(file_exists("means/coverage.svg"));
    assert_all_finite("means.html");

    succeed(RUN
            "--set model.LPM.intervals=no --db some.db && glauca report some.db --figures some");
    assert_true(count("some.db", "model = 'LPM' AND lower NOT NULL") == 0);
    assert_true(count("some.db", "model = 'AGE' AND lower NOT NULL") > 0);
    assert_true(file_exists("some/coverage.svg"));
}

TEST(a_database_does_not_mix_the_two_settings)
{
    copy_study();
    succeed(RUN MEANS_ONLY "--db means.db && " RUN "--db full.db");
    assert_exits(RUN "--db means.db --set study.replicates=4", 2, "intervals was \"no\"");
    assert_exits("glauca merge out.db full.db means.db", 2, "intervals was \"yes\"");

    /* This file is older than the key, and has intervals. */
    assert_exits(RUN MEANS_ONLY "--db study.db --set study.replicates=4", 2, "intervals is new");
    assert_exits("glauca merge out.db means.db study.db", 2, "intervals is gone");
    succeed("glauca merge out.db full.db study.db");
}

TEST(a_single_fit_ignores_it_and_says_so)
{
    copy_faults();
    const Outcome outcome = shell("glauca fit clean.csv --csv --set model.intervals=no");
    assert_int_equal(outcome.status, 0);
    assert_contains(outcome.err, "intervals = no is ignored");
    assert_string_equal(outcome.out, succeed("glauca fit clean.csv --csv"));
}

RUN_TESTS(T(every_engine_stores_its_means_and_nothing_of_the_intervals),
          T(a_report_says_what_it_shows_without_intervals),
          T(a_database_does_not_mix_the_two_settings), T(a_single_fit_ignores_it_and_says_so))
