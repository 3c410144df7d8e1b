/* The closed loop's dynamics, against the open loop, equilibria and its own data. */
#include "tests/support/loops.h"

#define STEADY "[procedure.STEADY]\nrule = constant_catch\ntonnes = 20000\n"
#define NOISY                                                                                      \
    "--set stock.recruitment_sd=0.3 --set observation.cv_catch=0.1 --set observation.cv_cpue=0.3 "
#define METHOD "[model.M]\n[prior.R]\nr = normal(0.16, 0.2)\n"

/* The same stock in an open loop, with 20,000 t a year up to 2045. */
static Scenario *open_loop(const char *const *more)
{
    const char *assignments[16] = {
        "stock.steepness=0.6", "fishery.catch_history=increasing", "fishery.last_year=2045",
        "catch.increasing.tonnes=1950:100, 1955:4200, 1960:4400, 1965:6300, 1970:6600, 1975:3700, "
        "1980:8800, 1985:10100, "
        "1990:10700, 1995:18000, 2000:24000, 2005:41000, 2010:47700, 2015:59100, 2016:20000"};
    for (size_t i = 0; more[i] != NULL; i++) {
        assignments[4 + i] = more[i];
    }
    return blue_shark(0, STAGE_TRUTH, assignments);
}

static void assert_same_stock(const Scenario *open)
{
    for (int year = 2016; year <= 2045; year += year == 2016 ? 1 : 14) {
        const StockState *state = &open->expected.years[year - 1950];
        assert_near(loop_number("SELECT depletion FROM management WHERE year = %d", year),
                    state->biomass[BIOMASS_MATURE] / open->om.unfished.biomass[BIOMASS_MATURE],
                    1e-11);
        assert_near(loop_number("SELECT f_fmsy FROM management WHERE year = %d", year),
                    state->f / open->om.stock.at_msy.f, 1e-11);
        assert_near(loop_number("SELECT catch FROM management WHERE year = %d", year), 20000,
                    1e-12);
    }
}

TEST(without_noise_a_constant_catch_is_the_open_loop)
{
    loop_succeeds("[management]\n" STEADY, "");
    assert_same_stock(open_loop(LIST(NULL)));
    loop_succeeds("[management]\n" STEADY, "--set fishery.pope=yes --set stock.spawning_time=0.5");
    assert_same_stock(open_loop(LIST("fishery.pope=yes", "stock.spawning_time=0.5")));
}

TEST(a_change_in_future_recruitment_or_mortality_is_that_of_the_open_loop)
{
    loop_succeeds("[management]\nfuture_recruitment = 2020:1, 2021:0.5\n" STEADY, "");
    assert_same_stock(open_loop(LIST("cohorts.recruitment_deviations=1950:0, 2020:0, "
                                     "2021:-0.6931471805599453, 2045:-0.6931471805599453")));
    /* The reference points stay those of the first row. */
    const char *header = "year,sex";
    const char *rows[] = {"1950,both", "reference,both", "2016,both"};
    for (size_t age = 0; age <= 30; age++) {
        header = format("%s,%zu", header, age);
        for (size_t i = 0; i < COUNT_OF(rows); i++) {
            rows[i] = format("%s,%s", rows[i], i < 2 ? "0.125" : "0.1875");
        }
    }
    write_file("m.csv", format("%s\n%s\n%s\n%s\n", header, rows[0], rows[1], rows[2]));
    loop_succeeds("[management]\nfuture_mortality = 1.5\n" STEADY,
                  "--set female.natural_mortality=0.125 --set male.natural_mortality=0.125");
    const double scaled = loop_number("SELECT b_bmsy FROM management WHERE year = 2030");
    succeed(
        "sed -i '/^natural_mortality/,+1d' loop.ini; glauca run loop.ini --db loop.db --overwrite "
        "--set management.future_mortality=1 --set stock.mortality_at_age=m.csv");
    assert_near(loop_number("SELECT b_bmsy FROM management WHERE year = 2030"), scaled, 1e-9);
}

TEST(the_true_fmsy_settles_at_msy_and_is_green)
{
    static const char *const stocks[] = {"", "--set stock.recruitment=ricker",
                                         "--set cohorts.reference_recruitment=0.7",
                                         "--set fleet.a.f_share=1 --set fleet.b.bycatch_f=0.02 "
                                         "--set fleet.b.selectivity_length_50=80"};
    for (size_t i = 0; i < COUNT_OF(stocks); i++) {
        loop_succeeds("[management]\nyears = 200\n[procedure.T]\nrule = true_fmsy\n", stocks[i]);
        assert_near(loop_number("SELECT catch FROM management WHERE year = 2215"),
                    loop_number("SELECT msy FROM truths"), 1e-4);
        assert_near(loop_number("SELECT b_bmsy FROM management WHERE year = 2215"), 1, 1e-4);
        assert_near(loop_number("SELECT value FROM performance WHERE metric = 'no_overfishing'"), 1,
                    0);
    }
}

TEST(a_limit_covers_bycatch_and_is_shared_by_quota)
{
    const char *fleets =
        "[fleet.a]\nf_share = 1\n[fleet.b]\nf_share = 1\nselectivity_length_50 = 220\n"
        "[fleet.c]\nbycatch_f = 0.01\n[management]\n" STEADY;
    loop_succeeds(format("%s[quota.a]\nshare = 1, 1e-6\n[quota.b]\nshare = 1e-3\n", fleets), "");
    assert_within(loop_number("SELECT max(abs(catch / 20000 - 1)) FROM management"), 0, 1e-9);
    /* The second fleet takes only old fish, whose loss costs the stock less growth. */
    const char *last = "SELECT depletion FROM management WHERE year = 2045 AND quota_a_share";
    assert_true(loop_number("%s < 1", last) > 1.1 * loop_number("%s = 1", last));
    loop_succeeds(fleets, "--set procedure.STEADY.tonnes=10");
    assert_true(loop_number("SELECT min(catch) FROM management") > 1000);
    assert_near(loop_number("SELECT max(f_fmsy) + 1 FROM management"), 1, 0);
}

TEST(a_limit_is_of_the_catch_that_is_reported)
{
    const char *discards = "--set fishery.retention_at_age=0.5 --set "
                           "observation.report_discards=no,yes --set fishery.catch_scale=0.5";
    loop_succeeds("[management]\nyears = 1\n" STEADY "multiplier = 0.5, 1\n", discards);
    assert_within(loop_number("SELECT max(abs(catch / tac - 1)) FROM management"), 0, 1e-9);
    /* Half are thrown back dead, so 10,000 t of landings are 20,000 t of deaths. */
    assert_near(loop_number("SELECT max(f_fmsy) FROM management WHERE tac = 10000"),
                loop_number("SELECT min(f_fmsy) FROM management WHERE tac = 20000"), 1e-9);
}

TEST(the_catch_is_the_limit_times_a_lognormal_error)
{
    loop_succeeds("[management]\noverage = 0.2\nimplementation_sd = 0.3\n" STEADY
                  "[procedure.HALF]\nrule = constant_catch\ntonnes = 10000\n",
                  "--set study.replicates=400 --set fishery.catch_scale=0.1");
    const char *ratios = "FROM (SELECT catch / tac AS x FROM management WHERE procedure = 'HALF')";
    assert_near(loop_number("SELECT avg(x) %s", ratios), 1.2, 0.01);
    assert_near(sqrt(loop_number("SELECT avg(x * x) - avg(x) * avg(x) %s", ratios)), 0.3, 0.03);
    assert_within(loop_number("SELECT max(gap) FROM (SELECT max(catch / tac) - min(catch / tac) AS "
                              "gap FROM management GROUP BY replicate, year)"),
                  0, 1e-9);
}

TEST(a_stock_that_cannot_supply_its_limit_yields_what_it_can)
{
    loop_succeeds("[management]\nyears = 200\nmax_f = 2\n" METHOD
                  "[procedure.GREED]\nrule = constant_catch\ntonnes = 1e6\n"
                  "[procedure.SLOPE]\nrule = islope\nmin_tac = 1e5\n[procedure.R_M]\nrule = "
                  "ramp\nmin_tac = 1e5\n",
                  NOISY);
    assert_near(
        loop_number(
            "SELECT count(*) FROM management WHERE catch >= 0 AND b_bmsy >= 0 AND tac >= 1e5"),
        600, 0);
    assert_near(loop_number("SELECT max(f_fmsy) FROM management") *
                    loop_number("SELECT f_msy FROM truths"),
                2, 1e-12);
    assert_near(loop_number("SELECT count(*) FROM management WHERE procedure = 'GREED' AND status "
                            "= 'short' AND catch < tac"),
                200, 0);
    assert_true(loop_number("SELECT max(depletion) FROM management WHERE year = 2215") < 1e-6);
}

TEST(a_history_that_falls_short_is_kept)
{
    loop_succeeds(
        "[management]\nyears = 3\n" STEADY,
        "--set study.replicates=30 --set stock.steepness=0.4 --set stock.recruitment_sd=1.5 "
        "--set stock.recruitment_autocorrelation=0.9");
    assert_near(loop_number("SELECT count(b_bmsy) FROM management"), 90, 0);
    assert_true(loop_number("SELECT min(depletion) FROM management") < 1e-3);
}

TEST(a_failed_fit_leaves_the_last_limit_and_is_counted)
{
    loop_succeeds(
        "[management]\nyears = 6\n" METHOD "[procedure.R_M]\nrule = ramp\n", NOISY
        "--set 'model.M.k_over_max_catch=uniform(0.1, 0.2)' --set management.initial_tac=1234");
    assert_near(
        loop_number("SELECT count(*) FROM management WHERE status = 'failed' AND tac = 1234"), 6,
        0);
    assert_near(loop_number("SELECT value FROM performance WHERE metric = 'failures'"), 1, 0);
    assert_near(loop_number("SELECT fits_failed FROM progress"), 1, 0);
}

/* The history's data are those of `simulate`, and with a gap of 3 the first limit lacks two years.
 */
TEST(the_first_limit_is_what_tac_gives_on_the_same_data)
{
    const char *rules = "[management]\ndata_gap = 3\n" METHOD
                        "[procedure.A]\nrule = islope\n[procedure.B]\nrule = itarget\n"
                        "[procedure.C]\nrule = iratio\n[procedure.D]\nrule = "
                        "gb_slope\n[procedure.E]\nrule = constant_catch\n"
                        "[procedure.F]\nrule = ramp\nramp_quantile = 0.4\n";
    loop_succeeds(rules, NOISY "--set study.replicates=2");
    const char *csv =
        succeed("glauca simulate loop.ini " NOISY
                "--replicate 2 > data.csv; glauca tac loop.ini data.csv --years :2013 --csv");
    const Table limits = table_of(csv, "procedure");
    assert_int_equal(limits.n_rows, 6);
    for (size_t row = 0; row < limits.n_rows; row++) {
        for (int year = 2016; year <= 2018; year++) {
            assert_near(loop_number("SELECT tac FROM management WHERE replicate = 2 AND year = %d "
                                    "AND procedure = '%s'",
                                    year, cell(&limits, row, "procedure")),
                        number(&limits, row, "tac"), 1e-6);
        }
    }
}

/* Without error in it, an index of spawning output is the depletion that is stored. */
TEST(later_limits_follow_the_projected_stock)
{
    loop_succeeds("[management]\ninterval = 4\ndata_gap = 2\n[procedure.C]\nrule = "
                  "iratio\nmax_increase = 10\n",
                  "--set observation.cpue_units=spawning_output --set "
                  "study.status_biomass=spawning_output --set stock.recruitment_sd=0.5");
    const double ratio =
        loop_number("SELECT avg(depletion) FROM management WHERE year BETWEEN 2025 AND 2026") /
        loop_number("SELECT avg(depletion) FROM management WHERE year BETWEEN 2022 AND 2024");
    assert_near(loop_number("SELECT tac FROM management WHERE year = 2028"),
                ratio * loop_number("SELECT catch FROM management WHERE year = 2026"), 1e-9);
}

TEST(a_procedure_does_not_depend_on_the_others_or_on_the_years_to_come)
{
    const char *rows = "glauca query loop.db --csv \"SELECT replicate, year, tac, catch, b_bmsy "
                       "FROM management WHERE procedure = 'A' AND year < 2025\"";
    const char *options = NOISY "--set study.replicates=3 --set management.implementation_sd=0.1 "
                                "--set management.future_mortality=1.1";
    loop_succeeds("[management]\nyears = 9\n[procedure.A]\nrule = islope\n", options);
    const char *alone = succeed("%s", rows);
    loop_succeeds("[management]\n" STEADY "[procedure.A]\nrule = islope\n", options);
    assert_string_equal(succeed("%s", rows), alone);
}

TEST(it_works_on_an_imported_assessment)
{
    static const char *const names[] = {"blue_shark_natl_3.24U", "vermilion_snapper_3.30.22"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        succeed("rm -rf imported loop.db && glauca import %s imported && glauca run "
                "imported/study.ini --db "
                "loop.db --set study.replicates=2 "
                "--set management.years=9 --set procedure.A.rule=islope --set procedure.A.index=%s "
                "--set "
                "procedure.DEM_LPM.rule=ramp && glauca report loop.db",
                data_path(format("stock-synthesis/%s/Report.sso", names[i])),
                i == 0 ? "S1" : "REC");
        assert_near(loop_number("SELECT count(*) FROM management WHERE status = 'ok' AND abs(catch "
                                "/ tac - 1) < 1e-9"),
                    2 * 2 * 9, 0);
        assert_near(loop_number("SELECT count(DISTINCT tac) FROM management"), 2 * 2 * 3, 0);
    }
    succeed("glauca simulate imported/study.ini > data.csv; glauca tac imported/study.ini data.csv "
            "--set procedure.DEM_LPM.rule=ramp");
}

TEST(what_cannot_work_is_refused_before_any_work)
{
    static const char *const cases[][2] = {
        {"[management]\n", "has nothing to test"},
        {STEADY, "add a [management] section"},
        {"[management]\n[procedure.A]\n", "needs the key \"rule\""},
        {"[management]\ninterval = 0\n" STEADY, "interval"},
        {"[management]\ndata_gap = 50\n[procedure.A]\nrule = itarget\ntarget_years = 9\n",
         "cannot set the limit of 2016: it needs the years 1949-1966"},
        {"cpue_last_year = 2020\n[management]\n[procedure.A]\nrule = islope\n",
         "cannot set the limit of 2025"},
        {"cpue_interval = 4\n[management]\n[procedure.A]\nrule = iratio\n", "a value of its index"},
        {"cpue_last_year = 2015\n[management]\n" METHOD "[procedure.A]\nrule = ramp\n",
         "no index goes on after 2015"},
        {"[management]\n[procedure.A]\nrule = ramp\n", "needs a method to fit"},
        {"[management]\n" METHOD "[procedure.A]\nrule = ramp\nmethod = X\n",
         "set method to one of R_M"},
        {"[management]\n" METHOD "[procedure.A]\nrule = ramp\nramp_limit = 0.1, 0.5\n",
         "above ramp_trigger"},
        {"[management]\n" STEADY "min_tac = 5\nmax_tac = 4\n", "is above max_tac"},
        {"[management]\n" STEADY "slope_gain = 1\n", "has no effect on [procedure.STEADY]"},
        {"[management]\nslope_gain = 1, 2\n" STEADY, "has no effect"},
        {"[management]\ninitial_tac = 0\nmax_increase = 0.2\n" STEADY, "never rise"},
        {"[management]\nfuture_recruitment = 1:1, 10:0.5\n" STEADY,
         "lie before the years 2016 to 2045"},
        {"[management]\n" STEADY "[period.late]\nfrom = 20\nto = 40\n",
         "of a projection of 30 years"},
        {"[management]\n" STEADY "[period.msy]\n", "could be taken for catch_msy"},
        {"[management]\n" STEADY "[quota.a]\nshare = 1\n", "there is no [fleet.a]"},
        {"[management]\n[procedure.A]\nrule = islope\nindex = survey\n",
         "there is no index \"survey\""},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        loop_file(cases[i][0]);
        assert_exits("glauca run loop.ini --db refused.db", 2, cases[i][1]);
        assert_false(file_exists("refused.db"));
    }
}

TEST(one_number_for_the_past_deviations_leaves_the_future_random)
{
    loop_succeeds("[management]\nyears = 6\n[procedure.T]\nrule = "
                  "true_fmsy\n[cohorts]\nrecruitment_deviations = 0\n",
                  "--set study.replicates=3 --set stock.recruitment_sd=0.3 --set "
                  "study.status_biomass=total_biomass");
    assert_near(loop_number("SELECT count(DISTINCT depletion) FROM management WHERE year = 2021"),
                3, 0);
}

RUN_TESTS(T(without_noise_a_constant_catch_is_the_open_loop),
          T(a_change_in_future_recruitment_or_mortality_is_that_of_the_open_loop),
          T(the_true_fmsy_settles_at_msy_and_is_green),
          T(a_limit_covers_bycatch_and_is_shared_by_quota),
          T(a_limit_is_of_the_catch_that_is_reported),
          T(the_catch_is_the_limit_times_a_lognormal_error),
          T(a_stock_that_cannot_supply_its_limit_yields_what_it_can),
          T(a_history_that_falls_short_is_kept),
          T(a_failed_fit_leaves_the_last_limit_and_is_counted),
          T(the_first_limit_is_what_tac_gives_on_the_same_data),
          T(later_limits_follow_the_projected_stock),
          T(a_procedure_does_not_depend_on_the_others_or_on_the_years_to_come),
          T(it_works_on_an_imported_assessment), T(what_cannot_work_is_refused_before_any_work),
          T(one_number_for_the_past_deviations_leaves_the_future_random))
