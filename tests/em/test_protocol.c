/* What a user's program is sent, and what is made of its answers. */
#include "tests/support/programs.h"

#include <stdlib.h>

static const char *requested(const char *name)
{
    return succeed("sed -n 's/^%s[ \t]//p' requests | head -n 1 | tr '\\t\\n' '  '", name);
}

TEST(a_request_holds_the_data_and_the_priors_and_nothing_of_the_truth)
{
    own_program("echo msy 1");
    loop_succeeds("[index.a]\ncpue_first_year = 2013\n[index.b]\ncpue_se = 0.25\n" OWN_METHOD,
                  ALLOWED "--set observation.cv_catch=0.1 --set 'model.M.shape=beta(2, 3)'");
    assert_string_equal(
        succeed("cut -d ' ' -f 1 requests | uniq | tr '\\n' ' '"),
        "protocol task id seed year catch index se prior chains max_rhat intervals end ");
    const Table data = read_table(
        write_file("data.csv", succeed("glauca simulate loop.ini --set observation.cv_cpue=0.2 "
                                       "--set observation.cv_catch=0.1")),
        "year");
    char *catches = format("%s", requested("catch"));
    double most = 0;
    for (size_t row = 0; row < data.n_rows; row++) {
        most = fmax(most, number(&data, row, "catch"));
        assert_near(strtod(catches, &catches), number(&data, row, "catch"), 0);
    }
    assert_contains(requested("index"), format("NA NA %.17g", number(&data, 63, "index_a")));
    assert_contains(requested("se"), "b 0.25 0.25");
    assert_string_equal(requested("prior r"), "normal 0.16 0.20000000000000001 0 2 ");
    assert_string_equal(requested("prior shape"), "beta 2 3 0 1 ");
    assert_string_equal(requested("prior initial_depletion"), "fixed 1 NA 1 1 ");
    assert_contains(requested("prior k"), format("loguniform %.17g %.17g", most, 50 * most));
}

TEST(a_prior_on_k_is_sent_in_the_units_of_catch)
{
    static const char *const cases[][2] = {{"normal(8, 2)", "normal 800 200 1 10000000 "},
                                           {"lognormal(8, 0.5)", "lognormal 800 0.5 1 10000000 "},
                                           {"gamma(4, 25)", "gamma 4 0.25 1 10000000 "}};
    write_file("data.csv", "year,catch,index\n2001,10,3\n2002,100,2\n2003,50,1\n2004,,1.5\n");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        own_program("echo msy 12.5 10 15");
        assert_contains(
            succeed("glauca fit data.csv --engine command --set 'model.command=sh own.sh' "
                    "--allow-set-commands --csv --set 'model.k_over_max_catch=%s'",
                    cases[i][0]),
            "\nmsy,12.5,,10,12.5,15\n");
        assert_string_equal(requested("prior k"), cases[i][1]);
        assert_string_equal(requested("catch"), "10 100 50 NA ");
    }
    assert_exits("glauca fit data.csv --engine command --set 'model.command=sh own.sh' "
                 "--allow-commands --forecast 3",
                 2, "gives only a table of estimates");
}

TEST(answers_are_scored_like_any_other)
{
    own_program("printf 'MSY\\t30000 20000 40000 29000 5000\\r\\n\\nf_fmsy 1e9\\nmessage fine\\n'; "
                "[ $((seed % 2)) = 0 ] || echo depletion 0.5");
    loop_succeeds(OWN_METHOD, ALLOWED "--set study.replicates=20");
    assert_near(loop_number("SELECT mare FROM mare WHERE quantity = 'msy'"),
                fabs(30000 / loop_number("SELECT msy FROM truths") - 1), 1e-12);
    assert_near(loop_number("SELECT coverage FROM mare WHERE quantity = 'msy'"), 1, 0);
    assert_near(loop_number("SELECT msy_median + msy_sd + f_fmsy FROM fits"), 29000 + 5000 + 100,
                0);
    const double given = loop_number("SELECT count(depletion) FROM fits");
    assert_in_range(given, 1, 19);
    assert_near(loop_number("SELECT n FROM mare WHERE quantity = 'depletion'"), given, 0);
    assert_near(loop_number("SELECT count(*) FROM messages WHERE message = 'fine'"), 20, 0);
    assert_near(loop_number("SELECT count(*) FROM exact_fits"), 0, 0);
}

TEST(a_number_that_is_not_finite_costs_only_its_own_quantity)
{
    for (const char *const *word = LIST("NA", "NaN", "-nan", "Inf", "-inf", "Infinity", "");
         *word != NULL; word++) {
        own_program(format("echo msy 26000 2e4 3e4; echo r %s; echo depletion %s", *word, *word));
        loop_succeeds(OWN_METHOD, ALLOWED);
        assert_near(loop_number("SELECT msy FROM fits WHERE status = 'ok' AND msy_upper = 3e4"),
                    26000, 0);
        assert_near(loop_number("SELECT count(r) + count(depletion_median) FROM fits"), 0, 0);
        assert_near(loop_number("SELECT n FROM mare WHERE quantity = 'depletion'"), 0, 0);
        assert_near(loop_number("SELECT count(*) FROM messages"), strcasestr(*word, "inf") != NULL,
                    0);
    }
    own_program("echo msy 5 1 Inf NaN Inf; echo k 7 NaN 9; echo r NA 1 2; echo f_fmsy Inf 2 Inf");
    loop_succeeds(OWN_METHOD, ALLOWED);
    assert_near(loop_number("SELECT msy_median + k + f_fmsy + f_fmsy_upper FROM fits"), 212, 0);
    assert_near(
        loop_number("SELECT count(coalesce(msy_lower, msy_sd, k_upper, r_lower)) FROM fits"), 0, 0);
    own_program("echo tac Inf");
    loop_succeeds("[management]\n[procedure.OWN]\nrule = command\ncommand = sh own.sh\n",
                  ALLOWED "--keep-going");
    assert_string_equal(query("loop.db", "SELECT status FROM management").text, "failed");
}

TEST(a_method_with_one_quantity_is_reported_and_its_messages_stay_text)
{
    own_program("echo msy $last; printf 'message =<b>\\033[2J \\377 caf\\303\\251\\n'");
    loop_succeeds("[model.OURS]\n" OWN_METHOD, ALLOWED "--set study.replicates=5");
    succeed("glauca report loop.db --tables out");
    assert_contains(read_file("loop.html"), "=&lt;b&gt; [2J ? caf\303\251");
    assert_all_finite("loop.html");
    assert_contains(read_file("out/messages.csv"), "R_M,5,'=<b>");
}

TEST(nonsense_is_a_failed_row_that_says_what_was_wrong)
{
    static const char *const cases[][2] = {
        {"echo Compiling model graph",
         "wrote \"Compiling model graph\"; a line must start with msy"},
        {"echo msy 1,5", "gave msy as \"1,5\""},
        {"echo msy Inf", "not a finite number"},
        {"echo msy NA", "gave NA for msy"},
        {"echo msy 1; echo msy 2", "gave msy twice"},
        {"echo msy NA; echo msy 2", "gave msy twice"},
        {"echo msy 2 3 1", "impossible interval"},
        {"echo msy 1 2 3", "impossible interval"},
        {"echo msy 2 1", "impossible interval"},
        {"echo msy 1 1 1 1 1 1", "more than 5 numbers"},
        {"echo status fine", "gave the status \"fine\""},
        {":", "gave no estimate"},
        {"echo msy 1; echo end 0", "the request's id"},
        {"printf 'msy 1\\nend %s\\nmsy 2\\n' $id", "wrote more after the end"},
        {"printf 'msy 1\\0002\\n'", "not text"},
        {"echo msy 1; echo status failed; echo message singular matrix", "singular matrix"},
        {"echo why >&2; echo status failed", "gave no message. It last wrote: why"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        own_program(cases[i][0]);
        loop_succeeds(OWN_METHOD, ALLOWED "--keep-going");
        assert_contains(
            query("loop.db", "SELECT message FROM messages WHERE status = 'failed'").text,
            cases[i][1]);
        assert_near(loop_number("SELECT count(msy) FROM fits"), 0, 0);
    }
}

TEST(a_program_can_drive_a_ramp_or_set_the_limit)
{
    own_program("if [ $task = limit ]; then echo tac 12345; else echo depletion 0.25 0.125 0.3; "
                "echo f_fmsy 2 1 8; fi");
    loop_succeeds(
        OWN_METHOD
        "[management]\nyears = 6\n[procedure.RAMP]\nrule = ramp\n"
        "[procedure.WARY]\nrule = ramp\nramp_quantile = 0.025\n[procedure.ITS]\nrule = method\n"
        "[procedure.OWN]\nrule = command\ncommand = sh own.sh\nmultiplier = 2\n",
        ALLOWED "--threads 1");
    const char *first = "SELECT tac FROM management WHERE year = 2016 AND procedure =";
    assert_near(loop_number("%s 'RAMP'", first), 0.5 * 59100 / 2, 1e-9);
    assert_near(loop_number("%s 'WARY'", first), 0.025 / 0.3 * 59100 / 8, 1e-9);
    assert_near(loop_number("%s 'ITS'", first), 12345, 0);
    assert_near(loop_number("%s 'OWN'", first), 24690, 0);
    assert_string_equal(succeed("wc -l < started"), "1\n");
    assert_string_equal(succeed("sed -n 's/^previous_tac //p' requests"), "NA\n12345\nNA\n24690\n");
    succeed("glauca simulate loop.ini > data.csv");
    assert_contains(succeed("glauca tac loop.ini data.csv --csv --allow-commands"),
                    "ITS,12345\nOWN,24690");
    assert_exits("glauca tac loop.ini data.csv", 2, "--allow-commands");
    assert_exits("glauca tune loop.ini --setting procedure.OWN.multiplier --range 1:2 --target 0.5",
                 2, "--allow-commands");
}

TEST(a_cycle_that_fails_keeps_the_limit_and_its_message)
{
    own_program("[ $id = 1 ] || exit 3; echo tac 1000");
    loop_succeeds("[management]\nyears = 6\n[procedure.OWN]\nrule = command\ncommand = sh own.sh\n",
                  ALLOWED);
    assert_near(
        loop_number("SELECT count(*) FROM management WHERE status = 'failed' AND tac = 1000"), 3,
        0);
    assert_contains(query("loop.db", "SELECT message FROM messages WHERE failures = 1").text,
                    "In 2019: The program exited with status 3");
    own_program("echo depletion 0.5");
    loop_file(OWN_METHOD "[management]\n[procedure.RAMP]\nrule = ramp\n");
    assert_exits("glauca run loop.ini --db loop.db --overwrite " ALLOWED, 1, "no positive f_fmsy");
}

TEST(a_quantity_that_some_scenarios_lack_does_not_lower_the_printed_error)
{
    own_program("echo depletion 0.5; [ $last = NA ] || echo msy 0.001");
    loop_file(OWN_METHOD);
    assert_contains(succeed("glauca run loop.ini --db part.db " ALLOWED
                            "--set observation.cpue_last_year=2010,2015"),
                    "1.000");
}

RUN_TESTS(T(a_request_holds_the_data_and_the_priors_and_nothing_of_the_truth),
          T(a_prior_on_k_is_sent_in_the_units_of_catch), T(answers_are_scored_like_any_other),
          T(a_number_that_is_not_finite_costs_only_its_own_quantity),
          T(a_method_with_one_quantity_is_reported_and_its_messages_stay_text),
          T(nonsense_is_a_failed_row_that_says_what_was_wrong),
          T(a_program_can_drive_a_ramp_or_set_the_limit),
          T(a_cycle_that_fails_keeps_the_limit_and_its_message),
          T(a_quantity_that_some_scenarios_lack_does_not_lower_the_printed_error))
