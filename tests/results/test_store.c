/* What a run stores, what the views make of it, and shards. */
#include "tests/support/support.h"

#include <gsl/gsl_statistics_double.h>

#define RUN                                                                                        \
    "glauca run blue-shark --set stock.steepness=0.6 --set observation.cv_catch=0.5 "              \
    "--set observation.cv_cpue=0.4 --set study.replicates=4 "

static const char *whole(void)
{
    succeed(RUN "--db whole.db --threads 1");
    return dump("whole.db");
}

TEST(threads_do_not_change_the_numbers)
{
    assert_contains(succeed(RUN "--db three.db --threads 3"), "DEML_PTPM");
    assert_string_equal(dump("three.db"), whole());
    assert_true(query("three.db", "SELECT count(*) FROM estimates WHERE status = 'ok'").number ==
                3 * 4 * 8 * QUANTITY_COUNT);
}

TEST(more_levels_and_replicates_leave_the_old_numbers_alone)
{
    static const char select[] =
        "SELECT catch_history, replicate, method, quantity, estimate, lower FROM estimates "
        "WHERE steepness = 0.6 AND replicate <= 4 AND catch_history = 'stable' %s ORDER BY 1, 2, "
        "3, 4";
    (void)whole();
    succeed(RUN
            "--db wider.db --set 'stock.steepness=0.4, 0.6' --set 'observation.cpue_power=0.5, 1' "
            "--set study.replicates=5 --set fishery.catch_history=stable");
    assert_string_equal(
        succeed("glauca query --csv wider.db \"%s\"", format(select, "AND cpue_power = 1")),
        succeed("glauca query --csv whole.db \"%s\"", format(select, "")));
}

TEST(raising_replicates_extends_and_lowering_is_refused)
{
    succeed(RUN "--db grown.db --set study.replicates=1 && " RUN "--db grown.db");
    assert_string_equal(dump("grown.db"), whole());
    assert_exits(RUN "--db grown.db --set study.replicates=2", 2, "can only be raised");
}

TEST(simulate_prints_the_data_that_run_fitted)
{
    (void)whole();
    succeed(
        "glauca simulate blue-shark --set stock.steepness=0.6 --set observation.cv_catch=0.5 --set "
        "observation.cv_cpue=0.4 --scenario 2 --replicate 3 >data.csv; glauca fit data.csv --csv "
        ">fit.csv");
    const Table fit = read_table("fit.csv", "quantity");
    assert_near(number(&fit, 0, "mean"),
                query("whole.db",
                      "SELECT estimate FROM estimates WHERE scenario = 2 AND replicate = 3 AND "
                      "method = 'NON_LPM' AND quantity = 'msy'")
                    .number,
                0.002);
}

TEST(the_mare_view_summarises_the_estimates_and_counts_failures)
{
    succeed(RUN "--db varied.db --set study.replicates=12 --set fishery.catch_history=stable "
                "--set stock.recruitment_sd=0.9 --set fishery.catch_scale=1.15");
    static const char where[] = "WHERE method = 'DEM_LPM' AND quantity = 'depletion'";
    succeed("glauca query --csv varied.db \"SELECT * FROM estimates %s\" >rows.csv", where);
    succeed("glauca query --csv varied.db \"SELECT * FROM mare %s\" >mare.csv", where);
    const Table rows = read_table("rows.csv", "truth");
    const Table mare = read_table("mare.csv", "mare");
    double errors[12];
    double bias = 0;
    double covered = 0;
    size_t n = 0;
    for (size_t row = 0; row < rows.n_rows; row++) {
        const double truth = number(&rows, row, "truth");
        if (word_is(cell(&rows, row, "status"), "catch_not_supplied")) {
            continue;
        }
        errors[n++] = fabs(number(&rows, row, "estimate") - truth) / truth;
        assert_near(number(&rows, row, "are"), errors[n - 1], 1e-12);
        bias += number(&rows, row, "estimate") / truth - 1;
        covered += number(&rows, row, "lower") <= truth && truth <= number(&rows, row, "upper");
    }
    assert_in_range(n, 2, 11);
    assert_true(number(&mare, 0, "n") == (double)n &&
                number(&mare, 0, "n_failed") == (double)(12 - n));
    assert_near(number(&mare, 0, "mare"), gsl_stats_mean(errors, 1, n), 1e-12);
    assert_near(number(&mare, 0, "mare_se"), gsl_stats_sd(errors, 1, n) / sqrt((double)n), 1e-10);
    assert_near(number(&mare, 0, "bias"), bias / (double)n, 1e-10);
    assert_near(number(&mare, 0, "coverage"), covered / (double)n, 1e-12);
    assert_true(query("varied.db", "SELECT count(DISTINCT depletion) FROM truths").number ==
                (double)n);
}

TEST(chains_that_have_not_converged_are_left_out_of_mare)
{
    succeed(RUN "--db short.db --set estimator.engine=mcmc --set estimator.iterations=200 "
                "--set estimator.burn_in=100 --set estimator.thin=1");
    const double failed = query("short.db", "SELECT count(*) FROM fits WHERE rhat >= 1.1").number;
    assert_true(failed > 0);
    assert_true(query("short.db", "SELECT sum(n_failed) FROM mare WHERE quantity = 'msy'").number ==
                failed);
}

TEST(another_study_or_file_is_never_overwritten_unasked)
{
    const char *before = whole();
    assert_exits(RUN "--db whole.db --set stock.log_r0=7.7", 2,
                 "stock.log_r0 was \"7.6721\" and is now \"7.7\"");
    assert_exits(RUN "--db whole.db --shard 0/2", 2, "holds shard 0/1");
    assert_string_equal(dump("whole.db"), before);
    write_file("notes.db", "my notes, which are long enough for SQLite to look at them and find no "
                           "header there....................");
    assert_exits(RUN "--db notes.db --overwrite", 2, "not a glauca database");
    assert_contains(read_file("notes.db"), "my notes");
    succeed(RUN "--db other.db --set study.seed=1 --set study.replicates=1 && " RUN
                "--db other.db --overwrite");
    assert_string_equal(dump("other.db"), before);
}

TEST(a_changed_data_file_is_named)
{
    succeed("(echo year,catch; seq -f '%%g,9000' 1950 2015) >c.csv; " RUN
            "--db file.db --set catch.stable.file=c.csv "
            "--set study.replicates=1 && sed -i s/1984,9000/1984,9500/ c.csv");
    assert_exits(RUN "--db file.db --set catch.stable.file=c.csv", 2,
                 "where it now has \"1984:9500");
    assert_exits(RUN "--db file.db --set catch.stable.file=c.csv", 2, "(c.csv)");
}

TEST(merged_shards_are_the_unsharded_run)
{
    succeed("for i in 0 1 2; do " RUN "--shard $i/3 --db s$i.db || exit 1; done");
    succeed(RUN "--shard 1/3 --db early.db --set study.replicates=2");
    assert_exits("glauca merge all.db s0.db early.db", 1,
                 "shard 1/3 (early.db) is unfinished: 2 replicates to go\n  shard 2/3 is missing");
    assert_string_equal(query("all.db", "SELECT state FROM progress").text, "incomplete");
    succeed("glauca merge all.db s2.db s1.db && glauca merge all.db s0.db s1.db s2.db s2.db");
    assert_string_equal(dump("all.db"), whole());
    succeed(RUN "--shard 1/3 --db alien.db --set study.seed=7");
    assert_exits("glauca merge new.db s0.db alien.db", 2,
                 "study.seed was \"2020\" and is now \"7\"");
    assert_false(file_exists("new.db"));
    assert_exits("glauca merge alien.db s0.db", 2, "different study");
    assert_exits("glauca merge s0.db s1.db s2.db", 2, "is itself a shard");
    assert_exits("glauca merge all.db all.db", 2, "both the output and an input");
}

TEST(query_only_reads)
{
    (void)whole();
    assert_exits("glauca query whole.db 'DELETE FROM fits'", 2, "only reads");
    assert_exits("glauca query whole.db 'SELECT nothing_ FROM mare'", 2, "no such column");
    assert_exits("glauca query absent.db 'SELECT 1'", 2, "no such database");
    assert_false(file_exists("absent.db"));
}

TEST(nothing_is_lost_whichever_streams_are_closed)
{
    const char *run = "glauca run marlin --db closed.db --set study.replicates";
    for (unsigned closed = 1; closed < 8; closed++) {
        succeed("%s=1 --overwrite", run);
        const double each = query("closed.db", "SELECT count(*) FROM fits").number;
        const Outcome outcome = shell("%s=2 %s %s %s", run, closed & 1 ? "<&-" : "",
                                      closed & 2 ? ">&-" : "", closed & 4 ? "2>&-" : "");
        assert_int_equal(outcome.status, closed & 2 ? 1 : 0); /* its table could not be printed */
        assert_string_equal(query("closed.db", "PRAGMA integrity_check").text, "ok");
        assert_near(query("closed.db", "SELECT count(*) FROM fits").number, 2 * each, 0);
    }
}

RUN_TESTS(T(nothing_is_lost_whichever_streams_are_closed), T(threads_do_not_change_the_numbers),
          T(more_levels_and_replicates_leave_the_old_numbers_alone),
          T(raising_replicates_extends_and_lowering_is_refused),
          T(simulate_prints_the_data_that_run_fitted),
          T(the_mare_view_summarises_the_estimates_and_counts_failures),
          T(chains_that_have_not_converged_are_left_out_of_mare),
          T(another_study_or_file_is_never_overwritten_unasked), T(a_changed_data_file_is_named),
          T(merged_shards_are_the_unsharded_run), T(query_only_reads))
