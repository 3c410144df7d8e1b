/* The quadrature against itself at a twentieth of the tolerance, on the study's own data sets, and
 * against a brute-force grid on data sets made to be hard. */
#include "study/sweep/scenario.h"
#include "tests/support/production_data.h"

#include <gsl/gsl_errno.h>
#include <stdio.h>
#include <stdlib.h>

enum { REPLICATES = 10, PRIORS = 4, GRID_NODES = 12000000 };
static const double FINER = 1e-4;

typedef struct {
    double mean, quantile;
} Gap;

static double relative(double a, double b)
{
    return a == b ? 0 : fabs(a / b - 1);
}

static Gap gap_between(const Summary *a, const Summary *b)
{
    Gap gap = {0, 0};
    for (Quantity q = 0; q < FIRST_QUANTITIES; q++) {
        gap.mean = fmax(gap.mean, relative(a[q].mean, b[q].mean));
        for (Level level = 0; level < LEVEL_COUNT; level++) {
            gap.quantile = fmax(gap.quantile, relative(a[q].quantile[level], b[q].quantile[level]));
        }
    }
    return gap;
}

static void fit_all(const Observations *data, Model model, double tolerance,
                    const Distribution *priors, size_t count, Workspace *workspace, FitRow *fits)
{
    production_settings(&model)->tolerance = tolerance;
    fit_priors(data, &model, priors, count, workspace, fits);
}

typedef struct {
    size_t fits, not_ok, beyond_stated;
    Gap worst;
    double worst_from_grid;
    double worst_ratio; /* of an error to its stated bound */
} Tally;

static void audit_replicate(const Scenario *scenario, Workspace *workspace, Tally *tally)
{
    for (size_t m = 0; m < 2; m++) {
        FitRow usual[PRIORS];
        FitRow finer[PRIORS];
        fit_all(&scenario->data, scenario->models[m], 0.002, scenario->priors, PRIORS, workspace,
                usual);
        fit_all(&scenario->data, scenario->models[m], FINER, scenario->priors, PRIORS, workspace,
                finer);
        double grid[PRIORS][QUANTITY_COUNT + 1];
        const bool has_grid = scenario->models[m].shape.prior.family == FAMILY_FIXED;
        if (has_grid) {
            collapse_grid_means(&scenario->data, &scenario->models[m], scenario->priors, PRIORS,
                                grid);
        }
#pragma omp critical
        for (size_t j = 0; j < PRIORS; j++) {
            for (Quantity q = 0; has_grid && q < QUANTITY_F_FMSY; q++) {
                tally->worst_from_grid =
                    fmax(tally->worst_from_grid, relative(usual[j].summary[q].mean, grid[j][q]));
            }
            const Gap gap = gap_between(usual[j].summary, finer[j].summary);
            const double ratio =
                fmax(gap.mean / usual[j].mean_error, gap.quantile / usual[j].interval_error);
            tally->fits++;
            tally->not_ok += usual[j].status != FIT_OK ? 1 : 0;
            tally->beyond_stated += ratio > 1 ? 1 : 0;
            tally->worst =
                (Gap){fmax(tally->worst.mean, gap.mean), fmax(tally->worst.quantile, gap.quantile)};
            tally->worst_ratio = fmax(tally->worst_ratio, ratio);
        }
    }
}

static bool audit_study(const Study *study)
{
    Tally tally = {0};
#pragma omp parallel for schedule(dynamic)
    for (size_t s = 0; s < study->n_scenarios; s++) {
        Error error;
        Workspace workspace = {0};
        Scenario *scenario = calloc(1, sizeof *scenario);
        for (size_t r = 0; r < REPLICATES; r++) {
            if (scenario == NULL || !scenario_load(scenario, study, s, STAGE_ESTIMATION, &error) ||
                !scenario_draw(scenario, study->n_replicates - 1 - r, &error)) {
                abort();
            }
            audit_replicate(scenario, &workspace, &tally);
        }
        workspace_free(&workspace);
        free(scenario);
    }
    printf("%zu data sets, %zu fits, %zu not ok\n", study->n_scenarios * REPLICATES, tally.fits,
           tally.not_ok);
    printf("largest error: %.3f%% in a mean (limit 0.2%%), %.2f%% in a quantile (limit 1%%)\n",
           100 * tally.worst.mean, 100 * tally.worst.quantile);
    printf("largest gap from an independent grid in a Schaefer mean: %.3f%% (limit 0.2%%)\n",
           100 * tally.worst_from_grid);
    printf("%zu fits beyond their stated error (limit 1 in 500); the worst is %.2f times it\n\n",
           tally.beyond_stated, tally.worst_ratio);
    return tally.not_ok == 0 && tally.worst_from_grid <= 0.002 && tally.worst.mean <= 0.002 &&
           tally.worst.quantile <= 0.01 && 500 * tally.beyond_stated <= tally.fits;
}

/* The catch is a share of the biomass that rises in a straight line to `last_rate`; past
 * `rest_from` of the years, it is a third of that. The grid covers r and K where they have mass. */
typedef struct {
    const char *name;
    size_t n_years;
    double last_rate, rest_from;
    Parameters truth;
    const char *shape, *r_prior;
} HardCase;

static const HardCase HARD_CASES[] = {
    {"index CV 0.02", 66, 0.2, 1, {0.2, 1e6, 1, 1e-6, 0.02}, "1", "uniform(0, 0.5)"},
    {"index CV 0.02, free shape",
     40,
     0.25,
     0.7,
     {0.2, 1e6, 0.5, 1e-6, 0.02},
     "uniform(0, 1)",
     "uniform(0, 0.5)"},
    {"10 years", 10, 0.2, 1, {0.2, 1e6, 1, 1e-6, 0.2}, "uniform(0, 1)", "normal(0.16, 0.2)"},
    {"3 years", 3, 0.2, 1, {0.2, 1e6, 1, 1e-6, 0.2}, "1", "normal(0.16, 0.2)"},
    {"300 years", 300, 0.1, 0.8, {0.2, 1e6, 1, 1e-6, 0.3}, "1", "normal(0.16, 0.2)"},
    {"near collapse", 25, 0.45, 1, {0.2, 1e6, 1, 1e-6, 0.3}, "1", "normal(0.16, 0.2)"},
    {"flat index", 40, 0.001, 1, {0.2, 1e6, 1, 1e-6, 0.2}, "uniform(0, 1)", "normal(0.38, 0.2)"},
    {"against the bound of K", 40, 0.015, 1, {0.05, 1e6, 1, 1e-6, 0.05}, "1", "uniform(0, 0.5)"},
    {"against the upper bound of q", 40, 0.2, 1, {0.2, 1e6, 1, 1.5, 0.2}, "1", "uniform(0, 0.5)"},
    {"against the lower bound of q", 40, 0.2, 1, {0.2, 1e6, 1, 1e-9, 0.2}, "1", "uniform(0, 0.5)"},
    {"prior far from the data", 50, 0.15, 0.6, {0.1, 1e6, 1, 1e-6, 0.15}, "1", "normal(0.6, 0.04)"},
    {"p near 0",
     50,
     0.2,
     0.6,
     {0.15, 1e6, 0.001, 1e-6, 0.1},
     "uniform(0, 0.01)",
     "uniform(0, 0.5)"},
    {"r above 1", 30, 0.6, 0.6, {1.4, 1e6, 1, 1e-6, 0.3}, "1", "lognormal(1.2, 0.3)"},
};

static void make_data(const HardCase *hard, size_t seed, Observations *data)
{
    Random random;
    const gsl_rng *rng = random_init(&random, stream_key(seed));
    for (data->n_years = 1; data->n_years <= hard->n_years; data->n_years++) {
        const double progress = (double)data->n_years / (double)hard->n_years;
        const double rate =
            hard->last_rate * (progress > hard->rest_from ? 1.0 / 3 : progress / hard->rest_from);
        data->catches[data->n_years - 1] =
            rate * hard->truth.k * simulate_index(hard->truth, rng, data);
    }
    data->n_years = hard->n_years;
}

static bool audit_hard_case(const HardCase *hard, size_t seed, Observations *data)
{
    make_data(hard, seed, data);
    Model model = paper_model(hard->shape);
    Distribution r = r_prior(hard->r_prior);
    Workspace workspace = {0};
    FitRow fit;
    fit_all(data, model, 0.002, &r, 1, &workspace, &fit);
    workspace_free(&workspace);
    /* Three times the 95% interval each way, which is far enough to expose a missed tail. */
    const double *k = fit.summary[QUANTITY_K].quantile;
    const double *rate = fit.summary[QUANTITY_R].quantile;
    const double unit = observations_max_catch(data);
    model.k.lo = fmax(model.k.lo, k[0] / unit * pow(k[0] / k[2], 3));
    model.k.hi = fmin(model.k.hi, k[2] / unit * pow(k[2] / k[0], 3));
    r.lo = fmax(r.lo, rate[0] - 3 * (rate[2] - rate[0]));
    Summary grid[QUANTITY_COUNT];
    const bool ok = brute_force(data, &model, &r, fmin(r.hi, rate[2] + 3 * (rate[2] - rate[0])),
                                GRID_NODES, grid);
    const Gap gap = gap_between(fit.summary, grid);
    const bool passed =
        ok && (fit.status == FIT_IMPRECISE || (gap.mean <= 0.002 && gap.quantile <= 0.01));
    printf("%-30s %-10s %6.3f%% (%.3f%%) %6.2f%% (%.2f%%) %s\n", hard->name,
           FIT_STATUS_NAMES[fit.status], 100 * gap.mean, 100 * fit.mean_error, 100 * gap.quantile,
           100 * fit.interval_error, passed ? "" : "FAILED");
    return passed;
}

int main(void)
{
    (void)gsl_set_error_handler_off();
    Study study;
    Error error;
    bool passed = study_load(&study, "scenarios/blue-shark.ini", NULL, 0, READ_STUDY, &error) &&
                  audit_study(&study);
    study_free(&study);
    printf("%-30s %-10s %-16s %s\n", "against a brute-force grid", "status", "means (stated)",
           "quantiles (stated)");
#pragma omp parallel for schedule(dynamic) reduction(&& : passed)
    for (size_t i = 0; i < COUNT_OF(HARD_CASES); i++) {
        Observations *data = calloc(1, sizeof *data);
        passed = data != NULL && audit_hard_case(&HARD_CASES[i], i, data) && passed;
        free(data);
    }
    return passed ? 0 : 1;
}
