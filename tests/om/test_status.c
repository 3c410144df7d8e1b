/* Both sides of a ratio have the same catch, biomass and fleets; and draws follow on from what is
 * given. */
#include "base/running.h"
#include "tests/support/fits.h"

#define QUOTAS "quota-moves-catch-to-juveniles.ini"
#define STEADY                                                                                     \
    "--set management.years=200 --set procedure.TRUE.rule=true_fmsy --db s.db --overwrite"

static double at_end(const char *column, const char *procedure)
{
    return query("s.db", format("SELECT %s FROM management WHERE year = 2220 AND procedure = '%s'",
                                column, procedure))
        .number;
}

static double true_msy(void)
{
    return query("s.db", "SELECT msy FROM truths").number;
}

/* The loop itself is the judge: a catch just below MSY lasts, and one just above does not. */
TEST(reference_points_follow_the_quotas)
{
    copy_open_faults();
    for (const char *const *more =
             LIST("", "--set study.status_biomass=exploitable_biomass", "--set fishery.pope=yes",
                  "--set fleet.purse.retention_at_age=0.5 --set fleet.other.bycatch_f=0.01");
         *more != NULL; more++) {
        succeed("glauca run " QUOTAS " " STEADY " %s", *more);
        const double msy = true_msy();
        assert_true(**more != '\0' || (msy > 400 && msy < 500));
        assert_near(at_end("catch", "TRUE"), msy, 1e-4);
        assert_near(at_end("b_bmsy", "TRUE"), 1, 1e-4);
        assert_near(at_end("f_fmsy", "TRUE"), 1, 1e-9);
        succeed("glauca run " QUOTAS " " STEADY " %s --set procedure.C500.tonnes=%.9g --set "
                "procedure.OVER.rule=constant_catch --set procedure.OVER.tonnes=%.9g",
                *more, 0.99 * msy, 1.1 * msy);
        assert_true(at_end("b_bmsy", "C500") > 1 && at_end("f_fmsy", "C500") < 1);
        assert_true(at_end("b_bmsy", "OVER") < 1 && at_end("f_fmsy", "OVER") > 1);
    }
    succeed("glauca run " QUOTAS " " STEADY);
    const Table truth = table_of(succeed("glauca truth " QUOTAS), "year");
    assert_near(number(&truth, 0, "msy"), true_msy(), 1e-12);
    assert_near(number(&truth, truth.n_rows - 1, "f") / number(&truth, 0, "f_msy"),
                query("s.db", "SELECT f_fmsy FROM truths").number, 1e-12);
    assert_exits("glauca run " QUOTAS " " STEADY " --set fleet.purse.retention_at_age=0", 2,
                 "lands nothing");
}

TEST(msy_is_of_the_kind_of_catch_that_is_reported)
{
    copy_open_faults();
    const char *run = "glauca run constant-catch-drifts.ini --set fishery.retention_at_age=0.6 "
                      "--set catch.history.tonnes=300 " STEADY;
    succeed("%s --set observation.report_discards=yes", run);
    const double dead = true_msy();
    assert_near(at_end("catch", "TRUE"), dead, 1e-6);
    succeed("%s", run);
    assert_near(true_msy(), 0.6 * dead, 1e-9);
    assert_near(
        query("s.db",
              "SELECT value FROM overall WHERE procedure = 'TRUE' AND metric = 'catch_msy_long'")
            .number,
        1, 1e-6);
}

TEST(a_change_of_gear_does_not_deplete_a_stock)
{
    copy_open_faults();
    succeed(
        "glauca run one-fleet.ini --db s.db --overwrite --set "
        "fleet.only.selectivity_at_age=sel-1981.csv "
        "--set fleet.only.initial_f=0 --set catch.a.tonnes=1e-6 --set stock.recruitment_sd=0 --set "
        "study.status_biomass=exploitable_biomass");
    assert_near(query("s.db", "SELECT depletion FROM truths").number, 1, 1e-6);
    assert_near(query("s.db", "SELECT b_bmsy * b_msy / k FROM truths").number, 1, 1e-6);
}

TEST(a_reference_point_that_is_absent_or_out_of_reach_is_warned_of)
{
    copy_open_faults();
    const char *names = "SELECT group_concat(DISTINCT warning) FROM warnings";
    assert_exits("glauca run no-fmsy.ini --db s.db --overwrite", 0, "yield has no peak");
    assert_string_equal(query("s.db", names).text, "no_yield_peak,fmsy_above_max_f");
    succeed("glauca report s.db");
    assert_contains(read_file("s.html"), "yield has no peak");
    assert_exits("glauca truth no-fmsy.ini", 0, "no_yield_peak");
    assert_exits("glauca run no-fmsy.ini --dry-run", 0, "no_yield_peak");
    assert_exits("glauca run base.ini --db s.db --overwrite --set stock.steepness=0.95 --set "
                 "fishery.selectivity_length_50=205 --set catch.a.f=0.5",
                 0, "no_yield_peak in 4 of 4 fits");

    const char *loop = "glauca run under-reported.ini --db s.db --overwrite";
    succeed("%s", loop);
    assert_null(query("s.db", names).text);
    succeed("%s --set management.max_f=0.1", loop);
    assert_string_equal(query("s.db", names).text, "fmsy_above_max_f");
    succeed("sed 's/^2015/2025/' sel-1981.csv > later.csv; %s --set "
            "fishery.selectivity_at_age=later.csv",
            loop);
    assert_string_equal(query("s.db", names).text, "bmsy_not_reached");
}

/* k years from a known deviation d, the log has mean rho^k (d + s^2/2) - s^2/2, and variance
 * s^2 (1 - rho^2k). */
TEST(drawn_recruitment_follows_on_from_the_given_years)
{
    enum { DRAWS = 4000, YEARS = 55 };
    copy_open_faults();
    const Scenario *scenario =
        scenario_of("recruitment-forgets-last-deviation.ini", 0, STAGE_TRUTH,
                    LIST("cohorts.recruitment_deviations=1990:0.8, 2010:-1"));
    Running logs[YEARS] = {{0}};
    for (size_t draw = 0; draw < DRAWS; draw++) {
        const StreamKey stream = stream_key(draw);
        double deviations[2][MAX_YEARS];
        projection_deviations(&scenario->om, &stream, YEARS, deviations[0]);
        projection_deviations(&scenario->om, &stream, 5, deviations[1]);
        assert_memory_equal(deviations[0], deviations[1], 5 * sizeof(double));
        for (size_t t = 0; t < YEARS; t++) {
            running_add(&logs[t], log(deviations[0][t]));
        }
    }
    for (const int *year = (const int[]){1981, 1988, 2011, 2020, 2035, 0}; *year != 0; year++) {
        const double kept = pow(0.9, *year < 1990 ? 1990 - *year : *year - 2010);
        const double variance = 0.25 * (1 - kept * kept);
        assert_within(logs[*year - 1981].mean, kept * ((*year < 1990 ? 0.8 : -1) + 0.125) - 0.125,
                      4 * sqrt(variance / DRAWS));
        assert_near(running_variance(logs[*year - 1981]), variance, 0.1);
    }
    succeed("glauca run recruitment-forgets-last-deviation.ini --db s.db --overwrite");
    assert_within(query("s.db", "SELECT avg(depletion) FROM management WHERE year = 2035").number,
                  0.51, 0.02);
}

TEST(exact_data_are_the_studys_own_without_noise)
{
    const char *study = "glauca simulate marlin --set index.longline.cpue_power=0.7";
    const char *exact = succeed("%s --exact", study);
    assert_string_equal(exact,
                        succeed("%s --set observation.cv_catch=0 --set index.longline.cv_cpue=0 "
                                "--set index.survey.cv_cpue=0",
                                study));
    const Table table = table_of(exact, "year");
    const size_t last = table.n_rows - 1;
    assert_near(number(&table, last, "index_longline"),
                pow(number(&table, last, "index_survey"), 0.7), 1e-12);
}

RUN_TESTS(T(reference_points_follow_the_quotas), T(msy_is_of_the_kind_of_catch_that_is_reported),
          T(a_change_of_gear_does_not_deplete_a_stock),
          T(a_reference_point_that_is_absent_or_out_of_reach_is_warned_of),
          T(drawn_recruitment_follows_on_from_the_given_years),
          T(exact_data_are_the_studys_own_without_noise))
