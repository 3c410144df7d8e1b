/* Whatever shows or stores an estimate has its warnings too. */
#include "tests/support/fits.h"

#define NARROW "'prior.P.r=uniform(0,0.1)'"

static const char *names_in(const char *database, const char *where)
{
    const char *names =
        query(database, format("SELECT group_concat(warning) FROM (SELECT DISTINCT warning "
                               "FROM warnings WHERE %s ORDER BY 1)",
                               where))
            .text;
    return names != NULL ? names : "";
}

TEST(a_study_stores_the_warnings_that_fit_gives_for_the_same_data)
{
    static const char *const cases[][3] = {
        {"", "", ""},
        {"", "--set estimator.k_over_max_catch='uniform(1,3)'", "k_at_bound"},
        {"", "--set estimator.log_q='uniform(-10.5,0)'", "q_at_bound"},
        {"", "--set estimator.log_q='uniform(-10.5,0)' --set estimator.engine=mcmc", "q_at_bound"},
        {"", "--set estimator.initial_depletion='uniform(0.2,0.5)'", "start_at_bound"},
        {"", "--set estimator.initial_depletion='uniform(0.2,0.5)' --set estimator.engine=ml",
         "start_at_bound"},
        {"--set observation.cpue_se=0.1", "", "se_ignored"},
        {"--set fishery.first_year=2000", "", "unfished_start"},
        {"--set observation.cpue_first_year=2018", "--set estimator.engine=ml", "short_index"},
        {"",
         "--set estimator.engine=state_space --set estimator.sampler=fast --set "
         "estimator.initial_depletion='uniform(0.2,0.5)'",
         "start_at_bound"}};
    copy_open_faults();
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        succeed("glauca run base.ini --db study.db --overwrite --set study.replicates=1 %s %s",
                cases[i][0], cases[i][1]);
        succeed("glauca simulate base.ini %s > d.csv; glauca fit d.csv --db fit.db --overwrite "
                "--r-prior 'lognormal(0.4,0.4)' %s; [ $? -lt 2 ]",
                cases[i][0], cases[i][1]);
        assert_contains(names_in("study.db", "1"), cases[i][2]);
        assert_string_equal(names_in("study.db", "1"), names_in("fit.db", "1"));
    }
}

TEST(the_output_and_the_report_count_them_by_method)
{
    copy_open_faults();
    const char *run = "glauca run base.ini --set 'prior.NARROW.r=uniform(0,0.1)'";
    const Outcome outcome = shell("%s --db a.db", run);
    assert_contains(outcome.err, "r_at_bound in 4 of 8 fits, all by NARROW_S");
    assert_contains(outcome.out, "r_at_bound");
    succeed("glauca report a.db --tables tables");
    const Table table = read_table("tables/warnings.csv", "method");
    assert_near(number(&table, 0, "r_at_bound"), 0, 0);
    assert_near(number(&table, 1, "r_at_bound"), 4, 0);
    succeed(
        "for i in 0 1; do %s --shard $i/2 --db $i.db || exit; done; glauca merge b.db 0.db 1.db",
        run);
    assert_string_equal(dump("a.db"), dump("b.db"));
    succeed("%s --db a.db --overwrite --set estimator.intervals=no", run);
    assert_contains(names_in("a.db", "method = 'NARROW_S'"), "r_at_bound");
    assert_string_equal(names_in("a.db", "method = 'P_S'"), "");
}

TEST(a_limit_has_the_doubts_of_its_fit)
{
    copy_open_faults();
    const Outcome tac = shell("glauca tac ramp.ini data.csv --years 1995: --set " NARROW);
    assert_int_equal(tac.status, 0);
    assert_contains(tac.err, "warning: RAMP: the stock is assumed to be unfished in 1995");
    assert_contains(tac.err, "warning: RAMP: r reaches the upper bound");
    assert_int_equal(warnings_from("glauca tac ramp.ini data.csv --years 1995: --set " NARROW), 2);
    assert_no_warning("glauca tac ramp.ini data.csv");
    const char *loop =
        "base.ini --set management.years=6 --set procedure.R.rule=ramp --set " NARROW;
    succeed("glauca run %s --db loop.db", loop);
    assert_contains(names_in("loop.db", "procedure = 'R' AND method = 'P_S'"), "r_at_bound");
    assert_exits(
        format("glauca tune %s --setting procedure.R.multiplier --range 0.1:3 --metric catch "
               "--target 3000",
               loop),
        0, "warning: r_at_bound in 4 of 4 projections");
}

TEST(a_rule_whose_fits_fail_or_that_ignores_the_setting_is_not_tuned)
{
    copy_open_faults();
    const char *tune = "glauca tune all-fits-fail.ini --target 0.55 --range 0.5:2";
    assert_exits(format("%s --setting procedure.RAMP.multiplier", tune), 1,
                 "failed to give a limit in 100%");
    for (const char *const *key =
             LIST("management.slope_gain", "model.S.shape", "management.ramp_high");
         *key != NULL; key++) {
        assert_exits(format("%s --procedure CC --setting %s", tune, *key), 2,
                     "no effect on the procedure CC");
    }
}

TEST(advice_has_the_doubts_of_its_fit_to_the_real_data)
{
    copy_open_faults();
    succeed(
        "glauca run conditioned.ini --db a.db --overwrite --set advice.quantities=msy --set " NARROW
        " && glauca report a.db");
    assert_near(
        query("a.db", "SELECT count(*) FROM real_warnings WHERE warning = 'r_at_bound'").number, 1,
        0);
    assert_contains(read_file("a.html"), "That fit has a warning: r reaches a bound");
    assert_exits(
        "glauca advise my-stock data.csv --years 1995: --out advice --set study.replicates=2 --set "
        "stock.steepness=0.7 --set stock.mortality_multiplier=1 --set fishery.initial_f=0 --csv",
        0, "on the real data: the stock is assumed to be unfished in 1995");
}

TEST(no_default_depends_on_the_units_of_an_index)
{
    copy_open_faults();
    const char *msy = "SELECT mean FROM real_fits WHERE quantity = 'msy'";
    succeed("for f in conditioned conditioned-large-units; do glauca run $f.ini --db $f.db --set "
            "advice.quantities=msy || exit; done");
    assert_near(query("conditioned.db", msy).number, 6530, 0.002);
    assert_near(query("conditioned-large-units.db", msy).number,
                query("conditioned.db", msy).number, 0.002);
    succeed("grep -v '^shape' base.ini > any-engine.ini");
    for (const char *const *engine =
             LIST("quadrature", "ml", "state_space --set model.S.sampler=fast", "aspm_fast");
         *engine != NULL; engine++) {
        for (const char *const *q = LIST("1e6", "1e-9"); *q != NULL; q++) {
            succeed("glauca run any-engine.ini --db q.db --overwrite --set "
                    "observation.cpue_catchability=%s --set "
                    "model.S.engine=%s",
                    *q, *engine);
            assert_true(query("q.db", "SELECT mare FROM mare WHERE quantity = 'msy'").number < 0.3);
        }
    }
}

TEST(an_estimate_that_no_stock_can_have_is_a_failure)
{
    copy_open_faults();
    write_file("negative.sh",
               "while read -r word id_or_more; do case $word in id) id=$id_or_more ;;\n"
               "end) echo msy 5000; echo \"$1\"; echo end \"$id\" ;; esac; done\n");
    for (const char *const *line =
             LIST("depletion -0.1", "f_fmsy -1", "k 0", "r 0.1 -0.3 0.5 -0.1", "p -0.5");
         *line != NULL; line++) {
        succeed("glauca run base.ini --db n.db --overwrite --allow-set-commands --set "
                "model.S.engine=command "
                "--set \"model.S.command=sh negative.sh '%s'\"",
                *line);
        assert_string_equal(query("n.db", "SELECT group_concat(DISTINCT status) FROM fits").text,
                            **line == 'p' ? "ok" : "failed");
    }
}

TEST(the_manual_explains_every_warning)
{
    const char *page = read_file(project_path("docs/warnings.md"));
    for (Warning warning = 0; warning < WARNING_COUNT; warning++) {
        assert_contains(page, format("`%s`", WARNING_TEXTS[warning].name));
    }
}

RUN_TESTS(T(a_study_stores_the_warnings_that_fit_gives_for_the_same_data),
          T(the_output_and_the_report_count_them_by_method), T(a_limit_has_the_doubts_of_its_fit),
          T(a_rule_whose_fits_fail_or_that_ignores_the_setting_is_not_tuned),
          T(advice_has_the_doubts_of_its_fit_to_the_real_data),
          T(no_default_depends_on_the_units_of_an_index),
          T(an_estimate_that_no_stock_can_have_is_a_failure), T(the_manual_explains_every_warning))
