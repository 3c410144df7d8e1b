/* Tables by age, several fleets, given cohorts and indices of their own, against limits and closed
 * forms. */
#include "tests/support/support.h"

/* Ages 0 and 1+, so that everything can be worked by hand. */
#define STOCK                                                                                      \
    "[study]\nstatus_biomass = spawning_output\n[stock]\nsteepness = 1\nlog_r0 = 0\nmax_age = 1\n" \
    "weight_at_age = 0:1, 1:3\nfecundity_at_age = 0:0, 1:2\n[female]\nnatural_mortality = 0.5\n"   \
    "[observation]\ncv_cpue = 0\n[fishery]\nfirst_year = 2001\nlast_year = 2004\n"                 \
    "selectivity_at_age = 0:0, 1:1\ncatch_weight_at_age = 4\n"
#define ADULTS (exp(-0.5) / -expm1(-0.5))

static Scenario *try_load(const char *text)
{
    static Study study;
    static Scenario scenario;
    study_free(&study);
    scenario.study = NULL;
    return study_load(&study, write_file("s.ini", text), NULL, 0, READ_STUDY, &error) &&
                   scenario_load(&scenario, &study, 0, STAGE_OBSERVATION, &error) &&
                   scenario_draw(&scenario, 0, &error)
               ? &scenario
               : NULL;
}

static Scenario *load(const char *text)
{
    Scenario *scenario = try_load(text);
    assert_ok(scenario != NULL);
    return scenario;
}

static double baranov(double f, double z)
{
    return 4 * ADULTS * f * -expm1(-z) / z;
}

TEST(fleets_take_their_own_catches_together)
{
    write_file("c.csv", format("year,b,a\n2001,%.17g,%.17g\n2002,0,0\n2003,0,0\n2004,0,0\n",
                               baranov(0.5 * 3, 0.5 + 2 + 1.5), baranov(2, 0.5 + 2 + 1.5)));
    const Scenario *s = load(
        STOCK "[fleet.a]\n[fleet.b]\nselectivity_at_age = 0:0, 1:0.5\n[catch.x]\nfile = c.csv\n");
    assert_near(s->expected.last_f[0], 2, 1e-10);
    assert_near(s->expected.last_f[1], 3, 1e-10);
    assert_near(s->om.shares[1], 0.6, 1e-10);
    assert_near(s->expected.years[1].biomass[BIOMASS_OUTPUT], ADULTS * exp(-4) + exp(-0.5), 1e-10);
    assert_null(
        try_load(STOCK "catch_scale = 1.2\n[fleet.a]\n[fleet.b]\n[catch.x]\nfile = c.csv\n"));
    assert_contains(error.message, "cannot supply the catch");
    assert_null(try_load(STOCK "[fleet.a]\n[catch.x]\nfile = c.csv\n"));
    assert_contains(error.message, "\"b\" is no fleet's");
    assert_null(try_load(STOCK "[fleet.a]\n[fleet.b]\n[catch.x]\ntonnes = 1\n"));
    assert_contains(error.message, "needs its share of F");
}

TEST(one_fleet_in_two_halves_is_the_same_fishery)
{
    const Scenario *whole = blue_shark(0, STAGE_TRUTH, NULL);
    const Scenario *halves =
        blue_shark(0, STAGE_TRUTH, LIST("fleet.a.f_share=1", "fleet.b.f_share=3"));
    assert_near(halves->om.stock.at_msy.yield, whole->om.stock.at_msy.yield, 1e-10);
    assert_near(halves->expected.years[65].f, whole->expected.years[65].f, 1e-10);
}

TEST(fmsy_settles_at_msy_with_bycatch_pope_and_late_spawning)
{
    for (const char *const *option = LIST("fishery.pope=yes", "stock.spawning_time=0.6",
                                          "fishery.retention_at_age=0:0,8:1");
         *option != NULL; option++) {
        const Scenario *s =
            blue_shark(0, STAGE_TRUTH,
                       LIST("fishery.catch_history=stable", "catch.stable.f_over_fmsy=1",
                            "fishery.last_year=2949", "fleet.a.f_share=1", "fleet.b.bycatch_f=0.03",
                            "fleet.b.selectivity_at_age=0:1,3:0", *option));
        assert_near(s->expected.years[999].yield, s->om.stock.at_msy.yield, 1e-7);
        assert_near(s->expected.years[999].f, s->om.stock.at_msy.f, 1e-12);
    }
}

TEST(discards_die_beside_the_landings_and_pope_takes_a_share_at_mid_year)
{
    const char *discarding = format(
        STOCK
        "retention_at_age = 0.5\ndiscard_mortality = 0.4\n[catch.x]\ntonnes = 2001:%.17g, 2002:0\n",
        baranov(0.5, 1.2));
    const Scenario *s = load(discarding);
    assert_near(s->expected.years[0].f, 1, 1e-10);
    assert_near(s->expected.years[0].yield, baranov(0.7, 1.2), 1e-10);
    assert_near(s->data.catches[0], baranov(0.5, 1.2), 1e-10);
    s = load(
        format("%s[observation]\nreport_discards = yes\nreported_fraction = 2000:1, 2002:0.5\n",
               discarding));
    assert_near(s->data.catches[0], 0.75 * baranov(0.7, 1.2), 1e-10);
    s = load(STOCK "pope = yes\n[catch.x]\ntonnes = 1\n");
    assert_near(s->expected.years[0].f, 1 / (4 * ADULTS * exp(-0.25)), 1e-12);
    assert_null(try_load(STOCK "pope = yes\n[catch.x]\ntonnes = 5\n"));
    assert_contains(error.message, "cannot supply the catch of 5");
}

TEST(given_cohorts_are_kept_and_the_rest_are_drawn)
{
    static const char given[] =
        STOCK "[catch.x]\nf = 0\n[stock]\nrecruitment_sd = 0.5\n[cohorts]\n"
              "recruitment_deviations = 2001:0.2, 2002:-0.1\ninitial_numbers = 7\n";
    const Scenario *s = load(given);
    assert_near(s->truth->years[0].biomass[BIOMASS_OUTPUT], 14, 1e-12);
    assert_near(s->truth->years[1].recruits, exp(-0.1), 1e-12);
    assert_near(s->expected.years[2].recruits, 1, 1e-12);
    assert_true(fabs(s->truth->years[2].recruits - 1) > 1e-6);
    s = load(format("%skeep_deviations = no\ninitial_state = equilibrium\n", given));
    assert_near(s->truth->years[0].biomass[BIOMASS_OUTPUT], ADULTS, 1e-12);
    assert_true(fabs(s->truth->years[1].recruits - exp(-0.1)) > 1e-6);
}

TEST(an_index_has_its_own_selectivity_timing_units_years_and_errors)
{
    write_file("se.csv", "year,a,b\n2004,0.3,0.1\n2001,0.2,0.1\n2002,0.1,NA\n2003,,0.1\n");
    const Scenario *s = load(
        STOCK
        "[catch.x]\nf = 0.4\n[observation]\ncpue_se = se.csv\n[index.a]\n[index.b]\n"
        "cpue_se_multiplier = 0\ncpue_units = numbers\ncpue_selectivity = 1\ncpue_timing = 0.25\n"
        "cpue_catchability = 2001:2, 2002:1\n");
    assert_true(isnan(s->data.index[0][2]) && isnan(s->data.index[1][1]));
    assert_near(s->data.se[0][3], 0.3, 0);
    assert_near(s->data.index[1][0], 2 * (1 + ADULTS * exp(-0.1)) / (1 + ADULTS), 1e-12);
}

TEST(a_table_holds_each_row_until_the_next_however_it_is_saved)
{
    const char *study =
        format(STOCK "[catch.x]\nf = 0.4\n[fleet.a]\ncatch_weight_at_age = w.csv\n");
    for (const char *const *text =
             LIST("year,sex,0,1\n2002,both,1,4\n2004,both,1,2.5\nreference,both,1,8\n",
                  "\xef\xbb\xbfWeights\r\n\r\n\"\";Sex;YEAR;X1;X0\r\n1;F;Reference;8;1\r\n2;M;"
                  "Reference;8;1\r\n"
                  "3;both;2004;2,5;1\r\n\r\n4;both;2002;4;1\r\n",
                  "year\tage_0\tage_1+\nreference\t1\t8\n2002\t1\t4\n2004\t1\t2.5\n");
         *text != NULL; text++) {
        write_file("w.csv", *text);
        const Scenario *s = load(study);
        assert_near(s->expected.years[0].yield, baranov(0.4, 0.9), 1e-12);
        const double adults = s->expected.years[3].biomass[BIOMASS_OUTPUT];
        assert_near(s->expected.years[3].yield, baranov(0.4, 0.9) * adults / ADULTS * 2.5 / 4,
                    1e-12);
        assert_near(s->om.stock.unfished.biomass[BIOMASS_EXPLOITABLE], 2 * baranov(1, 0.5), 1e-12);
    }
    static const char *const faults[][2] = {
        {"sex,0,1\nfemale,1,2\n", "w.csv:1: no row is for males"},
        {"sex,0,1\nboth,1,NA\n", "w.csv:2: age 1 has no value"},
        {"sex,0,1\nboth,1,-2\n", "w.csv:2: catch_weight_at_age cannot be -2"},
        {"sex,1,2\nboth,1,2\n", "no column is headed 0"},
        {"sex,0,1\nboth,1,2\nmale,1,2\n", "w.csv:3: an earlier row"},
        {"sex,fleet,0,1\nboth,1,1,2\n", "\"fleet\" is repeated or unknown"}};
    for (size_t i = 0; i < COUNT_OF(faults); i++) {
        write_file("w.csv", faults[i][0]);
        assert_null(try_load(study));
        assert_contains(error.message, faults[i][1]);
    }
}

TEST(a_database_knows_a_table_by_what_it_holds)
{
    write_file(
        "t.ini",
        STOCK "[catch.x]\nf = 0.1\n[fleet.a]\ncatch_weight_at_age = t.csv\n[model.m]\n[prior.p]\n");
    const char *run =
        "glauca run t.ini --db t.db --set study.replicates=1 --set observation.cv_cpue=0.1";
    succeed("printf 'sex,0,1\\nboth,1,4\\n' >t.csv && %s", run);
    succeed("printf 'sex;1;0\\nboth;4,0;1\\n' >t.csv && %s", run);
    assert_exits(format("printf 'sex,0,1\\nboth,1,5\\n' >t.csv && %s", run), 2,
                 "catch_weight_at_age");
}

static const char *with_selectivity(const char *file)
{
    return format("glauca truth %s --set fleet.only.selectivity_at_age=%s",
                  project_path("tests/faults/open/one-fleet.ini"), file);
}

static double first_catch(const char *file)
{
    const Table truth = table_of(succeed("%s", with_selectivity(file)), "year");
    return number(&truth, 0, "catch");
}

TEST(a_table_whose_years_cannot_be_the_studys_is_refused)
{
    succeed("cp %s/sel-*.csv .", project_path("tests/faults/open"));
    assert_within(first_catch("sel-1981.csv"), 6939, 0.5);
    assert_exits(with_selectivity("sel-81.csv"), 2, "sel-81.csv:2: the year is 81");
    static const struct {
        const char *edit;
        int status;
        const char *part;
    } cases[] = {{"s/^2015/201/", 2, "t.csv:3: the year is 201"},
                 {"s/^1981/2524/; s/^2015/2558/", 2, "t.csv:1: its years are 2524 to 2558"},
                 {"s/^1981/1881/; s/^2015/1915/", 2, "t.csv:1: its years are 1881 to 1915"},
                 {"s/^1981/1950/; s/^2015/1970/", 0, "only that of 1970 serves"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        succeed("sed '%s' sel-1981.csv >t.csv", cases[i].edit);
        assert_exits(with_selectivity("t.csv"), cases[i].status, cases[i].part);
    }
    succeed("sed 's/^1981/0/' sel-1981.csv >t.csv");
    assert_within(first_catch("t.csv"), 6939, 0.5);

    write_file("r.csv", "year,reported_fraction\n2004,1\n1,0.5\n");
    assert_null(try_load(STOCK "[catch.x]\nf = 0.1\n[observation]\nreported_fraction = r.csv\n"));
    assert_contains(error.message, "r.csv:3: the year is 1");
    assert_null(try_load(STOCK "[catch.x]\nf = 1:0.1, 2004:0.2\n"));
    assert_contains(error.message, "a year is 1,");
}

TEST(a_table_of_ages_alone_holds_for_all_years)
{
    succeed("cp %s/sel-no-year.csv .", project_path("tests/faults/open"));
    const double typed = first_catch("0:0,1:1");
    assert_near(first_catch("sel-no-year.csv"), typed, 0);
    for (const char *const *edit = LIST("s/,/;/g", "1iSelectivity of the fleet",
                                        "1s/[0-9][0-9]*/X&/g; 1s/^/,/; 2s/^/1,/");
         *edit != NULL; edit++) {
        succeed("sed '%s' sel-no-year.csv >t.csv", *edit);
        assert_near(first_catch("t.csv"), typed, 0);
    }
    succeed("sed 1d sel-no-year.csv >bare.csv; sed 2p sel-no-year.csv >twice.csv");
    assert_exits(with_selectivity("bare.csv"), 2, "found no header");
    assert_exits(with_selectivity("twice.csv"), 2, "twice.csv:3: an earlier row");
    write_file("same.csv", "0,1\n0,1\n");
    const Scenario *same =
        load(STOCK "[fleet.a]\nselectivity_at_age = same.csv\n[catch.x]\nf = 1\n");
    assert_near(same->expected.years->yield, baranov(1, 1.5), 1e-10);
}

/* In the last year of the loop. */
static double future(const char *column, const char *options)
{
    succeed("glauca run %s --db loop.db --overwrite --set study.replicates=1 %s",
            project_path("tests/faults/open/future-rows-are-used.ini"), options);
    return query("loop.db", format("SELECT %s FROM projection_years WHERE year = 2030", column))
        .number;
}

TEST(a_closed_loop_uses_the_rows_after_the_last_year)
{
    write_file("poor.csv", "year,deviation\n1981,0\n2020,0\n2021,-2\n2030,-2\n");
    const double poor = future("depletion", "");
    const double usual = future("depletion", "--set cohorts.recruitment_deviations=1981:0,2020:0");
    assert_near(future("depletion", "--set cohorts.recruitment_deviations=poor.csv"), poor, 0);
    assert_true(poor < 0.8 * usual);

    succeed("(echo year,$(seq -s, 0 20); echo 1981$(printf ',0.2%%.0s' $(seq 0 20)); "
            "echo 2025$(printf ',0.6%%.0s' $(seq 0 20))) >m.csv; head -2 m.csv >steady.csv; "
            "grep -v natural_mortality %s >loop.ini",
            project_path("tests/faults/open/future-rows-are-used.ini"));
    const char *run = "glauca run loop.ini --set study.replicates=1 --set stock.mortality_at_age";
    succeed("%s=m.csv --db a.db && %s=steady.csv --db b.db", run, run);
    const char *sql = "SELECT depletion FROM projection_years WHERE year = ";
    assert_near(query("a.db", format("%s2024", sql)).number,
                query("b.db", format("%s2024", sql)).number, 1e-6);
    assert_true(query("a.db", format("%s2030", sql)).number <
                0.5 * query("b.db", format("%s2030", sql)).number);
}

RUN_TESTS(T(a_table_whose_years_cannot_be_the_studys_is_refused),
          T(a_table_of_ages_alone_holds_for_all_years),
          T(a_closed_loop_uses_the_rows_after_the_last_year),
          T(fleets_take_their_own_catches_together), T(one_fleet_in_two_halves_is_the_same_fishery),
          T(fmsy_settles_at_msy_with_bycatch_pope_and_late_spawning),
          T(discards_die_beside_the_landings_and_pope_takes_a_share_at_mid_year),
          T(given_cohorts_are_kept_and_the_rest_are_drawn),
          T(an_index_has_its_own_selectivity_timing_units_years_and_errors),
          T(a_table_holds_each_row_until_the_next_however_it_is_saved),
          T(a_database_knows_a_table_by_what_it_holds))
