/* Maximum likelihood and MCMC, on stocks whose likelihood has several peaks. */
#include "em/models/production/kernel/kernel.h"
#include "stock/production.h"
#include "tests/support/brute_peak.h"
#include "tests/support/production_data.h"
#include "tests/support/support.h"
#include "tests/support/trials.h"

static Trial *stock_of(size_t seed)
{
    Trial *trial = allocate(sizeof *trial);
    random_stock(seed, trial);
    return trial;
}

/* Writes the stock's data, and returns the command that fits them with its own first prior. */
static const char *fit_command(size_t seed, const char *engine)
{
    const Trial *trial = stock_of(seed);
    FILE *data = fopen("stock.csv", "w");
    FILE *script = fopen("fit.sh", "w");
    assert_true(data != NULL && script != NULL);
    trial_write_data(trial, data);
    assert_true(fprintf(script, "glauca fit stock.csv --csv --engine %s ", engine) > 0);
    trial_write_options(trial, 0, script);
    assert_true(fprintf(script, " \"$@\"\n") > 0);
    assert_true(fclose(data) == 0 && fclose(script) == 0);
    return "sh fit.sh";
}

/* In turn, the highest peak is: on the bound of r; on a ridge 5e-9 and 2e-7 above the collapse; on
 * the bound of p; and far from the collapse, but not on the hill with the grid's best line. */
TEST(maximum_likelihood_finds_the_peak_that_brute_force_does)
{
    static const size_t seeds[] = {2, 185, 289, 177, 233};
    for (size_t i = 0; i < COUNT_OF(seeds); i++) {
        const PeakContest contest = contest_peaks(stock_of(seeds[i]));
        assert_int_equal(contest.status, FIT_OK);
        assert_true(fabs(contest.engine - contest.brute) < PEAK_LIMIT);
    }
}

TEST(maximum_likelihood_warns_where_a_higher_peak_may_hide)
{
    assert_exits(fit_command(185, "ml"), 0, "only just survives");
    assert_exits(fit_command(299, "ml"), 0, "may fit exactly");
    assert_exits(fit_command(20890, "ml"), 0, "can overshoot");
    assert_false(contest_peaks(stock_of(177)).has_doubts);
}

TEST(maximum_likelihood_owns_up_to_a_peak_beyond_the_reach_of_doubles)
{
    (void)fit_command(135, "ml");
    const char *fit = "glauca fit stock.csv --csv --engine ml --model fox --set "
                      "model.initial_depletion=0.48 --r-prior";
    assert_exits(format("%s 'uniform(0.85, 0.94)'", fit), 1, "too near collapse");
    succeed("%s 'uniform(0, 0.2)'", fit);
}

/* Their R-hat is 1.001. The first's depletion is 14 times too high, and the second's ridge is the
 * one that is beyond doubles. */
TEST(chains_that_all_miss_a_peak_are_not_ok)
{
    assert_exits(fit_command(185, "mcmc"), 1, "have missed a part of the posterior");
    Trial *trial = stock_of(135);
    trial->model.estimator = estimator_named("mcmc");
    production_settings(&trial->model)->iterations = 20000;
    Workspace workspace = {0};
    FitRow fit;
    fit_priors(&trial->data, &trial->model, trial->priors, 1, &workspace, &fit);
    workspace_free(&workspace);
    assert_int_equal(fit.status, FIT_IMPRECISE);
}

/* The search for such ridges has its own likelihood, since it needs that of part of a history. */
TEST(the_likelihood_of_a_given_trajectory_is_the_kernels)
{
    Surface *surface = allocate(sizeof *surface);
    Points *points = allocate(sizeof *points);
    for (size_t seed = 0; seed < 40; seed++) {
        Trial *trial = stock_of(seed);
        trial->model.shape.prior = distribution_fixed(0.6);
        (void)surface_init(surface, &trial->data, &trial->model, 2);
        const double k = points->k[0] = 30;
        const double r = points->at[AXIS_R][0] = 0.3;
        const double p = points->at[AXIS_SHAPE][0] = 0.6;
        double depletions[MAX_YEARS] = {points->at[AXIS_START][0] = 0.8};
        for (size_t t = 1; t < surface->n_years; t++) {
            depletions[t] = production_step(r, p, depletions[t - 1], surface->catches[t - 1] / k);
        }
        KERNEL_DOUBLE.usual->evaluate(surface, points, 1);
        const double own = surface_log_likelihood(surface, k, depletions, surface->n_years);
        assert_true(fabs(own - points->log_likelihood[0]) < 1e-6);
    }
}

RUN_TESTS(T(maximum_likelihood_finds_the_peak_that_brute_force_does),
          T(maximum_likelihood_warns_where_a_higher_peak_may_hide),
          T(maximum_likelihood_owns_up_to_a_peak_beyond_the_reach_of_doubles),
          T(chains_that_all_miss_a_peak_are_not_ok),
          T(the_likelihood_of_a_given_trajectory_is_the_kernels))
