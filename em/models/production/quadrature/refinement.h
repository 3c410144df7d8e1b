/* Where an axis needs more knots: first for its means, and then for its quantiles. */
#ifndef GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_REFINEMENT_H
#define GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_REFINEMENT_H

#include "em/models/production/quadrature/rule.h"
#include "em/models/production/quadrature/settle.h"

/* The share of the tolerance that the free axes may use between them. */
#define AXES_SHARE (1 - LINE_SHARE)

/* An interval is no longer halved once floats could not tell its cells apart. */
#define LEAST_SPAN 2e-6

/* The knots of one integral, and those that are about to join them. */
typedef struct {
    Axis axis;
    double at[AXIS_COUNT];
    size_t n_knots, n_new;
    Knot new[MOST_KNOTS]; /* in rising order */
} Progress;

static Knot *add_knot(Integration *work, Progress *progress, double x)
{
    const Axis axis = progress->axis;
    const size_t slot = progress->n_knots + progress->n_new;
    Knot *knot = &progress->new[progress->n_new++];
    *knot = (Knot){x, log(x + AXIS_OFFSETS[axis]), axis == AXIS_R ? &work->lines[slot] : NULL,
                   axis == AXIS_R ? NULL : &work->integrals[axis - 1][slot]};
    if (axis == AXIS_R) {
        memcpy(knot->line->at, progress->at, sizeof progress->at);
        knot->line->at[AXIS_R] = x;
        knot->line->stands_alone = false;
    }
    return knot;
}

/* Of the axes from this one outward. */
static double log_prior_from(const Integration *work, Axis from, size_t prior,
                             const double at[AXIS_COUNT])
{
    double sum = 0;
    for (Axis axis = from; axis < AXIS_COUNT; axis++) {
        sum += is_free(work, axis) ? log_prior_near(&work->priors[axis][prior], at[axis]) : 0;
    }
    return sum;
}

/* The least K of a line at a share t of an interval, from those of its stencil. */
static void guess_between(const Integration *work, size_t interval, float t, Line *line)
{
    const Rule *rule = &work->rule;
    const Interpolant *known = rule->interpolants;
    float cardinals[INTERVAL_CELLS];
    for (size_t c = 0; c < INTERVAL_CELLS; c++) {
        cardinals[c] = cell_cardinal(c, splat(t))[0];
    }
    double guess = 0;
    double doubt = 0;
    for (size_t k = 0; k < STENCIL; k++) {
        const size_t knot = knot_at_place(interval + k, rule->n_knots);
        const Line *other = rule->knots[knot < rule->n_knots ? knot : interval].line;
        const double least = (other->collapses + other->survives) / 2;
        for (size_t c = 0; c < INTERVAL_CELLS; c++) {
            guess += least * cardinals[c] * known->basis[k][c][interval];
        }
        doubt += least * known->last_term[k][interval];
    }
    line_expect_nothing(work, line);
    if (guess > 0 && fabs(doubt) < 0.2 * guess) {
        line->guess = guess;
        line->spread = fabs(doubt / guess);
    }
    const Line *a = rule->knots[interval].line;
    const Line *b = rule->knots[interval + 1].line;
    const bool is_smooth = known->doubt[interval] < 0.1 && known->hiding[interval] == 0;
    if (is_smooth && fmax(a->moments.error, b->moments.error) < SMALL_ERROR) {
        line_expect_between(work, a, b, line);
    }
}

/* If the error is more than is allowed, halves each interval that brings 0.3 of that, unless the
 * worst brings a hundred times more; and the worst in any case. */
static void cut_for_means(const Weighing *weighing, size_t count, double allowed, float *pieces)
{
    if (!(weighing->total_error > allowed)) {
        return;
    }
    const float worst = largest(weighing->error, padded(count));
    const float least = smaller(worst, larger((float)(allowed * 0.3), worst * 0.01F));
    EACH_VECTOR (i, count) {
        V(pieces[i]) = where_less(V(weighing->error[i]), splat(least), V(pieces[i]), splat(2));
    }
}

/* For each interval of r: how far its lines' ridges move, in the log of K or of MSY, and how far
 * they are from overlapping. */
typedef struct {
    Row movement, separation;
} Drift;

/* A ridge thinner than twice the limit on a quantile's error counts as that wide. */
#define THINNEST_RIDGE 0.02F

static void find_drift(const Integration *work, Drift *drift)
{
    const Rule *rule = &work->rule;
    for (size_t i = 0; i < rule->n_knots; i++) {
        line_find_ridge(work, rule->knots[i].line);
    }
    for (size_t i = 0; i < padded(rule->n_knots - 1); i++) {
        const Line *a = rule->knots[i + 1 < rule->n_knots ? i : 0].line;
        const Line *b = rule->knots[i + 1 < rule->n_knots ? i + 1 : 0].line;
        drift->movement[i] = b->ridge.log_k - a->ridge.log_k;
        drift->separation[i] = smaller(a->ridge.width, b->ridge.width);
    }
    EACH_VECTOR (i, padded(rule->n_knots - 1)) {
        const Vector in_r = vector_log(vector_min(V(rule->x[i + 1]) / V(rule->x[i]), splat(8)));
        const Vector in_k = vector_clamp(V(drift->movement[i]), -1, 1);
        V(drift->movement[i]) = vector_max(vector_abs(in_k), vector_abs(in_k + in_r));
        V(drift->separation[i]) =
            V(drift->movement[i]) / vector_max(V(drift->separation[i]), splat(THINNEST_RIDGE));
    }
}

/* The steps that each interval of r should be cut into, times their size. Lines that overlap need
 * only their share of the normal scores. Those that do not are each a spike in the histogram, and
 * need more, unless they hold under 0.2% of the mass. The factors gave the fewest lines at which
 * the study and the hard sweep pass the audit. */
INLINE Vector spacing_for_lines(const Drift *drift, size_t i, Vector mass, Vector scores)
{
    const Vector moves = vector_min(V(drift->movement[i]) * 3, mass * 180);
    return vector_max(vector_min(V(drift->separation[i]) * 3, vector_max(scores, moves)), scores);
}

/* An outer axis has few knots, so an interval is halved if its density changes sixfold. */
INLINE Vector halve_if_steep(const Weighing *weighing, size_t i, Vector pieces)
{
    Vector least = splat(INFINITY);
    Vector most = splat(0);
    for (size_t c = 0; c < INTERVAL_CELLS; c++) {
        least = vector_min(V(weighing->cell_mass[c][i]) / INTERVAL_WEIGHT[c], least);
        most = vector_max(V(weighing->cell_mass[c][i]) / INTERVAL_WEIGHT[c], most);
    }
    return where_less(vector_max(6 * least, splat(0.02F)), most, vector_max(pieces, splat(2)),
                      pieces);
}

/* No interval is to span more than `step` in normal scores. The normal density is about
 * 0.4 (4 P (1 - P))^0.75 where the probability is P; tails beyond 0.4% count as if they were there.
 */
static void cut_for_quantiles(const Rule *rule, const Weighing *weighing, const Drift *drift,
                              float step, float *pieces)
{
    const size_t count = rule->n_knots - 1;
    Row middles;
    float below = 0;
    for (size_t i = 0; i < padded(count); i++) {
        middles[i] = below + weighing->mass[i] / 2;
        below += weighing->mass[i];
    }
    EACH_VECTOR (i, count) {
        const Vector mass = V(weighing->mass[i]);
        const Vector root =
            vector_sqrt(vector_max(4 * V(middles[i]) * (1 - V(middles[i])), splat(0.015F)));
        const Vector scores = mass / (0.4F * root * vector_sqrt(root));
        const Vector wanted = rule->axis == AXIS_R
                                  ? spacing_for_lines(drift, i, mass, scores) / step
                                  : halve_if_steep(weighing, i, scores / step);
        V(pieces[i]) = vector_max(wanted, V(pieces[i]));
    }
}

/* How much more than the usual error this integral may have, for being slight beside others. */
static double axis_slack(Integration *work, const Progress *progress, size_t prior)
{
    Axis outer = progress->axis + 1;
    while (outer < AXIS_COUNT && !is_free(work, outer)) {
        outer++;
    }
    const Weighing *weighing = &work->rule.weighings[prior];
    if (outer == AXIS_COUNT || weighing->log_mass == -INFINITY) {
        return 1;
    }
    const double log_density =
        weighing->log_mass + log_prior_from(work, outer, prior, progress->at);
    double *best = &work->best[outer][prior];
    *best = weighing->total_error < SETTLED ? fmax(*best, log_density) : *best;
    return slack_for(*best - log_density - log1p(weighing->total_error) - work->effort.narrowness);
}

typedef enum { FOR_MEANS, FOR_QUANTILES } Purpose;

/* Cuts an interval into 2 or 4. The quantiles of MSY and F/Fmsy want knots that are even in log r.
 */
static void cut_interval(Integration *work, Progress *progress, size_t interval, size_t pieces,
                         Purpose purpose)
{
    const Axis axis = progress->axis;
    const Knot *knot = work->rule.knots + interval;
    double offset = AXIS_OFFSETS[axis];
    if (axis == AXIS_R && purpose == FOR_QUANTILES) {
        offset = knot->x < knot[1].x / 8 ? knot[1].x / 8 : 0;
    }
    double ratio = sqrt((knot[1].x + offset) / (knot->x + offset));
    ratio = pieces > 2 ? sqrt(ratio) : ratio;
    double shifted = knot->x + offset;
    for (size_t i = 1; i < pieces; i++) {
        shifted *= ratio;
        const Knot *made = add_knot(work, progress, shifted - offset);
        if (axis == AXIS_R) {
            guess_between(work, interval, (float)(made->z - knot->z) / work->rule.span[interval],
                          made->line);
        }
    }
}

/* A knot at an end of the axis of p has a third of the usual weight, so its lines may be sparser.
 */
static float quantile_step(const Integration *work, const Progress *progress, double slack)
{
    const Distribution *shape = &work->priors[AXIS_SHAPE]->distribution;
    const double p = progress->at[AXIS_SHAPE];
    const bool is_at_end =
        progress->axis == AXIS_R && is_free(work, AXIS_SHAPE) && (p == shape->lo || p == shape->hi);
    return (float)(work->effort.steps[progress->axis] * sqrt(slack) * (is_at_end ? 1.25 : 1));
}

INLINE bool has_room_for_knots(const Integration *work)
{
    return work->years_left > 0 && work->n_bins <= POOL_BINS / 8 * 7 &&
           work->n_panels + 4 * LINE_BATCH <= MOST_PANELS;
}

/* Adds the knots that any of the priors wants. */
static void choose_knots(Integration *work, Progress *progress, Purpose purpose)
{
    const Axis axis = progress->axis;
    const Rule *rule = &work->rule;
    const size_t count = progress->n_knots - 1;
    if (count == 0 || !has_room_for_knots(work)) {
        return;
    }
    Row pieces;
    EACH_VECTOR (i, count) {
        V(pieces[i]) = splat(1);
    }
    Drift drift;
    if (axis == AXIS_R && purpose == FOR_QUANTILES) {
        find_drift(work, &drift);
    }
    for (size_t j = 0; j < work->n_priors; j++) {
        const double slack = axis_slack(work, progress, j);
        if (purpose == FOR_MEANS) {
            const double allowed = slack * AXES_SHARE * work->effort.tolerance;
            cut_for_means(&rule->weighings[j], count, allowed / __builtin_popcount(work->free_axes),
                          pieces);
        } else {
            cut_for_quantiles(rule, &rule->weighings[j], &drift,
                              quantile_step(work, progress, slack), pieces);
        }
    }
    for (size_t i = 0; i < count && progress->n_knots + progress->n_new + 3 <= MOST_KNOTS; i++) {
        if (pieces[i] > 1 && rule->span[i] > LEAST_SPAN) {
            cut_interval(work, progress, i, axis == AXIS_R && pieces[i] > 2 ? 4 : 2, purpose);
        }
    }
}

#endif
