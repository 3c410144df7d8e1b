#include "analysis/sweep/performance.h"

#include "base/running.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sort_double.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>

static const Score *scores_of(const Outcomes *outcomes, Quantity q, size_t scenario, size_t method)
{
    const ScenarioScores *scores = &outcomes->scenarios[scenario];
    return scores->n_replicates == 0 ? NULL : scores->scores[q] + method * scores->n_replicates;
}

static double score_for(Measure measure, const Score *score)
{
    switch (measure) {
    case MEASURE_MARE:
        return fabs(score->error);
    case MEASURE_SQUARED_ERROR:
        return score->error * score->error;
    case MEASURE_COVERAGE:
        return score->covers;
    default:
        return score->error;
    }
}

/* One method in one scenario. Adds `scale` times each replicate's influence on n x measure, and
 * returns the count and the measure. */
static Running measure_cell(const Score *scores, size_t count, Measure measure, double scale,
                            double *influence)
{
    Running cell = {0};
    for (size_t i = 0; i < count; i++) {
        running_add(&cell, score_for(measure, &scores[i]));
    }
    const double variance = running_variance(cell);
    for (size_t i = 0; influence != NULL && i < count; i++) {
        double deviation = score_for(measure, &scores[i]) - cell.mean;
        if (measure == MEASURE_SPREAD) {
            deviation = (deviation * deviation - cell.squares / cell.n) / (2 * sqrt(variance));
        }
        deviation *= measure == MEASURE_ABSOLUTE_BIAS && cell.mean < 0 ? -1 : 1;
        influence[i] +=
            isfinite(deviation) ? scale * deviation * sqrt(cell.n / (cell.n - 1 + 1e-300)) : 0;
    }
    cell.mean = measure == MEASURE_SPREAD          ? sqrt(variance)
                : measure == MEASURE_ABSOLUTE_BIAS ? fabs(cell.mean)
                                                   : cell.mean;
    return cell;
}

typedef struct {
    double n, value;
    size_t n_cells; /* that have a fit */
    size_t next;    /* of the selection's scenarios */
} Side;

static Side average_cells(const Outcomes *outcomes, Measure measure, Quantity q,
                          const Selection *selection)
{
    Side side = {0};
    for (size_t i = 0; i < selection->n_scenarios * selection->n_methods; i++) {
        const size_t s = selection->scenarios[i / selection->n_methods];
        const Running cell =
            measure_cell(scores_of(outcomes, q, s, selection->methods[i % selection->n_methods]),
                         outcomes->scenarios[s].n_replicates, measure, 0, NULL);
        side.n += cell.n;
        side.value += cell.n * cell.mean;
        side.n_cells += cell.n > 0 ? 1 : 0;
    }
    side.value = side.n > 0 ? side.value / side.n : NAN;
    return side;
}

static size_t next_scenario(const Selection *selection, const Side *side)
{
    return selection != NULL && side->next < selection->n_scenarios
               ? selection->scenarios[side->next]
               : SIZE_MAX;
}

bool performance_measure(const Outcomes *outcomes, Measure measure, Quantity quantity,
                         const Selection *a, const Selection *b, Measured *out, Error *error)
{
    const Selection *selections[] = {a, b};
    Side sides[] = {average_cells(outcomes, measure, quantity, a),
                    b != NULL ? average_cells(outcomes, measure, quantity, b) : (Side){.n = 1}};
    double variance = 0;
    /* Both lists are in order, so a scenario that they share is met by both at once. */
    for (;;) {
        const size_t first = next_scenario(a, &sides[0]);
        const size_t second = next_scenario(b, &sides[1]);
        const size_t s = first < second ? first : second;
        if (s == SIZE_MAX) {
            break;
        }
        const size_t count = outcomes->scenarios[s].n_replicates;
        double *influence = calloc(count + 1, sizeof *influence);
        if (influence == NULL) {
            return FAIL_MEMORY(error);
        }
        for (size_t k = 0; k < 2; k++) {
            const bool is_here = next_scenario(selections[k], &sides[k]) == s;
            for (size_t m = 0; is_here && m < selections[k]->n_methods; m++) {
                (void)measure_cell(scores_of(outcomes, quantity, s, selections[k]->methods[m]),
                                   count, measure, (k == 0 ? 1 : -1) / sides[k].n, influence);
            }
            sides[k].next += is_here ? 1 : 0;
        }
        for (size_t i = 0; i < count; i++) {
            variance += influence[i] * influence[i];
        }
        free(influence);
    }
    const bool has_spread =
        sides[0].n > (double)sides[0].n_cells && sides[1].n > (double)sides[1].n_cells;
    *out = (Measured){sides[0].value - sides[1].value, has_spread ? sqrt(variance) : NAN};
    return true;
}

static size_t count_stored(const Outcomes *outcomes, const Selection *selection)
{
    size_t count = 0;
    for (size_t i = 0; i < selection->n_scenarios; i++) {
        count += outcomes->scenarios[selection->scenarios[i]].n_replicates * selection->n_methods;
    }
    return count;
}

double *performance_sorted_errors(const Outcomes *outcomes, Quantity quantity,
                                  const Selection *selection, bool absolute, size_t *count,
                                  Error *error)
{
    double *errors = malloc((count_stored(outcomes, selection) + 1) * sizeof *errors);
    *count = 0;
    if (errors == NULL) {
        (void)FAIL_MEMORY(error);
        return NULL;
    }
    for (size_t c = 0; c < selection->n_scenarios * selection->n_methods; c++) {
        const size_t s = selection->scenarios[c / selection->n_methods];
        const Score *scores =
            scores_of(outcomes, quantity, s, selection->methods[c % selection->n_methods]);
        for (size_t i = 0; scores != NULL && i < outcomes->scenarios[s].n_replicates; i++) {
            errors[*count] = score_for(absolute ? MEASURE_MARE : MEASURE_BIAS, &scores[i]);
            *count += isnan(errors[*count]) ? 0 : 1;
        }
    }
    gsl_sort(errors, 1, *count);
    return errors;
}

/* The standard error is the width of the order-statistic 95% interval, over 2 x 1.96. */
static Measured median_of(const double *sorted, size_t count)
{
    if (count < 2) {
        return (Measured){count == 1 ? sorted[0] : NAN, NAN};
    }
    const double half = fmin(0.98 / sqrt((double)count), 0.5);
    const double width = gsl_stats_quantile_from_sorted_data(sorted, 1, count, 0.5 + half) -
                         gsl_stats_quantile_from_sorted_data(sorted, 1, count, 0.5 - half);
    return (Measured){gsl_stats_median_from_sorted_data(sorted, 1, count),
                      width / (4 * half * sqrt((double)count))};
}

bool performance_of(const Outcomes *outcomes, Quantity quantity, const Selection *selection,
                    Performance *out, Error *error)
{
    double *sorted = performance_sorted_errors(outcomes, quantity, selection, true, &out->n, error);
    if (sorted == NULL) {
        return false;
    }
    out->n_failed = 0;
    for (size_t i = 0; i < selection->n_scenarios; i++) {
        const size_t *n_failed = outcomes->scenarios[selection->scenarios[i]].n_failed;
        for (size_t m = 0; n_failed != NULL && m < selection->n_methods; m++) {
            out->n_failed += n_failed[selection->methods[m]];
        }
    }
    out->median = median_of(sorted, out->n);
    free(sorted);
    Measured *const parts[] = {[MEASURE_MARE] = &out->mare,
                               [MEASURE_BIAS] = &out->bias,
                               [MEASURE_SQUARED_ERROR] = &out->rmse,
                               [MEASURE_COVERAGE] = &out->coverage};
    for (Measure measure = 0; measure < COUNT_OF(parts); measure++) {
        if (!performance_measure(outcomes, measure, quantity, selection, NULL, parts[measure],
                                 error)) {
            return false;
        }
    }
    out->rmse.value = sqrt(out->rmse.value);
    out->rmse.se /= 2 * out->rmse.value;
    return true;
}

bool difference_is_clear(Measured difference, double degrees_of_freedom)
{
    return degrees_of_freedom >= 1 &&
           fabs(difference.value) > gsl_cdf_tdist_Qinv(0.025, degrees_of_freedom) * difference.se;
}

static int by_mare(const void *a, const void *b)
{
    const Rank *first = a;
    const Rank *second = b;
    const double x = isnan(first->mare) ? INFINITY : first->mare;
    const double y = isnan(second->mare) ? INFINITY : second->mare;
    return x != y ? (x > y) - (x < y)
                  : (first->method > second->method) - (first->method < second->method);
}

static void pair_with(const Outcomes *outcomes, Quantity q, const size_t *scenarios,
                      size_t n_scenarios, size_t ahead, Rank *rank)
{
    double sum = 0;
    double variance = 0;
    bool has_spread = false;
    for (size_t i = 0; i < n_scenarios; i++) {
        const Score *ours = scores_of(outcomes, q, scenarios[i], rank->method);
        const Score *theirs = scores_of(outcomes, q, scenarios[i], ahead);
        Running gaps = {0};
        for (size_t r = 0;
             ours != NULL && theirs != NULL && r < outcomes->scenarios[scenarios[i]].n_replicates;
             r++) {
            running_add(&gaps, fabs(ours[r].error) - fabs(theirs[r].error));
        }
        rank->n_pairs += (size_t)gaps.n;
        sum += gaps.n * gaps.mean;
        variance += gaps.n * running_variance(gaps);
        has_spread = has_spread || gaps.n > 1;
    }
    const double n = rank->n_pairs > 0 ? (double)rank->n_pairs : NAN;
    rank->behind = (Measured){sum / n, has_spread ? sqrt(variance) / n : NAN};
}

void performance_rank(const Outcomes *outcomes, Quantity quantity, const size_t *scenarios,
                      size_t n_scenarios, Rank *ranks)
{
    for (size_t method = 0; method < outcomes->n_methods; method++) {
        const Selection selection = {(size_t *)scenarios, &method, n_scenarios, 1};
        ranks[method] = (Rank){method,
                               average_cells(outcomes, MEASURE_MARE, quantity, &selection).value,
                               {NAN, NAN},
                               0};
    }
    qsort(ranks, outcomes->n_methods, sizeof *ranks, by_mare);
    for (size_t i = 1; i < outcomes->n_methods; i++) {
        pair_with(outcomes, quantity, scenarios, n_scenarios, ranks[i - 1].method, &ranks[i]);
    }
}
