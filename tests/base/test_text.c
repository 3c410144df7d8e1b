#include "base/config/ini_file.h"
#include "base/io/sheet.h"
#include "tests/support/support.h"

TEST(numbers_round_trip_and_round_for_people)
{
    assert_string_equal(number_text(0.79).text, "0.79");
    assert_string_equal(number_text(0.1 + 0.2).text, "0.30000000000000004");
    assert_string_equal(number_rounded(-123456.7, 3).text, "-123,000");
    assert_string_equal(number_rounded(0.099996, 3).text, "0.100");
    assert_string_equal(number_count(64800).text, "64,800");
    double value = 0;
    assert_false(number_parse("0x10", &value) || number_parse("inf", &value) ||
                 number_parse("1e999", &value) || number_parse("", &value));
}

TEST(users_text_stays_text)
{
    Sheet sheet = {0};
    Text text = {0};
    sheet_texts(&sheet, LIST("=1+1", "a \"b\", c"));
    sheet_number(&sheet, -1.5, 2);
    sheet_end_row(&sheet);
    sheet_write_csv(&sheet, &text);
    text_add_markup(&text, "<a href='x'>&");
    assert_string_equal(text_string(&text),
                        "'=1+1,\"a \"\"b\"\", c\",-1.5\n&lt;a href=&#39;x&#39;&gt;&amp;");
    sheet_free(&sheet);
    text_free(&text);
}

TEST(ini_lines_of_any_length_arrive_whole)
{
    const char *value = "0:1";
    for (int i = 1; i < 500; i++) {
        value = format("%s,  %d:%d", value, i, i);
    }
    IniFile ini;
    assert_ok(ini_file_read(
        write_file("long.ini", format("[a.b] ; note\n[empty]\n  key = %s ; note\n"
                                      "\tlist = 1, # first\n\n  2\npath: \"C:\\x;y\"\n",
                                      value)),
        &scratch, &ini, &error));
    assert_int_equal(ini.count, 5);
    assert_string_equal(ini.entries[0].section, "a.b");
    assert_null(ini.entries[1].key);
    assert_string_equal(ini.entries[2].value, value);
    assert_string_equal(ini.entries[3].value, "1, 2");
    assert_int_equal(ini.entries[3].place.line, 4);
    assert_string_equal(ini.entries[4].value, "C:\\x;y");
}

TEST(ini_never_cuts_silently)
{
    static const char *const cases[][2] = {
        {"[a]\nx = 0.4 ; 0.6 ; 0.8\n", "a.ini:2: \"; 0.6 ; 0.8\" would be ignored as a comment"},
        {"[a]\nx = 1,\ny = 2\n", "a.ini:2: the value ends in a comma"},
        {"[a]\nx = 1950:1\n  1960:2\n", "a.ini:3: cannot read \"1960:2\""},
        {"[a\n", "a.ini:1: cannot read"},
        {"[catch.a_name_that_runs_on_well_past_the_longest_allowed_and_then_runs_on_for_as_long_"
         "again_and_does_not_stop_even_after_all_that]\n",
         "longer than the limit"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        IniFile ini;
        assert_refused(ini_file_read(write_file("a.ini", cases[i][0]), &scratch, &ini, &error),
                       cases[i][1]);
    }
}

TEST(series_join_points_and_hold_their_ends)
{
    Series series;
    assert_ok(series_parse("1950:100, 1960 : 200, 1970:0", &scratch, &series, &error));
    assert_true(series_at(&series, 1900) == 100 && series_at(&series, 1952) == 120 &&
                series_at(&series, 1965) == 100 && series_at(&series, 2000) == 0);
    assert_refused(series_parse("1960:1, 1950:2", &scratch, &series, &error), "increasing order");
    assert_refused(series_parse("1950:4,200", &scratch, &series, &error), "\"200\" is not a point");
}

RUN_TESTS(T(numbers_round_trip_and_round_for_people), T(users_text_stays_text),
          T(ini_lines_of_any_length_arrive_whole), T(ini_never_cuts_silently),
          T(series_join_points_and_hold_their_ends))
