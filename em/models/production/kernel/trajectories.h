/* The production model and its likelihood, for many sets of parameters at once. */
#ifndef GLAUCA_EM_MODELS_PRODUCTION_KERNEL_TRAJECTORIES_H
#define GLAUCA_EM_MODELS_PRODUCTION_KERNEL_TRAJECTORIES_H

#include "base/vector/elementary.h"
#include "em/models/production/kernel/kernel.h"
#include "stock/production.h"

/* A year's step is one long chain of operations, so this many vectors are stepped in turn to keep
 * the processor busy. With AVX2, eight take a fifth less time than four. */
enum { TOGETHER = VECTOR_BYTES == 64 ? 4 : 8, HALF_TOGETHER = TOGETHER / 2 };
#define EACH_OF(j, count) _Pragma("GCC unroll 8") for (size_t j = 0; (j) < (count); (j)++)

/* p = 0 is taken as this, which is the Fox model to within rounding. */
#define SMALLEST_SHAPE 1e-15F

/* In biomass B, in largest catches. */
typedef struct {
    Vector k[TOGETHER], log2_k[TOGETHER];
    Vector last[TOGETHER], fished[TOGETHER], least[TOGETHER];
    Vector history[MAX_YEARS][TOGETHER]; /* of B for Schaefer's curve, or else of log2 B */
} Stocks;

/* B' = B (1 + r - r B/K) - C. */
INLINE void project_schaefer(const Surface *surface, const Points *points, size_t first, size_t n,
                             bool keeps_history, Stocks *stocks)
{
    Vector b[TOGETHER], least[TOGETHER], growth[TOGETHER], crowding[TOGETHER]; // NOLINT
    EACH_OF (j, n) {
        const Vector r = from_doubles(points->at[AXIS_R] + first + j * WIDTH);
        least[j] = b[j] = stocks->last[j];
        growth[j] = 1 + r;
        crowding[j] = -r / stocks->k[j];
    }
    for (size_t t = 0; t + 1 < surface->n_years; t++) {
        const Vector caught = splat((Real)-surface->catches[t]);
        EACH_OF (j, n) {
            if (keeps_history) {
                stocks->history[t][j] = b[j];
            }
            b[j] = madd(b[j], madd(crowding[j], b[j], growth[j]), caught);
            least[j] = vector_min(b[j], least[j]);
        }
    }
    EACH_OF (j, n) {
        stocks->last[j] = stocks->history[surface->n_years - 1][j] = b[j];
        stocks->least[j] = least[j];
        if (keeps_history) {
            stocks->fished[j] = stocks->history[surface->fished_year][j];
        }
    }
}

/* B' = B - C + (r/p) B (1 - (B/K)^p). The power is formed less 1, so that it loses no digits as p
 * approaches 0. A collapsed stock goes on as nonsense, which only its least B is trusted for. */
INLINE void project_pella(const Surface *surface, const Points *points, size_t first, size_t n,
                          bool keeps_history, Stocks *stocks)
{
    Vector b[TOGETHER], least[TOGETHER], p[TOGETHER], rate[TOGETHER], offset[TOGETHER]; // NOLINT
    EACH_OF (j, n) {
        const size_t lane = first + j * WIDTH;
        least[j] = b[j] = stocks->last[j];
        p[j] = vector_max(from_doubles(points->at[AXIS_SHAPE] + lane), splat(SMALLEST_SHAPE));
        rate[j] = -from_doubles(points->at[AXIS_R] + lane) / p[j];
        offset[j] = -p[j] * stocks->log2_k[j];
    }
    for (size_t t = 0; t + 1 < surface->n_years; t++) {
        const Vector caught = splat((Real)surface->catches[t]);
        Vector f[TOGETHER], power[TOGETHER]; // NOLINT
        EACH_OF (j, n) {
            const Vector log2_b = quick_log2(b[j]);
            if (keeps_history) {
                stocks->history[t][j] = log2_b;
            }
            f[j] = madd(p[j], log2_b, offset[j]);
        }
        EACH_OF (j, n) {
            f[j] = split_for_exp(f[j], &power[j]);
        }
        EACH_OF (j, n) {
            const Vector less_one = madd(power[j] * f[j], quick_exp2_slope(f[j]), power[j] - 1);
            b[j] = madd(rate[j] * b[j], less_one, b[j] - caught);
            least[j] = vector_min(b[j], least[j]);
        }
    }
    EACH_OF (j, n) {
        stocks->last[j] = b[j];
        stocks->least[j] = least[j];
        if (keeps_history) {
            stocks->history[surface->n_years - 1][j] = quick_log2(b[j]);
            stocks->fished[j] = surface->fished_year + 1 == surface->n_years
                                    ? b[j]
                                    : vector_exp(LN2 * stocks->history[surface->fished_year][j]);
        }
    }
}

INLINE void project(const Surface *surface, Points *points, size_t first, size_t n,
                    bool keeps_history, Stocks *stocks)
{
    EACH_OF (j, n) {
        const size_t lane = first + j * WIDTH;
        stocks->k[j] = from_doubles(points->k + lane);
        stocks->log2_k[j] = quick_log2(stocks->k[j]);
        stocks->last[j] = stocks->k[j] * from_doubles(points->at[AXIS_START] + lane);
    }
    if (surface->is_schaefer) {
        project_schaefer(surface, points, first, n, keeps_history, stocks);
    } else {
        project_pella(surface, points, first, n, keeps_history, stocks);
    }
    EACH_OF (j, n) {
        const Vector depletion = where_less((Real)PRODUCTION_FLOOR * stocks->k[j], stocks->least[j],
                                            stocks->last[j] / stocks->k[j], splat(0));
        to_doubles(depletion, points->depletion + first + j * WIDTH);
    }
}

/* The mean of log(I/B), and its sum of squares about that. They are summed about the first value,
 * or rounding would swamp a good fit. */
INLINE void find_residuals(const SurfaceIndex *index, const Stocks *stocks, size_t n, bool is_log,
                           Vector *mean, Vector *squares)
{
    Vector origin[TOGETHER];
    EACH_OF (j, n) {
        const Vector b = stocks->history[index->years[0]][j];
        origin[j] = (Real)index->log2_values[0] - (is_log ? b : quick_log2(b));
        mean[j] = squares[j] = splat(0);
    }
    for (size_t i = 1; i < index->count; i++) {
        const Vector observed = splat((Real)index->log2_values[i]);
        EACH_OF (j, n) {
            const Vector b = stocks->history[index->years[i]][j];
            const Vector residual = observed - origin[j] - (is_log ? b : quick_log2(b));
            mean[j] += residual;
            squares[j] = madd(residual, residual, squares[j]);
        }
    }
    EACH_OF (j, n) {
        const Vector shift = mean[j] / (Real)index->count;
        squares[j] = LN2 * LN2 * vector_max(squares[j] - shift * mean[j], splat(0));
        mean[j] = LN2 * (origin[j] + shift);
    }
}

/* With S the sum of squares, q and the precision integrate out to (b + S/2)^-(a + (n - 1)/2),
 * times the Student-t probability that log q is within its bounds. That is nearly always 1. Lanes
 * from `used` on hold leftovers, whose number depends on the width, so they must leave no trace. */
INLINE Vector index_log_likelihood(const Surface *surface, const SurfaceIndex *index, Vector log_q,
                                   Vector squares, Vector depletion, size_t used, Points *points)
{
    const Vector spread = (Real)surface->precision_rate + squares / 2;
    const Vector scale = vector_sqrt(spread / (Real)(index->exponent * (double)index->count));
    const Vector room =
        vector_min(log_q - (Real)surface->log_q_lo, (Real)surface->log_q_hi - log_q);
    const unsigned near =
        lanes_less(room, (Real)index->safe_t * scale) & lanes_less(splat(0), depletion);
    Vector log_likelihood = (Real)-index->exponent * vector_log(spread);
    for (size_t lane = 0; near != 0 && lane < WIDTH && lane < used; lane++) {
        if ((near >> lane & 1) != 0) {
            const double log_mass = surface_log_q_mass(surface, index, log_q[lane], scale[lane]);
            log_likelihood[lane] += (Real)log_mass;
            points->meets_q_bounds |= log_mass < -0.01;
            points->t_probabilities++;
        }
    }
    return log_likelihood;
}

INLINE void evaluate_together(const Surface *surface, Points *points, size_t first, size_t n,
                              size_t count)
{
    Stocks stocks;
    project(surface, points, first, n, true, &stocks);
    Vector total[TOGETHER] = {{0}};
    for (size_t k = 0; k < surface->n_indices; k++) {
        const SurfaceIndex *index = &surface->index[k];
        Vector mean[TOGETHER];
        Vector squares[TOGETHER];
        if (surface->is_schaefer) {
            find_residuals(index, &stocks, n, false, mean, squares);
        } else {
            find_residuals(index, &stocks, n, true, mean, squares);
        }
        EACH_OF (j, n) {
            const size_t lane = first + j * WIDTH;
            const Vector log_q = mean[j] + (Real)index->offset;
            total[j] += index_log_likelihood(surface, index, log_q, squares[j],
                                             from_doubles(points->depletion + lane),
                                             count > lane ? count - lane : 0, points);
            to_doubles(log_q, points->log_q[k] + lane);
            to_doubles(squares[j], points->squares[k] + lane);
        }
    }
    EACH_OF (j, n) {
        const size_t lane = first + j * WIDTH;
        const Vector depletion = from_doubles(points->depletion + lane);
        to_doubles(where_less(splat(0), depletion, total[j], splat(-INFINITY)),
                   points->log_likelihood + lane);
        to_doubles(stocks.least[j] / stocks.k[j], points->least_depletion + lane);
        to_doubles(stocks.fished[j] / stocks.k[j], points->fished_depletion + lane);
    }
}

static void evaluate_points(const Surface *surface, Points *points, size_t count)
{
    for (size_t first = 0; first < count; first += TOGETHER * WIDTH) {
        if (count - first <= WIDTH) {
            evaluate_together(surface, points, first, 1, count);
        } else if (count - first <= HALF_TOGETHER * WIDTH) {
            evaluate_together(surface, points, first, HALF_TOGETHER, count);
        } else {
            evaluate_together(surface, points, first, TOGETHER, count);
        }
    }
}

static void project_points(const Surface *surface, Points *points, size_t count)
{
    Stocks stocks;
    for (size_t first = 0; first < count; first += TOGETHER * WIDTH) {
        project(surface, points, first, TOGETHER, false, &stocks);
    }
}

#endif
