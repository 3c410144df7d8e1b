/* A mistake in a design is refused by every command, and by run before any work. */
#include "tests/support/support.h"

#define STATE_SPACE "--set model.X.engine=state_space "
#define FAST "--set model.X.engine=aspm_fast "
#define FULL "--set model.X.engine=aspm "

TEST(truth_and_simulate_refuse_what_run_refuses)
{
    static const char *const cases[][2] = {
        {"index.survey.nonsense=1", "unknown key \"nonsense\" in [index.survey]"},
        {"estimator.nonsense=1", "unknown key"},
        {"published.nonsense=1", "unknown key"},
        {"model.shape=1", "[model] needs a name"},
        {"observation.cv_catch=-1", "cv_catch cannot be -1"},
        {"study.replicates=10, 20", "replicates cannot be a list"},
        {"stock.steepness=0.6, 1.2", "steepness cannot be 1.2"},
        {"model.LPM.engine=nonsense", "engine cannot be"},
        {"model.LPM.warmup=100", "the quadrature engine does not use warmup"},
        {"model.LPM.m=2, 0.5", "needs a fixed m of 1 or more"},
        {"prior.DEM.r=0.2, nonsense", "neither a number nor a distribution"},
        {"prior.DEM.r=lognormal(lesly, 0.2)", "cannot use"},
        {"prior.DEM.r=normal(leslie, -1)", "cannot use"},
        {"prior.DEM.r=uniform(3, 4)", "lies outside 0 to 2"},
        {"prior.DEM.steepness=normal(stok, 0.2)", "cannot use"},
        {"prior.WIDE.scale=2", "scale multiplies"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        for (const char *const *command = LIST("run", "truth", "simulate"); *command != NULL;
             command++) {
            assert_exits(format("glauca %s marlin --set '%s'", *command, cases[i][0]), 2,
                         cases[i][1]);
        }
    }
    succeed("glauca simulate marlin >data.csv");
    assert_exits("glauca fit data.csv --set stock.nonsense=1", 2, "unknown key");
    assert_exits("glauca prior marlin-equilibrium --set weights.nonsense=1", 2, "unknown key");
}

TEST(truth_needs_no_methods_nor_that_they_suit_the_stock)
{
    succeed("sed '/^.observation/,$d' '%s' >stock.ini", project_path("scenarios/marlin.ini"));
    const char *expected = succeed("glauca truth stock.ini");
    assert_string_equal(succeed("glauca truth marlin --set 'model.LPM.shape=1, 2' --set "
                                "'prior.DEM.r=normal(leslie, 0.01, lower = 0.5, upper = 0.6)'"),
                        expected);
    assert_contains(succeed("glauca truth blue-shark --set stock.steepness=0.5"),
                    "\n0.5,declining,2015,0,0,");
}

TEST(an_impossible_method_is_refused_with_its_scenario_before_any_work)
{
    static const char *const cases[][3] = {
        {FAST "--set 'model.X.maturity_scale=1, 3'", "no female matures",
         "method DEM_X, with steepness = 0.6, catch_history = one_way, model_X_maturity_scale = "
         "3)"},
        {FULL "--set 'estimator.maturity_scale=1, 4'", "no female matures", "maturity_scale = 4)"},
        {FAST "--set model.X.selectivity_scale=3 --set 'fishery.selectivity_length_50=100, 200'",
         "no fish can be caught", "selectivity_length_50 = 200"},
        {FAST "--set model.X.k=1e5 --set 'prior.WIDE.steepness=uniform(0.3, 0.9), 0.7'",
         "nothing to estimate",
         "method WIDE_X, with steepness = 0.6, catch_history = one_way, prior_WIDE_steepness = "
         "0.7)"},
        {FULL "--set model.X.recruitment_cv=1 --set model.X.mortality_cv=1 --set "
              "model.X.catchability_cv=1 --set fishery.first_year=1600 --set "
              "'index.longline.cpue_first_year=1979, 1600' --set 'observation.cv_catch=0.1, 0.2'",
         "the limit for a mode is 1500", "index_longline_cpue_first_year = 1600"},
        {STATE_SPACE "--set 'model.X.m=lognormal(2, 0.2)' --set model.X.r_m_correlation=0.5",
         "needs lognormal priors", "method WIDE_X"},
        {STATE_SPACE "--set model.X.fixed_sd=0 --set 'model.X.extra_sd=0.1, 0'", "no error at all",
         "model_X_extra_sd = 0)"},
        {STATE_SPACE "--set 'model.X.draws=100, 1e6'", "beyond the limit",
         "model_X_draws = 1000000"},
        {FULL "--set model.X.recruit_age=12 --set 'stock.max_age=15, 10'", "below max_age",
         "model X, with steepness = 0.6, max_age = 10"},
        {"--set 'stock.steepness=0.6, 1'", "Leslie r is infinite", "prior DEM, with steepness = 1"},
        {"--set 'index.survey.cpue_interval=2, 30'", "the index has 1",
         "index_survey_cpue_interval = 30"},
        {"--set 'model.A.early_process_sd=0, 1' --set 'model.A_early.process_sd=0, 1'",
         "two factors would be named model_A_early_process_sd", "rename [model.A_early]"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *command = format("glauca run marlin --db refused.db %s", cases[i][0]);
        assert_exits(command, 2, cases[i][1]);
        assert_false(file_exists("refused.db"));
        assert_exits(format("%s --dry-run", command), 2, cases[i][2]);
    }
    succeed("glauca run marlin --db nearer.db --set study.replicates=1 " FAST
            "--set 'model.X.maturity_scale=1, 1.1'");
    assert_true(query("nearer.db", "SELECT state = 'complete' FROM study").number == 1);
}

RUN_TESTS(T(truth_and_simulate_refuse_what_run_refuses),
          T(truth_needs_no_methods_nor_that_they_suit_the_stock),
          T(an_impossible_method_is_refused_with_its_scenario_before_any_work))
