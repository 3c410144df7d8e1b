/* A quick part of tests/validation/audit.c, and checks of the dense rule that it relies on. */
#include "tests/support/dense_check.h"
#include "tests/support/dense_likelihood.h"
#include "tests/support/production_data.h"
#include "tests/support/support.h"
#include "tests/support/trials.h"

enum { MOST_DENSITY = 2 };

static void load_reference(const Table *expected, size_t first, Trial *trial)
{
    const char *name = cell(expected, first, "data");
    trial->data = *observations_of(format("tests/reference/posterior/%s", name));
    const bool is_schaefer = strcmp(cell(expected, first, "model"), "schaefer") == 0;
    trial->model = paper_model(is_schaefer ? "1" : "uniform(0, 1)");
    trial->n_priors = TRIAL_PRIORS;
    for (size_t j = 0; j < TRIAL_PRIORS; j++) {
        assert_string_equal(cell(expected, first + j, "data"), name);
        trial->priors[j] = r_prior(cell(expected, first + j, "r_prior"));
    }
}

/* Within 0.025%, but for r of the crashed stock with a free shape, where the reference is 0.06%
 * high: Gauss rules in other coordinates also give 0.0522636 under its first prior. */
TEST(the_dense_rule_matches_the_reference_posteriors)
{
    const Table expected =
        read_table(project_path("tests/reference/posterior/expected.csv"), "model");
    Trial *trial = allocate(sizeof *trial);
    for (size_t first = 0; first < expected.n_rows; first += TRIAL_PRIORS) {
        load_reference(&expected, first, trial);
        DenseFit fits[TRIAL_PRIORS];
        dense_rule(&trial->data, &trial->model, trial->priors, TRIAL_PRIORS, 0, fits);
        for (size_t j = 0; j < TRIAL_PRIORS; j++) {
            for (Quantity q = 0; q <= QUANTITY_K; q++) {
                assert_near(fits[j].summary[q].mean,
                            number(&expected, first + j, QUANTITY_NAMES[q]), 7e-4);
            }
        }
    }
}

static void assert_quantiles(const Summary *summary, const Distribution *prior, double unit)
{
    for (Level level = 0; level < LEVEL_COUNT; level++) {
        assert_near(summary->quantile[level],
                    unit * distribution_quantile(prior, LEVEL_PROBABILITIES[level]), 0.001);
    }
}

TEST(without_an_index_or_a_collapse_the_dense_rule_gives_back_the_priors)
{
    Observations *data = allocate(sizeof *data);
    *data = (Observations){.n_years = 3, .n_indices = 1, .catches = {2, 3, 1}};
    memcpy(data->index[0], (double[]){NAN, 1, NAN}, 3 * sizeof(double));
    Model model = paper_model("beta(2, 3)");
    model.k = prior_within("lognormal(3000, 0.5)", 0, INFINITY);
    model.initial_depletion = prior_within("uniform(0.3, 0.9)", 0, 1);
    const Distribution priors[] = {r_prior("normal(0.1, 0.2)"), r_prior("loguniform(0.3, 0.6)")};
    DenseFit fits[COUNT_OF(priors)];
    dense_rule(data, &model, priors, COUNT_OF(priors), 0, fits);
    for (size_t j = 0; j < COUNT_OF(priors); j++) {
        assert_quantiles(&fits[j].summary[QUANTITY_R], &priors[j], 1);
        assert_quantiles(&fits[j].summary[QUANTITY_P], &model.shape.prior, 1);
        assert_quantiles(&fits[j].summary[QUANTITY_K], &model.k, 3);
        assert_quantiles(&fits[j].initial_depletion, &model.initial_depletion, 1);
    }
    model.k = prior_within("uniform(0.1, 0.5)", 0, INFINITY);
    dense_rule(data, &model, priors, 1, 0, fits);
    assert_false(fits[0].survives);
}

/* Returns how many of its fits were imprecise. */
static size_t assert_right(const Trial *trial, const char *set, size_t number)
{
    Reference reference;
    reference_init(&reference, trial, 0);
    Workspace workspace = {0};
    FitRow fits[2][TRIAL_PRIORS];
    Model model = trial->model;
    for (size_t way = 0; way < 2; way++) {
        model.means_only = way == 1;
        fit_priors(&trial->data, &model, trial->priors, trial->n_priors, &workspace, fits[way]);
    }
    workspace_free(&workspace);
    size_t imprecise = 0;
    for (size_t i = 0; i < 2 * trial->n_priors; i++) {
        const Finding finding =
            reference_judge(&reference, i / 2, &fits[i % 2][i / 2], i % 2 == 1, MOST_DENSITY);
        if (finding.verdict == VERDICT_WRONG || finding.verdict == VERDICT_UNSETTLED) {
            fail_msg("a fit is wrong; see audit --set %s --from %zu --count 1", set, number);
        }
        imprecise += finding.verdict == VERDICT_IMPRECISE ? 1 : 0;
    }
    return imprecise;
}

/* At every `stride`-th case, and at those that are listed, ending with 0. */
static void assert_study_right(const char *path, const char *set, size_t stride, const size_t *also)
{
    Study *study = allocate(sizeof *study);
    Scenario *scenario = allocate(sizeof *scenario);
    Trial *trial = allocate(sizeof *trial);
    assert_ok(study_load(study, project_path(path), NULL, 0, READ_STUDY, &error));
    size_t imprecise = 0;
    for (size_t number = 0; number < study_trials(study); number++) {
        if (number % stride == 0 || number == *also) {
            also += number == *also && number > 0 ? 1 : 0;
            assert_true(study_trial(study, number, scenario, trial));
            imprecise += assert_right(trial, set, number);
        }
    }
    study_free(study);
    assert_int_equal(imprecise, 0);
}

/* The listed cases have, in turn: an edge in K at its lower quantile; F/Fmsy at its cap; mass at
 * the end of the axis of r; a density that falls steeply from r = 0; and a kink along r. */
TEST(the_study_is_fitted_within_the_limits)
{
    assert_study_right("scenarios/blue-shark.ini", "study", 1619,
                       (const size_t[]){280, 566, 6718, 6774, 7136, 0});
}

TEST(the_hard_sweep_is_fitted_within_the_limits)
{
    assert_study_right("tests/faults/hard-sweep.ini", "hard", 53, (const size_t[]){0});
}

TEST(random_stocks_are_fitted_within_the_limits)
{
    Trial *trial = allocate(sizeof *trial);
    size_t imprecise = 0;
    for (size_t seed = 0; seed < 24; seed++) {
        random_stock(seed, trial);
        imprecise += assert_right(trial, "random", seed);
    }
    assert_int_equal(imprecise, 0);
}

/* In turn: stocks that only just survive at the highest K that the prior allows (two); lines beside
 * the lowest such K (two); dips in the misfit of several indices (two); a bound on q that cuts the
 * posterior; a ridge that moves into the gap beside the collapse; and a mean of F/Fmsy that hangs
 * on rare stocks. */
TEST(awkward_stocks_are_fitted_within_the_limits)
{
    static const size_t seeds[] = {507, 2251, 929, 2070, 848, 1424, 4473, 4231, 8420};
    Trial *trial = allocate(sizeof *trial);
    for (size_t i = 0; i < COUNT_OF(seeds); i++) {
        random_stock(seeds[i], trial);
        assert_int_equal(assert_right(trial, "random", seeds[i]), 0);
    }
}

static FitRow fit_random_stock(size_t seed, size_t prior, bool means_only)
{
    Trial *trial = allocate(sizeof *trial);
    random_stock(seed, trial);
    trial->model.means_only = means_only;
    Workspace workspace = {0};
    FitRow fits[TRIAL_PRIORS];
    fit_priors(&trial->data, &trial->model, trial->priors, trial->n_priors, &workspace, fits);
    workspace_free(&workspace);
    return fits[prior];
}

/* The values are the dense rule's, which is slow on these stocks. In turn: a kink where the lower
 * bound on K takes over from the collapse; a second ridge that only F/Fmsy feels; and a quantile in
 * a spike at the unfished stock. */
TEST(kinks_second_ridges_and_spikes_are_found)
{
    const FitRow kink = fit_random_stock(5690, 0, true);
    const FitRow ridge = fit_random_stock(5852, 0, true);
    const FitRow spike = fit_random_stock(5593, 3, false);
    assert_true(kink.status == FIT_OK && ridge.status == FIT_OK && spike.status == FIT_OK);
    assert_near(kink.summary[QUANTITY_F_FMSY].mean, 1.70031, MEAN_LIMIT);
    assert_near(ridge.summary[QUANTITY_F_FMSY].mean, 0.00409679, MEAN_LIMIT);
    assert_near(spike.summary[QUANTITY_B_BMSY].quantile[LEVEL_UPPER], 2.00071, QUANTILE_LIMIT);
}

/* The lower bound on K takes over from the collapse along r in the first, and along the first
 * depletion in the second. The values are the dense rule's. */
TEST(the_fall_in_f_beside_a_bound_on_k_is_followed)
{
    const FitRow along_r = fit_random_stock(9960, 1, true);
    const FitRow along_start = fit_random_stock(8536, 0, true);
    assert_true(along_r.status == FIT_OK && along_start.status == FIT_OK);
    assert_near(along_r.summary[QUANTITY_F_FMSY].mean, 0.521831, MEAN_LIMIT / 4);
    assert_near(along_start.summary[QUANTITY_F_FMSY].mean, 12.1573, MEAN_LIMIT / 4);
}

/* Each has an index with so few values that it fits almost exactly at one K. The values are the
 * dense rule's. */
TEST(a_narrow_dip_between_two_nodes_is_found)
{
    const FitRow two = fit_random_stock(10045, 0, false);
    const FitRow four = fit_random_stock(10608, 1, true);
    assert_true(two.status == FIT_OK && four.status == FIT_OK);
    assert_near(two.summary[QUANTITY_R].mean, 0.0814315, MEAN_LIMIT / 4);
    assert_near(four.summary[QUANTITY_F_FMSY].mean, 2.40128, MEAN_LIMIT / 4);
}

/* Its bounds are closer than the knots of the three wide priors beside it. */
TEST(a_narrow_prior_is_as_precise_among_wide_ones)
{
    const FitRow fit = fit_random_stock(9702, 0, true);
    assert_int_equal(fit.status, FIT_OK);
    assert_near(fit.summary[QUANTITY_F_FMSY].mean, 0.107741, MEAN_LIMIT / 4);
}

/* The ridge is 1e-12 above the collapse, and adds 0.4% to the mean. The dense rule misses it; the
 * value is a plain sum over 200,000 values of K. */
TEST(a_ridge_at_the_limit_of_doubles_is_counted)
{
    const FitRow fit = fit_random_stock(8827, 3, true);
    assert_int_equal(fit.status, FIT_OK);
    assert_near(fit.summary[QUANTITY_F_FMSY].mean, 0.0571454, MEAN_LIMIT / 4);
}

/* Half of the posterior is piled up just below 1, wherever the mean of a histogram goes. The value
 * is the dense rule's. */
TEST(a_quantile_at_the_edge_of_depletion_is_within_the_limits)
{
    const FitRow fit = fit_random_stock(8770, 0, false);
    assert_int_equal(fit.status, FIT_OK);
    assert_near(fit.summary[QUANTITY_DEPLETION].quantile[LEVEL_UPPER], 0.997503, QUANTILE_LIMIT);
}

/* Two equal waves of catch take this stock near collapse twice. The kernel's polynomials give it a
 * second peak, and a mean of r that is 0.4% off. The value is the dense rule's. */
TEST(a_thin_ridge_is_fitted_without_the_polynomials)
{
    for (size_t way = 0; way < 2; way++) {
        const FitRow fit = fit_random_stock(6371, 0, way == 1);
        assert_int_equal(fit.status, FIT_OK);
        assert_near(fit.summary[QUANTITY_R].mean, 0.59279, MEAN_LIMIT / 4);
    }
}

/* Under the third prior, the mean of K jumps between modes along the axis of p. That must neither
 * move the histograms of the priors that share its lines, nor leave them imprecise. */
TEST(one_priors_jump_leaves_the_others_within_the_limits)
{
    Trial *trial = allocate(sizeof *trial);
    random_stock(7709, trial);
    trial->model.initial_depletion = distribution_fixed(0.62);
    for (const char *const *prior = LIST("uniform(0.36, 1.245)", "uniform(0.39, 1.245)");
         *prior != NULL; prior++) {
        trial->priors[2] = r_prior(*prior);
        assert_int_equal(assert_right(trial, "random", 7709), 0);
    }
}

/* This stock overshoots, and much of its posterior is on values of K below some that collapse. The
 * dense rule misses those, so the check is a plain sum over log K. */
TEST(a_lower_k_that_survives_is_found)
{
    Trial *trial = allocate(sizeof *trial);
    random_stock(809, trial);
    trial->model.shape.prior = distribution_fixed(0);
    trial->priors[0] = distribution_fixed(1.95);
    enum { POINTS = 200000 };
    DensePoint *points = allocate(POINTS * sizeof *points);
    DenseOutcome *outcomes = allocate(POINTS * sizeof *outcomes);
    const Distribution *prior = &trial->model.k;
    const double most = observations_max_catch(&trial->data);
    const double unit = trial->model.k_unit == K_IN_CATCH_UNITS ? most : 1;
    const double start = distribution_quantile(&trial->model.initial_depletion, 0.5);
    const double lo = log(distribution_quantile(prior, 1e-9) / unit);
    const double hi = log(distribution_quantile(prior, 1 - 1e-9) / unit);
    for (size_t i = 0; i < POINTS; i++) {
        points[i] = (DensePoint){{1.95, 0, start, lo + (hi - lo) * ((double)i + 0.5) / POINTS}};
    }
    DenseLikelihood *likelihood = dense_likelihood_new(&trial->data, &trial->model);
    dense_likelihood(likelihood, points, POINTS, outcomes);
    free(likelihood);
    long double mass = 0;
    long double moment = 0;
    long double below_a_collapse = 0;
    for (const DenseOutcome *at = outcomes; at < outcomes + POINTS; at++) {
        if (isinf(at->log_likelihood)) {
            below_a_collapse = mass;
            continue;
        }
        const long double weight =
            at->k * expl(at->log_likelihood + distribution_log_density(prior, at->k * unit));
        mass += weight;
        moment += weight * at->k;
    }
    assert_true(below_a_collapse > 0.01 * mass);
    Workspace workspace = {0};
    FitRow fit;
    fit_priors(&trial->data, &trial->model, trial->priors, 1, &workspace, &fit);
    workspace_free(&workspace);
    assert_int_equal(fit.status, FIT_OK);
    assert_near(fit.summary[QUANTITY_K].mean, most * (double)(moment / mass), MEAN_LIMIT);
}

/* Each was fished for many years at a level that only rounding keeps it from leaving. The last has
 * only a millionth of its mass there, but that is 4% of the mean of F/Fmsy. */
TEST(a_mode_too_thin_for_doubles_is_not_called_ok)
{
    static const size_t seeds[] = {567, 4331};
    for (size_t i = 0; i < COUNT_OF(seeds); i++) {
        assert_string_equal(FIT_STATUS_NAMES[fit_random_stock(seeds[i], 0, true).status],
                            "imprecise");
    }
}

/* With more digits, the first has a ridge 1e-26 above its collapse, and the second at 1e-18.
 * They are 80 and 370 logs better than anything that doubles reach. The third has such a ridge too,
 * but its bounds on q rule that out. */
TEST(a_ridge_beyond_the_reach_of_doubles_is_noticed)
{
    assert_int_equal(fit_random_stock(135, 0, false).status, FIT_IMPRECISE);
    assert_int_equal(fit_random_stock(11972, 1, true).status, FIT_IMPRECISE);
    assert_int_equal(fit_random_stock(1220, 0, true).status, FIT_OK);
}

/* The mode is 0.01% wide in r, and the knots beside it are 14 logs or more below the best. Moving
 * the prior's bounds moves the knots. */
TEST(a_needle_is_found_wherever_the_knots_fall)
{
    Trial *trial = allocate(sizeof *trial);
    random_stock(1640, trial);
    Workspace workspace = {0};
    for (size_t i = 0; i < 10; i++) {
        trial->model.means_only = i % 2 == 1;
        trial->priors[0].hi = 2 - 0.011 * (double)i;
        FitRow fit;
        fit_priors(&trial->data, &trial->model, trial->priors, 1, &workspace, &fit);
        assert_string_equal(FIT_STATUS_NAMES[fit.status], "imprecise");
    }
    workspace_free(&workspace);
}

TEST(a_quantile_beyond_the_tolerance_is_named_and_the_fit_succeeds)
{
    const char *data =
        project_path("tests/reference/posterior/flat_h0.4_catch0.3_cpue0.05_from1985_every1.csv");
    const char *printed = succeed("glauca fit %s --model pella --r-prior 'lognormal(0.2,0.5)' "
                                  "--set model.tolerance=0.0002 --db fit.db",
                                  data);
    assert_contains(printed, "an interval end of Fmsy may be off by");
    assert_string_equal(query("fit.db", "SELECT status FROM fit").text, "imprecise");
    assert_string_equal(
        query("fit.db",
              "SELECT group_concat(warning) FROM warnings WHERE warning LIKE 'imprecise%'")
            .text,
        "imprecise_interval");
}

/* A study does not keep it, so the audit cannot see it. */
TEST(a_free_first_depletion_is_estimated_within_the_limits)
{
    Trial *trial = allocate(sizeof *trial);
    Estimate *estimate = allocate(sizeof *estimate);
    for (size_t seed = 0, checked = 0; checked < 3; seed++) {
        random_stock(seed, trial);
        if (trial->model.initial_depletion.family == FAMILY_FIXED) {
            continue;
        }
        DenseFit dense;
        trial->n_priors = 1;
        dense_cache_fit(trial, 0, &dense);
        const FitRequest request = {&trial->data,  &trial->model,   trial->priors, 1,
                                    stream_key(1), DETAIL_SUMMARIES};
        Workspace workspace = {0};
        assert_ok(estimator_fit(&request, &workspace, estimate, &error));
        assert_string_equal(FIT_STATUS_NAMES[estimate->status], "ok");
        const Summary ours = estimate_find(estimate, "initial_depletion")->summary;
        workspace_free(&workspace);
        assert_near(ours.mean, dense.initial_depletion.mean, MEAN_LIMIT);
        for (Level level = 0; level < LEVEL_COUNT; level++) {
            assert_near(ours.quantile[level], dense.initial_depletion.quantile[level],
                        QUANTILE_LIMIT);
        }
        checked++;
    }
}

RUN_TESTS(T(the_dense_rule_matches_the_reference_posteriors),
          T(without_an_index_or_a_collapse_the_dense_rule_gives_back_the_priors),
          T(the_study_is_fitted_within_the_limits), T(the_hard_sweep_is_fitted_within_the_limits),
          SLOW(random_stocks_are_fitted_within_the_limits),
          T(awkward_stocks_are_fitted_within_the_limits),
          T(kinks_second_ridges_and_spikes_are_found),
          T(the_fall_in_f_beside_a_bound_on_k_is_followed),
          T(a_narrow_dip_between_two_nodes_is_found),
          T(a_narrow_prior_is_as_precise_among_wide_ones),
          T(a_ridge_at_the_limit_of_doubles_is_counted),
          T(a_thin_ridge_is_fitted_without_the_polynomials),
          T(one_priors_jump_leaves_the_others_within_the_limits),
          T(a_quantile_at_the_edge_of_depletion_is_within_the_limits),
          T(a_lower_k_that_survives_is_found), SLOW(a_mode_too_thin_for_doubles_is_not_called_ok),
          SLOW(a_ridge_beyond_the_reach_of_doubles_is_noticed),
          SLOW(a_needle_is_found_wherever_the_knots_fall),
          SLOW(a_quantile_beyond_the_tolerance_is_named_and_the_fit_succeeds),
          SLOW(a_free_first_depletion_is_estimated_within_the_limits))
