#include "tests/support/dense_tally.h"

#include <math.h>

/* The first depletion takes the column of steepness, which these models lack. */
static const Quantity START = QUANTITY_H;

/* The histograms are of logs, with biomass in largest catches. */
enum { BINS_PER_UNIT = 1000, LOWEST_LOG = -18, BINS = 30 * BINS_PER_UNIT };

typedef struct {
    double sums[DENSE_PRIORS], squares[DENSE_PRIORS];
    double least, most;
    size_t first_bin, last_bin;
    double bins[BINS][DENSE_PRIORS];
} Column;

struct DenseTally {
    double largest_catch;
    double last_catch; /* over the largest */
    double weights[DENSE_PRIORS], unresolved[DENSE_PRIORS];
    Column columns[QUANTITY_COUNT];
};

/* One quantity along a line. */
typedef struct {
    double values[DENSE_LINE_POINTS], logs[DENSE_LINE_POINTS];
} Transect;

DenseTally *dense_tally_new(const Observations *data)
{
    DenseTally *tally = dense_allocate(1, sizeof *tally);
    tally->largest_catch = observations_max_catch(data);
    tally->last_catch = data->catches[observations_catch_years(data) - 1] / tally->largest_catch;
    for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
        tally->columns[q].least = INFINITY;
        tally->columns[q].first_bin = BINS;
    }
    return tally;
}

static void add_values(Column *column, const double *values, const double *logs,
                       const double *weights, size_t count, const double *factors)
{
    double sum = 0;
    double squares = 0;
    for (size_t i = 0; i < count; i++) {
        const double place = (logs[i] - LOWEST_LOG) * BINS_PER_UNIT;
        const size_t bin = place > 0 ? (size_t)(int)(place < BINS ? place : BINS - 1) : 0;
        const double weight = weights[i];
#pragma omp simd
        for (size_t j = 0; j < DENSE_PRIORS; j++) {
            column->bins[bin][j] += weight * factors[j];
        }
        column->first_bin = bin < column->first_bin ? bin : column->first_bin;
        column->last_bin = bin > column->last_bin ? bin : column->last_bin;
        column->least = values[i] < column->least ? values[i] : column->least;
        column->most = values[i] > column->most ? values[i] : column->most;
        sum += weight * values[i];
        squares += weight * values[i] * values[i];
    }
    for (size_t j = 0; j < DENSE_PRIORS; j++) {
        column->sums[j] += factors[j] * sum;
        column->squares[j] += factors[j] * squares;
    }
}

/* Adds a quantity that is `scale` times this one. */
static void add_multiple(Column *column, const Transect *transect, double scale,
                         const DenseLine *line)
{
    const double log_scale = log(scale);
    Transect multiple;
    for (size_t i = 0; i < DENSE_LINE_POINTS; i++) {
        multiple.values[i] = scale * transect->values[i];
        multiple.logs[i] = log_scale + transect->logs[i];
    }
    add_values(column, multiple.values, multiple.logs, line->weights, DENSE_LINE_POINTS,
               line->factors);
}

static void add_constant(Column *column, double value, double weight, const DenseLine *line)
{
    const double log_value = log(value);
    add_values(column, &value, &log_value, &weight, 1, line->factors);
}

/* Its histogram is without the cap, whose corner would spoil the averaging of a quantile. */
static void add_f_fmsy(DenseTally *tally, double f_msy, const DenseLine *line)
{
    const double scale = tally->last_catch > 0 ? tally->last_catch / f_msy : 0;
    const double log_scale = log(scale);
    Transect ratio;
    for (size_t i = 0; i < DENSE_LINE_POINTS; i++) {
        const DenseOutcome *outcome = &line->outcomes[i];
        const double value = scale / (outcome->k * outcome->fished);
        ratio.values[i] = value < F_FMSY_CAP ? value : F_FMSY_CAP;
        ratio.logs[i] = log_scale - line->points[i].at[DENSE_LOG_K] - outcome->log_fished;
    }
    add_multiple(&tally->columns[QUANTITY_F_FMSY], &ratio, 1, line);
}

void dense_tally_add(DenseTally *tally, const DenseLine *line)
{
    Transect k;
    Transect depletion;
    double weight = 0;
    for (size_t i = 0; i < DENSE_LINE_POINTS; i++) {
        k.values[i] = line->outcomes[i].k;
        k.logs[i] = line->points[i].at[DENSE_LOG_K];
        depletion.values[i] = line->outcomes[i].depletion;
        depletion.logs[i] = line->outcomes[i].log_depletion;
        weight += line->weights[i];
    }
    for (size_t j = 0; j < DENSE_PRIORS; j++) {
        tally->weights[j] += line->factors[j] * weight;
        tally->unresolved[j] += line->factors[j] * line->unresolved;
    }
    /* Bmsy/K = (1 + p)^(-1/p), and Fmsy = r/(1 + p). */
    const double *at = line->points[0].at;
    const double p = at[DENSE_SHAPE];
    const double peak = exp(p > 0 ? -log1p(p) / p : -1);
    const double f_msy = at[DENSE_R] / (1 + p);
    Column *columns = tally->columns;
    add_multiple(&columns[QUANTITY_K], &k, 1, line);
    add_multiple(&columns[QUANTITY_B_MSY], &k, peak, line);
    add_multiple(&columns[QUANTITY_MSY], &k, f_msy * peak, line);
    add_multiple(&columns[QUANTITY_DEPLETION], &depletion, 1, line);
    add_multiple(&columns[QUANTITY_B_BMSY], &depletion, 1 / peak, line);
    add_f_fmsy(tally, f_msy, line);
    add_constant(&columns[QUANTITY_R], at[DENSE_R], weight, line);
    add_constant(&columns[QUANTITY_P], p, weight, line);
    add_constant(&columns[QUANTITY_F_MSY], f_msy, weight, line);
    add_constant(&columns[START], at[DENSE_START], weight, line);
}

/* The integral of the kernel (105/64) (1 - z^2)^2 (1 - 3 z^2), whose variance is 0. */
static double kernel_below(double z)
{
    if (fabs(z) >= 1) {
        return z > 0;
    }
    const double square = z * z;
    return 0.5 + 105.0 / 64 * z * (1 - square * (5.0 / 3 - square * (7.0 / 5 - square * 3 / 7)));
}

/* Each line is a step in the distribution of r. Averaging the log of the quantile function over a
 * narrow window removes the steps, with a bias of the fourth order in the window. */
static double quantile_of(const Column *column, size_t prior, double weight, double probability,
                          double window)
{
    const double odds = probability / (1 - probability);
    const double from = weight / (1 + exp(window) / odds);
    const double to = weight / (1 + exp(-window) / odds);
    double below = 0;
    double place = (double)column->first_bin + 0.5;
    for (size_t bin = column->first_bin; bin < column->last_bin; bin++) {
        below += column->bins[bin][prior];
        if (below >= to) {
            break;
        }
        place += below > from ? 1 - kernel_below(log(below / (weight - below) / odds) / window) : 1;
    }
    return fmin(fmax(exp(place / BINS_PER_UNIT + LOWEST_LOG), column->least), column->most);
}

static Summary summarise(const DenseTally *tally, Quantity q, size_t prior, double window)
{
    const Column *column = &tally->columns[q];
    const bool is_biomass = q == QUANTITY_K || q == QUANTITY_B_MSY || q == QUANTITY_MSY;
    const double unit = is_biomass ? tally->largest_catch : 1;
    /* The later axes have the largest steps. A median may lie between two modes. */
    window *= q == QUANTITY_P || q == START ? 2.8 : 1;
    const double weight = tally->weights[prior];
    const double mean = column->sums[prior] / weight;
    const double variance = column->squares[prior] / weight - mean * mean;
    Summary summary = {.mean = unit * mean,
                       .sd = column->least < column->most ? unit * sqrt(fmax(variance, 0)) : 0};
    for (Level level = 0; level < LEVEL_COUNT; level++) {
        const double reach = level == LEVEL_MEDIAN ? window / 2 : window;
        summary.quantile[level] =
            unit * quantile_of(column, prior, weight, LEVEL_PROBABILITIES[level], reach);
    }
    return summary;
}

DenseFit dense_tally_fit(const DenseTally *tally, size_t prior, double window)
{
    DenseFit fit = {.survives = tally->weights[prior] > 0};
    if (fit.survives) {
        for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
            *(q == START ? &fit.initial_depletion : &fit.summary[q]) =
                summarise(tally, q, prior, window);
        }
        fit.unresolved = tally->unresolved[prior] / tally->weights[prior];
    }
    return fit;
}
