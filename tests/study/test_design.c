#include "study/runner/scheduler.h"
#include "tests/support/support.h"

TEST(lists_and_ranges_of_any_key_are_factors)
{
    const Study *study =
        blue_shark(0, STAGE_TRUTH,
                   LIST("stock.steepness=0.4 to 0.7 by 0.1",
                        "male.growth_k=seq(0.13, 0.15, by = 0.02)",
                        "female.natural_mortality=0.1, 0.12", "model.LPM.shape=0, uniform(1, 2)",
                        "fishery.catch_history=stable", "fishery.catch_scale=0.5",
                        "stock.recruitment=ricker, beverton_holt"))
            ->study;
    assert_int_equal(study->n_scenarios, 4 * 2 * 2 * 2 * 9 * 2);
    assert_int_equal(study->per_operating_model, 18);
    Text text = {0};
    study_describe_scenario(study, 2 * 144 + 72 + 19, STAGE_ESTIMATION, &text);
    assert_string_equal(
        text.data,
        "steepness = 0.6, recruitment = beverton_holt, female_natural_mortality = 0.1, "
        "male_growth_k = 0.15, cv_catch = 0.1, cv_cpue = 0.1, model_LPM_shape = uniform(1, 2)");
    text_free(&text);
}

TEST(a_catch_file_gives_the_same_stock_as_its_points)
{
    succeed("(echo 'Year;GAM'; seq -f '%%g;1000,5' 2020 -1 1940) >catch.csv");
    const char *by_points = succeed("glauca truth blue-shark --set catch.stable.tonnes=1000.5");
    assert_string_equal(by_points,
                        succeed("glauca truth blue-shark --set catch.stable.file=catch.csv --set "
                                "catch.stable.column=gam"));
    assert_string_equal(
        by_points,
        succeed("glauca truth blue-shark --set 'catch.stable.file=catch.csv, column = GAM'"));
}

TEST(the_published_annual_catches_lie_along_the_increasing_history)
{
    const Scenario *annual = blue_shark(
        0, STAGE_TRUTH,
        LIST(format("catch.increasing.file=%s", data_path("blue-shark/catch_1950_2015.csv")),
             "catch.increasing.column=GAM"));
    assert_near(annual->expected.years[65].biomass[BIOMASS_MATURE],
                blue_shark(0, STAGE_TRUTH, NULL)->expected.years[65].biomass[BIOMASS_MATURE], 0.05);
}

TEST(mistakes_are_refused_before_any_work)
{
    static const char *const cases[][2] = {
        {"s/^steepness/stepness/",
         "s.ini:11: unknown key \"stepness\" in [stock]; did you mean \"steepness\"?"},
        {"s/^steepness.*/steepness = 0.1/",
         "s.ini:11: steepness cannot be 0.1; it must be above 0.2"},
        {"s/^steepness.*/steepness = 1.2/", "s.ini:11: steepness cannot be 1.2"},
        {"s/^steepness.*/steepness = 0,6/", "s.ini:11: steepness: \"0,6\" is ambiguous"},
        {"s/^steepness.*/steepness = 0.4, 0.40/", "lists 0.4 twice"},
        {"s/^steepness.*/steepness = 0.5/",
         "pins no value of r for steepness 0.5; add a point to pinned, or take r from the Leslie"},
        {"s/^steepness.*//", "s.ini:10: [stock] needs the key \"steepness\""},
        {"s/^max_age.*/log_r0 = 7/", "s.ini:13: [stock] already has log_r0, on line 12"},
        {"s/^max_age.*/cv_cpue = 1/", "it belongs in [index.NAME]"},
        {"s/^cv_catch.*/cv_catch = -0.1/", "cv_catch cannot be -0.1; it must be at least 0"},
        {"s/^.observation/[observatoin/", "did you mean \"observation\"?"},
        {"s/^log_r0.*/log_r0 = 6/", "the stock cannot supply the catch of"},
        {"s/^tonnes = 1950:0, 1975.*/file = absent.csv/", "there is no file absent.csv"},
        {"s/^tonnes = 1950:0, 1975.*/file = gap.csv/", "gap.csv:3: a gap in the years"},
        {"s/^last_year.*/last_year = 1940/", "change first_year or last_year"},
        {"s/^r = uniform.*/r = uniform(3, 4)/", "lies outside 0 to 2"},
        {"s/^replicates.*/replicates = 1000000/", "the limit is 100,000,000"},
        {"s/^cv_catch.*/cv_catch = 0 to 1 by 0.001/; s/^cv_cpue.*/cv_cpue = 0 to 1 by 0.001/",
         "the limit is 1,000,000"},
        {"s/^cv_catch.*/cv_catch = 0 to 1 by 1e-12/", "more than the limit of 10000 values"},
    };
    write_file("gap.csv", "year,catch\n1950,1\n1952,1\n");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        succeed("sed '/^.published/,$d; %s' '%s' >s.ini", cases[i][0],
                project_path("scenarios/blue-shark.ini"));
        assert_exits("glauca run s.ini --db refused.db", 2, cases[i][1]);
        assert_false(file_exists("refused.db"));
    }
}

TEST(every_shipped_study_has_a_dry_run)
{
    succeed("for study in $(ls '%s'/*.ini | grep -v my-stock); do glauca run \"$study\" --dry-run "
            "--set study.replicates=1 | "
            "grep 'Estimated disk' || exit 1; done",
            project_path("scenarios"));
}

TEST(the_reference_page_lists_todays_keys)
{
    assert_string_equal(read_file(project_path("docs/keys.md")), succeed("glauca keys"));
}

TEST(shards_and_threads_follow_the_scheduler)
{
    static const char *const cases[][2] = {
        {"SLURM_ARRAY_TASK_ID=7 SLURM_ARRAY_TASK_MIN=1 SLURM_ARRAY_TASK_STEP=2 "
         "SLURM_ARRAY_TASK_COUNT=5",
         "a.shard-3-of-5.db"},
        {"SLURM_PROCID=2 SLURM_STEP_NUM_TASKS=3", "a.shard-2-of-3.db"},
        {"SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=1 OMPI_COMM_WORLD_RANK=1 OMPI_COMM_WORLD_SIZE=4",
         "a.shard-1-of-4.db"},
        {"SLURM_ARRAY_TASK_ID=1 SLURM_ARRAY_TASK_COUNT=2 PMI_RANK=1 PMI_SIZE=3",
         "a.shard-4-of-6.db"},
        {"PMI_RANK=0 PMI_SIZE=1 SLURM_CPUS_PER_TASK=1", "on 1 thread"},
    };
    static const char command[] =
        "glauca run blue-shark --dry-run --db a.db --shard auto --set study.replicates=1 "
        "--set stock.steepness=0.4 --set observation.cv_cpue=0.1 --set observation.cv_catch=0.1";
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_contains(succeed("%s %s", cases[i][0], command), cases[i][1]);
    }
    assert_exits(command, 2, "found no Slurm array");
    assert_exits(
        format("SLURM_ARRAY_TASK_ID=7 SLURM_ARRAY_TASK_MAX=7 SLURM_ARRAY_TASK_COUNT=2 %s", command),
        2, "evenly numbered");
    Shard shard;
    assert_refused(scheduler_shard("3/3", 0, &shard, &error), "from 0 to N - 1");
}

RUN_TESTS(T(lists_and_ranges_of_any_key_are_factors),
          T(a_catch_file_gives_the_same_stock_as_its_points),
          T(the_published_annual_catches_lie_along_the_increasing_history),
          T(mistakes_are_refused_before_any_work), T(every_shipped_study_has_a_dry_run),
          T(the_reference_page_lists_todays_keys), T(shards_and_threads_follow_the_scheduler))
