/* What the integrals in every variable share: a panel's mass and its error, the sum over panels,
 * and how a panel is divided. */
#ifndef GLAUCA_EM_PRODUCTION_QUADRATURE_PANEL_H
#define GLAUCA_EM_PRODUCTION_QUADRATURE_PANEL_H

#include "em/production/quadrature/series.h"

/* What is left out may weigh this much more in a mean than its own cells showed. */
#define LEVERAGE 10.0

/* The log of the share of the tolerance that a cell may hold and still be left out. With LEVERAGE
 * and a few such cells, it comes to a tenth. */
#define LOG_NEGLIGIBLE (-6.0)

/* A slight node may have more relative error, but no more than ten times: it still shapes the
 * interpolant of its panel. */
#define LEAST_WEIGHT 0.1

/* Below this relative error, an integral is good enough to set the scale for others. */
#define SETTLED 0.5

/* 1, or less for a log density that is below `log_slight`. */
INLINE double slightness(double log_density, double log_slight)
{
    return log_density < log_slight ? exp(log_density - log_slight) : 1;
}

INLINE Vector log_prior_at(const DensityTerms *terms, Vector x)
{
    const Vector log_x = terms->log_x != 0 ? vector_log(x) : x;
    const Vector z = ((terms->on_log_scale ? log_x : x) - (float)terms->centre) *
                     (float)(terms->sharpness * M_SQRT1_2);
    const Vector sum = (float)terms->log_x * log_x + (float)terms->linear * x - z * z;
    return terms->log_rest != 0 ? sum + (float)terms->log_rest * vector_log(1 - x) : sum;
}

/* False if every node has collapsed. Those that have take the lowest of the other values. */
INLINE bool curve_fit(const Integration *work, const double *log_values, size_t n, float exponent,
                      Curve *curve)
{
    double top = -INFINITY;
    double bottom = INFINITY;
    curve->collapsed = 0;
    for (size_t i = 0; i < n; i++) {
        top = log_values[i] > top ? log_values[i] : top;
        if (log_values[i] > -INFINITY) {
            bottom = log_values[i] < bottom ? log_values[i] : bottom;
        } else {
            curve->collapsed |= 1U << i;
        }
    }
    /* No polynomial follows a misfit that spans more than a hundredfold. */
    exponent = larger(exponent, (float)(top - bottom) / 4.6F);
    float misfit[MOST_NODES];
    EACH_VECTOR (i, n) {
        const Vector fall =
            (float)top - vector_max(from_doubles(log_values + i), splat((float)bottom));
        V(misfit[i]) = vector_exp(fall / exponent);
    }
    series_fit(work, misfit, n, &curve->misfit);
    curve->top = (float)top;
    curve->exponent = exponent;
    curve->error = series_error(&curve->misfit) + FLT_EPSILON * curve->misfit.c[0];
    curve->caution = series_caution(&curve->misfit);
    return top > -INFINITY;
}

/* From the first n terms: the log likelihood less its top, and a bound on the error of that. */
INLINE Vector curve_at(const Curve *curve, size_t n, Vector at, Vector *doubt)
{
    const Vector misfit =
        vector_max(chebyshev(curve->misfit.c, n, at), splat(smaller(curve->error, 0.5F)));
    const Vector share = curve->error / misfit;
    *doubt = curve->exponent * share / vector_max(1 - share, splat(0.25F));
    return -curve->exponent * vector_log(misfit);
}

/* A panel's density at the points of its Gauss rule. */
typedef struct {
    float log_density[AXIS_CELLS + 2]; /* from the second element, less the curve's top */
    float doubt[AXIS_CELLS];
    float leverage[AXIS_CELLS]; /* the most that any measure is there, over its mean */
    float width[AXIS_CELLS];
} Cells;

/* Fills each cell's share of the mass, and returns the log of the whole. */
INLINE double cells_weigh(Cells *cells, size_t count, const Curve *curve, float *mass)
{
    const float *log_density = cells->log_density + 1;
    const float top = largest(log_density, count);
    EACH_VECTOR (i, count) {
        V(mass[i]) = vector_exp(V(log_density[i]) - top);
        V(cells->leverage[i]) = splat(1);
    }
    const float total = dot(mass, cells->width, count);
    EACH_VECTOR (i, count) {
        V(mass[i]) *= V(cells->width[i]) * (1 / total);
    }
    return curve->top + top + logf(total);
}

/* Fills the log of the most that each cell could weigh in any mean, and returns the log of the
 * error in the mass. Where the density bends too sharply for the cells to follow, a peak may hide
 * between them. */
INLINE double cells_bound(Cells *cells, size_t count, const Curve *curve, const float *mass,
                          float *log_bound)
{
    /* The interpolant's error changes sign at each node, and so cancels only over a density that
     * spans several. For a normal one that spans k, exp(-0.39 k^2) of it is left; half that rate
     * allows for skew. */
    const float spanned = (float)curve->misfit.n / ((float)count * dot(mass, mass, count));
    const float caution =
        larger(curve->caution, 0.6F * vector_exp(splat(-0.2F * spanned * spanned))[0]);
    float *log_density = cells->log_density + 1;
    log_density[-1] = log_density[0];
    log_density[count] = log_density[count - 1];
    float uncertain[AXIS_CELLS];
    EACH_VECTOR (i, count) {
        const Vector here = V(log_density[i]);
        const Vector bend = 2 * here - V(cells->log_density[i]) - V(log_density[i + 1]);
        const Vector hidden = vector_max(bend / 2 - 1.5F, splat(0));
        const Vector share = caution * V(cells->doubt[i]) + hidden;
        V(uncertain[i]) = curve->collapsed != 0 ? splat(1) : vector_min(share, splat(1));
        V(log_bound[i]) = here + 2 * V(cells->doubt[i]) + hidden +
                          vector_log(V(cells->width[i]) * V(cells->leverage[i]));
    }
    const float top = largest(log_bound, count);
    float bound[AXIS_CELLS];
    EACH_VECTOR (i, count) {
        V(bound[i]) = vector_exp(V(log_bound[i]) - top);
        V(log_bound[i]) += (float)curve->top;
    }
    return curve->top + top + logf(dot(bound, uncertain, count));
}

/* The larger of the error in its density, and a relative one. */
INLINE void part_set_error(Part *part, double log_error, float relative)
{
    const double other = part->moments.log_mass + logf(relative + FLT_EPSILON);
    part->log_error = log_error > other ? log_error : other;
}

/* The Gauss rule's own relative error. It is exact to twice the degree of its highest terms, so for
 * a smooth density the error is about their square. Where F/Fmsy meets its cap there is a kink,
 * which costs a 24th of the change in slope on average, or more where the cells are coarse.
 * `f_ratio` needs room for one more. */
INLINE float rule_error(const GaussRule *rule, const float *mass, float *f_ratio, size_t count)
{
    const float cap = 0.9F * (float)F_FMSY_CAP;
    float kinks[AXIS_CELLS];
    f_ratio[count] = f_ratio[count - 1];
    EACH_VECTOR (i, count) {
        const Vector higher = vector_max(V(f_ratio[i]), V(f_ratio[i + 1]));
        const Vector lower = vector_min(V(f_ratio[i]), V(f_ratio[i + 1]));
        V(kinks[i]) = where_less(splat(cap), higher,
                                 (higher - lower) * vector_min(higher / lower, splat(4)), splat(0));
    }
    const float even = dot(mass, rule->null[0], count);
    const float odd = dot(mass, rule->null[1], count);
    return even * even + odd * odd +
           dot(mass, kinks, count) / (24.0F * dot(mass, f_ratio, count) + FLT_MIN);
}

/* `cv2` is that within each cell, or NULL. */
INLINE void find_moments(const float *mass, const float *values, const float *cv2, size_t count,
                         Measure measure, Cells *cells, Moments *moments)
{
    const float mean = dot(mass, values, count) + FLT_MIN;
    float squares[AXIS_CELLS];
    EACH_VECTOR (i, count) {
        const Vector ratio = vector_min(V(values[i]) * (1 / mean), splat(1e15F));
        const Vector within = cv2 != NULL ? ratio * ratio * V(cv2[i]) : splat(0);
        V(cells->leverage[i]) = vector_max(ratio, V(cells->leverage[i]));
        V(squares[i]) = madd(ratio - 1, ratio - 1, within);
    }
    moments->mean[measure] = mean;
    moments->cv2[measure] = dot(mass, squares, count);
}

INLINE void part_empty(Part *part, double log_error)
{
    part->moments.log_mass = -INFINITY;
    part->log_error = log_error;
}

/* Fills each part's share of the total. */
INLINE void parts_add(const Part *const *parts, size_t count, Measure n_measures, double *shares,
                      Moments *total)
{
    double top = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        top = parts[i]->moments.log_mass > top ? parts[i]->moments.log_mass : top;
    }
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        const double log_mass = parts[i]->moments.log_mass;
        shares[i] = log_mass == -INFINITY ? 0 : log_mass == top ? 1 : exp(log_mass - top);
        sum += shares[i];
    }
    total->log_mass = sum == 1 ? top : top + log(sum);
    total->error = total->roughness = 0;
    for (Measure m = 0; m < n_measures; m++) {
        total->mean[m] = total->cv2[m] = 0;
    }
    for (size_t i = 0; i < count; i++) {
        const Moments *own = &parts[i]->moments;
        if (shares[i] > 0) {
            shares[i] /= sum;
            total->error += shares[i] * own->error;
            total->roughness += shares[i] * own->roughness;
            for (Measure m = 0; m < n_measures; m++) {
                total->mean[m] += shares[i] * own->mean[m];
                total->cv2[m] += shares[i] * own->mean[m] * own->mean[m] * (1 + own->cv2[m]);
            }
        }
    }
    for (Measure m = 0; sum > 0 && m < n_measures; m++) {
        total->cv2[m] = total->cv2[m] / (total->mean[m] * total->mean[m]) - 1;
    }
}

/* The relative error that a part brings to any mean, if the whole mass were exp(log_whole). */
INLINE double part_error(const Part *part, const Moments *total, Measure n_measures,
                         double log_whole)
{
    double leverage = part->moments.log_mass > -INFINITY ? 1 : LEVERAGE;
    for (Measure m = 0; part->moments.log_mass > -INFINITY && m < n_measures; m++) {
        if (part->moments.mean[m] > leverage * total->mean[m]) {
            leverage = part->moments.mean[m] / total->mean[m];
        }
    }
    const double excess = part->log_error - log_whole;
    return part->log_error > -INFINITY ? leverage * exp(excess < 500 ? excess : 500) : 0;
}

/* A bound can come from a poor interpolant, so a dormant panel is also taken to hold what the end
 * of its neighbour suggests. That end cell is about a twentieth as wide as one in the middle. */
INLINE void part_note_neighbour(Part *dormant, float log_end_bound)
{
    dormant->log_error = fmax(dormant->log_error, log_end_bound + log(20));
}

/* A share of a panel's range. */
typedef struct {
    double lo, hi;
    PanelState state;
} Piece;

typedef struct {
    Piece items[3];
    size_t count;
} Pieces;

INLINE void pieces_add(Pieces *pieces, double lo, double hi, PanelState state)
{
    if (lo < hi) {
        pieces->items[pieces->count++] = (Piece){lo, hi, state};
    }
}

/* Widens a window to take in every cell that could hold more than exp(log_least). */
INLINE void window_include(Piece *window, const GaussRule *rule, const float *log_bound,
                           size_t count, double log_least)
{
    size_t first = 0;
    size_t end = count;
    while (first < end && log_bound[first] < log_least) {
        first++;
    }
    while (first < end && log_bound[end - 1] < log_least) {
        end--;
    }
    if (first < end) {
        window->lo = fmin(window->lo, first > 0 ? rule->at[first - 1] : 0);
        window->hi = fmax(window->hi, end < count ? rule->at[end] : 1);
    }
}

#define NO_WINDOW ((Piece){1, 0, PANEL_PENDING})

/* Narrowing to it then gains more than halving the panel, for the same number of nodes. */
INLINE bool window_is_narrow(Piece window)
{
    return window.lo < window.hi && window.hi - window.lo < 0.7;
}

/* At the first edge of a collapse if there is one; or else around a narrow window; or in half. */
INLINE Pieces panel_divide(const Integration *work, const Curve *curve, Piece window)
{
    Pieces pieces = {.count = 0};
    const unsigned collapsed = curve->collapsed;
    if (collapsed != 0) {
        const size_t n = curve->misfit.n;
        size_t i = 0;
        while ((collapsed >> i & 1) == (collapsed >> (i + 1) & 1)) {
            i++;
        }
        const float *at = work->node_at[n];
        pieces_add(&pieces, 0, (collapsed & 1) != 0 ? 0 : at[i], PANEL_PENDING);
        pieces_add(&pieces, at[i], at[i + 1], PANEL_PENDING);
        const bool is_rest_collapsed = collapsed >> (i + 1) == (1U << (n - i - 1)) - 1;
        pieces_add(&pieces, is_rest_collapsed ? 1 : at[i + 1], 1, PANEL_PENDING);
    } else if (window_is_narrow(window)) {
        pieces_add(&pieces, window.lo, window.hi, PANEL_PENDING);
        pieces_add(&pieces, 0, window.lo, PANEL_DORMANT);
        pieces_add(&pieces, window.hi, 1, PANEL_DORMANT);
    } else {
        pieces_add(&pieces, 0, 0.5, PANEL_PENDING);
        pieces_add(&pieces, 0.5, 1, PANEL_PENDING);
    }
    return pieces;
}

/* The log of the most that a piece could hold. Its cells fall away from the window, so four times
 * the largest is ample. */
INLINE double piece_bound(Piece piece, const GaussRule *rule, const float *log_bound, size_t count)
{
    Vector most = splat(-INFINITY);
    EACH_VECTOR (i, count) {
        const Vector at = V(rule->at[i]);
        const Vector beyond = vector_max((float)piece.lo - at, at - (float)piece.hi);
        most = where_less(splat(0), beyond, most, vector_max(V(log_bound[i]), most));
    }
    return largest_lane(most) + log(4);
}

#endif
