/* The histograms of an outer axis, from those at its knots.
 *
 * A histogram is interpolated between the knots bin by bin, like any other mean. If it is thin and
 * moves along the axis, it is first moved to where its mean would be; and then it is moved by any
 * factor that the axis gives it. */
#ifndef GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_MIXTURE_H
#define GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_MIXTURE_H

#include "em/models/production/quadrature/marginal.h"
#include "em/models/production/quadrature/tally.h"

#include <limits.h>

/* With a larger CV than this, a histogram may have an edge or a second mode that does not move. */
#define THIN_CV 0.5

/* Histograms whose means are closer than this share of their CV overlap well enough as they are. */
#define LEAST_PACE 0.17

enum { MOST_SHIFTS = 3 * MOST_BINS_PER_UNIT }; /* log(1 + MAX_SHAPE) is 2.4 */

/* In bins: where a histogram is taken to be at each knot, and where it goes to at the edges of the
 * cells. */
typedef struct {
    float from[MOST_KNOTS + 1];
    float to[MOST_KNOTS][INTERVAL_CELLS + 1];
    bool moves;
} Centres;

/* The priors share one set of centres, which would smear the others' histograms if one prior's mean
 * jumped between modes. So no step may leave a prior further from its own than no step would, by
 * more than this log: a fifth of the error allowed in a quantile, if a tenth of the mass is moved.
 */
#define STEP_SLACK 0.02

static double limit_step(const Integration *work, Measure source, size_t interval, double step)
{
    const Knot *knot = &work->rule.knots[interval];
    for (size_t j = 0; j < work->n_priors; j++) {
        const Moments *from = knot_moments(knot, j);
        const Moments *to = knot_moments(knot + 1, j);
        if (fabs(step) > STEP_SLACK && work->rule.weighings[j].mass[interval] > UNSEEN_TAIL &&
            from->log_mass > -INFINITY && to->log_mass > -INFINITY && from->mean[source] > 0 &&
            to->mean[source] > 0) {
            const double own = 2 * logf((float)(to->mean[source] / from->mean[source]));
            step = fmin(fmax(step, fmin(own, 0) - STEP_SLACK), fmax(own, 0) + STEP_SLACK);
        }
    }
    return step;
}

/* Fills the log mean of a measure at each knot, in bins, and returns whether to follow it. */
static bool find_centres(const Integration *work, Measure source, float per_unit, float *centres)
{
    const Rule *rule = &work->rule;
    double cv = 0;
    double pace = 0;
    double level = 0;
    for (size_t i = 0; i < rule->n_knots; i++) {
        double mean = 0;
        double square = 0;
        for (size_t j = 0; j < work->n_priors; j++) {
            const Moments *moments = knot_moments(&rule->knots[i], j);
            const double own = moments->log_mass > -INFINITY ? moments->mean[source] : 0;
            mean += own / (double)work->n_priors;
            square += (moments->variance[source] + own * own) / (double)work->n_priors;
        }
        centres[i] = mean > 0 ? logf((float)mean) : i > 0 ? centres[i - 1] : 0;
        cv += mean > 0
                  ? fabsf(rule->weighings->weight[i]) * sqrt(fmax(square / (mean * mean) - 1, 0))
                  : 0;
        level += rule->weighings->weight[i] * mean;
        pace += i > 0 ? rule->weighings->mass[i - 1] * fabsf(centres[i] - centres[i - 1]) : 0;
    }
    /* Depletion piles up at 1, and that edge stays where it is. */
    const bool has_edge =
        cv >= THIN_CV || (source == MEASURE_DEPLETION && level * (1 + 2 * cv) > 1);
    const bool follows = !has_edge && pace > LEAST_PACE * cv && pace > work->effort.tolerance;
    float held_back = 0;
    for (size_t i = 1; follows && i < rule->n_knots; i++) {
        const float step = centres[i] - held_back - centres[i - 1];
        held_back += step - (float)limit_step(work, source, i - 1, step);
        centres[i] -= held_back;
    }
    for (size_t i = 0; i < rule->n_knots; i++) {
        centres[i] *= follows ? per_unit : 0;
    }
    centres[rule->n_knots] = 0;
    return follows;
}

/* The centres follow the knots' polynomial, but are kept near the straight line between them. */
static void interpolate_centres(const Integration *work, Measure measure, Measure source,
                                float per_unit, Centres *centres)
{
    const Rule *rule = &work->rule;
    centres->moves = find_centres(work, source, per_unit, centres->from) || source != measure;
    for (size_t i = 0; centres->moves && i + 1 < rule->n_knots; i++) {
        const Knot *knot = &rule->knots[i];
        const Interpolant *known = rule->interpolants;
        float at_cells[INTERVAL_CELLS] = {0};
        for (size_t k = 0; k < STENCIL; k++) {
            for (size_t c = 0; c < INTERVAL_CELLS; c++) {
                at_cells[c] +=
                    known->basis[k][c][i] * centres->from[knot_at_place(i + k, rule->n_knots)];
            }
        }
        const float slack = 0.25F * fabsf(centres->from[i + 1] - centres->from[i]) + 1;
        float t = 0;
        for (size_t edge = 0; edge <= INTERVAL_CELLS; edge++) {
            t += edge > 0 ? INTERVAL_WEIGHT[edge - 1] : 0;
            float centre = 0;
            for (size_t c = 0; c < INTERVAL_CELLS; c++) {
                centre += at_cells[c] * cell_cardinal(c, splat(t))[0];
            }
            const float straight = centres->from[i] + t * (centres->from[i + 1] - centres->from[i]);
            const double x =
                knot->x + (knot->x + AXIS_OFFSETS[rule->axis]) * expm1f(t * rule->span[i]);
            centres->to[i][edge] =
                smaller(larger(centre, straight - slack), straight + slack) +
                (source != measure ? per_unit * logf((float)measure_factor(measure, x)) : 0);
        }
    }
}

/* What a knot's histogram counts for when it is moved by each whole number of bins. */
typedef struct {
    Bin weights[MOST_SHIFTS];
    long first, count;
} Spread;

/* A knot's part in one interval: its place in the stencil and in the coarse one, or STENCIL. */
typedef struct {
    size_t full, coarse;
} Role;

/* False if it has none, or the interval has no mass to speak of. */
INLINE bool find_role(const Integration *work, size_t knot, size_t interval, Role *role)
{
    const Rule *rule = &work->rule;
    const size_t k = (knot + KNOTS_BEFORE + STENCIL * MOST_KNOTS - interval) % STENCIL;
    *role = (Role){knot_at_place(interval + k, rule->n_knots) == knot ? k : STENCIL, STENCIL};
    for (size_t l = 0; l < rule->coarse[interval].count; l++) {
        role->coarse = rule->coarse[interval].knots[l] == knot ? l : role->coarse;
    }
    float most = 0;
    for (size_t j = 0; j < work->n_priors; j++) {
        most = larger(most, rule->weighings[j].mass[interval]);
    }
    return most > 1e-7F && (role->full < STENCIL || role->coarse < STENCIL);
}

INLINE Bin cell_weights(const Integration *work, size_t interval, Role role, size_t c)
{
    const Rule *rule = &work->rule;
    const float coarse = role.coarse < STENCIL ? rule->coarse[interval].basis[role.coarse][c] : 0;
    float weights[SHARED_PRIORS] = {0};
    float nulls[SHARED_PRIORS] = {0};
    for (size_t j = 0; j < work->n_priors; j++) {
        const float mass = rule->weighings[j].cell_mass[c][interval];
        weights[j] = role.full < STENCIL
                         ? mass * rule_interpolant(rule, j)->basis[role.full][c][interval]
                         : 0;
        nulls[j] = mass * coarse - weights[j];
    }
    return bin_weights(rule->axis, weights, nulls);
}

/* Evenly over the shifts from lo to hi, each of which is shared between two whole ones. */
INLINE void spread_add(Spread *spread, const Bin *weights, float lo, float hi)
{
    const float margin = larger(1 - (hi - lo), 0) / 2;
    lo = smaller(larger(lo - margin + 0.5F - (float)spread->first, 0), (float)spread->count - 1);
    hi = smaller(larger(hi + margin + 0.5F - (float)spread->first, lo + 1), (float)spread->count);
    for (long shift = (long)lo; (float)shift < hi; shift++) {
        const float part = (smaller(hi, (float)(shift + 1)) - larger(lo, (float)shift)) / (hi - lo);
        EACH_VECTOR (lane, BIN_LANES) {
            V(spread->weights[shift].lanes[lane]) += part * V(weights->lanes[lane]);
        }
    }
}

static void spread_bound(const Integration *work, const Centres *centres, size_t knot,
                         Spread *spread)
{
    float lo = centres->moves ? INFINITY : 0;
    float hi = -lo;
    for (size_t i = 0; centres->moves && i + 1 < work->rule.n_knots; i++) {
        Role role;
        const bool has_role = find_role(work, knot, i, &role);
        for (size_t edge = 0; has_role && edge <= INTERVAL_CELLS; edge++) {
            lo = smaller(lo, centres->to[i][edge] - centres->from[knot]);
            hi = larger(hi, centres->to[i][edge] - centres->from[knot]);
        }
    }
    spread->first = lo <= hi ? (long)floorf(lo) : 0;
    spread->count = lo <= hi ? (long)smaller(ceilf(hi) + 1 - (float)spread->first, MOST_SHIFTS) : 0;
}

static void spread_fill(const Integration *work, const Centres *centres, size_t knot,
                        Spread *spread)
{
    if (!centres->moves) {
        spread->weights[0] = knot_weights(work, knot);
        return;
    }
    memset(spread->weights, 0, (size_t)spread->count * sizeof(Bin));
    for (size_t i = 0; i + 1 < work->rule.n_knots; i++) {
        Role role;
        const bool has_role = find_role(work, knot, i, &role);
        for (size_t c = 0; has_role && c < INTERVAL_CELLS; c++) {
            const Bin weights = cell_weights(work, i, role, c);
            const float a = centres->to[i][c] - centres->from[knot];
            const float b = centres->to[i][c + 1] - centres->from[knot];
            spread_add(spread, &weights, smaller(a, b), larger(a, b));
        }
    }
}

/* out += the convolution of `in` with the spread, four shifts at a time. */
static void convolve(const Histogram *in, const Spread *spread, const Histogram *out)
{
    for (long shift = 0; shift < spread->count; shift += 4) {
        const long taps = spread->count - shift < 4 ? spread->count - shift : 4;
        Bin *bins = out->bins + (in->first + spread->first + shift - out->first);
        EACH_VECTOR (lane, BIN_LANES) {
            Vector weights[4];
            for (long k = 0; k < 4; k++) {
                weights[k] =
                    k < taps ? (Vector)V(spread->weights[shift + k].lanes[lane]) : splat(0);
            }
            Vector carried[3] = {{0}};
            for (long i = 0; i < in->count + taps - 1; i++) {
                const Vector mass = i < in->count ? (Vector)V(in->bins[i].lanes[lane]) : splat(0);
                V(bins[i].lanes[lane]) += madd(weights[0], mass, carried[0]);
                carried[0] = madd(weights[1], mass, carried[1]);
                carried[1] = madd(weights[2], mass, carried[2]);
                carried[2] = weights[3] * mass;
            }
        }
    }
}

/* The least SD, under any prior, of the log of a measure's factor. */
static double factor_spread(const Integration *work, Measure measure)
{
    const Rule *rule = &work->rule;
    double sums[SHARED_PRIORS][2] = {{0}};
    for (size_t i = 0; i + 1 < rule->n_knots; i++) {
        const double middle =
            log(measure_factor(measure, (rule->knots[i].x + rule->knots[i + 1].x) / 2));
        for (size_t j = 0; j < work->n_priors; j++) {
            sums[j][0] += rule->weighings[j].mass[i] * middle;
            sums[j][1] += rule->weighings[j].mass[i] * middle * middle;
        }
    }
    double least = INFINITY;
    for (size_t j = 0; j < work->n_priors; j++) {
        least = fmin(least, sums[j][1] - sums[j][0] * sums[j][0]);
    }
    return sqrt(fmax(least, 0));
}

/* A factor that varies widely blurs a histogram, so that bins up to a sixth of its SD lose nothing;
 * but an edge of the factor is blurred only by the source. The first integral chooses, and any
 * others must then agree with it. */
static long bins_to_merge(Integration *work, const Moments *moments, Measure measure,
                          Measure source)
{
    if (source != measure && work->merged[measure] == 0) {
        const double cv = sqrt(fmax(moments->variance[source], 0)) / moments->mean[source];
        const double width = fmin(fmin(factor_spread(work, measure), cv / 2) / 6, 0.035);
        const double *per_unit = work->effort.bins_per_unit;
        work->merged[measure] = (long)fmax(width * fmin(per_unit[source], per_unit[measure]), 1);
    }
    return source != measure ? work->merged[measure] : 1;
}

INLINE long floor_divide(long a, long b)
{
    return a / b - (a % b < 0);
}

/* Its place, if its bins were merged by so many. */
INLINE Histogram merged_extent(const Histogram *in, long by)
{
    const long first = floor_divide(in->first, by);
    const long count = in->count > 0 ? floor_divide(in->first + in->count - 1, by) + 1 - first : 0;
    return (Histogram){in->bins, first, count, in->per_unit / (double)by, in->offset / (double)by};
}

static Histogram merge_bins(Integration *work, const Histogram *in, long by)
{
    const Histogram extent = merged_extent(in, by);
    const Histogram out = histogram_new(work, extent.first, extent.first + extent.count,
                                        extent.per_unit, extent.offset);
    for (long i = 0, from = 0; i < out.count; i++) {
        const long to = (out.first + i + 1) * by - in->first < in->count
                            ? (out.first + i + 1) * by - in->first
                            : in->count;
        EACH_VECTOR (lane, BIN_LANES) {
            Vector sum = splat(0);
            for (long k = from; k < to; k++) {
                sum += V(in->bins[k].lanes[lane]);
            }
            V(out.bins[i].lanes[lane]) = sum;
        }
        from = to;
    }
    return out;
}

static Histogram mix_histograms(Integration *work, const Moments *moments, Measure measure,
                                Measure source)
{
    const Rule *rule = &work->rule;
    const long by = bins_to_merge(work, moments, measure, source);
    Histogram out = {.per_unit = 1};
    for (size_t knot = 0; knot < rule->n_knots; knot++) {
        const Histogram *in = &rule->knots[knot].integral->histograms[source];
        out = in->count > 0 ? merged_extent(in, by) : out; /* the same scale at every knot */
    }
    Centres centres;
    Spread spread;
    interpolate_centres(work, measure, source, (float)out.per_unit, &centres);
    long first = LONG_MAX;
    long end = LONG_MIN;
    for (size_t knot = 0; knot < rule->n_knots; knot++) {
        const Histogram in = merged_extent(&rule->knots[knot].integral->histograms[source], by);
        spread_bound(work, &centres, knot, &spread);
        if (in.count > 0 && spread.count > 0) {
            const long own_end = in.first + spread.first + in.count + spread.count - 1;
            first = in.first + spread.first < first ? in.first + spread.first : first;
            end = own_end > end ? own_end : end;
        }
    }
    out = histogram_new(work, first, end, out.per_unit, out.offset);
    memset(out.bins, 0, (size_t)out.count * sizeof(Bin));
    const size_t mark = work->n_bins;
    for (size_t knot = 0; out.count > 0 && knot < rule->n_knots; knot++) {
        const Histogram *whole = &rule->knots[knot].integral->histograms[source];
        const Histogram in = by > 1 ? merge_bins(work, whole, by) : *whole;
        spread_bound(work, &centres, knot, &spread);
        if (in.count > 0 && spread.count > 0) {
            spread_fill(work, &centres, knot, &spread);
            convolve(&in, &spread, &out);
        }
        work->n_bins = mark;
    }
    histogram_trim(work, &out);
    return out;
}

/* Each bin comes to hold all the mass to its upper edge. With a fixed p, some share their bins. */
static void accumulate(Integral *result)
{
    for (Measure m = 0; m < MEASURE_COUNT; m++) {
        const Histogram *histogram = &result->histograms[m];
        const bool is_shared = measure_source(m) != m &&
                               histogram->bins == result->histograms[measure_source(m)].bins &&
                               result->histograms[measure_source(m)].count > 0;
        EACH_VECTOR (lane, is_shared ? 0 : BIN_LANES) {
            Vector sum = splat(0);
            for (long i = 0; i < histogram->count; i++) {
                V(histogram->bins[i].lanes[lane]) = sum += V(histogram->bins[i].lanes[lane]);
            }
        }
    }
}

/* The knots' histograms are on the stack from `mark`. If there are more integrals to come, the
 * result's take their place. */
static void find_histograms(Integration *work, size_t mark, Integral *result)
{
    const Rule *rule = &work->rule;
    const Measure own = OWN_MEASURE[rule->axis];
    const size_t top = work->n_bins;
    rule_weigh_null(work);
    if (rule->axis == AXIS_R) {
        histograms_of_lines(work, result);
    }
    for (Measure m = 0; rule->axis != AXIS_R && m < own; m++) {
        const Measure source = rule->axis == AXIS_SHAPE ? measure_source(m) : m;
        Histogram *out = &result->histograms[m];
        if (rule->n_knots == 1) {
            *out = rule->knots->integral->histograms[source];
            out->offset += source != m ? out->per_unit * log(measure_factor(m, rule->knots->x)) : 0;
        } else {
            *out = (work->effort.histograms >> m & 1) != 0
                       ? mix_histograms(work, result->moments, m, source)
                       : histogram_new(work, 0, 0, 1, 0);
        }
    }
    result->histograms[own] = histogram_of_axis(work);
    if (rule->axis + 1 == AXIS_COUNT) {
        accumulate(result);
    }
    if (rule->axis == AXIS_SHAPE && rule->n_knots > 1 && is_free(work, AXIS_START)) {
        memmove(work->bins + mark, work->bins + top, (work->n_bins - top) * sizeof(Bin));
        work->n_bins -= top - mark;
        for (Measure m = 0; m <= own; m++) {
            result->histograms[m].bins -= top - mark;
        }
    }
}

#endif
