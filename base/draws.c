#include "base/draws.h"

#include "base/arena.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_fft_halfcomplex.h>
#include <gsl/gsl_fft_real.h>
#include <gsl/gsl_sort_double.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    double within; /* the mean variance within half-chains */
    double pooled; /* the estimate of the posterior variance that includes their disagreement */
} Variances;

static size_t count_of(Draws draws)
{
    return draws.chains * draws.length;
}

/* Half-chain number `h`, of length / 2 draws. */
static const double *half_chain(Draws draws, size_t h)
{
    return draws.values + h / 2 * draws.length + h % 2 * (draws.length - draws.length / 2);
}

static Variances split_variances(Draws draws)
{
    const size_t n = draws.length / 2;
    const double halves = 2 * (double)draws.chains;
    double within = 0;
    double grand_mean = 0;
    double between = 0;
    for (size_t h = 0; h < 2 * draws.chains; h++) {
        const double mean = gsl_stats_mean(half_chain(draws, h), 1, n);
        const double change = mean - grand_mean;
        within += gsl_stats_variance_m(half_chain(draws, h), 1, n, mean) / halves;
        grand_mean += change / (double)(h + 1);
        between += change * (mean - grand_mean) / (halves - 1);
    }
    return (Variances){within, within * (double)(n - 1) / (double)n + between};
}

static double split_rhat(Draws draws)
{
    const Variances variances = split_variances(draws);
    return sqrt(variances.pooled / variances.within);
}

/* R's default quantile, by selection, which is much faster than sorting. */
static double select_quantile(double *values, size_t count, double probability)
{
    const double position = probability * (double)(count - 1);
    const size_t below = (size_t)position;
    const double lower = gsl_stats_select(values, 1, count, below);
    const double upper =
        below + 1 < count ? gsl_stats_min(values + below + 1, 1, count - below - 1) : lower;
    return upper > lower ? lower + (position - (double)below) * (upper - lower) : lower;
}

bool draws_summarise(Draws draws, Summary *summary, Error *error)
{
    const size_t count = count_of(draws);
    if (count == 1) {
        *summary = summary_of_point(draws.values[0]);
        return true;
    }
    double *copy = malloc(count * sizeof *copy);
    if (copy == NULL) {
        return FAIL_MEMORY(error);
    }
    memcpy(copy, draws.values, count * sizeof *copy);
    summary->mean = gsl_stats_mean(copy, 1, count);
    summary->sd = gsl_stats_sd_m(copy, 1, count, summary->mean);
    for (Level level = 0; level < LEVEL_COUNT; level++) {
        summary->quantile[level] =
            isnan(summary->mean)
                ? NAN
                : select_quantile(copy, count, level_probability(level, draws.chosen));
    }
    free(copy);
    return true;
}

/* Adds the power spectrum of a centred, zero-padded series; its transform is the autocovariance.
 * GSL's radix-2 transforms fail only when `size` is not a power of two. */
static void add_power(const double *values, size_t n, size_t size, double *work, double *power)
{
    const double mean = gsl_stats_mean(values, 1, n);
    for (size_t i = 0; i < size; i++) {
        work[i] = i < n ? values[i] - mean : 0;
    }
    (void)gsl_fft_real_radix2_transform(work, 1, size);
    for (size_t i = 0; i < size; i++) {
        power[i <= size / 2 ? i : size - i] += work[i] * work[i];
    }
}

bool draws_ess(Draws draws, double *ess, Error *error)
{
    const size_t n = draws.length / 2;
    size_t size = 2;
    while (size < 2 * n) {
        size *= 2;
    }
    double *covariance = calloc(2 * size, sizeof *covariance);
    if (covariance == NULL) {
        return FAIL_MEMORY(error);
    }
    for (size_t h = 0; h < 2 * draws.chains; h++) {
        add_power(half_chain(draws, h), n, size, covariance + size, covariance);
    }
    (void)gsl_fft_halfcomplex_radix2_inverse(covariance, 1, size);
    /* Geyer's initial monotone sequence: sum pairs of lags while they are positive. */
    const Variances variances = split_variances(draws);
    const double total = (double)(2 * draws.chains * n);
    double autocorrelation_time = -1;
    double pair = INFINITY;
    for (size_t lag = 0; lag + 1 < n && pair > 0; lag += 2) {
        const double first = lag == 0 ? variances.within : covariance[lag] / total;
        const double lost = 2 * variances.within - first - covariance[lag + 1] / total;
        pair = fmin(pair, 2 - lost / variances.pooled);
        autocorrelation_time += 2 * fmax(pair, 0);
    }
    *ess = variances.pooled > 0 ? total / fmax(autocorrelation_time, 1 / log10(total)) : NAN;
    free(covariance);
    return true;
}

/* Blom's normal scores, with tied values sharing their mean rank. `scores` may be `values`. */
static void normal_scores(const double *values, size_t count, size_t *order, double *scores)
{
    gsl_sort_index(order, values, 1, count);
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && (end == first || values[order[end]] == values[order[first]])) {
            end++;
        }
        const double rank = (double)(first + end + 1) / 2;
        const double score = gsl_cdf_ugaussian_Pinv((rank - 0.375) / ((double)count + 0.25));
        for (size_t i = first; i < end; i++) {
            scores[order[i]] = score;
        }
    }
}

static bool quantile_ess(Draws draws, double quantile, double *work, double *ess, Error *error)
{
    for (size_t i = 0; i < count_of(draws); i++) {
        work[i] = draws.values[i] <= quantile;
    }
    return draws_ess((Draws){work, draws.chains, draws.length, 0}, ess, error);
}

static bool diagnose(Draws draws, size_t *order, double *work, Convergence *out, Error *error)
{
    const size_t count = count_of(draws);
    const Draws transformed = {work, draws.chains, draws.length, 0};
    normal_scores(draws.values, count, order, work);
    const double lower = draws.values[order[(count - 1) / 20]];
    const double upper = draws.values[order[(count - 1) * 19 / 20]];
    const double median =
        (draws.values[order[(count - 1) / 2]] + draws.values[order[count / 2]]) / 2;
    out->rhat = split_rhat(transformed);
    if (!draws_ess(transformed, &out->ess_bulk, error)) {
        return false;
    }
    double upper_ess = 0;
    if (!quantile_ess(draws, lower, work, &out->ess_tail, error) ||
        !quantile_ess(draws, upper, work, &upper_ess, error)) {
        return false;
    }
    out->ess_tail = fmin(out->ess_tail, upper_ess);
    for (size_t i = 0; i < count; i++) {
        work[i] = fabs(draws.values[i] - median);
    }
    normal_scores(work, count, order, work);
    out->rhat = fmax(out->rhat, split_rhat(transformed));
    return true;
}

bool draws_convergence(Draws draws, Convergence *convergence, Error *error)
{
    Arena arena = {0};
    size_t *order = arena_array(&arena, count_of(draws), sizeof *order, error);
    double *work = arena_array(&arena, count_of(draws), sizeof *work, error);
    const bool ok =
        order != NULL && work != NULL && diagnose(draws, order, work, convergence, error);
    arena_free(&arena);
    return ok;
}
