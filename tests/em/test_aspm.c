#include "om/status.h"
#include "stock/estimate_builder.h"
#include "tests/support/aspm_data.h"
#include "tests/support/fits.h"

static FitRequest request_for(const char *text, Observations *data)
{
    const FitConfig *config = config_from(text);
    return (FitRequest){data, &config->model, &config->r, 1, stream_key(5), DETAIL_SUMMARIES};
}

static Observations *simulated(double *truth)
{
    Observations *data = allocate(sizeof *data);
    const FitRequest request = request_for(ASPM_MARLIN, data);
    assert_ok(aspm_simulate(&request, data, truth, &error));
    return data;
}

static Instance *instance_of(FitRequest request)
{
    Instance *instance = allocate(sizeof *instance);
    assert_ok(request.model->estimator->instantiate(&request, &scratch, instance, &error));
    *instance->barrier = 0.3;
    return instance;
}

static Estimate *fit_of(FitRequest request)
{
    return fitted(config_from(ASPM_MARLIN), &request);
}

/* Two fleets, the first with gaps in its catch and index. */
static Observations *two_fleets(void)
{
    double truth[MAX_SCALARS];
    Observations *data = simulated(truth);
    data->n_years = 15;
    data->n_fleets = 2;
    data->has_se[0] = true;
    memcpy(data->fleet_names[0], "A", 2);
    memcpy(data->fleet_names[1], "nets", 5);
    for (size_t t = 0; t < data->n_years; t++) {
        data->fleet_catches[0][t] = t % 7 == 0 ? 0 : 0.6 * data->catches[t];
        data->fleet_catches[1][t] = data->catches[t] - data->fleet_catches[0][t];
        data->index[0][t] = t < 2 || t == 6 || t == 7 ? NAN : data->index[0][t];
        data->se[0][t] = 0.1 + 0.01 * (double)(t % 3);
    }
    return data;
}

TEST(gradients_match_finite_differences_under_every_option)
{
    const char *const *options =
        LIST("",
             "recruitment_cv = 2\nrecruitment_autocorrelation = 0.4\nmortality_cv = "
             "1\nmortality_autocorrelation = 0.6\nrecruit_age = 2\nspawning_step = 5",
             "initial_f = uniform(0, 0.1)\nsteps = 4\nspawning_step = 3\ncatchability_cv = "
             "1\ncpue_autocorrelation = 0.5\ncatch_autocorrelation = -0.3\n"
             "use_se = yes\nage_dispersion = 1\n[female]\ngrowth_shape = "
             "0.7\n[fleet.nets]\nseason_start = 4\nseason_end = 1\nindices = B",
             "steepness = beta(8, 4)\neffort_cv = 0\ninitial_f = 0.05\n[fleet.B]\nage_50 = "
             "lognormal(4, 0.2)\nseason_start = 6\nseason_end = 6");
    for (; *options != NULL; options++) {
        assert_exact_gradient(
            &instance_of(request_for(format("%s%s", ASPM_MARLIN, *options), two_fleets()))->smooth);
    }
}

static const char *fast_config(const char *name, const char *keys)
{
    const char *study = read_file(project_path(format("scenarios/%s.ini", name)));
    const char *from = strstr(study, "[stock]");
    return format("%.*s\n[model]\nengine = aspm_fast\n%s\n", (int)(strstr(study, "[catch.") - from),
                  from, keys);
}

TEST(the_fast_forms_gradient_is_exact_even_where_the_catch_is_missed)
{
    Scenario *scenario = blue_shark(13, STAGE_OBSERVATION, NULL);
    assert_ok(scenario_draw(scenario, 0, &error));
    for (const char *const *keys = LIST("initial_f = 0.02", "k_over_max_catch = uniform(2, 3)",
                                        "initial_f = 0.02\n[stock]\nspawning_time = 0.6",
                                        "[fishery]\npope = yes\n[stock]\nspawning_time = 0.3");
         *keys != NULL; keys++) {
        char *text = format("%s", fast_config("blue-shark", *keys));
        *strstr(text, "steepness = 0.4,") = ';';
        assert_exact_gradient(&instance_of(request_for(text, &scenario->data))->smooth);
    }
}

TEST(the_fast_form_recovers_the_operating_model_from_exact_data)
{
    for (size_t index = 0; index < 81; index += 9) {
        Scenario *scenario = blue_shark(
            index, STAGE_ESTIMATION,
            LIST("estimator.engine=aspm_fast", "estimator.steepness=uniform(0.21, 0.99)",
                 "model.LPM.engine=quadrature", "model.PTPM.engine=quadrature",
                 "model.AGE.starts=2", format("stock.spawning_time=%g", index >= 45 ? 0.7 : 0),
                 index >= 63 ? "fishery.pope=yes" : NULL));
        double truth[QUANTITY_COUNT];
        status_quantities(&scenario->om, scenario->max_growth_rate, &scenario->expected,
                          BIOMASS_MATURE, false, truth);
        sampling_exact(&scenario->om, &scenario->expected, &scenario->data);
        const Estimate *fit =
            fit_of((FitRequest){&scenario->data, &scenario->models[2], scenario->priors, 1,
                                stream_key(1), DETAIL_SUMMARIES});
        for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
            if (q != QUANTITY_P) {
                assert_near(fit->scalars[q].summary.mean, truth[q], 1e-4);
            }
        }
    }
}

/* Fixes every parameter but the mean F, sets that, and returns the last of 400 years. */
static const AspmYear *after_long_fishing(const char *keys, double f, const Aspm **model,
                                          Benchmarks *benchmarks)
{
    Observations *data = allocate(sizeof *data);
    *data = (Observations){.n_years = 400, .n_indices = 2};
    for (size_t t = 0; t < data->n_years; t++) {
        data->catches[t] = data->index[0][t] = data->index[1][t] = 1;
    }
    const Instance *instance = instance_of(request_for(
        format("%ssteepness = 0.7\nage_50 = 2\neffort_cv = 0\n%s", ASPM_MARLIN, keys), data));
    double x[2][16] = {0};
    AspmTape *tape = allocate(instance->smooth.tape_size);
    *model = instance->smooth.model;
    unknown_place(&(*model)->fleets[0].mean_f, f, x[0]);
    assert_true(isfinite(aspm_log_density(*model, x[0], x[1], tape)));
    *benchmarks = aspm_benchmarks(*model, &tape->vulnerability, tape->years[0].f, tape->r0, 0.7);
    return &tape->years[399];
}

TEST(fishing_at_fmsy_settles_at_msy_and_a_stock_started_there_stays)
{
    const char *keys = "spawning_step = 4\nseason_start = 3\nseason_end = 8\n";
    const Aspm *model = NULL;
    Benchmarks best;
    (void)after_long_fishing(keys, 0.1, &model, &best);
    const AspmYear *last = after_long_fishing(keys, best.f_msy, &model, &best);
    assert_near(last->f[0] * last->biomass[0], best.msy, 1e-6);
    assert_near(last->spawners, best.b_msy, 1e-5);
    const AspmYear *first = after_long_fishing(format("%sinitial_f = %.12g\n", keys, best.f_msy),
                                               best.f_msy, &model, &best) -
                            399;
    assert_near(first[0].spawners, best.b_msy, 1e-5);
    assert_near(first[7].spawners, best.b_msy, 1e-5);
}

TEST(many_steps_approach_baranovs_equation)
{
    const Aspm *model = NULL;
    Benchmarks unused;
    const AspmYear *year = after_long_fishing("steps = 52\n", 0.3, &model, &unused);
    double yield = 0;
    for (size_t a = 0; a < model->n_ages; a++) {
        const double f = 0.3 / (1 + exp(-((double)a + 1 - 2) / 0.2));
        const double weight = a + 1 < model->n_ages ? model->weight[a]
                                                    : aspm_plus_weight(model, year->plus_age).value;
        yield += year->numbers[a] * weight * f / (f + 0.2) * -expm1(-f - 0.2);
    }
    assert_near(year->f[0] * year->biomass[0], yield, 0.003);
    assert_near(year->plus_age, 10 + 1 / expm1(0.5), 0.001);
}

TEST(the_mode_and_the_posterior_agree_and_find_the_truth)
{
    double truth[MAX_SCALARS];
    Observations *data = simulated(truth);
    const Estimate *mode = fit_of(request_for(format("%sage_50 = 2\n", ASPM_MARLIN), data));
    const Estimate *sampled =
        fit_of(request_for(format("%sage_50 = 2\ninference = posterior\nchains = 2\nwarmup = "
                                  "200\ndraws = 200\nmax_rhat = 1.1\n",
                                  ASPM_MARLIN),
                           data));
    assert_int_equal(mode->mode.agreeing, mode->mode.starts);
    for (Quantity q = QUANTITY_MSY; q <= QUANTITY_DEPLETION; q++) {
        const Summary *draws = &sampled->scalars[q].summary;
        assert_within(mode->scalars[q].summary.mean, truth[q], 3 * draws->sd);
        assert_within(mode->scalars[q].summary.mean, draws->mean, draws->sd);
        assert_near(mode->scalars[q].summary.sd, draws->sd, 0.4);
    }
}

TEST(an_estimate_at_a_bound_is_flagged_and_reported)
{
    succeed("glauca simulate marlin --exact --set stock.recruitment_sd=0 >data.csv");
    write_file("fit.ini", fast_config("marlin", ""));
    const char *command = "glauca fit data.csv --config fit.ini --set stock.steepness=0.5";
    const char *unbound = succeed("%s", command);
    const char *bound = succeed(
        "%s --set 'model.steepness=uniform(0.25,0.3)' --report fit.html --peels 1", command);
    assert_only_first_has(bound, unbound, "at a bound");
    assert_contains(bound, "h is at a bound");
    succeed("glauca fit data.csv --config white-marlin-aspm --set 'model.steepness=beta(3, 0.2)' "
            "--csv");
    assert_contains(read_file("fit.html"), "h is at a bound");
    assert_exits("glauca fit data.csv --engine aspm", 2, "needs the key \"max_age\" in [stock]");
    assert_exits("glauca fit data.csv --config white-marlin-aspm --set fleet.nets.age_50=2", 2,
                 "[fleet.nets] matches no column");
    assert_exits("glauca fit data.csv --config white-marlin-aspm --set model.season_end=13", 2,
                 "beyond the year's 12 steps");
}

TEST(the_full_models_report_is_whole_and_agrees_with_its_database)
{
    static const char *const files[] = {"trajectories.svg",  "kobe.svg",    "forecasts.svg",
                                        "retrospective.svg", "summary.csv", "index_checks.csv"};
    write_file("age.ini", format("%sage_50 = 2\nstarts = 1\n", ASPM_MARLIN));
    succeed("glauca simulate marlin >data.csv && glauca fit data.csv --config age.ini --set "
            "'model.r0=uniform(1e4, 1e9)' --peels 1 --forecast 3 --db age.db --report age.html "
            "--figures age --tables age");
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        assert_true(file_exists(format("age/%s", files[i])));
    }
    const double msy = query("age.db", "SELECT median FROM summary WHERE quantity = 'msy'").number;
    assert_contains(read_file("age.html"), format("MSY is %s", number_rounded(msy, 3).text));
    assert_contains(read_file("age.html"), "A mode should be found from every start");
    assert_all_finite("age.html");
}

TEST(every_engine_is_a_method_in_a_study)
{
    succeed("glauca run marlin --db all.db --set study.replicates=1 --set stock.steepness=0.7 "
            "--set model.FULL.engine=aspm "
            "--set model.FULL.starts=1 --set model.FAST.engine=aspm_fast --set "
            "model.SS.engine=state_space --set model.SS.chains=1 "
            "--set model.SS.warmup=100 --set model.SS.draws=50 && glauca report all.db");
    succeed(
        "glauca run age-structure --db two.db --set study.replicates=2 --set stock.steepness=0.6 "
        "--set observation.cv_catch=0.1 --set observation.cv_cpue=0.1 && glauca report two.db");
    assert_contains(
        read_file("two.html"),
        "age-structured model with a prior centred on what the biology implies (DEM_ASPM");
    assert_near(query("all.db", "SELECT count(DISTINCT model) FROM estimates WHERE quantity = "
                                "'msy' AND model IN ('FULL', 'FAST', 'SS') "
                                "AND estimate BETWEEN truth / 5 AND truth * 5")
                    .number,
                3, 0);
}

/* Fish are caught from age 3, when they have almost stopped growing, and mature at 9. So the full
 * model can be nearly right, while the four biomasses are far apart. */
static const char LATE_MATURITY[] =
    "[study]\nreplicates = 1\n"
    "status_biomass = mature_biomass, spawning_output, exploitable_biomass, total_biomass\n"
    "[stock]\nsteepness = 0.7\nlog_r0 = 6\nmax_age = 20\nfirst_mature_age = 9\n"
    "maturity_length_50 = 1\nmaturity_slope = 1\n"
    "[female]\nnatural_mortality = 0.2\nage_1 = 0\nlength_1 = 60\nage_2 = 999\nlength_2 = 100\n"
    "growth_k = 0.8\nweight_a = 1e-5\nweight_b = 3\n"
    "[fishery]\nfirst_year = 1981\nlast_year = 2020\nselectivity_length_50 = 96.3\n"
    "selectivity_width = 0.1\n"
    "[catch.both_ways]\nf_over_fmsy = 1981:0.1, 2000:2, 2010:0.5, 2020:1.5\n"
    "[observation]\ncv_catch = 0.002\ncv_cpue = 0.002\n"
    "[estimator]\nstarts = 1\nk_over_max_catch = loguniform(1, 100)\n"
    "[model.FULL]\nengine = aspm\nage_50 = 2.5\nage_dispersion = 0.05\nrecruit_age = 2\n"
    "[model.FAST]\nengine = aspm_fast\n[prior.TRUE]\nsteepness = stock\n";

TEST(a_study_scores_each_estimate_against_the_same_biomass)
{
    write_file("late.ini", LATE_MATURITY);
    succeed("glauca run late.ini --db late.db");
    assert_true(query("late.db", "SELECT max(depletion) / min(depletion) FROM truths").number >
                1.5);
    const char *scored = "FROM mare WHERE quantity IN ('k', 'depletion', 'b_bmsy', 'f_fmsy')";
    assert_near(query("late.db", format("SELECT sum(n) %s", scored)).number, 4 * 2 * 4, 0);
    assert_within(query("late.db", format("SELECT max(mare) %s", scored)).number, 0, 0.03);

    /* By itself the full model still gives spawners, of both sexes. */
    succeed("glauca truth late.ini >truth.csv && glauca simulate late.ini >data.csv");
    succeed("{ sed -n '/^.stock/,/^weight_b/p' late.ini; echo '[model]'; sed -n "
            "'/^engine = aspm$/,/^recruit_age/p' late.ini; } >late-fit.ini");
    succeed("glauca fit data.csv --config late-fit.ini --set model.steepness=0.7 --csv >fit.csv");
    const Table truth = read_table("truth.csv", "year");
    const Table fit = read_table("fit.csv", "quantity");
    assert_near(number(&fit, QUANTITY_K, "mean"), 2 * number(&truth, 0, "mature_biomass"), 0.03);
}

RUN_TESTS(T(a_study_scores_each_estimate_against_the_same_biomass),
          T(gradients_match_finite_differences_under_every_option),
          T(the_fast_forms_gradient_is_exact_even_where_the_catch_is_missed),
          T(the_fast_form_recovers_the_operating_model_from_exact_data),
          T(fishing_at_fmsy_settles_at_msy_and_a_stock_started_there_stays),
          T(many_steps_approach_baranovs_equation),
          T(the_mode_and_the_posterior_agree_and_find_the_truth),
          T(an_estimate_at_a_bound_is_flagged_and_reported),
          T(the_full_models_report_is_whole_and_agrees_with_its_database),
          T(every_engine_is_a_method_in_a_study))
