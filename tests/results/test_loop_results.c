/* What a closed loop stores: its metrics against the yearly rows, its shards, its tuning and its
 * report. */
#include "tests/support/loops.h"

#define LOOP                                                                                       \
    "cv_catch = 0.1\n[model.M]\n[prior.R]\nr = normal(0.16, 0.2)\n"                                \
    "[management]\nyears = 12\ninterval = 2, 3\nimplementation_sd = 0.1\nlimit_b_bmsy = 0.9\n"     \
    "[procedure.R_M]\nrule = ramp\nramp_limit = 0.4\nramp_trigger = 0.6\n[procedure.SLOPE]\nrule " \
    "= islope\n"                                                                                   \
    "[procedure.TRUE]\nrule = true_fmsy\n"
#define OPTIONS                                                                                    \
    "--set stock.recruitment_sd=0.4 --set observation.cv_cpue=0.3 --set study.replicates=20 "
#define RUN "glauca run loop.ini " OPTIONS

/* The years of one procedure and period, each with the year before and the cycle before. */
#define YEARS                                                                                      \
    "(SELECT m.*, b.catch AS before, c.tac AS old FROM management m LEFT JOIN management b ON "    \
    "b.year = m.year - 1 AND "                                                                     \
    "b.scenario = m.scenario AND b.replicate = m.replicate AND b.procedure = m.procedure LEFT "    \
    "JOIN management c ON "                                                                        \
    "c.year = m.year - 3 AND m.year %% 3 = 0 AND c.scenario = m.scenario AND c.replicate = "       \
    "m.replicate AND "                                                                             \
    "c.procedure = m.procedure WHERE m.interval = 3 AND m.procedure = '%s' AND m.year BETWEEN %d " \
    "AND %d)"

static void assert_metrics(const char *procedure, const char *suffix, int first, int last)
{
    static const char *const definitions[][2] = {
        {"green", "avg(b_bmsy >= 1 AND f_fmsy <= 1.000001)"},
        {"not_overfished", "avg(b_bmsy >= 1)"},
        {"no_overfishing", "avg(f_fmsy <= 1.000001)"},
        {"prob1", "avg(b_bmsy < 0.9)"},
        {"prob2", "max(b_bmsy < 0.9)"},
        {"b_bmsy", "avg(b_bmsy)"},
        {"f_fmsy", "avg(f_fmsy)"},
        {"depletion", "avg(depletion)"},
        {"catch", "avg(catch)"},
        {"catch_msy", "avg(catch) / (SELECT msy FROM truths)"},
        {"aav",
         "avg(CASE WHEN before = 0 AND catch = 0 THEN 0 ELSE abs(catch - before) / before END)"},
        {"tac_change", "avg(CASE WHEN old = 0 AND tac = 0 THEN 0 ELSE abs(tac - old) / old END)"},
        {"variability", "sum(abs(catch - before)) / sum((catch + before) / 2)"},
        {"closures", "avg(tac = 0)"},
        {"shortfalls", "avg(status = 'short')"},
    };
    const char *years = format(YEARS, procedure, first, last);
    const char *stored =
        format("FROM performance WHERE interval = 3 AND procedure = '%s' AND metric =", procedure);
    for (size_t i = 0; i < COUNT_OF(definitions); i++) {
        const char *each = format("FROM (SELECT 1.0 * %s AS x FROM %s GROUP BY replicate)",
                                  definitions[i][1], years);
        const char *row = format("%s '%s%s'", stored, definitions[i][0], suffix);
        const double mean = loop_number("SELECT avg(x) %s", each);
        assert_within(loop_number("SELECT value %s", row), mean, 1e-10 * (1 + mean));
        assert_within(
            loop_number("SELECT se %s", row),
            sqrt(loop_number("SELECT sum((x - %.17g) * (x - %.17g)) / count(x) / (count(x) - 1) %s",
                             mean, mean, each)),
            1e-7 * (1 + mean));
    }
    assert_near(
        loop_number("SELECT value %s 'prob3%s'", stored, suffix),
        loop_number("SELECT max(p) FROM (SELECT avg(b_bmsy < 0.9) AS p FROM %s GROUP BY year)",
                    years),
        1e-12);
}

TEST(every_metric_follows_from_the_yearly_rows)
{
    loop_succeeds(LOOP, OPTIONS);
    assert_true(loop_number("SELECT min(value) FROM performance WHERE procedure = 'R_M' AND metric "
                            "IN ('closures', 'prob1', 'green')") > 0);
    assert_metrics("R_M", "", 2016, 2027);
    assert_metrics("SLOPE", "_medium", 2020, 2023);
    assert_near(
        loop_number("SELECT value FROM overall WHERE procedure = 'SLOPE' AND metric = 'catch'"),
        loop_number("SELECT avg(catch) FROM management WHERE procedure = 'SLOPE'"), 1e-12);
    assert_near(
        loop_number("SELECT avg(red) FROM kobe WHERE year = 2020"),
        loop_number(
            "SELECT avg(b_bmsy < 1 AND f_fmsy > 1.000001) FROM management WHERE year = 2020"),
        1e-12);
    loop_succeeds(LOOP "[period.end]\nfrom = 10\n", OPTIONS);
    assert_metrics("TRUE", "_end", 2025, 2027);
}

TEST(the_metrics_stay_without_yearly_rows)
{
    const char *metrics =
        "glauca query loop.db --csv 'SELECT * FROM performance; SELECT * FROM kobe'";
    loop_succeeds(LOOP, OPTIONS);
    const char *with = succeed("%s", metrics);
    loop_succeeds(LOOP, OPTIONS "--set management.yearly_rows=no");
    assert_string_equal(succeed("%s", metrics), with);
    assert_near(loop_number("SELECT count(*) + 1 FROM management"), 1, 0);
    succeed("glauca report loop.db");
    assert_contains(read_file("loop.html"), "The single years were not stored");
}

TEST(threads_shards_and_extension_change_nothing)
{
    loop_file(LOOP);
    succeed(RUN "--db one.db --threads 1 && " RUN "--db three.db --threads 3");
    succeed(RUN "--db grown.db --set study.replicates=7 && " RUN "--db grown.db");
    succeed("for i in 0 1 2; do " RUN
            "--shard $i/3 --db s$i.db || exit 1; done; glauca report s1.db");
    assert_contains(read_file("s1.html"), "This run is incomplete");
    assert_exits("glauca merge merged.db s0.db s2.db", 1, "shard 1/3 is missing");
    succeed("glauca merge merged.db s1.db");
    for (const char *const *other = LIST("three.db", "grown.db", "merged.db"); *other != NULL;
         other++) {
        assert_string_equal(dump(*other), dump("one.db"));
    }
    assert_exits(RUN "--db one.db --set procedure.SLOPE.slope_gain=1", 2,
                 "procedure.SLOPE.slope_gain was \"0.4\" and is now \"1\"");
    succeed("sed '/^.management/,$d' loop.ini > open.ini; glauca run open.ini --db open.db");
    assert_exits("glauca merge both.db open.db one.db", 2, "holds a different study");
    succeed("glauca run open.ini --db one.db --overwrite && glauca report one.db");
    assert_contains(succeed(RUN "--dry-run"),
                    "2 scenarios x 20 replicates x 3 procedures = 120 projections");
}

TEST(tuning_meets_its_target_in_a_run_of_the_study)
{
    loop_file(LOOP);
    const char *tune =
        "TMPDIR=. glauca tune loop.ini " OPTIONS "--csv --setting procedure.TRUE.multiplier ";
    const Table result =
        table_of(succeed("%s --range 0.2:2 --metric b_bmsy_long --target 0.9", tune), "procedure");
    assert_within(number(&result, 0, "result"), 0.9, 0.1 * number(&result, 0, "se"));
    for (size_t row = 0; row < 2; row++) {
        succeed(RUN
                "--db loop.db --overwrite --set procedure.TRUE.multiplier=%s --set study.seed=%zu",
                cell(&result, row, "value"), row + 1);
        assert_near(
            loop_number(
                "SELECT value FROM overall WHERE procedure = 'TRUE' AND metric = 'b_bmsy_long'"),
            number(&result, row, "result"), 1e-12);
    }
    assert_exits(format("%s --range 0.1:0.2 --target 0.01", tune), 1, "is not between them");
    assert_exits(format("%s --range 0.5:2 --metric no_overfishing --target 0.5", tune), 1,
                 "jumps over the target");
    assert_exits(format("%s --range 0.1:2 --metric green_late --target 0.6", tune), 2,
                 "add one of _short");
    assert_exits(format("%s --setting management.overage --range 0:1 --target 0.6", tune), 2,
                 "say which procedure");
    assert_exits(format("%s --setting stock.steepness --range 0.5:0.7 --target 0.6", tune), 2,
                 "not one of the stock");
    assert_string_equal(succeed("ls | grep -c glauca-tune || true"), "0\n");
}

TEST(the_report_has_its_parts_and_keeps_names_as_text)
{
    loop_succeeds(LOOP "[procedure.=<b>'x']\nrule = constant_catch\ntonnes = 1000\n", OPTIONS);
    succeed("glauca report loop.db --figures out --tables out");
    const char *page = read_file("loop.html");
    assert_contains(page, "class=\"lead\">");
    assert_contains(page, "a constant catch (=&lt;b&gt;");
    assert_contains(page, "=&lt;b&gt;");
    assert_null(strstr(page, "<b>'x'"));
    assert_all_finite("loop.html");
    for (const char *const *name =
             LIST("trade_offs.svg", "kobe_by_procedure.svg", "kobe_by_year.svg", "b_bmsy.svg",
                  "f_fmsy.svg", "catch.svg", "procedures.csv", "by_interval.csv");
         *name != NULL; name++) {
        assert_true(file_exists(format("out/%s", *name)));
    }
    assert_contains(read_file("out/mseviz.csv"),
                    "mp,statistic,name,year,iter,data,om\nR_M,SBMSY,SB/SB[MSY],2027,1,");
    assert_contains(read_file("out/mseviz.csv"), "\n'=<b>");
    assert_near(
        loop_number(
            "SELECT avg(data) FROM mseviz_years WHERE statistic = 'green' AND mp = 'SLOPE'"),
        loop_number("SELECT avg(data) FROM mseviz WHERE statistic = 'green' AND mp = 'SLOPE'"),
        1e-12);
    assert_exits("glauca report loop.db --quantity msy", 2, "holds a closed loop");
}

TEST(the_finding_does_not_let_a_mean_hide_a_bad_scenario)
{
    loop_succeeds("[management]\n[procedure.A]\nrule = constant_catch\ntonnes = 1000, 2000, 1e6\n",
                  "--set fishery.catch_scale=0.1");
    succeed("glauca report loop.db");
    assert_contains(read_file("loop.html"),
                    "In 1 of the 3, A misses 60%. In its worst (procedure_A_tonnes = 1000000)");
}

TEST(a_tie_names_neither_the_nearest_nor_the_riskiest)
{
    loop_succeeds("[management]\nyears = 3\nlimit_depletion = 0.99\n[procedure.X]\nrule = "
                  "constant_catch\ntonnes = 90000\n"
                  "[procedure.Y]\nrule = constant_catch\ntonnes = 80000\n",
                  "");
    succeed("glauca report loop.db");
    assert_contains(read_file("loop.html"), "No procedure keeps the stock green in any year.");
    assert_contains(read_file("loop.html"), "Several are equally the riskiest.");
}

RUN_TESTS(T(every_metric_follows_from_the_yearly_rows), T(the_metrics_stay_without_yearly_rows),
          T(threads_shards_and_extension_change_nothing),
          T(tuning_meets_its_target_in_a_run_of_the_study),
          T(the_report_has_its_parts_and_keeps_names_as_text),
          T(the_finding_does_not_let_a_mean_hide_a_bad_scenario),
          T(a_tie_names_neither_the_nearest_nor_the_riskiest))
