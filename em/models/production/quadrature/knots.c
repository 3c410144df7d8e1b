/* Where an axis begins, and the distribution of its own variable. */
#include "em/models/production/quadrature/integration.h"

/* The first knots are evenly spaced in z, about this far apart. That gives 15 or 16 for the paper's
 * priors on r, and 5 for its prior on p. */
static const double FIRST_SPACINGS[AXIS_COUNT] = {0.21, 0.18, 0.35};
/* Quantiles need about twice as many lines, and it is cheaper to begin with more than to add them.
 */
static const double FIRST_SPACING_FOR_QUANTILES = 0.14;
static const double MOST_FIRST[AXIS_COUNT] = {24, 8, 8};
static const double MOST_CROWDING[AXIS_COUNT] = {12, 3, 3}; /* which leaves room for refinement */
enum { FEWEST_FIRST = 4 };
/* Close bounds then add at most 12 knots for each prior, to the 288 that r can begin with. */
#define MOST_CROWDING_WITHIN_BOUNDS 3

/* The lowest bound of any prior, or end of their bulk, that is above x; or infinity. */
static double next_break(const Integration *work, Axis axis, const double bulk[2], double x)
{
    double next = bulk[0] > x ? bulk[0] : bulk[1] > x ? bulk[1] : INFINITY;
    for (size_t j = 0; j < work->n_priors; j++) {
        const Distribution *prior = &work->priors[axis][j].distribution;
        next = fmin(next, prior->lo > x ? prior->lo : prior->hi > x ? prior->hi : INFINITY);
    }
    return next;
}

/* A prior with close bounds has as many intervals between them as it would have alone. Otherwise
 * all its mass could be in one, which a check would repeat. */
static double spacing_within_bounds(const Integration *work, Axis axis, double lo, double hi)
{
    const double offset = AXIS_OFFSETS[axis];
    double range = INFINITY;
    for (size_t j = 0; j < work->n_priors; j++) {
        const Distribution *prior = &work->priors[axis][j].distribution;
        if (prior->lo <= lo && hi <= prior->hi) {
            range = fmin(range, log((prior->hi + offset) / (prior->lo + offset)));
        }
    }
    return range / FEWEST_FIRST / fmin(work->effort.crowding, MOST_CROWDING_WITHIN_BOUNDS);
}

size_t knots_first(const Integration *work, Axis axis, double *x)
{
    const double offset = AXIS_OFFSETS[axis];
    double bulk[2] = {INFINITY, -INFINITY};
    for (size_t j = 0; j < work->n_priors; j++) {
        bulk[0] = fmin(bulk[0], work->priors[axis][j].bulk[0]);
        bulk[1] = fmax(bulk[1], work->priors[axis][j].bulk[1]);
    }
    const double range = log((bulk[1] + offset) / (bulk[0] + offset));
    const bool is_for_quantiles = axis == AXIS_R && work->effort.histograms != 0;
    const double usual = is_for_quantiles ? FIRST_SPACING_FOR_QUANTILES : FIRST_SPACINGS[axis];
    const double crowding = fmin(work->effort.crowding, MOST_CROWDING[axis]);
    const double spacing =
        fmin(fmax(usual, range / MOST_FIRST[axis]), range / FEWEST_FIRST) / crowding;
    size_t count = 0;
    for (double lo = next_break(work, axis, bulk, -INFINITY); lo < INFINITY;) {
        const double hi = next_break(work, axis, bulk, lo);
        x[count++] = lo;
        /* A thorough search also covers the tails of r, where the data may be far likelier. */
        const bool is_bulk = lo >= bulk[0] && hi <= bulk[1];
        if (is_bulk || (axis == AXIS_R && work->effort.is_thorough && hi < INFINITY)) {
            const double length = log((hi + offset) / (lo + offset));
            const double step = is_bulk ? fmin(spacing, spacing_within_bounds(work, axis, lo, hi))
                                        : FIRST_SPACINGS[axis];
            const size_t pieces = (size_t)ceil(length / step - 0.01);
            for (size_t i = 1; i < pieces; i++) {
                x[count++] = lo + (lo + offset) * expm1(length * (double)i / (double)pieces);
            }
        }
        lo = hi;
    }
    return count;
}

/* The integral of the cubic through the densities at the cells. */
Cumulative rule_cumulative(const Rule *rule, size_t prior, size_t interval)
{
    const float *t = INTERVAL_AT;
    float d[INTERVAL_CELLS];
    for (size_t c = 0; c < INTERVAL_CELLS; c++) {
        d[c] = rule->weighings[prior].cell_mass[c][interval] / INTERVAL_WEIGHT[c];
    }
    /* Newton's divided differences, and then the powers of t. */
    for (size_t order = 1; order < INTERVAL_CELLS; order++) {
        for (size_t c = INTERVAL_CELLS - 1; c >= order; c--) {
            d[c] = (d[c] - d[c - 1]) / (t[c] - t[c - order]);
        }
    }
    for (size_t node = INTERVAL_CELLS - 1; node-- > 0;) {
        for (size_t c = node; c + 1 < INTERVAL_CELLS; c++) {
            d[c] -= t[node] * d[c + 1];
        }
    }
    return (Cumulative){{d[0], d[1] / 2, d[2] / 3, d[3] / 4}};
}

double rule_quantile(const Rule *rule, size_t prior, double probability)
{
    const float *mass = rule->weighings[prior].mass;
    if (rule->n_knots == 1) {
        return rule->knots->x;
    }
    size_t i = 0;
    for (; i + 2 < rule->n_knots && probability > mass[i]; i++) {
        probability -= mass[i];
    }
    const Cumulative cumulative = rule_cumulative(rule, prior, i);
    const float *c = cumulative.c;
    double t = 0.5;
    for (int bit = 2; bit < 24; bit++) {
        const double below = t * (c[0] + t * (c[1] + t * (c[2] + t * c[3])));
        t += ldexp(below < probability ? 1 : -1, -bit);
    }
    const Knot *knot = rule->knots + i;
    return knot->x + (knot->x + AXIS_OFFSETS[rule->axis]) * expm1(t * (knot[1].z - knot->z));
}
