/* Lists, ranges and points that the user cannot have meant. */
#include "tests/support/support.h"

static const Field DECIMAL = {"x", FIELD_NUMBER, .range = NO_RANGE};
static const Field WHOLE = {"n", FIELD_COUNT, .range = NO_RANGE};

/* The levels with a space after each, and then "?" if there is a warning; NULL if refused. */
static const char *levels(const Field *field, const char *text, bool typed_in_file)
{
    Values values;
    if (!field_parse(field, text, typed_in_file, &scratch, &values, &error)) {
        return NULL;
    }
    const char *all = "";
    for (size_t i = 0; i < values.count; i++) {
        all = format("%s%s ", all, values.items[i].text);
    }
    return format("%s%s", all, values.doubt != NULL ? "?" : "");
}

TEST(a_range_that_misses_its_end_is_refused_with_one_that_reaches_it)
{
    static const struct {
        const Field *field;
        const char *text, *cause, *remedied;
    } cases[] = {
        {&DECIMAL, "0.4 to 0.9", "only one level", "0.4 0.5 0.6 0.7 0.8 0.9 "},
        {&DECIMAL, "0.1, 0.4 to 0.9 by 0.6", "only one level", "0.4 0.5 0.6 0.7 0.8 0.9 "},
        {&DECIMAL, "seq(0.4, 0.9, 6)", "only one level", "0.4 0.5 0.6 0.7 0.8 0.9 "},
        {&DECIMAL, "0.5 to 2", "miss the end", "0.5 0.8 1.1 1.4 1.7 2 "},
        {&DECIMAL, "0.9 to 0.4 by 0.1", "never arrive", "0.9 0.8 0.7 0.6 0.5 0.4 "},
        {&DECIMAL, "0 to 1 by 0", "never arrive", "0 0.2 0.4 0.6 0.8 1 "},
        {&WHOLE, "3 to 1", "never arrive", "3 2 1 "},
        {&WHOLE, "1 to 3 by 5", "only one level", "1 2 3 "},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_null(levels(cases[i].field, cases[i].text, true));
        assert_contains(error.message, cases[i].cause);
        const char *remedy = format("%s", strstr(error.message, "as in ") + strlen("as in "));
        assert_string_equal(levels(cases[i].field, remedy, true), cases[i].remedied);
    }
    assert_exits("glauca run marlin --dry-run --set 'stock.steepness=0.4 to 0.9'", 2,
                 "as in 0.4 to 0.9 by 0.1");
}

TEST(a_chosen_step_may_stop_short_with_a_warning)
{
    assert_string_equal(levels(&DECIMAL, "0.4 to 0.9 by 0.2", true), "0.4 0.6 0.8 ?");
    assert_string_equal(levels(&DECIMAL, "0.4 to 0.8 by 0.2, 0.9", true), "0.4 0.6 0.8 0.9 ");
    assert_string_equal(levels(&DECIMAL, "0.1 to 0.3 by 0.1", true), "0.1 0.2 0.3 ");
    assert_string_equal(levels(&DECIMAL, "0.5 to 2.5", true), "0.5 1.5 2.5 ");
    assert_string_equal(levels(&DECIMAL, "0.5 to 0.5", true), "0.5 ");
    assert_exits(
        "glauca truth marlin --set 'stock.steepness=0.4 to 0.9 by 0.2'", 0,
        "warning: --set stock.steepness=0.4 to 0.9 by 0.2: steepness: steps of 0.2 stop at "
        "0.8, so 0.9 is not a level");
    assert_exits("glauca prior swordfish-steepness --set derivation.draws=8 "
                 "--set 'grid.steepness=0.4 to 0.9 by 0.2'",
                 0, "0.9 is not a level");
}

TEST(a_comma_inside_a_number_makes_no_levels_in_silence)
{
    for (const char *const *text =
             LIST("0,4", "-0,1", "0.1, 0,4", "1,05", "12,000", "1,000.5", "1,5, 2", "1,2 to 3,5");
         *text != NULL; text++) {
        assert_null(levels(&DECIMAL, *text, false));
        assert_contains(error.message, "is ambiguous");
    }
    assert_null(levels(&DECIMAL, "1,5", true));
    assert_null(levels(&WHOLE, "5,000", true));
    assert_string_equal(levels(&DECIMAL, "1,5", false), "1 5 ?");
    assert_string_equal(levels(&DECIMAL, "0.5, 1,5", true), "0.5 1 5 ?");
    assert_string_equal(levels(&WHOLE, "2,500", true), "2 500 ?");

    assert_string_equal(levels(&DECIMAL, "1,2,3", false), "1 2 3 ");
    assert_string_equal(levels(&DECIMAL, "0,0.5,1", true), "0 0.5 1 ");
    assert_string_equal(levels(&DECIMAL, "0.1, 0.05,1", true), "0.1 0.05 1 ");
    assert_string_equal(levels(&DECIMAL, "seq(0,2,1)", true), "0 1 2 ");
    assert_string_equal(levels(&WHOLE, "10,20", true), "10 20 ");
}

TEST(a_level_cannot_be_repeated)
{
    assert_null(levels(&DECIMAL, "0.3 to 0.6 by 0.1, 0.6 to 0.9 by 0.3", true));
    assert_contains(error.message, "lists 0.6 twice");
}

TEST(years_are_not_ages_nor_ages_years)
{
    static const char *const cases[][2] = {
        {"truth marlin --set female.natural_mortality=1970:0.3,2022:0.5",
         "nothing lives 1970 years"},
        {"simulate marlin --set male.natural_mortality=0:0.3,2022:0.5", "nothing lives 2022 years"},
        {"run marlin --set female.natural_mortality=60:0.5,200:0.3", "beyond the max_age of 15"},
        {"run marlin --set female.natural_mortality=0.2:0.4", "one point, not a range"},
        {"prior blue-shark-leslie --set traits.mortality_at_age=1970:0.3,2022:0.5",
         "nothing lives"},
        {"prior blue-shark-leslie --set traits.mortality_at_age=60:0.3,150:0.2",
         "beyond the max_age"},
        {"fit data.csv --config white-marlin-aspm --set female.natural_mortality=1970:0.3,2022:0.5",
         "nothing lives"},
        {"truth marlin --set catch.one_way.f=0:0.1,15:0.3", "lie before the years 1970 to 2022"},
        {"run marlin --set catch.one_way.f_over_fmsy=1:2", "lie before the years"},
        {"run marlin --set catch.one_way.tonnes=2030:100,2040:500", "lie after the years"},
        {"run marlin --set index.survey.cpue_gaps=5:10", "has none of the years 1970 to 2022"},
        {"run marlin --set observation.cpue_first_year=10", "write a calendar year"},
        {"prior striped-marlin-depletion --set weights.change_year=3", "write a calendar year"},
        {"fit data.csv --config jabba --forecast 5 --forecast-catch 1:100,5:900",
         "lie before the years 2022 to 2027"},
    };
    succeed("glauca simulate marlin >data.csv");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_exits(format("glauca %s", cases[i][0]), 2, cases[i][1]);
    }
}

TEST(points_may_reach_beyond_the_years_and_ages)
{
    const Scenario *scenario = blue_shark(
        0, STAGE_TRUTH,
        LIST("catch.increasing.f=1900:0, 2100:0.02", "female.natural_mortality=0:0.1, 200:0.3"));
    assert_near(scenario->expected.years[50].f, 0.01, 1e-12);
    assert_near(scenario->om.stock.schedule.at[SEX_FEMALE][20].mortality, 0.12, 1e-12);

    /* A study whose years are counted from 1. */
    scenario = blue_shark(0, STAGE_OBSERVATION,
                          LIST("fishery.first_year=1", "fishery.last_year=41",
                               "fishery.catch_history=stable", "catch.stable.f=1:0, 41:0.1",
                               "observation.cpue_first_year=10"));
    assert_near(scenario->expected.years[20].f, 0.05, 1e-12);
}

RUN_TESTS(T(a_range_that_misses_its_end_is_refused_with_one_that_reaches_it),
          T(a_chosen_step_may_stop_short_with_a_warning),
          T(a_comma_inside_a_number_makes_no_levels_in_silence), T(a_level_cannot_be_repeated),
          T(years_are_not_ages_nor_ages_years), T(points_may_reach_beyond_the_years_and_ages))
