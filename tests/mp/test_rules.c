/* The rules, through `glauca tac`, against DLMtool, SAMtool, and draws from the posterior. */
#include "mp/ramp.h"
#include "tests/support/fits.h"

#define PROCEDURE "[procedure.P]\n"

static const char *reference(const char *name)
{
    return project_path(format("tests/reference/procedures/%s", name));
}

static double first_limit(const char *csv)
{
    const Table table = table_of(csv, "procedure");
    return number(&table, 0, "tac");
}

static double limit(const char *file, const char *data, const char *options)
{
    return first_limit(
        succeed("glauca tac %s %s --csv %s", write_file("p.ini", file), data, options));
}

static const char *section_for(const Table *table, size_t row)
{
    const char *mp = cell(table, row, "mp");
    const bool has_defaults = word_is(cell(table, row, "defaults"), "TRUE");
    const char *years = cell(table, row, "yrsmth");
    const char *gain = cell(table, row, "lambda");
    const char *cut = cell(table, row, "xx");
    if (word_is(mp, "Islope1")) {
        return has_defaults
                   ? "rule = islope\n"
                   : format("rule = islope\nslope_years = %s\nslope_gain = %s\nfirst_cut = %s\n",
                            years, gain, cut);
    }
    if (word_is(mp, "Itarget1")) {
        return has_defaults ? "rule = itarget\n"
                            : format("rule = itarget\ntarget_years = %s\ntarget_cut = "
                                     "%s\ntarget_multiple = %s\n",
                                     years, cut, cell(table, row, "Imulti"));
    }
    if (word_is(mp, "GB_slope")) {
        return has_defaults
                   ? "rule = gb_slope\n"
                   : format("rule = gb_slope\ntrend_years = %s\ntrend_gain = %s\n", years, gain);
    }
    return word_is(mp, "Iratio") ? "rule = iratio\n"
           : word_is(mp, "CC1")  ? "rule = constant_catch\n"
                                 : "rule = constant_catch\ncatch_years = 0\n";
}

/* DLMtool makes Islope's first cut again a year into the loop. Without that, the limit is what it
 * gives in any later year, which is nine rows on. */
TEST(the_limits_are_those_of_dlmtool)
{
    enum { PER_CASE = 9 };
    const Table table = read_table(reference("tac.csv"), "series");
    assert_int_equal(table.n_rows, 6 * 4 * PER_CASE);
    for (size_t first = 0; first < table.n_rows; first += PER_CASE) {
        const char *file = "";
        for (size_t i = 0; i < PER_CASE; i++) {
            file = format("%s[procedure.P%zu]\n%s", file, i, section_for(&table, first + i));
        }
        const char *previous = cell(&table, first, "previous_tac");
        const char *csv =
            succeed("grep -E '^(series|%s),' %s | cut -d, -f2- > series.csv; glauca tac %s "
                    "series.csv --csv --history-ends %s %s",
                    cell(&table, first, "series"), reference("series.csv"),
                    write_file("p.ini", file), cell(&table, first, "last_historical_year"),
                    word_is(previous, "NA") ? "" : format("--previous-tac %s", previous));
        const Table limits = table_of(csv, "procedure");
        for (size_t row = first; row < first + PER_CASE; row++) {
            const bool is_misplaced = word_is(cell(&table, row, "case"), "one_year_in") &&
                                      word_is(cell(&table, row, "mp"), "Islope1");
            assert_near(number(&limits, row - first, "tac"),
                        number(&table, row + (is_misplaced ? PER_CASE : 0), "tac"), 1e-12);
        }
    }
}

TEST(the_ramp_is_that_of_samtool)
{
    const Table table = read_table(reference("ramp.csv"), "LOCP");
    assert_int_equal(table.n_rows, 60);
    for (size_t row = 0; row < table.n_rows; row++) {
        const Ramp ramp = {number(&table, row, "LOCP"), number(&table, row, "TOCP"),
                           number(&table, row, "relF_min"), number(&table, row, "relF_max")};
        assert_within(ramp_at(&ramp, number(&table, row, "status")), number(&table, row, "relF"),
                      1e-12);
    }
}

static const char *doubling(void)
{
    return write_file(
        "d.csv", "year,catch,index\n2001,100,1\n2002,100,1\n2003,100,1\n2004,100,2\n2005,100,2\n");
}

TEST(a_change_is_limited_before_the_floor_and_the_ceiling)
{
    const char *data = doubling();
    assert_near(limit(PROCEDURE "rule = iratio\n", data, "--previous-tac 300"), 200, 1e-12);
    assert_near(limit(PROCEDURE "rule = iratio\nmultiplier = 0.8\nratio_base = tac\n", data,
                      "--previous-tac 300"),
                480, 1e-12);
    assert_near(limit(PROCEDURE "rule = iratio\nmax_increase = 0.2\n", data, ""), 120, 1e-12);
    assert_near(limit(PROCEDURE
                      "rule = iratio\n[management]\nmax_decrease = 0.1\ninitial_tac = 300\n",
                      data, ""),
                270, 1e-12);
    assert_near(limit(PROCEDURE "rule = iratio\nmax_increase = 0.2\nmin_tac = 150\n", data, ""),
                150, 1e-12);
    assert_near(limit(PROCEDURE "rule = iratio\nmax_decrease = 0\nmax_tac = 250\n", data,
                      "--previous-tac 300"),
                250, 1e-12);
    assert_within(limit(PROCEDURE "rule = constant_catch\ntonnes = 0\n", data, ""), 0, 0);
}

TEST(a_rule_follows_the_index_that_is_named_or_the_fullest)
{
    const char *data = write_file(
        "two.csv", "year,catch,index_a,index_b\n2001,100,1,1\n2002,100,,1\n2003,100,1,1\n"
                   "2004,100,,3\n2005,100,2,3\n");
    assert_near(limit(PROCEDURE "rule = iratio\n", data, ""), 300, 1e-12);
    assert_near(limit(PROCEDURE "rule = iratio\nindex = a\n", data, ""), 200, 1e-12);
    assert_exits("glauca tac p.ini two.csv --set procedure.P.index=c", 2,
                 "there is no index \"c\"");
    assert_exits("glauca tac p.ini two.csv --set procedure.P.ratio_recent_years=1 --set "
                 "procedure.P.ratio_earlier_years=1",
                 2, "a value of its index in 2004, and has 0");
    assert_exits("glauca tac p.ini two.csv --set procedure.Q.rule=itarget", 2,
                 "needs the years 1996-2005, and the data begin in 2001");
}

TEST(only_a_constant_catch_needs_no_index)
{
    write_file("catch.csv", "year,catch\n2001,10\n2002,20\n2003,60\n");
    assert_near(limit(PROCEDURE "rule = constant_catch\ncatch_years = 2\n", "catch.csv", ""), 40,
                0);
    assert_exits("glauca tac p.ini catch.csv --set procedure.Q.rule=islope", 2,
                 "the rule islope needs an index");
    assert_exits("glauca tac p.ini catch.csv --set procedure.Q.rule=ramp --set model.M.shape=1 "
                 "--set prior.R.r=0.2",
                 2, "its fit needs an index");
}

#define SHARK "--set stock.steepness=0.6 --set fishery.catch_history=increasing "
#define METHOD "[model.M]\nshape = uniform(0, 1)\n[prior.R]\nr = lognormal(0.16, 0.4)\n"

/* In SQL, on the draws that `fit` stores: next year's stock, and the catch from it at Fmsy. */
static double quantile_of_draws(const char *expression, double probability)
{
    return query("fit.db", format("SELECT x FROM (SELECT %s AS x FROM (SELECT *, depletion + r / p "
                                  "* depletion * (1 - pow(depletion, p))"
                                  " - (SELECT catch FROM catches WHERE year = 2015) / k AS next "
                                  "FROM draws)) ORDER BY x LIMIT 1 OFFSET"
                                  " (SELECT cast(%g * count(*) AS INTEGER) FROM draws)",
                                  expression, probability))
        .number;
}

TEST(a_ramp_takes_the_chosen_quantile_of_the_posterior)
{
    succeed("glauca simulate closed-loop " SHARK
            "> shark.csv; glauca fit shark.csv --model pella --r-prior "
            "'lognormal(0.16, 0.4)' --engine mcmc --db fit.db");
    static const double probabilities[] = {0.1, 0.4, 0.5, 0.8};
    for (size_t i = 0; i < COUNT_OF(probabilities); i++) {
        const double at_fmsy = quantile_of_draws("f_msy * k * next", probabilities[i]);
        const double depletion = quantile_of_draws("next", probabilities[i]);
        const char *rule =
            format(METHOD PROCEDURE "rule = ramp\nramp_quantile = %g\n", probabilities[i]);
        assert_near(limit(format("%sramp_low = 1\n", rule), "shark.csv", ""), at_fmsy, 0.03);
        assert_near(limit(format("%sramp_limit = 0\nramp_trigger = 2\n", rule), "shark.csv", ""),
                    at_fmsy * depletion / 2, 0.04);
    }
}

TEST(every_engine_can_drive_a_ramp_and_a_lower_quantile_is_more_cautious)
{
    static const char *const engines[] = {"quadrature",
                                          "mcmc",
                                          "state_space",
                                          ("age_structured\nsampler = fast\nrecruitment_sd = 0.1"),
                                          "jabba_select\nsampler = fast",
                                          "aspm_fast",
                                          "aspm"};
    succeed("glauca simulate closed-loop " SHARK
            "--set observation.cv_cpue=0.1 > shark.csv; sed '/^.model/,$d' %s > stock.ini",
            project_path("scenarios/closed-loop.ini"));
    for (size_t i = 0; i < COUNT_OF(engines); i++) {
        const char *file =
            format("%s[model.M]\nengine = %s\n[prior.R]\nr = lognormal(leslie, 0.4)\nsteepness = "
                   "uniform(0.5, 0.7)\n" PROCEDURE "rule = ramp\nramp_low = 1\n",
                   read_file("stock.ini"), engines[i]);
        const double middle = limit(file, "shark.csv", SHARK);
        assert_in_range(middle, 15000, 70000);
        assert_true(limit(file, "shark.csv", SHARK "--set procedure.P.ramp_quantile=0.2") <
                    0.99 * middle);
    }
    assert_exits("glauca tac p.ini shark.csv", 2, "choose it with --set stock.steepness=0.4");
    assert_exits("glauca tac p.ini shark.csv " SHARK
                 "--set model.M.engine=ml --set procedure.P.ramp_quantile=0.2",
                 2, "the ml engine gives no quantiles");
}

TEST(the_units_of_the_data_only_scale_the_limits)
{
    succeed("glauca simulate closed-loop " SHARK "> shark.csv; awk -F, 'NR == 1 {print; next} "
            "{printf \"%%s,%%.17g,%%.17g\\n\", $1, $2 * 1000, $3 * 1e12}' shark.csv > scaled.csv");
    const char *command =
        "glauca tac closed-loop --csv " SHARK "--set procedure.TWO_OVER_THREE.min_tac=0";
    const Table usual = table_of(succeed("%s shark.csv", command), "procedure");
    const Table scaled = table_of(succeed("%s scaled.csv", command), "procedure");
    assert_int_equal(usual.n_rows, 13);
    for (size_t row = 0; row < usual.n_rows; row++) {
        assert_near(number(&scaled, row, "tac"), 1000 * number(&usual, row, "tac"), 1e-4);
    }
}

TEST(a_failed_fit_shows_the_limit_before_and_is_no_success)
{
    write_file("p.ini", METHOD PROCEDURE "rule = ramp\n");
    const Outcome outcome = shell("glauca tac p.ini %s --csv --previous-tac 70 --set "
                                  "'model.M.k_over_max_catch=uniform(0.1, 0.2)'",
                                  doubling());
    assert_int_equal(outcome.status, 1);
    assert_contains(outcome.err, "P gave no limit");
    assert_near(first_limit(outcome.out), 70, 0);
    assert_exits(format("glauca tac %s d.csv", write_file("t.ini", PROCEDURE "rule = true_fmsy\n")),
                 2, "no procedure can work from data alone");
}

RUN_TESTS(T(the_limits_are_those_of_dlmtool), T(the_ramp_is_that_of_samtool),
          T(a_change_is_limited_before_the_floor_and_the_ceiling),
          T(a_rule_follows_the_index_that_is_named_or_the_fullest),
          T(only_a_constant_catch_needs_no_index),
          T(a_ramp_takes_the_chosen_quantile_of_the_posterior),
          T(every_engine_can_drive_a_ramp_and_a_lower_quantile_is_more_cautious),
          T(the_units_of_the_data_only_scale_the_limits),
          T(a_failed_fit_shows_the_limit_before_and_is_no_success))
