/* The rule on an axis: from the integrals at its knots to the mass and the error of each interval
 * between them. The lanes of a vector are intervals. */
#ifndef GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_RULE_H
#define GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_RULE_H

#include "em/models/production/quadrature/interpolant.h"

/* The error of an integral, over that which the polynomials' last terms suggest. That is the error
 * with a knot fewer, and so is far too large while the terms fall fast. A last term of 1% says that
 * they do not, as at a kink. */
INLINE Vector caution_for(Vector doubt)
{
    return vector_min(madd(doubt, splat(40), splat(0.3F)), splat(0.7F));
}

/* The share of an interval's mass that its Gauss rule may miss, from the slope, the bend and the
 * third difference of the log density d at its cells. The first two are the rule's known errors for
 * an exponential and a normal density; the last is for a prior with a pole. */
INLINE Vector gauss_shortfall(const Vector d[INTERVAL_CELLS])
{
    const Vector slope = vector_clamp((d[3] - d[0]) / 12, -1, 1);
    const Vector bend = vector_clamp((d[1] + d[2] - d[0] - d[3]) / 12, -1, 1);
    const Vector third = vector_clamp(d[3] - d[0] - 2.533F * (d[2] - d[1]), -2, 2);
    const Vector square = slope * slope;
    const Vector fourth = square * square;
    return fourth * fourth + bend * bend * bend * bend + third * third / 2;
}

/* Fills the log densities at the cells, and each interval's log bound with the share of that which
 * is uncertain. */
INLINE void apply_prior(const Rule *rule, const Interpolant *known, const Prior *prior, size_t i,
                        Weighing *weighing, float *log_bound, float *uncertain)
{
    const Vector lo = V(rule->x[i]);
    const Vector hi = V(rule->x[i + 1]);
    const Vector middle = (lo + hi) / 2;
    const Vector outside =
        vector_max((float)prior->distribution.lo - middle, middle - (float)prior->distribution.hi);
    const Vector excluded =
        where_less(vector_max(outside, counting_from(i) + 1.5F - (float)rule->n_knots),
                   splat(FLT_MIN), splat(0), splat(NO_MASS));
    Vector most =
        log_prior_at(&prior->terms, vector_min(vector_max(splat((float)prior->median), lo), hi));
    Vector d[INTERVAL_CELLS];
    for (size_t c = 0; c < INTERVAL_CELLS; c++) {
        const Vector log_prior = log_prior_at(&prior->terms, V(rule->cell_x[c][i]));
        most = vector_max(log_prior, most);
        d[c] = log_prior + V(known->log_mass[c][i]);
        V(weighing->cell_mass[c][i]) = d[c] + excluded;
    }
    V(log_bound[i]) = most + V(known->log_most[i]) + excluded;
    V(uncertain[i]) = vector_min(gauss_shortfall(d) + V(known->hiding[i]), splat(1));
}

/* An interval counts for more where any measure is above its mean. */
static void find_errors(const Rule *rule, const Interpolant *known, const float *unseen,
                        Weighing *weighing)
{
    const size_t count = padded(rule->n_knots - 1);
    float per_mean[MEASURE_COUNT];
    for (Measure m = 0; m <= OWN_MEASURE[rule->axis]; m++) {
        per_mean[m] = 1 / (dot(weighing->mass, known->value[m], count) + 1e-20F);
    }
    EACH_VECTOR (i, count) {
        Vector leverage = splat(1);
        Vector in_values = splat(0);
        for (Measure m = 0; m <= OWN_MEASURE[rule->axis]; m++) {
            leverage = vector_max(V(known->value[m][i]) * per_mean[m], leverage);
            in_values = vector_max(V(known->value_doubt[m][i]) * per_mean[m], in_values);
        }
        const Vector in_knots =
            caution_for(V(known->doubt[i])) * madd(leverage, V(known->doubt[i]), in_values);
        V(weighing->error[i]) =
            madd(V(weighing->mass[i]), in_knots, vector_min(leverage, splat(1e6F)) * V(unseen[i]));
    }
    weighing->total_error = sum_of(weighing->error, count);
}

static void weigh_intervals(const Rule *rule, const Interpolant *known, const Prior *prior,
                            Weighing *weighing)
{
    const size_t count = padded(rule->n_knots - 1);
    Row log_bound;
    Row unseen;
    EACH_VECTOR (i, count) {
        apply_prior(rule, known, prior, i, weighing, log_bound, unseen);
    }
    float top = NO_MASS;
    for (size_t c = 0; c < INTERVAL_CELLS; c++) {
        top = larger(top, largest(weighing->cell_mass[c], count));
    }
    const bool has_mass = top > NO_MASS / 2;
    top = has_mass ? top : larger(largest(log_bound, count), NO_MASS / 4);
    EACH_VECTOR (i, count) {
        V(weighing->mass[i]) = splat(0);
        for (size_t c = 0; c < INTERVAL_CELLS; c++) {
            V(weighing->mass[i]) += V(weighing->cell_mass[c][i]) =
                exp_or_zero(V(weighing->cell_mass[c][i]) - top) * V(rule->cell_width[c][i]);
        }
    }
    const float total = sum_of(weighing->mass, count);
    const float scale = has_mass ? 1 / total : 1;
    EACH_VECTOR (i, count) {
        Vector width = splat(0);
        for (size_t c = 0; c < INTERVAL_CELLS; c++) {
            V(weighing->cell_mass[c][i]) *= scale;
            width += V(rule->cell_width[c][i]);
        }
        V(weighing->mass[i]) *= scale;
        V(unseen[i]) *=
            exp_or_zero(vector_min(V(log_bound[i]) - top, V(known->log_cap[i]))) * width * scale;
    }
    weighing->log_mass = has_mass ? known->top + top + logf(total) : -INFINITY;
    find_errors(rule, known, unseen, weighing);
}

static void place_cells(Rule *rule)
{
    const size_t n = rule->n_knots;
    const Knot *knots = rule->knots;
    for (size_t i = 0; i <= padded(n - 1); i++) {
        rule->x[i] = (float)knots[i < n ? i : n - 1].x;
        rule->span[i] = i + 1 < n ? (float)(knots[i + 1].z - knots[i].z) : 1;
    }
    EACH_VECTOR (i, padded(n - 1)) {
        const Vector base = V(rule->x[i]) + (float)AXIS_OFFSETS[rule->axis];
        for (size_t c = 0; c < INTERVAL_CELLS; c++) {
            const Vector beyond = base * vector_expm1(V(rule->span[i]) * INTERVAL_AT[c]);
            V(rule->cell_x[c][i]) = V(rule->x[i]) + beyond;
            V(rule->cell_width[c][i]) = (base + beyond) * V(rule->span[i]) * INTERVAL_WEIGHT[c];
        }
    }
}

/* The lines are the same under every prior. */
INLINE const Interpolant *rule_interpolant(const Rule *rule, size_t prior)
{
    return &rule->interpolants[rule->axis == AXIS_R ? 0 : prior];
}

static void rule_weigh(Integration *work, Axis axis, size_t n_knots)
{
    Rule *rule = &work->rule;
    rule->axis = axis;
    rule->knots = work->knots[axis];
    rule->n_knots = n_knots;
    if (n_knots == 1) {
        return;
    }
    place_cells(rule);
    for (size_t j = 0; j < work->n_priors; j++) {
        if (j == 0 || axis != AXIS_R) {
            Places places;
            rule->interpolants[j].top = gather_places(rule, j, &places);
            EACH_VECTOR (i, padded(n_knots - 1)) {
                interpolate_intervals(rule, &places, i, work->effort.seeks_needles,
                                      &rule->interpolants[j]);
                if (axis == AXIS_R) {
                    interpolate_harvest(rule, &places, i, rule->interpolants);
                }
            }
        }
        weigh_intervals(rule, rule_interpolant(rule, j), &work->priors[axis][j],
                        &rule->weighings[j]);
    }
}

/* The mean of anything is the sum over the knots of its mean there times the knot's weight. */
static void rule_weigh_knots(Rule *rule, size_t prior)
{
    const Interpolant *known = rule_interpolant(rule, prior);
    Weighing *weighing = &rule->weighings[prior];
    const size_t n = rule->n_knots;
    Row parts[STENCIL];
    EACH_VECTOR (i, padded(n)) {
        V(weighing->weight[i]) = splat(0);
    }
    EACH_VECTOR (i, padded(n - 1)) {
        for (size_t k = 0; k < STENCIL; k++) {
            Vector sum = splat(0);
            for (size_t c = 0; c < INTERVAL_CELLS; c++) {
                sum = madd(V(known->basis[k][c][i]), V(weighing->cell_mass[c][i]), sum);
            }
            V(parts[k][i]) = sum;
        }
    }
    for (size_t place = 0; place < n + 2 * KNOTS_BEFORE; place++) {
        float sum = 0;
        for (size_t k = 0; k < STENCIL; k++) {
            sum += place - k < n - 1 ? parts[k][place - k] : 0;
        }
        weighing->weight[knot_at_place(place, n)] += sum;
    }
}

#endif
