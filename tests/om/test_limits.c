/* Each option of the operating model against a closed form or a limit. */
#include "tests/support/support.h"

#include <gsl/gsl_statistics_double.h>

#define ONE_HISTORY "fishery.catch_history=stable"

static const StockState *last_year(const Scenario *scenario)
{
    return &scenario->expected.years[scenario->expected.n_years - 1];
}

TEST(fishing_at_fmsy_settles_at_msy)
{
    static const char *const options[] = {
        "stock.recruitment=beverton_holt",  "stock.recruitment=ricker",
        "stock.recruitment=shepherd",       "fishery.selectivity=domed",
        "fishery.selectivity_length_50=90", "stock.fecundity_exponent=1"};
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        const Scenario *s =
            blue_shark(0, STAGE_TRUTH,
                       LIST(ONE_HISTORY, "catch.stable.f_over_fmsy=1", "fishery.last_year=2949",
                            "stock.recruitment_shape=1.7", "fishery.descent_length_50=230",
                            "fishery.descent_width=30", options[i]));
        assert_near(last_year(s)->yield, s->om.stock.at_msy.yield, 1e-7);
        assert_true(stock_equilibrium(&s->om.stock, 1.01 * s->om.stock.at_msy.f).yield <
                    s->om.stock.at_msy.yield);
        assert_true(stock_equilibrium(&s->om.stock, 0.99 * s->om.stock.at_msy.f).yield <
                    s->om.stock.at_msy.yield);
    }
}

TEST(every_curve_passes_through_its_steepness_and_holds_its_equilibrium)
{
    for (RecruitmentCurve curve = 0; curve < CURVE_COUNT; curve++) {
        const Recruitment r = {.curve = curve, .steepness = 0.6, .shape = 2.5};
        assert_near(recruitment_relative(&r, 0.2), 0.6, 1e-12);
        assert_near(recruitment_relative(&r, 1), 1, 1e-12);
        assert_near(recruitment_relative(&r, 1e-9) / 1e-9, recruitment_compensation(&r), 1e-6);
        const double recruits = recruitment_at_equilibrium(&r, 0.5);
        assert_near(recruitment_relative(&r, 0.5 * recruits), recruits, 1e-12);
    }
    const Recruitment survival = {CURVE_SURVIVAL, 0.2 * exp(0.4 * (1 - pow(0.2, 3))), .shape = 3};
    assert_near(recruitment_relative(&survival, 0.5), 0.5 * exp(0.4 * (1 - 0.125)), 1e-12);
    const Recruitment floored = {CURVE_HOCKEY_STICK, 0.6, .floor = 0.3};
    assert_near(recruitment_at_equilibrium(&floored, 0.2), 0.3 / (1 - 1.5 * 0.2), 1e-12);
    const Recruitment shepherd = {.curve = CURVE_SHEPHERD, .steepness = 0.6, .shape = 1};
    assert_near(recruitment_relative(&shepherd, 0.5), 4 * 0.6 * 0.5 / (0.4 + 2 * 0.5), 1e-12);
}

TEST(a_dome_is_the_product_of_its_limbs)
{
    const Scenario *flat = blue_shark(0, STAGE_TRUTH, NULL);
    const double length = life_history_length(&flat->om.stock.life.sex[SEX_FEMALE], 12.5);
    const Scenario *domed = blue_shark(0, STAGE_TRUTH,
                                       LIST("fishery.selectivity=domed",
                                            format("fishery.descent_length_50=%.15g", length - 30),
                                            "fishery.descent_width=30", "fishery.catch_scale=0.1"));
    assert_near(domed->om.stock.schedule.at[SEX_FEMALE][12].selectivity,
                0.05 * flat->om.stock.schedule.at[SEX_FEMALE][12].selectivity, 1e-9);
}

TEST(a_stock_fished_from_the_start_stays_at_its_equilibrium)
{
    const Scenario *s = blue_shark(
        0, STAGE_TRUTH, LIST(ONE_HISTORY, "catch.stable.f=0.04", "fishery.initial_f=0.04"));
    assert_near(last_year(s)->yield, s->expected.years[0].yield, 1e-10);
    assert_true(last_year(s)->biomass[BIOMASS_MATURE] <
                0.7 * s->om.stock.unfished.biomass[BIOMASS_MATURE]);
}

TEST(a_catch_history_and_its_f_history_agree)
{
    const Scenario *by_catch = blue_shark(0, STAGE_TRUTH, NULL);
    const char *points = "catch.stable.f=1900:0";
    for (size_t t = 0; t < 66; t++) {
        points = format("%s, %zu:%.17g", points, 1950 + t, by_catch->expected.years[t].f);
    }
    assert_near(last_year(blue_shark(0, STAGE_TRUTH, LIST(ONE_HISTORY, points)))->yield, 59100,
                1e-10);
}

TEST(the_maximum_growth_rate_is_how_fast_a_remnant_grows)
{
    const Scenario *s = blue_shark(
        0, STAGE_TRUTH,
        LIST(ONE_HISTORY, "catch.stable.f=1950:1, 2150:1, 2151:0", "fishery.last_year=2300"));
    double rate = 0;
    assert_ok(stock_max_growth_rate(&s->om.stock, &rate, &error));
    assert_near(log(last_year(s)->recruits / last_year(s)[-1].recruits), rate, 1e-4);
}

static void assert_noise(const double *logs, size_t count, double mean, double sd, double rho)
{
    assert_within(gsl_stats_mean(logs, 1, count), mean, 0.03 * sd * sqrt((1 + rho) / (1 - rho)));
    assert_near(gsl_stats_sd(logs, 1, count), sd, 0.03);
    assert_within(gsl_stats_lag1_autocorrelation(logs, 1, count), rho, 0.03);
}

TEST(errors_have_the_stated_mean_spread_and_memory)
{
    enum { YEARS = 1000, REPLICATES = 20, COUNT = YEARS * REPLICATES };
    Scenario *s = blue_shark(
        0, STAGE_OBSERVATION,
        LIST(ONE_HISTORY, "catch.stable.f=0.02", "fishery.last_year=2949", "stock.steepness=1",
             "stock.recruitment_sd=0.6", "stock.recruitment_autocorrelation=0.5",
             "observation.cv_catch=0.5", "observation.cv_cpue=0.4",
             "observation.cpue_autocorrelation=0.7", "observation.reported_fraction=0.8"));
    double(*logs)[COUNT] = allocate(3 * sizeof *logs);
    for (size_t i = 0; i < COUNT; i++) {
        if (i % YEARS == 0) {
            assert_ok(scenario_draw(s, i / YEARS, &error));
        }
        const StockState *truth = &s->truth->years[i % YEARS];
        logs[0][i] = log(truth->recruits / s->om.stock.unfished.recruits);
        logs[1][i] = log(s->data.catches[i % YEARS] / truth->yield);
        logs[2][i] =
            log(s->data.index[0][i % YEARS] * s->om.stock.unfished.biomass[BIOMASS_EXPLOITABLE] /
                truth->biomass[BIOMASS_EXPLOITABLE]);
    }
    assert_noise(logs[0], COUNT, -0.18, 0.6, 0.5);
    assert_noise(logs[1], COUNT, log(0.8) - 0.125, 0.5, 0);
    assert_noise(logs[2], COUNT, 0, 0.4, 0.7);
}

TEST(converting_the_cv_and_correcting_bias_rescale_the_same_draw)
{
    Scenario *s = blue_shark(2, STAGE_OBSERVATION, NULL);
    Observations *exact = allocate(sizeof *exact);
    sampling_exact(&s->om, &s->expected, exact);
    assert_ok(scenario_draw(s, 0, &error));
    const double z = log(s->data.index[0][9] / exact->index[0][9]) / 0.7;
    s->sampling.convert_cv = s->sampling.unbiased_index = true;
    assert_ok(scenario_draw(s, 0, &error));
    assert_near(s->data.index[0][9] / exact->index[0][9], exp(z * sqrt(log(1.49))) / sqrt(1.49),
                1e-12);
}

TEST(indices_follow_their_own_power_creep_and_years)
{
    Scenario *s = blue_shark(
        0, STAGE_OBSERVATION,
        LIST("observation.cv_cpue=0", "index.fleet.cpue_power=0.5", "index.fleet.cpue_creep=0.02",
             "index.survey.cpue_first_year=1990", "index.survey.cpue_last_year=2010",
             "index.survey.cpue_interval=2", "index.survey.cpue_gaps=1995:1999"));
    assert_ok(scenario_draw(s, 0, &error));
    assert_int_equal(observations_index_points(&s->data, 0), 66);
    assert_int_equal(observations_index_points(&s->data, 1), 9);
    assert_true(isnan(s->data.index[1][46]));
    assert_near(s->data.index[0][60], sqrt(s->data.index[1][60]) * pow(1.02, 60), 1e-12);
}

RUN_TESTS(T(fishing_at_fmsy_settles_at_msy),
          T(every_curve_passes_through_its_steepness_and_holds_its_equilibrium),
          T(a_dome_is_the_product_of_its_limbs),
          T(a_stock_fished_from_the_start_stays_at_its_equilibrium),
          T(a_catch_history_and_its_f_history_agree),
          T(the_maximum_growth_rate_is_how_fast_a_remnant_grows),
          T(errors_have_the_stated_mean_spread_and_memory),
          T(converting_the_cv_and_correcting_bias_rescale_the_same_draw),
          T(indices_follow_their_own_power_creep_and_years))
