/* Priors from a scenario's biology, and the joint sample, in studies. */
#include "stock/production.h"
#include "tests/support/support.h"

#define KNOWN                                                                                      \
    "derived.mortality_log_sd=0", "derived.growth_log_sd=0", "derived.maturity_log_sd=0",          \
        "derived.selectivity_log_sd=0", "derived.derived_draws=8"
#define SMALL                                                                                      \
    " --set study.replicates=2 --set observation.cv_catch=0.1 --set observation.cv_cpue=0.1 "      \
    "--set fishery.catch_history=stable --set fishery.catch_scale=0.1"
#define UNPINNED " --set prior.DEM.r=0.1 --set prior.DEML.r=0.2"
#define JOINT " --set joint.prior_file=priors/swordfish-steepness.ini"

enum { LPM, PTPM, NEW_PRIOR = 4 };

TEST(a_derived_prior_has_the_operating_models_own_peak)
{
    const Scenario *scenario = blue_shark(
        0, STAGE_ESTIMATION,
        LIST(KNOWN, "derived.derived_biomass=total_biomass", "prior.A.r=normal(derived, 0.1)"));
    const Stock *stock = &scenario->om.stock;
    const MethodPriors *free_shape = &scenario->methods[PTPM][NEW_PRIOR];
    assert_near(scenario->methods[LPM][NEW_PRIOR].r.a,
                2 * stock->at_msy.yield / stock->at_msy.biomass[BIOMASS_TOTAL], 1e-5);
    assert_int_equal(free_shape->shape.prior.family, FAMILY_FIXED);
    const double k = stock->unfished.biomass[BIOMASS_TOTAL];
    const double peak = production_peak_depletion(free_shape->shape.prior.a);
    assert_near(peak * k, stock->at_msy.biomass[BIOMASS_TOTAL], 1e-5);
    assert_near(peak * k * production_growth_rate(free_shape->r.a, free_shape->shape.prior.a, peak),
                stock->at_msy.yield, 1e-5);
    assert_int_equal(scenario->methods[PTPM][0].shape.prior.family, FAMILY_UNIFORM);

    /* Exploitable biomass peaks below Fox's curve, which then keeps the rate of fishing. */
    scenario = blue_shark(0, STAGE_ESTIMATION, LIST(KNOWN, "prior.A.r=normal(derived, 0.1)"));
    assert_true(scenario->methods[PTPM][NEW_PRIOR].shape.prior.a == 0);
    assert_near(scenario->methods[PTPM][NEW_PRIOR].r.a, scenario->om.stock.at_msy.f, 1e-5);
}

#define FIXED_AT_DERIVED                                                                           \
    " --set study.replicates=1 --set stock.steepness=0.4 --set fishery.catch_history=one_way "     \
    "--set derived.derived_draws=8 --set derived.mortality_log_sd=0 --set derived.growth_log_sd=0" \
    " --set derived.maturity_log_sd=0 --set derived.selectivity_log_sd=0 --set "                   \
    "prior.DEM.r=derived"                                                                          \
    " --set model.X.engine=state_space --set model.X.chains=1 --set model.X.warmup=50 "            \
    "--set model.X.draws=20 --set fishery.first_year=2000 "                                        \
    "--set index.longline.cpue_first_year=2000 "

/* The peak of each curve is found by search, from the equations of docs/state-space.md. */
static double peak_rate(double r, double p, bool is_fletcher)
{
    double most = 0;
    double rate = 0;
    for (int i = 1; i < 100000; i++) {
        const double depletion = i / 1e5;
        const double growth = p == 0 ? -r * log(depletion) : r * (1 - pow(depletion, p)) / p;
        rate = growth * depletion > most ? growth : rate;
        most = fmax(most, growth * depletion);
    }
    return rate * (is_fletcher ? (1 + p) / 2 : 1);
}

TEST(the_derived_hmsy_is_fitted_and_recorded_under_every_shape)
{
    static const char *const cases[][2] = {{"m=0.5", "pella_tomlinson"},
                                           {"m=1", "pella_tomlinson"},
                                           {"m=3", "pella_tomlinson"},
                                           {"bmsy_over_k=0.3", "pella_tomlinson"},
                                           {"m=lognormal(2, 0.5)", "pella_tomlinson"},
                                           {"m=uniform(0.2, 0.6)", "pella_tomlinson"},
                                           {"shape=uniform(1, 2)", "pella_tomlinson"},
                                           {"m=0.5", "fletcher_schaefer"}};
    succeed("glauca truth marlin" FIXED_AT_DERIVED ">truth.csv");
    const Table truth = read_table("truth.csv", "year");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        succeed("glauca run marlin --db m.db --overwrite" FIXED_AT_DERIVED
                "--set 'model.X.%s' --set model.X.curve=%s",
                cases[i][0], cases[i][1]);
        const char *fitted = "FROM fits JOIN methods USING (method_id) WHERE method = 'DEM_X'";
        const char *recorded = "FROM priors WHERE prior = 'DEM' AND model = 'X'";
        const double r = query("m.db", format("SELECT r %s", fitted)).number;
        const double p = query("m.db", format("SELECT p %s", fitted)).number;
        assert_near(peak_rate(r, p, word_starts(cases[i][1], "fletcher")),
                    number(&truth, 0, "f_msy"), 1e-4);
        assert_near(query("m.db", format("SELECT r + 0 %s", recorded)).number, r, 1e-12);
        assert_within(query("m.db", format("SELECT shape + 0 %s", recorded)).number, p, 1e-12);
    }
    succeed("glauca report m.db");
    assert_exits(
        "glauca run marlin --dry-run" FIXED_AT_DERIVED
        "--set model.X.m=11 --set stock.steepness=0.8",
        2,
        "r cannot be above 2; lower the model's shape or the prior's scale (in the method DEM_X)");
}

TEST(a_prior_on_m_is_recorded_whole_and_a_wrongly_scaled_study_is_not_resumed)
{
    const char *command =
        "glauca run marlin --db old.db" FIXED_AT_DERIVED "--set 'model.X.m=lognormal(2, 0.5)'";
    succeed("%s", command);
    assert_string_equal(
        query("old.db", "SELECT shape FROM priors WHERE prior = 'WIDE' AND model = 'X'").text,
        "lognormal(2, 0.5) - 1");
    assert_exits(command, 0, "already holds all");
    edit_database("old.db", "UPDATE priors SET r = 2 * r WHERE prior = 'DEM' AND model = 'X'");
    assert_exits(command, 2, "an earlier version fitted DEM_X");
    succeed("%s --overwrite", command);
    assert_exits(command, 0, "already holds all");
}

TEST(a_wrong_steepness_gives_the_prior_of_that_steepness)
{
    const char *const r = "prior.A.r=lognormal(derived, derived_sd)";
    const Scenario *wrong = blue_shark(
        0, STAGE_ESTIMATION, LIST("derived.derived_draws=20", r, "prior.A.steepness_error=0.2"));
    const Distribution expected = wrong->methods[LPM][NEW_PRIOR].r;
    const Scenario *right = blue_shark(27, STAGE_ESTIMATION, LIST("derived.derived_draws=20", r));
    assert_near(right->methods[LPM][NEW_PRIOR].r.a, expected.a, 1e-5);
    assert_near(right->methods[LPM][NEW_PRIOR].r.b, expected.b, 1e-4);
    assert_exits("glauca run better-priors --db x.db --set derived.derived_draws=8 --set "
                 "prior.ASEMH.steepness_error=0.3",
                 2, "turns 0.79 into 1.09");
}

TEST(a_derived_method_is_the_fit_of_its_stored_priors)
{
    succeed("glauca run better-priors --db better.db --set stock.steepness=0.4 --set "
            "derived.derived_draws=8" SMALL);
    succeed("glauca simulate better-priors --set stock.steepness=0.4" SMALL " >data.csv");
    const char *r =
        query("better.db", "SELECT r FROM priors WHERE prior = 'ASEM' AND model = 'PTPM'").text;
    const char *shape =
        query("better.db", "SELECT shape FROM priors WHERE prior = 'ASEM' AND model = 'PTPM'").text;
    succeed("glauca fit data.csv --r-prior '%s' --set model.shape=%s --csv >fit.csv", r, shape);
    const Table fit = read_table("fit.csv", "quantity");
    assert_near(query("better.db", "SELECT estimate FROM estimates WHERE method = 'ASEM_PTPM' AND "
                                   "quantity = 'msy' AND replicate = 1")
                    .number,
                number(&fit, 0, "mean"), 0.004);
}

TEST(scenarios_are_weighted_as_the_prior_weights_its_grid)
{
    const char *printed =
        succeed("glauca run blue-shark --db weighted.db --set 'stock.steepness=0.6, 0.75, 0.9' "
                "--set 'female.natural_mortality=0.2, 0.25, 0.3'" SMALL UNPINNED JOINT);
    assert_contains(printed, "weighted by the joint sample");
    const double weight =
        query("weighted.db", "SELECT weight FROM weights JOIN scenarios USING (scenario) WHERE "
                             "steepness = 0.9 AND female_natural_mortality = 0.2")
            .number;
    assert_contains(succeed("glauca prior swordfish-steepness | tr -s ' '"),
                    format("0.9 0.2 %.3f\n", weight));
    assert_near(query("weighted.db", "SELECT sum(weight) FROM weights").number, 1, 1e-12);
    assert_near(
        query("weighted.db",
              "SELECT mare FROM weighted_mare WHERE method = 'NON_LPM' AND quantity = 'msy'")
            .number,
        query("weighted.db", "SELECT sum(are * weight) / 2 FROM estimates JOIN weights USING "
                             "(scenario) WHERE method = 'NON_LPM' AND quantity = 'msy'")
            .number,
        1e-9);
    succeed("glauca report weighted.db");
    assert_contains(read_file("weighted.html"), "Performance with the scenarios weighted");
}

TEST(operating_models_are_the_first_draws_of_the_joint_sample)
{
    succeed("glauca prior swordfish-steepness --set derivation.draws=8 --draws draws.csv");
    const Table draws = read_table("draws.csv", "draw");
    for (size_t i = 0; i < 3; i++) {
        const Scenario *scenario = blue_shark(
            9 * i + 4, STAGE_TRUTH,
            LIST("joint.prior_file=priors/swordfish-steepness.ini", "joint.operating_models=3",
                 "joint.draw_growth=yes", "fishery.catch_history=stable", "catch.stable.f=0.01",
                 "stock.maturity_length_50=60"));
        const LifeHistory *life = &scenario->om.stock.life;
        assert_int_equal(scenario->study->n_scenarios, 3 * 9);
        assert_near(life->recruitment.steepness, number(&draws, i, "h"), 1e-5);
        assert_near(series_at(&life->sex[SEX_MALE].natural_mortality, 3),
                    number(&draws, i, "natural_mortality"), 1e-5);
        assert_near(life_history_length(&life->sex[SEX_FEMALE], 10),
                    number(&draws, i, "linf") *
                        -expm1(-number(&draws, i, "growth_k") * (10 - number(&draws, i, "t0"))),
                    1e-4);
    }
    assert_exits("glauca truth blue-shark --set joint.prior_file=priors/blue-shark-leslie.ini", 2,
                 "name a prior file with route = steepness");
}

RUN_TESTS(T(a_derived_prior_has_the_operating_models_own_peak),
          T(the_derived_hmsy_is_fitted_and_recorded_under_every_shape),
          T(a_prior_on_m_is_recorded_whole_and_a_wrongly_scaled_study_is_not_resumed),
          T(a_wrong_steepness_gives_the_prior_of_that_steepness),
          T(a_derived_method_is_the_fit_of_its_stored_priors),
          T(scenarios_are_weighted_as_the_prior_weights_its_grid),
          T(operating_models_are_the_first_draws_of_the_joint_sample))
