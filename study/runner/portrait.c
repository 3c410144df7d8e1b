#include "study/runner/portrait.h"

#include "om/real_data.h"
#include "om/status.h"
#include "study/design/conditioning.h"

#include <gsl/gsl_pow_int.h>
#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics_double.h>

/* A stated depletion is explained if this share of its distribution is within reach. */
#define ENOUGH_REACH 0.5

/* Residuals with this autocorrelation are a pattern, and not noise. */
#define PATTERNED 0.6

/* A row for each thing that is measured, with a value for each draw. The stock and each index have
 * a block of rows, which starts with these and goes on with the years. */
enum { LOG_R0, MSY, LOG_Q = 0, LOG_SD, AUTOCORRELATION, FIRST_YEAR };

typedef struct {
    double *cells;
    size_t n_draws, n_rows; /* the second of a block */
} Measures;

static double *row_of(const Measures *measures, size_t block, size_t row)
{
    return measures->cells + (block * measures->n_rows + row) * measures->n_draws;
}

static void measure(Scenario *scenario, const Measures *measures, size_t i)
{
    OperatingModel *model = &scenario->om;
    const Trajectory *truth = &scenario->varied;
    const StockDraw *draw = scenario->conditioning.draw;
    double values[QUANTITY_COUNT];
    scenario_find_truth(scenario, truth, values);
    row_of(measures, 0, LOG_R0)[i] = model->given.life.log_r0;
    row_of(measures, 0, MSY)[i] = values[QUANTITY_MSY];
    for (size_t t = 0; t < truth->n_years; t++) {
        row_of(measures, 0, FIRST_YEAR + t)[i] =
            status_in(model, truth, t, scenario->options.status_biomass).depletion;
    }
    for (size_t k = 0, real = 0; k < scenario->sampling.n_indices; k++) {
        const IndexSampling *index = &scenario->sampling.index[k];
        if (index->values.count == 0) {
            continue;
        }
        double log_expected[MAX_YEARS];
        row_of(measures, 1 + k, LOG_Q)[i] = real_data_fit(index, model, truth, log_expected).log_q;
        row_of(measures, 1 + k, LOG_SD)[i] = draw->errors[2 * real++];
        row_of(measures, 1 + k, AUTOCORRELATION)[i] = draw->autocorrelation;
        for (size_t t = 0; t < truth->n_years; t++) {
            row_of(measures, 1 + k, FIRST_YEAR + t)[i] = log_expected[t];
        }
    }
}

static void find_quantiles(const Measures *measures, size_t row, Quantiles quantiles)
{
    double *values = row_of(measures, 0, row);
    gsl_sort(values, 1, measures->n_draws);
    for (Level level = 0; level < LEVEL_COUNT; level++) {
        quantiles[level] = gsl_stats_quantile_from_sorted_data(values, 1, measures->n_draws,
                                                               LEVEL_PROBABILITIES[level]);
    }
}

static double find_median(const Measures *measures, size_t block, size_t row)
{
    double *values = row_of(measures, block, row);
    return isnan(*values) ? NAN : gsl_stats_median(values, 1, measures->n_draws);
}

/* Von Neumann's ratio of successive differences to the variance is 2 (1 - autocorrelation). */
static void judge_index(const IndexSampling *index, const Trajectory *truth, IndexPortrait *out)
{
    double seen[MAX_YEARS];
    double residuals[MAX_YEARS];
    double jumps = 0;
    for (size_t t = 0; t < truth->n_years; t++) {
        if (!isnan(out->log_fitted[t])) {
            const size_t i = out->count++;
            seen[i] = log(series_at(&index->values, truth->first_year + (double)t));
            residuals[i] = seen[i] - out->log_fitted[t];
            jumps += i > 0 ? gsl_pow_2(residuals[i] - residuals[i - 1]) : 0;
        }
    }
    const double left = gsl_stats_tss(residuals, 1, out->count);
    const double explained = 1 - left / gsl_stats_tss(seen, 1, out->count);
    out->explained = isfinite(explained) ? explained : NAN;
    out->is_missed = explained < 0.5 && jumps < 2 * (1 - PATTERNED) * left;
}

/* The indices that it misses must hold no more than half of all the values. */
static bool summarise(const Scenario *scenario, const Measures *measures, Arena *arena,
                      Portrait *portrait, Error *error)
{
    const size_t n_years = scenario->varied.n_years;
    portrait->depletion = arena_array(arena, n_years, sizeof(Quantiles), error);
    double *fitted =
        arena_array(arena, scenario->sampling.n_indices, n_years * sizeof(double), error);
    if (portrait->depletion == NULL || fitted == NULL) {
        return false;
    }
    find_quantiles(measures, LOG_R0, portrait->log_r0);
    find_quantiles(measures, MSY, portrait->msy);
    for (size_t t = 0; t < n_years; t++) {
        find_quantiles(measures, FIRST_YEAR + t, portrait->depletion[t]);
    }
    size_t counts[2] = {0};
    for (size_t k = 0; k < scenario->sampling.n_indices; k++) {
        IndexPortrait *own = &portrait->indices[k];
        if (scenario->sampling.index[k].values.count == 0) {
            continue;
        }
        *own = (IndexPortrait){
            0, find_median(measures, 1 + k, LOG_Q), find_median(measures, 1 + k, LOG_SD),
            find_median(measures, 1 + k, AUTOCORRELATION), .log_fitted = fitted + k * n_years};
        for (size_t t = 0; t < n_years; t++) {
            own->log_fitted[t] = find_median(measures, 1 + k, FIRST_YEAR + t);
        }
        judge_index(&scenario->sampling.index[k], &scenario->varied, own);
        counts[own->is_missed] += own->count;
    }
    portrait->explains_data =
        counts[true] <= counts[false] && scenario->conditioning.reach >= ENOUGH_REACH;
    return true;
}

bool portrait_find(Scenario *scenario, Posterior *posterior, Error *error)
{
    Arena arena = {0};
    Measures measures = {NULL, posterior->draws.count, FIRST_YEAR + scenario->expected.n_years};
    measures.cells = arena_array(&arena, (1 + scenario->sampling.n_indices) * measures.n_rows,
                                 measures.n_draws * sizeof(double), error);
    Portrait *portrait = arena_array(&posterior->arena, 1, sizeof *portrait, error);
    bool ok = measures.cells != NULL && portrait != NULL;
    for (size_t i = 0; ok && i < measures.n_draws; i++) {
        ok = conditioning_take(scenario, &posterior->draws.items[i], &scenario->varied, error);
        if (ok) {
            measure(scenario, &measures, i);
        }
    }
    ok = ok && summarise(scenario, &measures, &posterior->arena, portrait, error);
    posterior->portrait = ok ? portrait : NULL;
    arena_free(&arena);
    return ok;
}
