#include "base/version.h"
#include "tests/support/support.h"

TEST(every_command_has_help)
{
    const char *line = strstr(succeed("glauca --help"), "Commands:\n");
    size_t count = 0;
    for (line = strchr(line, '\n') + 1; *line == ' '; line = strchr(line, '\n') + 1, count++) {
        const char *name = format("%.*s", (int)strcspn(line + 2, " "), line + 2);
        assert_contains(succeed("glauca %s --help", name), format("Usage: glauca %s", name));
    }
    assert_true(count >= 7);
    assert_contains(succeed("glauca --version"), "glauca " GLAUCA_VERSION);
}

TEST(bad_usage_exits_with_two)
{
    assert_exits("glauca", 2, "name a command");
    assert_exits("glauca rum", 2, "did you mean \"run\"?");
    assert_exits("glauca run", 2, "too few arguments");
    assert_exits("glauca run blue-shark --thread 2", 2, "did you mean \"--threads\"?");
    assert_exits("glauca run blue-shark --threads 0", 2, "--threads cannot be 0");
    assert_exits("glauca run blue-shark --db", 2, "needs a value");
    assert_exits("glauca run blue-shark --set steepness=1", 2, "SECTION.KEY=VALUE");
    assert_exits("glauca run red-shark", 2, "or use a shipped one: ");
    assert_exits("glauca fit x.csv --model logistic", 2, "use schaefer, pella or fox");
    assert_exits("glauca fit x.csv --r-prior 'normal(0.2)'", 2, "--r-prior: cannot use");
}

TEST(a_config_file_and_options_say_the_same)
{
    write_file("fit.ini", "[model]\nshape = uniform(0, 1)\n[prior]\nr = lognormal(0.2, 0.5)\n");
    succeed("glauca simulate blue-shark >data.csv");
    const char *by_options =
        succeed("glauca fit data.csv --model pella --r-prior='lognormal(0.2,0.5)' --csv");
    assert_contains(by_options, "quantity,mean,sd,q2.5,q50,q97.5\nmsy,");
    assert_string_equal(by_options, succeed("glauca fit data.csv --config fit.ini --csv"));
}

TEST(a_fit_warns_when_a_bound_sets_the_answer)
{
    write_file("flat.csv",
               "year,catch,index\n2000,10,900\n2001,10,1100\n2002,10,1000\n2003,10,950\n");
    assert_exits("glauca fit flat.csv", 0, "K reaches the upper bound");
    assert_contains(shell("glauca fit flat.csv --set 'model.log_q=uniform(-20,0)'").err,
                    "the bounds on log q do not suit these units");
}

TEST(a_closed_pipe_and_a_full_device_end_the_command_cleanly)
{
    assert_string_equal(shell("glauca truth blue-shark | head -c 1").err, "");
    assert_exits("glauca truth blue-shark >/dev/full", 1, "cannot write the output");
}

#define TUNE "tune closed-loop --setting procedure.DEM_LPM.multiplier "

TEST(every_option_reads_a_number_in_the_same_way)
{
    succeed("glauca simulate blue-shark >data.csv");
    for (const char *const *command =
             LIST("run blue-shark --threads 1,000", "run blue-shark --shard 0/1,000",
                  "simulate blue-shark --replicate 1,000", "fit data.csv --years 1,990:2015",
                  "fit data.csv --r-prior 'lognormal(0,2, 0.3)'", "import a b --tolerance 0,5",
                  "fit data.csv --set 'model.k=lognormal(12,000, 0.3)'",
                  "truth marlin --set catch.a.tonnes=1981:1,200",
                  "tac closed-loop data.csv --previous-tac 3,500",
                  TUNE "--range 0,5:2 --target 0.6", TUNE "--range 0.5:2 --target 0,6",
                  "prior striped-marlin-rmax --set 'traits.correlations=max_age ~ "
                  "natural_mortality: -0,3'");
         *command != NULL; command++) {
        assert_exits(format("glauca %s", *command), 2, "thousands without a comma");
    }
    for (const char *const *years = LIST("1960:2010", "1960-2010", "1960 to 2010", " 1960 : 2010");
         *years != NULL; years++) {
        assert_contains(succeed("glauca fit data.csv --years '%s'", *years), " 1960-2010 ");
    }
    assert_exits("glauca fit data.csv --years 1960.5:", 2, "whole number");
    assert_exits("glauca " TUNE "--range '2 to -1' --target 0.6", 2, "the lowest and the highest");
    assert_exits("glauca " TUNE "--range :2 --target 0.6", 2, "not one number");
    assert_exits("glauca run blue-shark --shard 2/2", 2, "write I/N");
}

RUN_TESTS(T(every_option_reads_a_number_in_the_same_way), T(every_command_has_help),
          T(bad_usage_exits_with_two), T(a_config_file_and_options_say_the_same),
          T(a_fit_warns_when_a_bound_sets_the_answer),
          T(a_closed_pipe_and_a_full_device_end_the_command_cleanly))
