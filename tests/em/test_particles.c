/* The state-space samplers, against answers found in other ways. */
#include "em/inference/pareto.h"
#include "em/models/state_space/settings.h"
#include "tests/support/answers.h"
#include "tests/support/fits.h"
#include "tests/support/prior_sampling.h"

#include <gsl/gsl_randist.h>
#include <omp.h>

static Estimate *fit_with(const FitConfig *config, const Observations *data)
{
    return fitted(config, &(FitRequest){data, &config->model, &config->r, 1, stream_key(5),
                                        DETAIL_SUMMARIES});
}

/* Six years, hard fished, with a late index and a year without catch. */
static Observations *short_stock(void)
{
    Observations *data = allocate(sizeof *data);
    *data = (Observations){.first_year = 2001,
                           .n_years = 6,
                           .n_indices = 1,
                           .catches = {150, 200, 0, 180, 120, 90},
                           .has_se = {true}};
    memcpy(data->index[0], (double[]){NAN, NAN, 1.1, 1.3, NAN, 0.7}, 6 * sizeof(double));
    memcpy(data->se[0], (double[]){NAN, NAN, 0.15, 0.3, NAN, 0.2}, 6 * sizeof(double));
    return data;
}

TEST(every_option_agrees_with_weighting_draws_from_the_prior)
{
    static const char *const names[MEAN_COUNT] = {"msy", "depletion", "k", "f_fmsy", "process_sd"};
    const char *const *options =
        LIST("precision = gamma(3, 0.1)\nsoft_bounds = yes",
             "shape = 0\ncatchability = flat\ninitial_depletion = beta(9, 1)\nearly_process_sd = "
             "0.2\nextra_sd = 0\nsoft_bounds = yes",
             "shape = uniform(0, 2)\ncatch_error = lognormal\ncatch_sd = 0.4\nprocess_sd = "
             "normal(0, 0.3)\nprocess_sd_ceiling = 0.2\nbias_correct = yes\nextra_sd = uniform(0, "
             "1)\nextra_sd_ceiling = 0.3\nsoft_bounds = yes",
             "q = lognormal(0.002, 0.3)\ndepletion_limit = 0.7\nextra_sd = 0.1\nprocess_sd = 0.15",
             "m = lognormal(0.8, 0.3)\nr_m_correlation = 0.7\ncatchability = flat\nextra_error = "
             "scaled_sd\nextra_sd = loguniform(0.02, 0.5)\nbias_correct = yes\nsoft_bounds = yes",
             "curve = fletcher_schaefer\nm = lognormal(3, 0.3)\ncatch_error = "
             "estimated_f\ncatch_sd = 0.5\nf_sd = uniform(0.1, 0.5)\nprocess_sd = "
             "0.2\ncatchability = plug_in\nextra_sd = normal(0, 0.3)\nbias_correct = yes",
             "soft_bounds = yes\ndepletion_ceiling = 1\nprocess_sd = 0.2\ndepletion_year = "
             "2004\ndepletion = lognormal(0.5, 0.2)\nextra_sd = 0",
             "process_sd = 0\ncatch_error = lognormal\ncatch_sd = 0.3\nq = 0.002\nextra_sd = 0",
             "msy_over_max_catch = lognormal(1, 0.3)\nshape = uniform(0, 2)\ncatchability = "
             "flat\nextra_sd = 0",
             "msy_over_max_catch = 0.5\ncurve = fletcher_schaefer\nm = 3\nq = lognormal(0.001, "
             "0.5)\nextra_sd = 0");
    const Observations *data = short_stock();
    for (; *options != NULL; options++) {
        const char *text = format(
            "[prior]\nr = lognormal(0.3, 0.3)\n[model]\nengine = state_space\n%swarmup = 250\n%s",
            word_starts(*options, "msy") ? "" : "k = lognormal(900, 0.3)\n", *options);
        const FitConfig *config = config_from(text);
        StreamKey name = stream_with_text(stream_key(0), text);
        for (size_t t = 0; t < data->n_years; t++) {
            name = answer_name(name,
                               (double[]){data->catches[t], data->index[0][t], data->se[0][t]}, 3);
        }
        Average expected[MEAN_COUNT];
        if (!answers_find(name, (double *)expected, 2 * MEAN_COUNT)) {
            sample_prior(data, &config->model, &config->r, 100000, expected);
            answers_add(name, (const double *)expected, 2 * MEAN_COUNT);
        }
        const Estimate *estimate = fit_with(config, data);
        for (Mean m = 0; m < MEAN_COUNT; m++) {
            const Scalar *scalar = estimate_find(estimate, names[m]);
            assert_true(expected[m].se <= 0.02 * expected[m].mean);
            assert_within(scalar->summary.mean, expected[m].mean,
                          4 * hypot(expected[m].se, standard_error(scalar)) + 1e-9);
        }
    }
}

static FitConfig *reference_config(const char *keys)
{
    return config_from(format(
        "%s\n[model]\n%s", read_file(project_path("tests/reference/state-space/model.ini")), keys));
}

static Observations *reference_stock(const char *name)
{
    Observations *data = observations_of(format("tests/reference/state-space/%s", name));
    return data;
}

/* These stocks may be low and unstable, or high and stable. The fast sampler's promise is 3%. */
TEST(both_samplers_match_the_reference_posteriors)
{
    const Table expected =
        read_table(project_path("tests/reference/state-space/expected.csv"), "data");
    const FitConfig *full = reference_config("");
    const FitConfig *fast = reference_config("sampler = fast");
    for (size_t row = 0; row < expected.n_rows; row++) {
        const Observations *data = reference_stock(cell(&expected, row, "data"));
        const Estimate *slowly = fit_with(full, data);
        const Estimate *quickly = fit_with(fast, data);
        for (Quantity q = 0; q <= QUANTITY_K; q++) {
            const double mean = number(&expected, row, QUANTITY_NAMES[q]);
            assert_within(slowly->scalars[q].summary.mean, mean,
                          4 * standard_error(&slowly->scalars[q]));
            assert_int_equal(estimate_draws(quickly), 2048);
            assert_near(quickly->scalars[q].summary.mean, mean, 0.03);
        }
    }
}

static void assert_same_draws(const Estimate *a, const Estimate *b, double unit)
{
    assert_int_equal(estimate_draws(a), estimate_draws(b));
    for (size_t draw = 0; draw < estimate_draws(a); draw++) {
        assert_near(a->scalars[QUANTITY_DEPLETION].draws[draw],
                    b->scalars[QUANTITY_DEPLETION].draws[draw], 0);
        assert_near(unit * a->scalars[QUANTITY_MSY].draws[draw],
                    b->scalars[QUANTITY_MSY].draws[draw], 1e-12);
    }
}

TEST(threads_units_and_the_width_of_vectors_change_no_draw)
{
    for (const char *const *sampler = LIST("full", "fast"); *sampler != NULL; sampler++) {
        FitConfig *config =
            reference_config(format("sampler = %s\ndraws = 300\nmax_rhat = 1.1", *sampler));
        Observations *data = reference_stock("low_8.csv");
        omp_set_num_threads(1);
        const Estimate *first = fit_with(config, data);
        omp_set_num_threads(3);
        if (cpu_choose(CPU_AVX512) == CPU_AVX512) {
            state_space_settings(&config->model)->cpu = CPU_AVX2;
        }
        for (size_t t = 0; t < data->n_years; t++) {
            data->catches[t] *= 1000;
            data->index[0][t] *= 0.037;
        }
        assert_same_draws(first, fit_with(config, data), 1000);
        state_space_settings(&config->model)->cpu = CPU_PORTABLE;
        assert_near(fit_with(config, data)->scalars[QUANTITY_R].summary.mean,
                    first->scalars[QUANTITY_R].summary.mean, 0.04);
    }
}

/* With twelve indices there are 27 parameters, which is too many for so few proposals. */
TEST(the_fast_sampler_hands_over_what_it_cannot_vouch_for)
{
    const FitConfig *config =
        config_from("[prior]\nr = lognormal(0.3, 0.3)\n[model]\nengine = state_space\nsampler = "
                    "fast\ndraws = 1100\nchains = 2\nmax_rhat = 1.05\nwarmup = 100\n");
    Observations *data = short_stock();
    data->n_indices = 10;
    for (size_t k = 1; k < data->n_indices; k++) {
        data->names[k][0] = (char)('A' + k);
        for (size_t t = 0; t < data->n_years; t++) {
            data->index[k][t] = exp(0.2 * sin((double)(t * k + k)) - 0.1 * (double)t);
        }
    }
    assert_int_equal(estimate_draws(fit_with(config, data)), 2 * 1100);
}

/* Where the index starts late, the particles can miss the ridge of a stock that was fished down. */
TEST(without_process_error_a_fit_is_right_or_is_not_ok)
{
    succeed("sed '/^.estimator/,$d' %s > hard.ini && printf '%s' >> hard.ini",
            project_path("tests/faults/hard-sweep.ini"),
            "[model.Q]\n[model.SS]\nengine = state_space\nprocess_sd = 0\nfixed_sd = 0\ndraws = "
            "500\n[prior.P]\n");
    succeed(
        "glauca run hard.ini --db hard.db --set study.replicates=4 --set stock.steepness=0.4 --set "
        "fishery.catch_history=saw --set observation.cv_catch=0.05 --set observation.cv_cpue=0.05 "
        "--set observation.cpue_interval=3");
    const char *pairs = "FROM fits q JOIN fits s USING (scenario, replicate) WHERE q.method_id = 1 "
                        "AND s.method_id = 2";
    const char *gap = "abs(s.depletion / q.depletion - 1)";
    assert_true(query("hard.db", format("SELECT count(*) %s AND s.status = 'ok'", pairs)).number >=
                4);
    assert_true(
        query("hard.db", format("SELECT max(%s) %s AND s.status = 'ok'", gap, pairs)).number <
        0.05);
    assert_true(query("hard.db", format("SELECT max(%s) %s", gap, pairs)).number > 0.1);
    assert_true(
        query("hard.db", "SELECT count(*) FROM warnings WHERE warning = 'missed_peak'").number > 0);
}

TEST(pareto_k_is_the_shape_of_a_pareto_tail)
{
    enum { COUNT = 40000 };
    double *weights = allocate(COUNT * sizeof *weights);
    Random random;
    const gsl_rng *rng = random_init(&random, stream_key(2009));
    for (int tenths = -3; tenths <= 12; tenths += 5) {
        const double k = tenths / 10.0;
        for (size_t i = 0; i < COUNT; i++) {
            weights[i] = (pow(gsl_rng_uniform_pos(rng), -k) - 1) / k;
        }
        assert_within(pareto_k(weights, COUNT), k, 3 * (1 + k) / sqrt(600));
    }
}

RUN_TESTS(T(every_option_agrees_with_weighting_draws_from_the_prior),
          T(both_samplers_match_the_reference_posteriors),
          T(threads_units_and_the_width_of_vectors_change_no_draw),
          T(the_fast_sampler_hands_over_what_it_cannot_vouch_for),
          T(without_process_error_a_fit_is_right_or_is_not_ok),
          T(pareto_k_is_the_shape_of_a_pareto_tail))
