/* Part of body.h: the production model and its likelihood, over lanes of type Real. */
#include "em/production/kernel/kernel.h"
#include "stock/production.h"

#include <string.h>

#define LN2 ((Real)M_LN2)
#define LOG2E ((Real)M_LOG2E)
#define EACH_LANE(count) _Pragma("omp simd") for (size_t i = 0; i < (count); i++)

typedef struct {
    _Alignas(64) Real at[AXIS_COUNT][LANES];
    Real log_k[LANES];
    Real depletion[LANES], fished_depletion[LANES];
    Real log_density[LANES];
    /* Residuals are summed about each lane's first, or their squares would swamp a good fit. */
    Real origin[MAX_INDICES][LANES];
    Real sum[MAX_INDICES][LANES];
    Real squares[MAX_INDICES][LANES];
} Lanes;

static inline Real real_max(Real a, Real b)
{
    return a > b ? a : b;
}

static inline Real real_min(Real a, Real b)
{
    return a < b ? a : b;
}

static inline Real real_log(Real x)
{
    return LN2 * real_log2(real_max(x, (Real)1e-30));
}

static inline Real real_exp(Real x)
{
    return real_exp2_less(LOG2E, x, 0);
}

static inline void add_residuals(Lanes *lanes, size_t which, bool is_first, Real log_index,
                                 const Real *log2_p, size_t count)
{
    Real *origin = lanes->origin[which];
    Real *sum = lanes->sum[which];
    Real *squares = lanes->squares[which];
    if (is_first) {
        EACH_LANE (count) {
            origin[i] = log_index - LN2 * log2_p[i];
            sum[i] = squares[i] = 0;
        }
        return;
    }
    EACH_LANE (count) {
        const Real residual = madd(-LN2, log2_p[i], log_index - origin[i]);
        sum[i] += residual;
        squares[i] = madd(residual, residual, squares[i]);
    }
}

/* Leaves each index's mean residual in `sum`, and the squares about that mean in `squares`. */
static inline void centre_residuals(const Surface *surface, Lanes *lanes, size_t count)
{
    for (size_t k = 0; k < surface->n_indices; k++) {
        const Real per_point = 1 / (Real)surface->index[k].count;
        EACH_LANE (count) {
            const Real mean = lanes->sum[k][i] * per_point;
            lanes->squares[k][i] = real_max(lanes->squares[k][i] - mean * lanes->sum[k][i], 0);
            lanes->sum[k][i] = mean + lanes->origin[k][i];
        }
    }
}

/* production_step for every lane and year: P += (r/p) P (1 - P^p) - C/K. One log a year serves
 * both the residual and the power. */
static inline void project_lanes(const Surface *surface, Lanes *lanes, size_t count)
{
    _Alignas(64) Real shape[LANES];
    _Alignas(64) Real rate[LANES];
    _Alignas(64) Real per_k[LANES];
    _Alignas(64) Real log2_p[LANES];
    Real *p = lanes->depletion;
    EACH_LANE (count) {
        shape[i] = real_max(lanes->at[AXIS_SHAPE][i], SMALLEST_SHAPE);
        rate[i] = lanes->at[AXIS_R][i] / shape[i];
        per_k[i] = real_exp(-lanes->log_k[i]);
        p[i] = lanes->at[AXIS_START][i];
    }
    bool seen[MAX_INDICES] = {false};
    for (size_t t = 0; t < surface->n_years; t++) {
        EACH_LANE (count) {
            log2_p[i] = real_log2_rough(p[i]);
        }
        for (size_t k = 0; k < surface->n_indices; k++) {
            const double log_index = surface->index[k].log_values[t];
            if (!isnan(log_index)) {
                add_residuals(lanes, k, !seen[k], (Real)log_index, log2_p, count);
                seen[k] = true;
            }
        }
        if (t == surface->fished_year) {
            memcpy(lanes->fished_depletion, p, count * sizeof *p);
        }
        const Real removed = (Real)surface->catches[t];
        if (t + 1 < surface->n_years && surface->is_schaefer) {
            EACH_LANE (count) {
                const Real left = madd(-removed, per_k[i], p[i]);
                p[i] = real_max(madd(-rate[i] * p[i], p[i] - 1, left), (Real)PRODUCTION_FLOOR);
            }
        } else if (t + 1 < surface->n_years) {
            EACH_LANE (count) {
                const Real left = madd(-removed, per_k[i], p[i]);
                p[i] = real_max(madd(-rate[i] * p[i], real_exp2_less(shape[i], log2_p[i], 1), left),
                                (Real)PRODUCTION_FLOOR);
            }
        }
    }
    centre_residuals(surface, lanes, count);
}

/* Adds a log density in the form of DensityTerms. */
static inline void add_log_prior(DensityTerms terms, const Real *x, const Real *log_x, size_t count,
                                 Real *total)
{
    const Real *y = terms.on_log_scale ? log_x : x;
    const Real centre = (Real)terms.centre;
    const Real sharpness = (Real)(terms.sharpness * M_SQRT1_2);
    const Real by_log = (Real)terms.log_x;
    const Real by_x = (Real)terms.linear;
    const Real by_rest = (Real)terms.log_rest;
    EACH_LANE (count) {
        const Real z = (y[i] - centre) * sharpness;
        total[i] += by_log * log_x[i] + by_x * x[i] - z * z;
    }
    if (by_rest != 0) {
        EACH_LANE (count) {
            total[i] += by_rest * real_log(1 - x[i]);
        }
    }
}

/* With S the sum of squares, q and the precision integrate out to (b + S/2)^-(a + (n - 1)/2),
 * times the Student-t probability that log q is within its bounds. That is nearly always 1. */
static inline void add_log_likelihood(const Surface *surface, size_t which, Lanes *lanes,
                                      size_t count)
{
    const SurfaceIndex *index = &surface->index[which];
    const Real rate = (Real)surface->precision_rate;
    const Real exponent = (Real)index->exponent;
    const Real to_variance = 1 / (exponent * (Real)index->count);
    const Real safe_t = (Real)index->safe_t;
    const Real lo = (Real)(surface->log_q_lo - index->offset);
    const Real hi = (Real)(surface->log_q_hi - index->offset);
    _Alignas(64) Real scale[LANES];
    _Alignas(64) Real room[LANES];
    int cramped = 0;
#pragma omp simd reduction(| : cramped)
    for (size_t i = 0; i < count; i++) {
        const Real spread = rate + lanes->squares[which][i] / 2;
        const Real centre = lanes->sum[which][i] - lanes->log_k[i];
        lanes->log_density[i] -= exponent * real_log(spread);
        scale[i] = real_sqrt(spread * to_variance);
        room[i] = real_min(centre - lo, hi - centre) - safe_t * scale[i];
        cramped |= room[i] < 0;
    }
    for (size_t i = 0; cramped && i < count; i++) {
        if (room[i] < 0) {
            const double centre = index->offset + (lanes->sum[which][i] - lanes->log_k[i]);
            lanes->log_density[i] += (Real)surface_log_q_mass(surface, index, centre, scale[i]);
        }
    }
}

static inline void evaluate_lanes(const Surface *surface, Lanes *lanes, size_t count)
{
    project_lanes(surface, lanes, count);
    _Alignas(64) Real k[LANES];
    _Alignas(64) Real log_k[LANES];
    const Real log_unit = (Real)surface->log_k_unit;
    EACH_LANE (count) {
        log_k[i] = lanes->log_k[i] + log_unit;
        k[i] = real_exp(log_k[i]);
        lanes->log_density[i] = lanes->log_k[i]; /* dK = K dlog K */
    }
    add_log_prior(surface->k_prior, k, log_k, count, lanes->log_density);
    for (size_t which = 0; which < surface->n_indices; which++) {
        add_log_likelihood(surface, which, lanes, count);
    }
}

/* Fills the last group with copies of the first point. Returns the number of lanes in use. */
static inline size_t load_points(const Points *points, size_t count, Lanes *lanes)
{
    const size_t padded = (count + LANE_GROUP - 1) / LANE_GROUP * LANE_GROUP;
    for (size_t i = 0; i < padded; i++) {
        const size_t from = i < count ? i : 0;
        for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
            lanes->at[axis][i] = (Real)points->at[axis][from];
        }
        lanes->log_k[i] = (Real)points->log_k[from];
    }
    return padded;
}

static void project_points(const Surface *surface, Points *points, size_t count)
{
    Lanes lanes;
    project_lanes(surface, &lanes, load_points(points, count, &lanes));
    for (size_t i = 0; i < count; i++) {
        points->depletion[i] = lanes.depletion[i];
        points->fished_depletion[i] = lanes.fished_depletion[i];
        for (size_t k = 0; k < surface->n_indices; k++) {
            points->residual_mean[k][i] = lanes.sum[k][i];
            points->residual_squares[k][i] = lanes.squares[k][i];
        }
    }
}

static void evaluate_points(const Surface *surface, Points *points, size_t count)
{
    Lanes lanes;
    evaluate_lanes(surface, &lanes, load_points(points, count, &lanes));
    for (size_t i = 0; i < count; i++) {
        points->depletion[i] = lanes.depletion[i];
        points->fished_depletion[i] = lanes.fished_depletion[i];
        points->log_density[i] = lanes.log_density[i];
        points->residual_mean[0][i] = lanes.sum[0][i];
    }
}
