/* The age-structured model, against answers found in other ways. */
#include "tests/support/age_stocks.h"
#include "tests/support/answers.h"
#include "tests/support/fits.h"

#include <omp.h>

#define SPECIES                                                                                    \
    "[stock]\nmax_age = 8\nmaturity_length_50 = 60\nmaturity_slope = 0.2\nlength_cv = "            \
    "0\nfecundity_exponent = 1\n%s\n"                                                              \
    "[female]\nnatural_mortality = 0.3\nage_1 = -0.5\nlength_1 = 0\nage_2 = 999\nlength_2 = "      \
    "100\ngrowth_k = 0.3\nweight_a = 1e-5\nweight_b = 3\n"                                         \
    "[fishery]\nselectivity_length_50 = 45\nselectivity_width = 25\n%s\n"                          \
    "[model]\nengine = age_structured\nfixed_sd = 0.05\nwarmup = 250\ndraws = 1000\n%s\n"

/* Lines for [stock], and for [fishery] or a further section. */
static const char *const BIOLOGIES[][2] = {
    {"", ""},
    {"recruitment = ricker\nspawning_time = 0.4", ""},
    {"recruitment = hockey_stick", "pope = yes"},
    {"recruitment = shepherd\nrecruitment_shape = 1.5\nspawning_time = 0.5", "pope = yes"},
    {"female_fraction = 0.4", "[male]\nnatural_mortality = 0.45\nlength_2 = 80"},
    {"recruitment = survival\nrecruitment_shape = 2", ""},
    {"recruitment = ricker_power\nrecruitment_shape = 0.7", ""},
    {"recruitment = beverton_holt_flat", ""},
    {"recruitment = hockey_stick\nrecruitment_floor = 0.2", ""},
};

/* Ten years, with one that has no catch, and two indices with gaps. */
static Observations *short_stock(void)
{
    Observations *data = allocate(sizeof *data);
    *data = (Observations){.first_year = 2001,
                           .n_years = 10,
                           .n_indices = 2,
                           .catches = {60, 150, 200, 200, 0, 180, 160, 120, 90, 100},
                           .has_se = {true},
                           .names = {"a", "b"}};
    memcpy(data->index[0], (double[]){NAN, 1.5, 1.1, NAN, 0.9, 1, NAN, NAN, 0.5, 0.6},
           10 * sizeof(double));
    memcpy(data->se[0], (double[]){NAN, 0.15, 0.3, NAN, 0.2, 0.2, NAN, NAN, 0.1, 0.3},
           10 * sizeof(double));
    memcpy(data->index[1], (double[]){NAN, NAN, NAN, NAN, NAN, 70, 50, 55, NAN, 40},
           10 * sizeof(double));
    return data;
}

static Estimate *fit_with(const FitConfig *config, const Observations *data)
{
    return fitted(config, &(FitRequest){data, &config->model, &config->r, 1, stream_key(5),
                                        DETAIL_SUMMARIES});
}

static const Quantity COMPARED[] = {QUANTITY_MSY,    QUANTITY_DEPLETION, QUANTITY_K,
                                    QUANTITY_B_BMSY, QUANTITY_F_FMSY,    QUANTITY_B_MSY,
                                    QUANTITY_F_MSY};
enum { N_COMPARED = COUNT_OF(COMPARED) };

TEST(the_step_in_lanes_is_the_operating_models)
{
    const Observations *data = short_stock();
    AgeStock *truth = allocate(sizeof *truth);
    Random random;
    for (size_t i = 0; i < COUNT_OF(BIOLOGIES) * BIOMASS_COUNT; i++) {
        const char *const *lines = BIOLOGIES[i / BIOMASS_COUNT];
        FitConfig *config =
            config_from(format(SPECIES, lines[0], lines[1],
                               "k = 1300\nsteepness = 0.6\nmortality_scale = 1.1\nrecruitment_sd = "
                               "0\nextra_sd = 0.1\ninitial_f = 0.05\nsampler = fast"));
        config->model.status_biomass = i % BIOMASS_COUNT;
        assert_true(
            age_stock_draw(data, &config->model, random_init(&random, stream_key(1)), truth));
        const Estimate *estimate = fit_with(config, data);
        assert_near(estimate->scalars[QUANTITY_K].summary.mean, 1300, 1e-12);
        for (const Quantity *q = COMPARED; q < COMPARED + N_COMPARED; q++) {
            assert_near(estimate->scalars[*q].summary.mean, truth->quantities[*q],
                        *q <= QUANTITY_K ? 5e-4 : 4e-3);
        }
    }
}

/* Each mean and then its standard error, and lastly the log of the evidence. */
static void weigh_prior(const Observations *data, const Model *model,
                        double answers[2 * N_COMPARED + 1])
{
    enum { DRAWS = 60000 };
    AgeStock *stock = allocate(sizeof *stock);
    Random random;
    const gsl_rng *rng = random_init(&random, stream_key(2));
    double total = 0;
    double sums[N_COMPARED][4] = {{0}}; /* of w x, and of w^2 times 1, x and x^2 */
    for (size_t draw = 0; draw < DRAWS; draw++) {
        if (!age_stock_draw(data, model, rng, stock)) {
            continue;
        }
        const double weight = exp(age_stock_log_likelihood(data, model, stock));
        total += weight;
        for (size_t i = 0; i < N_COMPARED; i++) {
            const double weighted = weight * stock->quantities[COMPARED[i]];
            sums[i][0] += weighted;
            sums[i][1] += weight * weight;
            sums[i][2] += weight * weighted;
            sums[i][3] += weighted * weighted;
        }
    }
    for (size_t i = 0; i < N_COMPARED; i++) {
        const double mean = answers[2 * i] = sums[i][0] / total;
        answers[2 * i + 1] = sqrt(sums[i][3] - mean * (2 * sums[i][2] - mean * sums[i][1])) / total;
    }
    answers[2 * N_COMPARED] = log(total / DRAWS);
}

TEST(every_option_agrees_with_weighting_stocks_from_the_prior)
{
    static const struct {
        size_t biology;
        const char *priors;
    } cases[] = {
        {0, "msy_over_max_catch = lognormal(0.6, 0.6)\nmortality_scale = lognormal(1, "
            "0.2)\ncpue_autocorrelation = uniform(0, 0.8)\ninitial_f = uniform(0, 0.2)"},
        {1, "k_over_max_catch = loguniform(2, 12)\nrecruitment_sd = 0.6"},
        {2, "r0 = lognormal(1.5e5, 0.5)\ncpue_autocorrelation = 0.5"},
        {3, "k = lognormal(1000, 0.08)\ninitial_f = 0.1"},
        {3, "k = lognormal(1000, 0.01)\ninitial_f = 0.1"},
        {4, "k = uniform(500, 2000)\nrecruitment_sd = 0\nmortality_scale = uniform(0.5, 1.5)"}};
    const Observations *data = short_stock();
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *const *lines = BIOLOGIES[cases[i].biology];
        const char *text =
            format(SPECIES "steepness = uniform(0.4, 0.65)\nextra_sd = lognormal(0.15, 0.5)\n",
                   lines[0], lines[1], cases[i].priors);
        const FitConfig *config = config_from(text);
        StreamKey name =
            answer_name(stream_with_text(stream_key(1), text), data->catches, data->n_years);
        name = answer_name(answer_name(answer_name(name, data->index[0], data->n_years),
                                       data->index[1], data->n_years),
                           data->se[0], data->n_years);
        double expected[2 * N_COMPARED + 1];
        if (!answers_find(name, expected, COUNT_OF(expected))) {
            weigh_prior(data, &config->model, expected);
            answers_add(name, expected, COUNT_OF(expected));
        }
        const Estimate *estimate = fit_with(config, data);
        assert_within(estimate->log_evidence, expected[2 * N_COMPARED], 0.15);
        for (size_t q = 0; q < N_COMPARED; q++) {
            const Scalar *scalar = &estimate->scalars[COMPARED[q]];
            assert_true(expected[2 * q + 1] < 0.02 * expected[2 * q]);
            assert_within(scalar->summary.mean, expected[2 * q],
                          4 * hypot(expected[2 * q + 1], standard_error(scalar)));
        }
    }
}

static void assert_as_reference(const char *stock, const char *options)
{
    const Table expected =
        read_table(project_path("tests/reference/age-structured/expected.csv"), "stock");
    const char *path = project_path(format("tests/reference/age-structured/%s", stock));
    succeed("glauca fit %s.csv --config %s.ini --db fit.db --overwrite %s", path, path, options);
    size_t compared = 0;
    for (size_t row = 0; row < expected.n_rows; row++) {
        if (strcmp(cell(&expected, row, "stock"), stock) == 0) {
            const char *from =
                format("FROM summary WHERE quantity = '%s'", cell(&expected, row, "quantity"));
            const double own = query("fit.db", format("SELECT sd %s", from)).number /
                               sqrt(query("fit.db", format("SELECT ess_bulk %s", from)).number);
            assert_within(query("fit.db", format("SELECT mean %s", from)).number,
                          number(&expected, row, "mean"),
                          4 * hypot(number(&expected, row, "mc_se"), own));
            compared++;
        }
    }
    assert_int_equal(compared, 7);
}

/* The first may be depleted or not, and the second is near collapse. */
TEST(the_hardest_reference_posteriors_are_matched)
{
    assert_as_reference("stock_2003", "--set model.draws=1000");
    assert_as_reference("stock_2005", "--set model.draws=1000");
}

TEST(all_the_reference_posteriors_are_matched)
{
    for (int stock = 2001; stock <= 2006; stock++) {
        assert_as_reference(format("stock_%d", stock), "");
    }
}

TEST(units_and_threads_change_nothing)
{
    const FitConfig *config =
        config_from(format(SPECIES, "", "", "msy_over_max_catch = lognormal(0.6, 0.6)"));
    Observations *data = short_stock();
    omp_set_num_threads(1);
    const Estimate *first = fit_with(config, data);
    for (size_t t = 0; t < data->n_years; t++) {
        data->catches[t] *= 1000;
        data->index[1][t] *= 1e-7;
    }
    omp_set_num_threads(3);
    const Estimate *second = fit_with(config, data);
    assert_near(second->scalars[QUANTITY_MSY].summary.mean,
                1000 * first->scalars[QUANTITY_MSY].summary.mean, 1e-12);
    assert_near(second->scalars[QUANTITY_DEPLETION].summary.mean,
                first->scalars[QUANTITY_DEPLETION].summary.mean, 1e-12);
    assert_true(warnings_have(first->warnings, WARNING_FISHED_HARD));
}

#define STOCK "glauca fit %s.csv --config %s.ini --set model.sampler=fast "

/* Long unfished, a stock forgets its past. Its recruits then have the curve's mean, and vary. */
TEST(a_forecast_has_recruitment_variation_without_bias)
{
    const char *path = project_path("tests/reference/age-structured/stock_2004");
    succeed(STOCK "--set model.recruitment_sd=0.5 --forecast 60 --forecast-catch 0 --db f.db", path,
            path);
    const char *from =
        "FROM trajectories WHERE forecast = '0' AND quantity = 'depletion' ORDER BY year DESC";
    assert_near(query("f.db", format("SELECT mean %s", from)).number, 1, 0.03);
    assert_within(query("f.db", format("SELECT sd %s", from)).number, 0.22, 0.07);
}

TEST(what_cannot_be_fitted_is_refused_with_its_cause)
{
    const char *path = project_path("tests/reference/age-structured/stock_2002");
    assert_exits(format("glauca fit %s.csv --config age-structured", path), 2,
                 "needs the key \"max_age\"");
    assert_exits(format(STOCK "--set 'model.msy_over_max_catch=uniform(0.01,0.02)'", path, path), 1,
                 "catch");
    assert_exits(format(STOCK "--set model.cpue_autocorrelation=-0.3", path, path), 2,
                 "from 0 to 0.99");
    assert_exits(format("glauca fit %s.csv --set model.msy_over_max_catch=0.6", path), 2,
                 "set engine = state_space");
    assert_exits(
        format("glauca fit %s.csv --engine aspm_fast --set 'model.mortality_scale=uniform(1,2)'",
               path),
        2, "cannot estimate mortality_scale");
}

RUN_TESTS(T(the_step_in_lanes_is_the_operating_models),
          T(every_option_agrees_with_weighting_stocks_from_the_prior),
          T(the_hardest_reference_posteriors_are_matched),
          SLOW(all_the_reference_posteriors_are_matched), T(units_and_threads_change_nothing),
          T(a_forecast_has_recruitment_variation_without_bias),
          T(what_cannot_be_fitted_is_refused_with_its_cause))
