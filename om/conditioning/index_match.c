#include "om/conditioning/index_match.h"

#include <gsl/gsl_pow_int.h>
#include <gsl/gsl_statistics_double.h>

/* The errors are summed over a grid. Its log-SDs are 18% apart, which is the posterior's own width
 * with 20 values, and their prior is lognormal(0.2, 1). Autocorrelation is uniform on -0.4 to 0.9.
 */
enum { SD_LEVELS = 40, RHO_LEVELS = 14 };
#define LEAST_SD 0.005
#define MOST_SD 3.0
#define USUAL_SD 0.2

/* Residuals with this autocorrelation are a pattern, and not noise. */
#define PATTERNED 0.6

static double rho_at(size_t level)
{
    return ((double)level - 4) / 10;
}

void index_points_find(const IndexSampling *index, OperatingModel *model, const Trajectory *truth,
                       IndexPoints *points)
{
    double abundance[1][MAX_YEARS];
    sampling_abundance(index, 1, model, truth, abundance);
    points->count = 0;
    for (size_t t = 0; t < truth->n_years; t++) {
        const int year = truth->first_year + (int)t;
        if (sampling_covers(index, year)) {
            const size_t i = points->count++;
            points->years[i] = year;
            points->seen[i] = log(series_at(&index->values, year));
            points->expected[i] = index->power * log(abundance[0][t]) +
                                  (double)t * log1p(index->creep) +
                                  log(series_at(&index->catchability, year));
            points->se[i] =
                index->se.count > 0 ? index->se_multiplier * series_at(&index->se, year) : 0;
        }
    }
}

/* Generalised least squares for log q, at one autocorrelation. With e the residuals and 1 a column
 * of ones, both scaled and whitened, these are 1'1, 1'e and e'e. */
typedef struct {
    double ones, cross, squares;
    double log_determinant; /* of the correlations */
} Sums;

/* Returns the sum of the logs of the SDs. Across a gap of g years the correlation is rho^g. */
static double find_sums(const IndexPoints *points, double sd, Sums sums[RHO_LEVELS])
{
    const double centre = points->seen[0] - points->expected[0];
    double log_sds = 0;
    double one[MAX_YEARS];
    double residual[MAX_YEARS];
    one[0] = 0;
    for (size_t i = 0; i < points->count; i++) {
        one[i] = 1 / sqrt(sd * sd + points->se[i] * points->se[i]);
        residual[i] = (points->seen[i] - points->expected[i] - centre) * one[i];
        log_sds -= log(one[i]);
    }
    for (size_t level = 0; level < RHO_LEVELS; level++) {
        Sums sum = {one[0] * one[0], 0, 0, 0};
        int gap = 0;
        double kept = 0;
        double weight = 1;
        double log_fresh = 0;
        for (size_t i = 1; i < points->count; i++) {
            if (points->years[i] - points->years[i - 1] != gap) {
                gap = points->years[i] - points->years[i - 1];
                kept = gsl_pow_int(rho_at(level), gap);
                weight = 1 / (1 - kept * kept);
                log_fresh = -log(weight);
            }
            const double a = one[i] - kept * one[i - 1];
            const double e = residual[i] - kept * residual[i - 1];
            sum = (Sums){sum.ones + weight * a * a, sum.cross + weight * a * e,
                         sum.squares + weight * e * e, sum.log_determinant + log_fresh};
        }
        sums[level] = sum;
    }
    return log_sds;
}

/* Adds one point of the grid, keeping the sums relative to the highest so far. */
static void add_point(IndexMatch point, IndexMatch *sum, double *total)
{
    if (point.log_likelihood > sum->log_likelihood) {
        *total *= exp(sum->log_likelihood - point.log_likelihood);
        sum->log_likelihood = point.log_likelihood;
    }
    const double weight = exp(point.log_likelihood - sum->log_likelihood);
    *total += weight;
    sum->log_q += (point.log_q - sum->log_q) * weight / *total;
    sum->log_sd += (point.log_sd - sum->log_sd) * weight / *total;
    sum->autocorrelation += (point.autocorrelation - sum->autocorrelation) * weight / *total;
}

IndexMatch index_match(const IndexPoints *points)
{
    const bool has_se = gsl_stats_max(points->se, 1, points->count) > 0;
    IndexMatch match = {.log_likelihood = -INFINITY};
    double total = 0;
    Sums sums[RHO_LEVELS];
    double log_sds = has_se ? 0 : find_sums(points, 1, sums);
    for (size_t step = 0; step < SD_LEVELS; step++) {
        const double sd = LEAST_SD * pow(MOST_SD / LEAST_SD, (double)step / (SD_LEVELS - 1));
        const double scale = has_se ? 1 : sd; /* without SEs, one set of sums serves every SD */
        log_sds = has_se ? find_sums(points, sd, sums) : log_sds;
        const double shared =
            -gsl_pow_2(log(sd / USUAL_SD)) / 2 - log_sds - (double)(points->count - 1) * log(scale);
        for (size_t level = 0; level < RHO_LEVELS; level++) {
            const Sums *sum = &sums[level];
            const double shift = sum->cross / sum->ones;
            const double misfit = (sum->squares - shift * sum->cross) / (scale * scale);
            add_point((IndexMatch){shared - (misfit + sum->log_determinant + log(sum->ones)) / 2,
                                   points->seen[0] - points->expected[0] + shift, sd,
                                   rho_at(level)},
                      &match, &total);
        }
    }
    match.log_likelihood += log(total);
    return match;
}

/* Von Neumann's ratio of successive differences to the variance is 2 (1 - autocorrelation). */
IndexVerdict index_verdict(const IndexPoints *points)
{
    double residuals[MAX_YEARS];
    double jumps = 0;
    for (size_t i = 0; i < points->count; i++) {
        residuals[i] = points->seen[i] - points->expected[i];
        jumps += i > 0 ? gsl_pow_2(residuals[i] - residuals[i - 1]) : 0;
    }
    const double left = gsl_stats_tss(residuals, 1, points->count);
    const double explained = 1 - left / gsl_stats_tss(points->seen, 1, points->count);
    return (IndexVerdict){isfinite(explained) ? explained : NAN,
                          explained < 0.5 && jumps < 2 * (1 - PATTERNED) * left};
}
