/* What a fit says of its data and its priors, and that following its advice gives a right answer.
 */
#include "tests/support/fits.h"

/* The options that a warning gives after `words`, up to the end of its line. */
static const char *advice_after(const char *warnings, const char *words)
{
    assert_contains(warnings, words);
    const char *start = strstr(strstr(warnings, words), " --");
    return format("%.*s", (int)strcspn(start, "\n"), start);
}

static void assert_covers(const char *csv, const char *quantity, double truth)
{
    assert_true(summary_cell(csv, quantity, "q2.5") < truth);
    assert_true(summary_cell(csv, quantity, "q97.5") > truth);
}

TEST(every_engine_opens_with_what_it_read)
{
    copy_faults();
    for (const char *const *engine = every_engine(); *engine != NULL; engine++) {
        const char *command =
            format("glauca fit --catch catch-with-tac.csv --cpue cpue-with-limits.csv --engine %s",
                   *engine);
        const char *const outputs[] = {shell("%s | tr -s ' '", command).out,
                                       shell("%s --csv 2>&1 >/dev/null | tr -s ' '", command).out};
        for (size_t j = 0; j < COUNT_OF(outputs); j++) {
            assert_contains(outputs[j], "years 1995-2019\n");
            assert_contains(outputs[j], "catch Catch catch-with-tac.csv\n");
            assert_contains(outputs[j], "index Index cpue-with-limits.csv 25 values");
            assert_contains(outputs[j], "ignored TAC catch-with-tac.csv a quota\n");
            assert_contains(outputs[j], "start 1995 the stock is assumed to be unfished");
        }
    }
    succeed(
        "glauca fit table-with-limits.csv --config jabba --db fit.db --report fit.html" QUICK_NUTS);
    assert_string_equal(
        query("fit.db", "SELECT group_concat(name) FROM inputs WHERE role = 'ignored'").text,
        "cpue_lower,cpue_upper");
    assert_contains(query("fit.db", "SELECT note FROM inputs WHERE role = 'start'").text,
                    "is estimated");
    assert_contains(read_file("fit.html"), "a limit of the interval of");
}

TEST(units_change_only_the_scale_unless_log_q_is_given)
{
    copy_faults();
    for (const char *const *engine = LIST("quadrature", "mcmc", "ml"); *engine != NULL; engine++) {
        const char *fit = format("glauca fit --csv --engine %s", *engine);
        const double tolerance = word_is(*engine, "mcmc") ? 0.005 : 1e-4;
        assert_near(summary_cell(succeed("%s survey-in-kg.csv", fit), "msy", "mean"),
                    summary_cell(succeed("%s survey-in-tonnes.csv", fit), "msy", "mean"),
                    tolerance);
        assert_near(summary_cell(succeed("%s catch-in-grams.csv", fit), "msy", "mean"),
                    1e6 * summary_cell(succeed("%s clean.csv", fit), "msy", "mean"), tolerance);
    }
    const char *bounded = "glauca fit survey-in-kg.csv --csv --set 'model.log_q=uniform(-20,0)'";
    const Outcome outcome = shell("%s", bounded);
    assert_true(summary_cell(outcome.out, "msy", "mean") > 2000);
    assert_covers(succeed("%s %s", bounded, advice_after(outcome.err, "log q")), "msy", 1000);
}

TEST(a_parameter_against_a_bound_is_named_with_its_remedy)
{
    copy_faults();
    assert_no_warning("glauca fit clean.csv");
    for (const char *const *engine = LIST("quadrature", "mcmc", "state_space" QUICK_NUTS);
         *engine != NULL; engine++) {
        const char *fit = format("glauca fit fast-growing.csv --csv --engine %s", *engine);
        const char *before = shell("%s", fit).err;
        const Outcome mended = shell("%s %s", fit, advice_after(before, "r reaches the upper"));
        assert_near(summary_cell(mended.out, "r", "q50"), 1.1, 0.15);
        assert_only_first_has(before, mended.err, "r reaches");
    }
    const char *const cases[][2] = {
        {"fast-growing.csv --engine ml", "r reaches the upper bound"},
        {"clean.csv --r-prior 'uniform(0.6,1)'", "r reaches the lower bound of its prior, 0.600"},
        {"clean.csv --set 'model.k=uniform(14000,50000)'",
         "K reaches the lower bound of its prior, 14,000"},
        {"clean.csv --set 'model.shape=uniform(4,8)' --r-prior 'uniform(0,2)'",
         "p reaches the lower bound"},
        {"clean.csv --set 'model.initial_depletion=uniform(0.2,0.5)'",
         "initial_depletion reaches the upper"},
        {"volatile-catch.csv --config jabba --set "
         "'model.process_sd=uniform(0.001,0.02)'" QUICK_NUTS,
         "process_sd reaches"}};
    succeed("paste -d, volatile-catch.csv volatile-cpue.csv | cut -d, -f1,2,4 | sed 1s/A/index/ >v "
            "&& mv v volatile-catch.csv");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_contains(shell("glauca fit %s", cases[i][0]).err, cases[i][1]);
    }
}

/* The clean stock was at 0.45 of K in 2007. */
TEST(a_depleted_start_is_suspected_and_then_estimated)
{
    copy_faults();
    const Outcome outcome = shell("glauca fit starts-depleted.csv");
    const char *advice = advice_after(outcome.err, "assumed to be unfished in 2007");
    assert_true(strstr(outcome.err, "unfished") < strstr(outcome.err, "K reaches"));
    const char *csv = succeed("glauca fit starts-depleted.csv --csv %s", advice);
    assert_covers(csv, "msy", 1000);
    assert_covers(csv, "initial_depletion", 0.45);
    const char *sampled = succeed(
        "glauca fit starts-depleted.csv --csv --engine mcmc --set model.iterations=400000 %s",
        advice);
    for (const char *const *column = LIST("mean", "sd", "q2.5", "q50", "q97.5"); *column != NULL;
         column++) {
        assert_near(summary_cell(csv, "initial_depletion", *column),
                    summary_cell(sampled, "initial_depletion", *column), 0.03);
    }
}

/* With the extra value on the fitted line, F/Fmsy is what it was without it. */
TEST(an_index_may_run_a_year_past_the_catch)
{
    copy_faults();
    succeed("sed '$s/1.3$/1.36/' survey-after-last-catch.csv >level.csv; sed '$s/1.3$/0.4/' "
            "survey-after-last-catch.csv >low.csv");
    for (const char *const *engine = every_engine(); *engine != NULL; engine++) {
        const char *fit = format("glauca fit --csv --engine %s", *engine);
        const char *level = shell("%s level.csv", fit).out;
        assert_near(summary_cell(level, "f_fmsy", "q50"),
                    summary_cell(shell("%s clean.csv", fit).out, "f_fmsy", "q50"), 0.05);
        assert_true(summary_cell(shell("%s low.csv", fit).out, "depletion", "q50") <
                    0.95 * summary_cell(level, "depletion", "q50"));
    }
    const char *csv = succeed("glauca fit level.csv --engine ml --csv");
    const double r = summary_cell(csv, "r", "mean");
    const double k = summary_cell(csv, "k", "mean");
    const double before = 800 / (summary_cell(csv, "f_fmsy", "mean") * r / 2) / k;
    assert_near(summary_cell(csv, "depletion", "mean"),
                before + r * before * (1 - before) - 800 / k, 1e-9);

    succeed("glauca fit level.csv --config jabba --forecast 2 --forecast-catch 0 --db end.db "
            "--report end.html" QUICK_NUTS);
    assert_near(query("end.db", "SELECT max(year) FROM catches").number, 2019, 0);
    assert_near(query("end.db", "SELECT max(year) FROM kobe").number, 2019, 0);
    assert_near(query("end.db", "SELECT b_bmsy FROM forecasts WHERE year = 2020").number,
                query("end.db", "SELECT median FROM summary WHERE quantity = 'b_bmsy'").number,
                1e-12);
    assert_exits("glauca fit two-point-survey.csv --engine ml", 2, "--drop-indices index_survey");
    assert_near(
        summary_cell(
            succeed(
                "glauca fit two-point-survey.csv --engine ml --csv --drop-indices index_survey"),
            "msy", "mean"),
        1000, 0.03);
}

TEST(no_output_replaces_an_input_or_another_output)
{
    copy_faults();
    succeed("mkdir -p own && cp clean.csv own/inputs.csv");
    assert_exits("glauca fit own/inputs.csv --tables own", 2, "own/inputs.csv: is an input");
    succeed("cmp clean.csv own/inputs.csv");
    assert_exits(
        "glauca prior blue-shark-leslie --set derivation.draws=20 --draws both --report ./both", 2,
        "./both: is an input or another output");
    assert_int_equal(read_table("both", "draw").n_rows, 20);
}

TEST(a_filled_catch_starts_from_a_year_in_which_the_fleet_did_not_fish)
{
    write_file("long.csv", "year,fleet,catch\n2000,LL,10\n2001,LL,11\n2002,LL,13\n2003,LL,12\n"
                           "2000,PS,400\n2002,PS,\n2003,PS,300\n");
    write_file("index.csv", "year,index\n2000,3\n2001,2.5\n2002,2.4\n2003,2\n");
    assert_contains(
        succeed("glauca fit --catch long.csv --cpue index.csv --fill-catch --db filled.db"),
        "filled");
    assert_near(query("filled.db", "SELECT sum(catch) FROM catches WHERE year = 2002").number,
                13 + 150, 1e-12);
}

RUN_TESTS(T(every_engine_opens_with_what_it_read),
          T(units_change_only_the_scale_unless_log_q_is_given),
          T(a_parameter_against_a_bound_is_named_with_its_remedy),
          T(a_depleted_start_is_suspected_and_then_estimated),
          T(an_index_may_run_a_year_past_the_catch),
          T(no_output_replaces_an_input_or_another_output),
          T(a_filled_catch_starts_from_a_year_in_which_the_fleet_did_not_fish))
