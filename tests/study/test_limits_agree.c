/* A procedure sees only data, and `tac` applies it as the loop does. */
#include "tests/support/fits.h"

#include <gsl/gsl_randist.h>

/* Its limit is a checksum of the request, but for the id and the names of the indices. */
static const char PROGRAM[] = "while read -r word rest; do case $word in\n"
                              "  id) id=$rest all= ;;\n"
                              "  index | se) all=\"$all ${rest#*\t}\" ;;\n"
                              "  end) sum=$(echo \"$all\" | cksum); echo \"tac $((2000 + ${sum% *} "
                              "% 1000))\"; echo \"end $id\" ;;\n"
                              "  *) all=\"$all $rest\" ;;\n"
                              "esac; done\n";

static const char PROCEDURES[] =
    "[procedure.CONSTANT]\nrule = constant_catch\n[procedure.SLOPE]\nrule = islope\n"
    "[procedure.TARGET]\nrule = itarget\n[procedure.RATIO]\nrule = iratio\nratio_base = tac\n"
    "[procedure.TREND]\nrule = gb_slope\n[procedure.P_S]\nrule = ramp\nramp_quantile = 0.4\n"
    "[procedure.P_ML]\nrule = ramp\n[procedure.P_SPACE]\nrule = ramp\n[procedure.P_AGES]\nrule = "
    "ramp\n"
    "[procedure.OWN]\nrule = command\ncommand = sh limit.sh\n[procedure.P_PROGRAM]\nrule = method\n"
    "[model.ML]\nengine = ml\n[model.SPACE]\nengine = state_space\nsampler = fast\nstudy_error = "
    "0.05\n"
    "[model.AGES]\nengine = aspm_fast\n[model.PROGRAM]\nengine = command\ncommand = sh limit.sh\n";

static bool tosses(const gsl_rng *rng)
{
    return gsl_rng_uniform(rng) < 0.5;
}

static const char *random_study(const gsl_rng *rng, int gap)
{
    Text text = {0};
    text_printf(&text, "%s%s[management]\nyears = 5\ninterval = 2\ndata_gap = %d\n",
                read_file("base.ini"), PROCEDURES, gap);
    text_add(&text,
             tosses(rng) ? "max_increase = 0.1\nmax_decrease = 0.15\n" : "multiplier = 0.9\n");
    text_add(&text, tosses(rng) ? "initial_tac = 3000\n" : "overage = 0.1\n");
    text_printf(&text, "[observation]\nreported_fraction = 1981:%.2f, 2020:%.2f\n",
                gsl_ran_flat(rng, 0.3, 1), gsl_ran_flat(rng, 0.5, 1.2));
    text_add(&text, tosses(rng) ? "[fishery]\nretention_at_age = 1:0.3, 4:1\n" : "");
    text_add(&text, tosses(rng)
                        ? "[index.early]\ncpue_last_year = 2015\n[index.late]\ncpue_se = 0.1\n"
                          "cpue_first_year = 1995\n"
                    : tosses(rng) ? "[index.only]\n[management]\nindex = only\n"
                                  : "");
    const char *study = format("%s", text_string(&text));
    text_free(&text);
    return study;
}

TEST(tac_on_a_replicates_data_gives_the_first_limit_of_every_rule)
{
    copy_open_faults();
    write_file("limit.sh", PROGRAM);
    Random random;
    const gsl_rng *rng = random_init(&random, stream_key(5));
    for (int turn = 0; turn < 8; turn++) {
        const int gap = 1 + turn % 3;
        write_file("study.ini", random_study(rng, gap));
        const char *options = format("--set study.replicates=2 --set study.seed=%d", turn);
        succeed("glauca run study.ini --db loop.db --overwrite --allow-commands %s", options);
        succeed("glauca simulate study.ini --replicate 2 %s > all.csv", options);
        const char *years = turn % 2 == 0 ? "--year 2021" : format("--years :%d", 2021 - gap);
        const Table limits = table_of(
            succeed("glauca tac study.ini all.csv --csv --allow-commands %s %s", years, options),
            "procedure");
        assert_int_equal(limits.n_rows, 11);
        for (size_t row = 0; row < limits.n_rows; row++) {
            const char *sql =
                format("SELECT tac FROM management WHERE replicate = 2 AND year = 2021 AND "
                       "status <> 'failed' AND procedure = '%s'",
                       cell(&limits, row, "procedure"));
            assert_near(number(&limits, row, "tac"), query("loop.db", sql).number, 1e-9);
        }
    }
    for (const Rule *const *rule = RULES; *rule != NULL; rule++) {
        assert_true((*rule)->advise == NULL ||
                    strstr(PROCEDURES, format("rule = %s\n", (*rule)->name)) != NULL);
    }
}

static double first_year(const char *column, const char *procedure)
{
    return query("u.db", format("SELECT %s FROM management WHERE year = 2021 AND procedure = '%s'",
                                column, procedure))
        .number;
}

TEST(under_reporting_goes_on_unless_it_is_told_to_stop)
{
    copy_open_faults();
    const char *run =
        "glauca run under-reported.ini --db u.db --overwrite --set procedure.TRUE.rule=true_fmsy";
    succeed("%s", run);
    const double past = query("u.db", "SELECT avg(catch) FROM past WHERE year > 2015").number;
    assert_within(past, 4440, 5);
    assert_near(first_year("catch", "STATUS_QUO"), past, 1e-9);
    assert_near(first_year("tac", "STATUS_QUO"), past / 2, 1e-9);
    assert_near(first_year("catch / tac", "TRUE"), 2, 1e-9);
    assert_within(first_year("tac", "CAPPED"), 2456, 1);
    for (const char *const *stop = LIST("management.misreporting=stops",
                                        "'observation.reported_fraction=2020:0.5, 2021:1'");
         *stop != NULL; stop++) {
        succeed("%s --set %s", run, *stop);
        assert_near(first_year("catch", "STATUS_QUO"), past / 2, 1e-9);
    }
}

TEST(a_conditioned_stock_takes_real_catches_as_reported)
{
    copy_open_faults();
    const char *options = "conditioned.ini --set observation.cv_catch=0 --set "
                          "'observation.reported_fraction=1981:0.3, 2020:1'";
    const Table truth = table_of(succeed("glauca truth %s", options), "year");
    const Table seen = table_of(succeed("glauca simulate %s", options), "year");
    assert_near(number(&truth, 0, "catch"), 1619 / 0.3, 1e-9);
    assert_near(number(&seen, 0, "catch"), 1619, 1e-9);
    const Table dead =
        table_of(succeed("glauca simulate %s --set fishery.retention_at_age=0.6 --set "
                         "observation.report_discards=yes",
                         options),
                 "year");
    assert_near(number(&dead, 0, "catch"), 1619, 1e-9);

    /* A stock from which twice as much was taken is twice as large. */
    succeed(
        "glauca run conditioned.ini --db c.db --set 'observation.reported_fraction=0.5, 1' --set "
        "'observation.cv_catch=0, 0.1'");
    assert_near(query("c.db", "SELECT max(msy) / min(msy) FROM conditioned_stocks").number, 2,
                1e-4);
    assert_near(query("c.db", "SELECT count(*) FROM conditioned_stocks").number, 2, 0);
}

TEST(a_tie_between_indices_is_refused_and_the_choice_is_named)
{
    copy_open_faults();
    assert_exits("glauca run index-ab.ini --db i.db", 2, "index = a or index = b");
    assert_exits("glauca run index-ba.ini --db i.db", 2, "index = b or index = a");
    for (const char *const *file = LIST("index-ab.ini", "index-ba.ini"); *file != NULL; file++) {
        const char *options = format("%s --set index.b.cpue_gaps=2012:2012", *file);
        assert_contains(succeed("glauca run %s --db i.db --overwrite", options),
                        "IR follows the index a.");
        succeed("glauca report i.db && glauca simulate %s > i.csv", options);
        assert_contains(read_file("i.html"), "IR follows the index a.");
        assert_exits(format("glauca tac %s i.csv --csv", *file), 0, "IR uses index_a");
    }
    assert_exits("glauca simulate index-ab.ini > i.csv; glauca tac index-ab.ini i.csv", 2,
                 "equally many");
}

static double limit_of(const char *arguments)
{
    const Table table = table_of(succeed("glauca tac %s --csv", arguments), "procedure");
    return number(&table, 0, "tac");
}

TEST(the_gap_in_the_data_holds_and_no_reference_drifts)
{
    copy_open_faults();
    assert_near(limit_of("survey-a-year-ahead.ini survey-a-year-ahead.csv"), 100, 1e-12);
    assert_exits("glauca tac survey-a-year-ahead.ini survey-a-year-ahead.csv --year 2022", 2,
                 "2016-2021");
    succeed("glauca run constant-catch-drifts.ini --db d.db");
    assert_near(query("d.db", "SELECT count(DISTINCT tac) FROM management").number, 1, 0);
    const double limit = query("d.db", "SELECT tac FROM management").number;
    assert_near(limit, 1500 - 400.0 * 11 / 15, 1e-12); /* the line at 2016, amid 2014 to 2018 */
    succeed("glauca simulate constant-catch-drifts.ini > d.csv");
    assert_near(limit_of("constant-catch-drifts.ini d.csv --history-ends 2020"), limit, 1e-12);
}

TEST(tac_takes_three_tables_as_it_takes_one)
{
    copy_open_faults();
    succeed("cut -d, -f1,2 data.csv > catch.csv; cut -d, -f1,3 data.csv > cpue.csv; "
            "awk -F, -v OFS=, 'NR > 1 { $2 = 0.2 } 1' cpue.csv > se.csv");
    assert_near(limit_of("ramp.ini --catch catch.csv --cpue cpue.csv --se se.csv"),
                limit_of("ramp.ini data.csv"), 0);
    assert_exits("glauca tac ramp.ini", 2, "--catch FILE");
}

RUN_TESTS(T(tac_on_a_replicates_data_gives_the_first_limit_of_every_rule),
          T(under_reporting_goes_on_unless_it_is_told_to_stop),
          T(a_conditioned_stock_takes_real_catches_as_reported),
          T(a_tie_between_indices_is_refused_and_the_choice_is_named),
          T(the_gap_in_the_data_holds_and_no_reference_drifts),
          T(tac_takes_three_tables_as_it_takes_one))
