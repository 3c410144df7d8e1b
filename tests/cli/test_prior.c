#include "tests/support/support.h"

#define FEW " --set derivation.draws=60"

static const char *const SHIPPED[] = {"blue-shark-leslie", "marlin-equilibrium",
                                      "swordfish-steepness", "striped-marlin-rmax",
                                      "striped-marlin-depletion"};

TEST(every_shipped_prior_is_the_same_on_any_number_of_threads)
{
    for (size_t i = 0; i < COUNT_OF(SHIPPED); i++) {
        const char *command = format("glauca prior %s --set derivation.draws=140", SHIPPED[i]);
        const char *one = succeed("%s --threads 1 --draws one.csv", command);
        assert_string_equal(
            one,
            succeed("%s --threads 3 --draws three.csv --report page.html --set 'derivation.seed=1'",
                    command));
        assert_string_equal(read_file("one.csv"), read_file("three.csv"));
        assert_int_equal(read_table("one.csv", "draw").n_rows, 140);
        assert_contains(one, "140 life histories kept");
        assert_contains(read_file("page.html"), "Middle 95% of draws");
        assert_all_finite("page.html");
    }
}

TEST(written_draws_read_back_in_any_order_as_the_same_prior)
{
    write_file("first.csv",
               succeed("glauca prior swordfish-steepness --csv --draws draws.csv" FEW));
    succeed("(head -1 draws.csv | tr _ .; tail -n +2 draws.csv | tac) >reversed.csv");
    assert_string_equal(
        read_file("first.csv"),
        succeed("glauca prior swordfish-steepness --csv --set traits.table=reversed.csv"));
    assert_contains(read_file("first.csv"), "quantity,mean,sd,q2.5,q50,q97.5\nh,");
    assert_exits("glauca prior swordfish-steepness --set traits.table=draws.csv --draws draws.csv",
                 2, "is an input");
}

TEST(the_units_of_catch_change_only_k)
{
    const char *command =
        "glauca prior striped-marlin-rmax --csv" FEW " --set 'pushforward.catch=1950:0, 2000:9e%d' "
        "--set 'pushforward.k=lognormal(1e%d, 0.5)' --set pushforward.highest_catch=3e%d >%s";
    succeed(command, 4, 6, 5, "fish.csv");
    succeed(command, 1, 3, 2, "thousands.csv");
    const Table fish = read_table("fish.csv", "quantity");
    const Table thousands = read_table("thousands.csv", "quantity");
    assert_int_equal(fish.n_rows, 5);
    for (size_t row = 0; row < fish.n_rows; row++) {
        const double unit = word_is(cell(&fish, row, "quantity"), "k") ? 1000 : 1;
        assert_near(number(&fish, row, "mean"), unit * number(&thousands, row, "mean"), 1e-9);
    }
}

TEST(pasted_lines_and_bounds_work_in_a_fit)
{
    succeed("glauca prior marlin-equilibrium --set traits.steepness=0.4" FEW " | tail -4 >fit.ini");
    const char *data = project_path("tests/reference/posterior/stable_h0.6_catch1_cpue0.1.csv");
    assert_contains(succeed("glauca fit %s --config fit.ini", data), "r = lognormal(0.");
    succeed("glauca fit %s --r-prior 'normal(0.2, 0.2, lower = 0.3, upper = 0.35)' --csv | grep -e "
            "^q -e ^r, >r.csv",
            data);
    const Table r = read_table("r.csv", "quantity");
    assert_true(number(&r, 0, "q2.5") >= 0.3 && number(&r, 0, "q97.5") <= 0.35);
    assert_exits(format("glauca fit %s --r-prior 'scaled_beta(2, 2, lower = 0, upper = 1)'", data),
                 2, "only for traits");
}

TEST(a_title_stays_text)
{
    succeed("glauca prior blue-shark-leslie --set 'derivation.title=<b>&' --report page.html" FEW);
    assert_contains(read_file("page.html"), "&lt;b&gt;&amp;");
    assert_null(strstr(read_file("page.html"), "<b>&"));
    assert_contains(read_file("page.html"), "\n[prior]\nr = lognormal(");
}

TEST(errors_name_their_cause)
{
    static const char *const cases[][2] = {
        {"blue-shark-leslie --set traits.length_1=400", "the lengths do not rise with age"},
        {"swordfish-steepness --set traits.larval_survival=1e-30", "cannot replace itself"},
        {"swordfish-steepness --set 'traits.linf=normal(-300, 1)'",
         "linf cannot be normal(-300, 1)"},
        {"swordfish-steepness --set 'traits.correlations=linf ~ t0: 0.9, linf ~ growth_k: 0.9, t0 "
         "~ growth_k: -0.9'",
         "not positive definite: growth_k cannot have those correlations with linf, t0"},
        {"swordfish-steepness --set 'traits.correlations=linf ~ max_age: 0.5'",
         "max_age has no distribution"},
        {"swordfish-steepness --set 'traits.correlations=linf ~ growthk: 0.5'",
         "did you mean \"growth_k\""},
        {"swordfish-steepness --set derivation.route=rmax", "the route rmax needs steepness"},
        {"swordfish-steepness --set 'traits.linf=300, 310'", "linf has 2 values"},
        {"swordfish-steepness --set stock.steepness=0.5", "unknown section [stock]"},
        {"striped-marlin-rmax --set pushforward.k=1000" FEW,
         "leaves 0 of 60 draws, and a prior needs 8; mostly the stock ends below"},
        {"striped-marlin-rmax --set 'traits.steepness=0.5, 0.6'",
         "list only of numbers, in the routes leslie"},
        {"marlin-equilibrium --set fishlife.species=Invented_marlyn",
         "did you mean \"Invented_marlin\""},
        {"marlin-equilibrium --set fishlife.file=bad.csv",
         "bad.csv: the covariance is not positive definite"},
        {"marlin-equilibrium --set derivation.draws=2000000", "more than the limit"},
        {"striped-marlin-depletion --set weights.file=weights.csv",
         "weights.csv:3: weight is blank"},
    };
    write_file("weights.csv", "year,weight,count\n1990,80,1\n1991,,2\n");
    succeed("sed 's/,0.0256,/,0.001,/' %s >bad.csv",
            project_path("scenarios/priors/invented-marlin-traits.csv"));
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_exits(format("glauca prior %s", cases[i][0]), 2, cases[i][1]);
    }
}

TEST(counts_of_weighed_fish_are_never_taken_as_ones)
{
    const char *prior = "glauca prior striped-marlin-depletion --csv --set derivation.draws=20";
    for (const char *const *name = LIST("Counts", "n_fish"); *name != NULL; name++) {
        succeed("sed 's/,count$/,%s/' %s > %s.csv", *name,
                project_path("scenarios/priors/invented-marlin-weights.csv"), *name);
    }
    assert_string_equal(succeed("%s --set weights.file=Counts.csv", prior), succeed("%s", prior));
    assert_exits(format("%s --set weights.file=n_fish.csv", prior), 2,
                 "could be the number of fish");
}

RUN_TESTS(T(every_shipped_prior_is_the_same_on_any_number_of_threads),
          T(written_draws_read_back_in_any_order_as_the_same_prior),
          T(the_units_of_catch_change_only_k), T(pasted_lines_and_bounds_work_in_a_fit),
          T(a_title_stays_text), T(errors_name_their_cause),
          T(counts_of_weighed_fish_are_never_taken_as_ones))
