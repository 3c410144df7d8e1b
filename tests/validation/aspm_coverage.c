/* Porch's model fitted to its own data: bias, and how often 95% intervals hold the truth. */
#include "tests/support/aspm_data.h"
#include "tests/support/fits.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_statistics_double.h>
#include <stdlib.h>

enum { MOST_TRIALS = 200, SHOWN = 7 };
static const char *const NAMES[SHOWN] = {"msy", "depletion", "b_bmsy", "f_fmsy", "h", "r0", "cv"};

typedef struct {
    double ratios[SHOWN][MOST_TRIALS], covered[SHOWN][MOST_TRIALS], converged[MOST_TRIALS];
} Trials;

static void run_trial(const FitConfig *config, size_t trial, Trials *trials)
{
    Workspace workspace = {0};
    Error failure;
    Observations *data = arena_array(&workspace.arena, 1, sizeof *data, &failure);
    Estimate *fit = arena_array(&workspace.arena, 1, sizeof *fit, &failure);
    const FitRequest request = {data, &config->model,    &config->r,
                                1,    stream_key(trial), DETAIL_SUMMARIES};
    double truth[MAX_SCALARS];
    if (data == NULL || fit == NULL || !aspm_simulate(&request, data, truth, &failure) ||
        !estimator_fit(&request, &workspace, fit, &failure)) {
        abort();
    }
    trials->converged[trial] = fit->status == FIT_OK;
    for (size_t i = 0; i < SHOWN; i++) {
        const Scalar *scalar = estimate_find(fit, NAMES[i]);
        const double real = truth[scalar - fit->scalars];
        const double *ends = scalar->summary.quantile;
        trials->ratios[i][trial] = ends[LEVEL_MEDIAN] / real;
        trials->covered[i][trial] = ends[LEVEL_LOWER] <= real && real <= ends[LEVEL_UPPER];
    }
    workspace_free(&workspace);
}

/* A posterior must cover to within three standard errors. A joint mode treats the states as known,
 * and so is held only to its stock quantities' medians; aspm.py reports its CV as a known
 * difference. */
static void measure(const char *title, const char *keys, size_t count)
{
    const FitConfig *config = config_from(format("%sage_50 = 2\n%s", ASPM_MARLIN, keys));
    Trials *trials = allocate(sizeof *trials);
#pragma omp parallel for schedule(dynamic)
    for (size_t trial = 0; trial < count; trial++) {
        run_trial(config, trial, trials);
    }
    printf("%s: %zu data sets, %.0f%% converged\n", title, count,
           100 * gsl_stats_mean(trials->converged, 1, count));
    bool passed = true;
    for (size_t i = 0; i < SHOWN; i++) {
        const double bias = gsl_stats_median(trials->ratios[i], 1, count) - 1;
        const double coverage = gsl_stats_mean(trials->covered[i], 1, count);
        printf("  %-10s median error %+5.1f%%, coverage %3.0f%%\n", NAMES[i], 100 * bias,
               100 * coverage);
        passed = passed && (config->model.inference == INFERENCE_MODE
                                ? i == SHOWN - 1 || fabs(bias) < 0.1
                                : coverage > 0.95 - 3 * sqrt(0.95 * 0.05 / (double)count));
    }
    assert_true(passed);
}

TEST(the_mode_recovers_the_truth)
{
    measure("mode", "", MOST_TRIALS);
}

TEST(the_posterior_covers_the_truth)
{
    measure("posterior, with recruitment error",
            "inference = posterior\nchains = 2\nwarmup = 400\ndraws = 400\nmax_rhat = "
            "1.05\nrecruitment_cv = 4\n",
            60);
}

RUN_TESTS(T(the_mode_recovers_the_truth), T(the_posterior_covers_the_truth))
