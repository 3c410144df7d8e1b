/* The age-structured model with fleets, tables by year, and indices that have their own gear. */
#include "tests/support/support.h"

#define BIOLOGY                                                                                    \
    "[stock]\nmax_age = 4\nweight_at_age = weight.csv\nmaturity_length_50 = 60\nmaturity_slope = " \
    "0.2\nfecundity_exponent = 1\nmortality_at_age = mortality.csv\n"                              \
    "[female]\nage_1 = -0.5\nlength_1 = 0\nage_2 = 999\nlength_2 = 100\ngrowth_k = 0.5\n"          \
    "weight_a = 1e-5\nweight_b = 3\n"                                                              \
    "[fleet.seine]\nselectivity_at_age = seine.csv\n"                                              \
    "[fleet.line]\nselectivity_length_50 = 75\nselectivity_width = 15\n"                           \
    "[index.young]\ncpue_units = numbers\ncpue_selectivity = 0:0, 1:1, 2:0\ncpue_timing = 0.3\n"   \
    "[index.line]\ncpue_fleet = line\n[index.eggs]\ncpue_units = spawning_output\n[index.boats]\n"

#define MODEL                                                                                      \
    "engine = age_structured\nsampler = fast\nsteepness = 0.7\nrecruitment_sd = 0\nextra_sd = "    \
    "0.002\nfixed_sd = 0\nk_over_max_catch = loguniform(1, 50)\n"

static void write_files(void)
{
    write_file("weight.csv", "year,sex,0,1,2,3,4\n2001,both,0.1,1.5,3.6,5.6,7.5\n"
                             "2010,both,0.1,1.2,3,5,6\n");
    write_file("mortality.csv", "year,sex,0,1,2,3,4\n2001,both,0.8,0.5,0.3,0.3,0.3\n"
                                "2006,female,0.8,0.5,0.4,0.4,0.4\n");
    write_file("seine.csv", "year,sex,0,1,2,3,4\n2001,both,0.1,1,0.5,0.1,0\n"
                            "2012,both,1,0.6,0.1,0,0\n");
    succeed(
        "awk 'BEGIN {print \"year,seine,line\"; for (t = 0; t < 20; t++) print 2001 + t \",\" 9 * "
        "t \",\" (t == 7 ? 0 : 420 - 17 * t)}' >catch.csv");
    write_file("study.ini", BIOLOGY "[stock]\nsteepness = 0.7\nlog_r0 = 7\n[fishery]\nfirst_year = "
                                    "2001\nlast_year = 2020\n[catch.past]\nfile = catch.csv\n"
                                    "[observation]\ncv_cpue = 0\n[study]\nreplicates = 1\n"
                                    "[prior.P]\nr = uniform(0, 1)\n[model.AGES]\n" MODEL);
    write_file("fit.ini", BIOLOGY "[model]\n" MODEL);
}

static void assert_recovered(const char *arguments, double tolerance)
{
    succeed("glauca run %s --db exact.db --overwrite", arguments);
    const char *from =
        "FROM estimates WHERE status = 'ok' AND estimate NOT NULL AND truth NOT NULL";
    assert_int_equal(query("exact.db", format("SELECT count(*) %s", from)).number, 8);
    assert_within(
        query("exact.db", format("SELECT max(abs(estimate / truth - 1)) %s", from)).number, 0,
        tolerance);
}

TEST(exact_data_give_back_every_quantity)
{
    write_files();
    for (const char *const *options =
             LIST("", "--set study.status_biomass=exploitable_biomass --set fishery.pope=yes",
                  "--set study.status_biomass=spawning_output --set stock.spawning_time=0.6",
                  "--set fleet.line.f_share=1 --set fleet.seine.bycatch_f=0.1",
                  ("--set fleet.seine.retention_at_age=0:0.3,2:1 "
                   "--set study.status_biomass=total_biomass"),
                  "--set fleet.seine.retention_at_age=0.5 --set observation.report_discards=yes",
                  "--set fleet.seine.initial_f=0.05 --set model.AGES.initial_f=0.05");
         *options != NULL; options++) {
        assert_recovered(format("study.ini %s", *options), 0.004);
    }
}

static double fitted(const char *arguments, size_t row)
{
    const Table table =
        table_of(succeed("glauca fit %s --config fit.ini --csv", arguments), "quantity");
    return number(&table, row, "q50");
}

TEST(a_fit_reads_the_same_gears)
{
    write_files();
    succeed(
        "glauca run study.ini --db truth.db --overwrite && glauca simulate study.ini --by-fleet "
        ">data.csv && glauca simulate study.ini >total.csv");
    assert_near(fitted("data.csv", QUANTITY_MSY),
                query("truth.db", "SELECT msy FROM truths").number, 0.004);
    assert_near(fitted("data.csv --drop-indices index_young", QUANTITY_DEPLETION),
                query("truth.db", "SELECT depletion FROM truths").number, 0.004);
    succeed("glauca fit data.csv --config fit.ini --db fit.db --forecast 8 --forecast-catch '1 "
            "fmsy' && "
            "glauca run study.ini --db on.db --set management.years=8 --set "
            "procedure.F.rule=true_fmsy");
    assert_near(
        query("fit.db", "SELECT mean FROM trajectories WHERE quantity = 'catch' AND year = 2028")
            .number,
        query("on.db", "SELECT catch FROM management WHERE year = 2028").number, 0.004);
    assert_within(query("fit.db", "SELECT max(abs(residual)) FROM index_fits").number, 0, 0.004);

    assert_exits("glauca fit total.csv --config fit.ini", 2, "needs its share of F");
    assert_exits(
        "glauca fit total.csv --config fit.ini --set fishery.f_share=1 --set model.extra_sd=0.2", 0,
        "the fleets keep their f_share");
    assert_exits("sed 1s/catch_line/catch_pole/ data.csv >b.csv; glauca fit b.csv --config fit.ini",
                 2, "has no fleet of its own");
    assert_exits(
        "sed 1s/index_young/index_yuong/ data.csv >c.csv; glauca fit c.csv --config fit.ini", 2,
        "[index.young] matches no index");
}

TEST(a_loop_and_tac_agree_on_a_conditioned_stock_with_fleets)
{
    write_files();
    succeed("glauca simulate study.ini --by-fleet --set observation.cv_cpue=0.1 >data.csv");
    succeed("sed -e /^log_r0/d -e 's/^cv_cpue = 0/cpue_values = data.csv/' -e 's/0.002/0.1/' "
            "study.ini >loop.ini");
    const char *options = "--set management.years=1 --set procedure.P_AGES.rule=ramp --set "
                          "stock.recruitment_sd=0.1 --set study.replicates=20";
    succeed("glauca run loop.ini --db loop.db %s", options);
    const Table limit =
        table_of(succeed("glauca tac loop.ini data.csv --csv %s", options), "procedure");
    assert_within(query("loop.db", format("SELECT max(abs(tac / %.17g - 1)) FROM management",
                                          number(&limit, 0, "tac")))
                      .number,
                  0, 1e-6);
    succeed("glauca run study.ini --db truth.db --overwrite");
    assert_near(query("loop.db", "SELECT avg(depletion) FROM truths").number,
                query("truth.db", "SELECT depletion FROM truths").number, 0.15);
}

/* At the assessment's own Fs, without its deviations or any noise. */
TEST(an_imported_stock_is_given_back)
{
    for (const char *const *name = LIST("growth_timevary_3.30.22", "vermilion_snapper_3.30.22");
         *name != NULL; name++) {
        succeed("glauca import %s %s", data_path(format("stock-synthesis/%s/Report.sso", *name)),
                *name);
        succeed("cd %s && sed '/^.estimator/,$d' study.ini >ages.ini && printf '[prior.P]\\nr = "
                "0.1\\n[model.AGES]\\n%%s' '" MODEL "' | sed \"s/^steepness.*/$(grep ^steepness "
                "study.ini)/\" >>ages.ini",
                *name);
        assert_recovered(
            format(
                "%s/ages.ini --set study.replicates=1 --set cohorts.keep_deviations=no --set "
                "stock.recruitment_sd=0 --set observation.cv_catch=0 --set "
                "observation.cpue_se_multiplier=0.001 --set observation.cpue_catchability=1 --set "
                "fishery.catch_history=assessed_f",
                *name),
            0.005);
    }
}

RUN_TESTS(T(exact_data_give_back_every_quantity), T(a_fit_reads_the_same_gears),
          T(a_loop_and_tac_agree_on_a_conditioned_stock_with_fleets),
          T(an_imported_stock_is_given_back))
