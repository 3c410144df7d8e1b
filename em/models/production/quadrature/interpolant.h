/* Between two knots, the log mass and each mean follow the polynomial through the six nearest. The
 * lanes of a vector are intervals. */
#ifndef GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_INTERPOLANT_H
#define GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_INTERPOLANT_H

#include "em/models/production/quadrature/harvest.h"

/* A missing knot is put this many spans away, where it has no weight. */
#define FAR 1e6F

/* A log that stands for no mass, and still allows arithmetic. */
#define NO_MASS (-1e20F)

/* The knots by their places. */
typedef struct {
    Row step; /* in z, to the next place */
    Row log_mass;
    Row is_cut_off;
    Row mean[MEASURE_COUNT];
    Row harvest[2];
} Places;

/* Returns the highest log mass, which is taken off the others. */
static double gather_places(const Rule *rule, size_t prior, Places *places)
{
    const size_t n = rule->n_knots;
    double top = -INFINITY;
    for (size_t i = 0; i < n; i++) {
        const double log_mass = knot_moments(&rule->knots[i], prior)->log_mass;
        top = log_mass > top ? log_mass : top;
    }
    double z = 0;
    for (size_t place = padded(n - 1) + STENCIL; place-- > 0;) {
        const size_t i = knot_at_place(place, n);
        const Moments *moments = i < n ? knot_moments(&rule->knots[i], prior) : NULL;
        const bool is_alive = moments != NULL && moments->log_mass > -INFINITY;
        const double next = z;
        z = i < n ? rule->knots[i].z : next;
        places->step[place] = (float)(next - z);
        places->log_mass[place] = is_alive ? (float)(moments->log_mass - top) : NO_MASS;
        places->is_cut_off[place] = is_alive && moments->is_cut_off ? 1 : 0;
        for (Measure m = 0; m <= OWN_MEASURE[rule->axis]; m++) {
            places->mean[m][place] = is_alive ? (float)moments->mean[m] : 0;
        }
        float harvest[2] = {0};
        if (is_alive && rule->axis == AXIS_R) {
            line_harvest(rule->knots[i].line, harvest);
            places->mean[MEASURE_F_FMSY][place] = harvest[0];
        }
        places->harvest[0][place] = harvest[0];
        places->harvest[1][place] = harvest[1];
    }
    return top;
}

/* Lagrange's polynomials through knots at t, where the interval is from 0 to 1. */
INLINE void fill_basis(const Vector t[STENCIL], size_t i, Interpolant *known)
{
    Vector scales[STENCIL];
#pragma GCC unroll 6
    for (size_t k = 0; k < STENCIL; k++) {
        Vector product = splat(1);
#pragma GCC unroll 6
        for (size_t l = 0; l < STENCIL; l++) {
            product = l == k ? product : product * (t[k] - t[l]);
        }
        scales[k] = 1 / product;
    }
    for (size_t c = 0; c < INTERVAL_CELLS; c++) {
        Vector lower[STENCIL] = {splat(1)};
#pragma GCC unroll 6
        for (size_t k = 1; k < STENCIL; k++) {
            lower[k] = lower[k - 1] * (INTERVAL_AT[c] - t[k - 1]);
        }
        Vector upper = splat(1);
#pragma GCC unroll 6
        for (size_t k = STENCIL; k-- > 0;) {
            V(known->basis[k][c][i]) =
                where_less(t[k], splat(FAR / 2), lower[k] * upper * scales[k], splat(0));
            upper *= INTERVAL_AT[c] - t[k];
        }
    }
    /* The last term is that of the furthest knot, 2.7 spans away if they are even. Where they crowd
     * to one side there is trouble there, and it counts as that much nearer. */
    const Vector left = where_less(t[0], splat(0), -t[0] / 2, splat(1));
    const Vector right = where_less(splat(1), t[5], (t[5] - 1) / 2, splat(1));
    /* At an end of the axis all the knots are on one side, and no neighbour's error cancels it. */
    const Vector at_end =
        where_less(splat(0), vector_max(t[1] * (FAR / 2 - t[1]), -t[4]), splat(2), splat(1));
    const Vector per_reach = at_end / (0.3F + 2.4F * vector_min(vector_min(left, right), splat(1)));
    for (size_t k = 0; k < STENCIL; k++) {
        V(known->last_term[k][i]) = V(known->basis[k][1][i]) * (INTERVAL_AT[1] - t[k]) * per_reach;
    }
}

/* No peak rises faster than this, in log mass over z; what seems to is a jump. */
#define STEEPEST 1e4F

/* Needles have been met that rose by this log above the knot that showed them. */
#define LOG_NEEDLE 20.0F

/* A knot that stands above both its neighbours may be only on the flank of a needle. That is taken
 * to rise by the lesser step again; or, in a search, by LOG_NEEDLE if either step is over 1. */
INLINE Vector bound_needle(Vector step, Vector other, bool seeks_needles)
{
    const Vector lesser = vector_max(vector_min(step, other), splat(0));
    const Vector most = where_less(splat(1), vector_max(step, other),
                                   vector_max(lesser, splat(LOG_NEEDLE)), lesser);
    return seeks_needles ? where_less(splat(0), lesser, most, lesser) : lesser;
}

/* A peak can hide in an interval if the log mass f bends down at both its ends. Were f concave, the
 * lines through the neighbouring intervals would bound it; a Student's peak may rise three times as
 * far. Fills the most that f may be, and returns the concave rise. */
INLINE Vector bound_peak(const Vector t[STENCIL], const Vector f[STENCIL], bool seeks_needles,
                         Vector *most)
{
    const Vector rise = f[3] - f[2];
    const Vector left = vector_max((f[2] - f[1]) / -t[1] - rise, splat(0));
    const Vector right = vector_max(rise - (f[4] - f[3]) / (t[4] - 1), splat(0));
    const Vector has_left = where_less(t[1], splat(0), splat(1), splat(0));
    const Vector has_right = where_less(vector_abs(t[4] - FAR / 4 - 1), splat(FAR / 4),
                                        where_less(splat(1), t[4], splat(1), splat(0)), splat(0));
    const Vector a = where_less(splat(0), has_left, left, has_right * right) + 1e-9F;
    const Vector b = where_less(splat(0), has_right, right, has_left * left) + 1e-9F;
    const Vector at = b / (a + b);
    const Vector spike = vector_max(has_left * bound_needle(f[2] - f[1], -rise, seeks_needles),
                                    has_right * bound_needle(f[3] - f[4], rise, seeks_needles));
    *most = vector_max(vector_max(f[2], f[3]) + spike, f[2] + at * (rise + 3 * a));
    return vector_max(a * at, spike);
}

/* Toward the edge at which every stock collapses, lines lose their stocks from the top down, and so
 * have no more than their trend suggests. With no trend to go by, they may be as dense as any. */
INLINE Vector bound_beside_collapse(const Vector t[STENCIL], const Vector f[STENCIL])
{
    const Vector alive = vector_max(f[2], f[3]);
    const Vector behind = where_less(f[2], f[3], f[4], f[1]);
    const Vector distance = where_less(f[2], f[3], t[4] - 1, -t[1]);
    const Vector trend = alive + 3 * vector_max(alive - behind, splat(0)) / distance;
    const Vector most = where_less(vector_abs(distance - FAR / 4), splat(FAR / 4), trend, splat(0));
    return where_less(alive, splat(NO_MASS / 2), splat(NO_MASS), most + 1);
}

/* Knots this near each other, in spans, would magnify their errors; so only one of them is used. */
#define CROWDED 0.2F

INLINE void drop_crowded(Vector t[STENCIL])
{
    static const size_t order[STENCIL] = {2, 3, 1, 4, 0, 5};
#pragma GCC unroll 4
    for (size_t turn = 2; turn < STENCIL; turn++) {
        const size_t k = order[turn];
        Vector nearest = splat(1);
        for (size_t earlier = 0; earlier < turn; earlier++) {
            nearest = vector_min(vector_abs(t[k] - t[order[earlier]]), nearest);
        }
        t[k] = where_less(nearest, splat(CROWDED), splat(FAR * (float)(k + 1)), t[k]);
    }
}

INLINE void interpolate_means(const Rule *rule, const Places *places, size_t i,
                              Vector safety_factor, Interpolant *known)
{
    for (Measure m = 0; m <= OWN_MEASURE[rule->axis]; m++) {
        const float *mean = places->mean[m] + i;
        Vector term = splat(0);
        for (size_t k = 0; k < STENCIL; k++) {
            term = madd(V(known->last_term[k][i]), V(mean[k]) - V(mean[KNOTS_BEFORE]), term);
        }
        V(known->value[m][i]) = (V(mean[KNOTS_BEFORE]) + V(mean[KNOTS_BEFORE + 1])) / 2;
        V(known->value_doubt[m][i]) = safety_factor * vector_abs(term);
    }
}

/* Where the lower bound on K takes over from the collapse, it cuts off the stocks with the highest
 * F/Fmsy, whose mean falls as the log of the distance. No polynomial follows that; so in that
 * interval and the two beside it, the whole change between the knots is in doubt. */
INLINE void doubt_beside_kink(const Rule *rule, const Places *places, size_t i, Interpolant *known)
{
    const float *is_cut_off = places->is_cut_off + i + KNOTS_BEFORE;
    const float *mean = places->mean[MEASURE_F_FMSY] + i + KNOTS_BEFORE;
    const Vector earlier =
        where_less(splat(0), counting_from(i), V(is_cut_off[-1]), V(is_cut_off[0]));
    const Vector later = where_less(counting_from(i) + 2, splat((float)rule->n_knots),
                                    V(is_cut_off[2]), V(is_cut_off[1]));
    float *doubt = known->value_doubt[MEASURE_F_FMSY];
    V(doubt[i]) =
        vector_max(V(doubt[i]), vector_abs((later - earlier) * (V(mean[1]) - V(mean[0]))));
}

INLINE void interpolate_intervals(const Rule *rule, const Places *places, size_t i,
                                  bool seeks_needles, Interpolant *known)
{
    const Vector per_span = 1 / V(rule->span[i]);
    Vector t[STENCIL] = {0};
    t[1] = -V(places->step[i + 1]) * per_span;
    t[0] = t[1] - V(places->step[i]) * per_span;
    t[3] = splat(1);
    t[4] = 1 + V(places->step[i + 3]) * per_span;
    t[5] = t[4] + V(places->step[i + 4]) * per_span;
    const Vector first = V(places->log_mass[i + KNOTS_BEFORE]);
    const Vector second = V(places->log_mass[i + KNOTS_BEFORE + 1]);
    Vector log_masses[STENCIL];
    Vector f[STENCIL]; /* less the first */
    for (size_t k = 0; k < STENCIL; k++) {
        const Vector log_mass = where_less(counting_from(i) + 1.5F, splat((float)rule->n_knots),
                                           V(places->log_mass[i + k]), splat(NO_MASS));
        log_masses[k] = log_mass;
        const Vector is_missing =
            k == 2 || k == 3 ? splat(0) : vector_max(log_mass / NO_MASS, vector_abs(t[k]) / 1e4F);
        t[k] = where_less(is_missing, splat(0.5F), t[k], splat(FAR * (float)(k + 1)));
        f[k] =
            where_less(vector_min(log_mass, first), splat(NO_MASS / 2), splat(0), log_mass - first);
    }
    Vector most;
    const Vector rise = bound_peak(t, f, seeks_needles, &most);
    most = vector_min(most, vector_max(f[3], splat(0)) + STEEPEST * V(rule->span[i]));
    const Vector beside = bound_beside_collapse(t, log_masses);
    drop_crowded(t);
    fill_basis(t, i, known);
    const Vector is_whole =
        where_less(vector_min(first, second), splat(NO_MASS / 2), splat(0), splat(1));
    for (size_t c = 0; c < INTERVAL_CELLS; c++) {
        Vector sum = splat(0);
        for (size_t k = 0; k < STENCIL; k++) {
            sum = madd(V(known->basis[k][c][i]), f[k], sum);
        }
        sum = vector_min(sum, vector_max(f[3], splat(0)) + 1);
        V(known->log_mass[c][i]) = where_less(splat(0), is_whole, first + sum, splat(NO_MASS));
    }
    Vector doubt = splat(0);
    for (size_t k = 0; k < STENCIL; k++) {
        doubt = madd(V(known->last_term[k][i]), f[k], doubt);
    }
    /* Above r = 1 a stock overshoots, and the knots are less of a guide to what is between. */
    const Vector safety_factor =
        rule->axis == AXIS_R ? where_less(splat(1), V(rule->x[i]), splat(4), splat(1)) : splat(1);
    V(known->doubt[i]) = vector_min(safety_factor * vector_abs(doubt), splat(1));
    V(known->log_most[i]) = where_less(splat(0), is_whole, first + most, beside);
    V(known->log_cap[i]) = 1 + 30 * is_whole;
    const Vector hiding =
        vector_max(rise - 2, splat(0)) + vector_max(V(known->doubt[i]) - 0.3F, splat(0));
    V(known->hiding[i]) = where_less(splat(0), is_whole, hiding, splat(1));
    interpolate_means(rule, places, i, safety_factor, known);
    doubt_beside_kink(rule, places, i, known);
}

/* Where r more than doubles in an interval, its Gauss rule begins to fail on 1/r. */
INLINE void interpolate_harvest(const Rule *rule, const Places *places, size_t i,
                                Interpolant *known)
{
    for (size_t c = 0; c < INTERVAL_CELLS; c++) {
        const Vector per_r = 1 / vector_max(V(rule->cell_x[c][i]), splat(1e-12F));
        Vector sums[2] = {{0}};
        for (size_t k = 0; k < STENCIL; k++) {
            sums[0] = madd(V(known->basis[k][c][i]), V(places->harvest[0][i + k]), sums[0]);
            sums[1] = madd(V(known->basis[k][c][i]), V(places->harvest[1][i + k]), sums[1]);
        }
        V(known->harvest[0][c][i]) = sums[0] * per_r;
        V(known->harvest[1][c][i]) = sums[1] * per_r * per_r;
    }
    const Vector lo = V(rule->x[i]);
    const Vector hi = V(rule->x[i + 1]);
    const Vector per_r = where_less(lo, hi / 8, splat(4), splat(2)) / (lo + hi + 1e-12F);
    const Vector skew =
        where_less(lo, splat((float)LEAST_TELLING_R), splat(0), (hi - lo) * per_r / 2);
    const Vector fourth = skew * skew * skew * skew;
    V(known->value[MEASURE_F_FMSY][i]) =
        vector_min(V(known->value[MEASURE_F_FMSY][i]) * per_r, splat((float)F_FMSY_CAP));
    V(known->value_doubt[MEASURE_F_FMSY][i]) =
        V(known->value_doubt[MEASURE_F_FMSY][i]) * per_r +
        0.1F * fourth * fourth * V(known->value[MEASURE_F_FMSY][i]);
}

#endif
