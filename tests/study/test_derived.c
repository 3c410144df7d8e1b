/* Priors from a scenario's biology, and the joint sample, in studies. */
#include "base/production.h"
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
    const Stock *stock = &scenario->stock;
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
    assert_near(scenario->methods[PTPM][NEW_PRIOR].r.a, scenario->stock.at_msy.f, 1e-5);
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
        const LifeHistory *life = &scenario->stock.life;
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
          T(a_wrong_steepness_gives_the_prior_of_that_steepness),
          T(a_derived_method_is_the_fit_of_its_stored_priors),
          T(scenarios_are_weighted_as_the_prior_weights_its_grid),
          T(operating_models_are_the_first_draws_of_the_joint_sample))
