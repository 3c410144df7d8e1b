/* A key or an option that changes nothing must not pass in silence. */
#include "study/design/digests.h"
#include "tests/support/fits.h"

#define DRY "glauca run marlin --dry-run --set study.replicates=1 "
#define FIT "glauca fit clean.csv --csv "
#define FAST FIT "--engine state_space --set model.sampler=fast "

TEST(a_key_without_what_it_needs_gets_a_warning)
{
    static const char *const cases[][3] = {
        {DRY "--set stock.recruitment_shape=1.5", "--set stock.recruitment=beverton_holt,shepherd",
         "recruitment_shape has no effect without recruitment = shepherd, survival or "
         "ricker_power"},
        {DRY "--set fishery.discard_mortality=0.1", "--set fishery.retention_at_age=0.9",
         "discard_mortality has no effect without retention_at_age"},
        {DRY "--set prior.DEM.r=0.3 --set prior.DEM.width=0.1",
         "--set 'prior.DEM.r=normal(0.3,width)'", "width has no effect"},
        {DRY "--set estimator.thin=5",
         "--set model.FOX.engine=mcmc --set estimator.iterations=400 --set estimator.burn_in=100",
         "thin has no effect without engine = mcmc"},
        {FAST "--set model.catch_sd=0.2", "--set model.catch_error=lognormal",
         "catch_sd has no effect without catch_error"},
        {FIT "--set fit.recent_years=3", "--forecast 2", "recent_years has no effect"}};
    copy_faults();
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *idle = succeed("%s 2>&1", cases[i][0]);
        assert_contains(idle, cases[i][2]);
        assert_only_first_has(idle, succeed("%s %s 2>&1", cases[i][0], cases[i][1]),
                              "has no effect");
    }
    assert_exits(
        "glauca prior blue-shark-leslie --set derivation.draws=20 --set grid.steepness=0.5", 0,
        "steepness has no effect without route = steepness");
    assert_exits(FIT "--config white-marlin-aspm --set model.use_se=yes --set model.starts=1", 0,
                 "use_se has no effect");
}

static void fail_at_warning(Place place, const char *doubt)
{
    fail_msg("%s:%zu: %s", place.source, place.line, doubt);
}

TEST(no_shipped_study_has_such_a_key)
{
    const char *said = succeed("for study in %s/*.ini; do case $study in *my-stock*) ;; *) glauca "
                               "truth $study 2>&1 >/dev/null || exit 1;; esac; done",
                               project_path("scenarios"));
    assert_string_equal(said, "");
    assert_exits(
        "glauca run blue-shark --dry-run --set study.replicates=1 --set leslie.last_age=20", 0,
        "last_age has no effect");
    const char *root = project_path("scenarios");
    for (char *names = format("%s", succeed("cd %s; ls *.ini | grep -v my-stock", root)),
              *name = NULL;
         *(name = strsep(&names, "\n")) != '\0';) {
        Study study;
        assert_ok(study_load(&study, format("%s/%s", root, name), NULL, 0, READ_STUDY, &error) &&
                  digests_check_study(&study, fail_at_warning, &error));
        study_free(&study);
    }
}

TEST(switching_off_what_a_file_gives_needs_no_remark)
{
    copy_faults();
    write_file("own.ini", "[model]\nengine = mcmc\nthin = 5\n");
    assert_no_warning(FIT "--config own.ini --engine quadrature");
}

TEST(a_factor_that_changes_nothing_is_refused)
{
    const char *given =
        DRY "--set stock.recruitment_sd=0.1,0.2 --set cohorts.recruitment_deviations=0";
    assert_exits(given, 2, "recruitment_sd has no effect");
    succeed("%s --set cohorts.keep_deviations=yes,no", given);
    assert_exits(DRY "--set stock.maturity_at_age=0:0,4:1 --set stock.first_mature_age=1,3", 2,
                 "first_mature_age has no effect");
}

TEST(every_command_refuses_a_factor_that_the_fleets_override)
{
    copy_open_faults();
    for (const char *const *list =
             LIST("fishery.selectivity_length_50=20, 200", "fishery.initial_f=0, 0.3");
         *list != NULL; list++) {
        for (const char *const *command = LIST("run --dry-run", "truth", "simulate");
             *command != NULL; command++) {
            assert_exits(format("glauca %s one-fleet.ini --set '%s'", *command, *list), 2,
                         "every [fleet.NAME] has its own");
        }
    }
    assert_exits("glauca run one-fleet.ini --db o.db --set 'estimator.process_sd=0.1, 0.2'", 2,
                 "process_sd has no effect");
    assert_false(file_exists("o.db"));
}

TEST(a_fit_and_a_real_limit_warn_of_keys_that_they_do_not_read)
{
    copy_open_faults();
    assert_exits("glauca fit data.csv --set stock.max_age=9", 0, "max_age has no effect");
    assert_exits("glauca fit data.csv --set prior.steepness=0.7", 0, "steepness has no effect");
    assert_exits("glauca fit data.csv --set estimator.process_sd=0.1", 0,
                 "process_sd has no effect");
    assert_exits("glauca tac ramp.ini data.csv --set management.slope_gain=0.1", 0,
                 "slope_gain has no effect");
    assert_exits("glauca tac ramp.ini data.csv --set estimator.process_sd=0.1", 0,
                 "process_sd has no effect");
    assert_no_warning(
        "glauca tac ramp.ini data.csv --set management.ramp_high=0.8 --set management.data_gap=2");
}

TEST(options_for_the_data_are_heeded_or_refused)
{
    copy_faults();
    succeed("awk -F, -v OFS=, 'NR == 1 { print \"year,catch,cpue_a,cpue_b,cpue_c,effort\"; next } "
            "{ print $0, $3 + NR %% 3, $3 + NR %% 5, 9 + NR %% 7 }' clean.csv > three.csv");
    assert_string_equal(
        succeed("glauca fit three.csv --csv --drop-indices cpue_b --drop-indices cpue_c"),
        succeed("glauca fit three.csv --csv --indices cpue_a"));
    assert_exits("glauca fit three.csv --csv --indices cpue_a,cpue_b --drop-indices cpue_b", 0,
                 "--drop-indices: this replaces --indices");
    assert_exits("glauca fit three.csv --effort-columns effort --drop-indices cpue_a", 2,
                 "remove --drop-indices");
    assert_exits(FIT "--year-column yaer", 2, "no column is headed \"yaer\"");
    assert_exits("glauca fit three.csv --config white-marlin-aspm --set fleet.A.indices=cpue_a "
                 "--set fleet.B.indices=cpue_a",
                 2, "both list the index \"cpue_a\"");
}

TEST(a_real_limit_is_not_taken_from_the_first_of_several_levels)
{
    copy_faults();
    write_file("rules.ini", "[management]\ndata_gap = 3, 1\n[procedure.S]\nrule = islope\n");
    assert_exits("glauca tac rules.ini clean.csv", 2, "data_gap has several values");
    write_file("one.csv", "year,A,B\n2000,9,1\n2001,9,1\n2002,9,1\n");
    write_file("two.csv", "year,A,B\n2000,1,9\n2001,1,9\n2002,1,9\n");
    write_file("fleets.ini",
               format("%s[fleet.A]\nselectivity_length_50 = 190\n[fleet.B]\n[catch.one]\nfile = "
                      "one.csv\n[catch.two]\nfile = two.csv\n[model.S]\n[prior.P]\nr = "
                      "normal(leslie, 0.2)\n[procedure.R]\nrule = ramp\n",
                      read_file(project_path("scenarios/my-stock.ini"))));
    const char *tac = "glauca tac fleets.ini clean.csv --set stock.log_r0=7 --set "
                      "fishery.first_year=2000 --set fishery.last_year=2002";
    assert_exits(tac, 2, "--set fishery.catch_history=one");
    succeed("%s --set fishery.catch_history=one", tac);
}

RUN_TESTS(T(every_command_refuses_a_factor_that_the_fleets_override),
          T(a_fit_and_a_real_limit_warn_of_keys_that_they_do_not_read),
          T(a_key_without_what_it_needs_gets_a_warning), T(no_shipped_study_has_such_a_key),
          T(switching_off_what_a_file_gives_needs_no_remark),
          T(a_factor_that_changes_nothing_is_refused),
          T(options_for_the_data_are_heeded_or_refused),
          T(a_real_limit_is_not_taken_from_the_first_of_several_levels))
