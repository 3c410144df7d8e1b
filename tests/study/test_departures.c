/* What a study's methods are, and what they are not told. */
#include "tests/support/support.h"

static const char STUDY[] =
    "[study]\nreplicates = 2\n[stock]\nsteepness = 0.6, 0.7, 0.8\nmax_age = 8\nmaturity_length_50 "
    "= 60\n"
    "maturity_slope = 0.3\nfecundity_exponent = 1\n[female]\nnatural_mortality = 0.4\nage_1 = "
    "0\nlength_1 = 10\n"
    "age_2 = 8\nlength_2 = 100\ngrowth_k = 0.3\nweight_a = 1e-5\nweight_b = "
    "3\n[fishery]\nfirst_year = 2001\n"
    "last_year = 2020\nselectivity_length_50 = 50\nselectivity_width = 10\n"
    "[catch.a]\ntonnes = 2001:50, 2012:700, 2020:300\n[observation]\ncv_cpue = 0.1\n"
    "[model.S]\n[model.AGES]\nengine = aspm_fast\n[prior.L]\nr = normal(leslie, 0.2)\n"
    "[prior.C]\nr = lognormal(derived, 0.3)\n[derived]\nderived_draws = 8\n";

#define SIZED "s.ini --set stock.log_r0=7.5 "
#define FITTED                                                                                     \
    "s.ini --set 'observation.cpue_values=2003:1,2006:0.95,2009:0.8,2012:0.65,2016:0.5,2020:0.6' "

/* The second of the three stocks takes it. */
#define DEPARTURE                                                                                  \
    "--set departure.A.cpue_power=1 --set departure.B.growth_scale=1.5 --set "                     \
    "departure.B.selectivity_scale=0.8 "                                                           \
    "--set departure.B.dome=0.9 --set departure.B.recruitment=ricker --set "                       \
    "departure.B.cpue_power=0.7 "                                                                  \
    "--set departure.B.cpue_creep=0.01 --set departure.B.reported_fraction=2001:0.5,2020:1 "
#define STATED                                                                                     \
    "--set female.growth_k=0.45 --set fishery.selectivity_length_50=40 --set "                     \
    "fishery.selectivity=domed "                                                                   \
    "--set fishery.descent_length_50=90 --set fishery.descent_width=25 --set "                     \
    "stock.recruitment=ricker "                                                                    \
    "--set observation.cpue_power=0.7 --set observation.cpue_creep=0.01 --set "                    \
    "observation.reported_fraction=2001:0.5,2020:1 "

static void assert_same_column(const char *command, const char *first, const char *second,
                               const char *column, double tolerance)
{
    const Table found = table_of(succeed("glauca %s %s", command, first), "year");
    const Table expected = table_of(succeed("glauca %s %s", command, second), "year");
    assert_int_equal(found.n_rows, 20);
    for (size_t row = 0; row < found.n_rows; row++) {
        assert_near(number(&found, row, column), number(&expected, row, column), tolerance);
    }
}

TEST(a_departure_is_the_stock_that_a_file_could_have_stated)
{
    write_file("s.ini", STUDY);
    for (const char *const *column = LIST("catch", "index"); *column != NULL; column++) {
        assert_same_column("simulate --exact --scenario 2", SIZED DEPARTURE, SIZED STATED, *column,
                           1e-9);
        assert_same_column("simulate --exact --scenario 3", SIZED DEPARTURE, SIZED, *column, 1e-9);
    }
}

TEST(a_conditioned_stock_is_fitted_as_it_departs)
{
    write_file("s.ini", STUDY);
    succeed("glauca run " FITTED DEPARTURE
            "--set 'departure.B.msy_over_max_catch=lognormal(2,0.5)' --db departs.db");
    succeed("glauca run " FITTED STATED
            "--set 'conditioning.msy_over_max_catch=lognormal(2,0.5)' --db stated.db");
    for (const char *const *column = LIST("msy", "depletion", "log_evidence"); *column != NULL;
         column++) {
        const char *sql =
            format("SELECT %s FROM conditioned_stocks WHERE operating_model = 2", *column);
        assert_near(query("departs.db", sql).number, query("stated.db", sql).number, 0.03);
    }
}

TEST(no_method_is_told_of_a_departure)
{
    write_file("s.ini", STUDY);
    succeed("glauca run " SIZED DEPARTURE
            "--set departure.B.cv_catch=0.2 --db departs.db && glauca report departs.db");
    succeed("glauca run " SIZED "--db plain.db --overwrite");
    const char *priors = "SELECT group_concat(r) FROM priors";
    assert_string_equal(query("departs.db", priors).text, query("plain.db", priors).text);
    const char *fits = "SELECT group_concat(msy) FROM fits WHERE scenario <> 2";
    assert_string_equal(query("departs.db", fits).text, query("plain.db", fits).text);
    assert_string_equal(
        query("departs.db", "SELECT group_concat(departure, '') FROM departures").text, "ABA");
    assert_contains(
        query("departs.db", "SELECT changes FROM departures WHERE departure = 'B'").text,
        "dome 0.9; recruitment ricker; cv_catch 0.2");
    succeed("rm departs.db");
}

TEST(a_departure_that_cannot_be_is_refused_and_one_that_is_idle_is_named)
{
    write_file("s.ini", STUDY);
    assert_exits("glauca run --dry-run " SIZED "--set 'departure.A.dome=0.8, 1'", 2,
                 "cannot be a list");
    assert_exits("glauca run --dry-run " SIZED "--set departure.A.msy_over_max_catch=2", 2,
                 "comes from log_r0");
    assert_exits("glauca run --dry-run " SIZED
                 "--set stock.recruitment=ricker --set stock.steepness=1.2 "
                 "--set departure.A.recruitment=beverton_holt",
                 2, "cannot have a steepness of 1.2");
    assert_exits("glauca run --dry-run " SIZED "--set stock.steepness=0.7 --set departure.A.dome=1 "
                 "--set departure.B.cpue_creep=0.01",
                 0, "cpue_creep has no effect");
}

TEST(a_prior_is_tried_in_the_models_that_it_names)
{
    write_file("s.ini", STUDY);
    succeed("glauca run " SIZED "--set prior.L.models=ages --db some.db && glauca report some.db");
    succeed("glauca run " SIZED "--db plain.db --overwrite");
    assert_string_equal(query("some.db", "SELECT group_concat(method) FROM methods").text,
                        "C_S,L_AGES,C_AGES");
    const char *sql =
        "SELECT sum(msy) FROM fits JOIN methods USING (method_id) WHERE method <> 'L_S'";
    assert_near(query("some.db", sql).number, query("plain.db", sql).number, 1e-3);
    assert_exits("glauca run " SIZED "--set prior.L.models=FOX", 2, "there is no [model.FOX]");
    assert_exits("glauca run " SIZED "--set prior.L.models=S --set prior.C.models=S", 2,
                 "no prior is tried in [model.AGES]");
}

RUN_TESTS(T(a_departure_is_the_stock_that_a_file_could_have_stated),
          T(no_method_is_told_of_a_departure), T(a_conditioned_stock_is_fitted_as_it_departs),
          T(a_departure_that_cannot_be_is_refused_and_one_that_is_idle_is_named),
          T(a_prior_is_tried_in_the_models_that_it_names))
