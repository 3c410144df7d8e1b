/* The moments of an integral, from those at its knots. */
#ifndef GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_TOTALS_H
#define GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_TOTALS_H

#include "em/models/production/quadrature/rule.h"

/* Adds the measures that are known at a knot of this axis, but not within it. */
static void complete_moments(Axis axis, const double at[AXIS_COUNT], double peak, Moments *moments)
{
    const Measure own = OWN_MEASURE[axis];
    const double per_k = production_peak_rate(at[AXIS_R], at[AXIS_SHAPE]) * peak;
    for (Measure m = axis == AXIS_R ? MEASURE_MSY : OWN_MEASURE[axis - 1] + 1; m < own; m++) {
        const Measure source = m == MEASURE_MSY ? MEASURE_K : measure_source(m);
        const double factor = m == MEASURE_MSY ? per_k : measure_factor(m, at[AXIS_SHAPE]);
        moments->mean[m] = factor * moments->mean[source];
        moments->variance[m] = factor * factor * moments->variance[source];
    }
    moments->mean[own] = at[axis];
    moments->variance[own] = 0;
}

/* The error that the knots bring. A peak between knots takes on their small errors; a large one
 * belongs to a slight knot, and counts only by that knot's own mass. Either counts for more where
 * F/Fmsy is above its mean. */
static double inherited_error(const Integration *work, size_t prior, const Moments *total)
{
    const Rule *rule = &work->rule;
    const Weighing *weighing = &rule->weighings[prior];
    const Prior *own = &work->priors[rule->axis][prior];
    double sum = 0;
    for (size_t i = 0; i < rule->n_knots; i++) {
        const Knot *knot = rule->knots + i;
        const Moments *moments = knot_moments(knot, prior);
        if (moments->log_mass == -INFINITY) {
            continue;
        }
        const double ratio = moments->mean[MEASURE_F_FMSY] / (total->mean[MEASURE_F_FMSY] + 1e-20);
        const double leverage = ratio > 1 ? (1 + ratio) / 2 : 1;
        sum += fabsf(weighing->weight[i]) * leverage *
               (moments->error < SMALL_ERROR ? moments->error : SMALL_ERROR);
        if (moments->error > SMALL_ERROR) {
            const double width = (knot[i + 1 < rule->n_knots].x - knot[-(i > 0)].x) / 2;
            const double log_prior = log_prior_near(own, knot->x);
            sum +=
                width * leverage *
                bounded_exp(moments->log_mass + log(moments->error) + log_prior - total->log_mass);
        }
    }
    return sum;
}

/* The integral over K has a kink at the r where the least K that survives passes the lower bound of
 * its prior. Under a thousandth of the mass, that cannot use up the tolerance. */
static bool has_kink(const Integration *work, size_t prior)
{
    const Rule *rule = &work->rule;
    for (size_t i = 0; i + 1 < rule->n_knots; i++) {
        if (rule->weighings[prior].mass[i] > 1e-3F &&
            knot_moments(&rule->knots[i], prior)->is_cut_off !=
                knot_moments(&rule->knots[i + 1], prior)->is_cut_off) {
            return true;
        }
    }
    return false;
}

static void take_lone_knot(Rule *rule, size_t prior, Moments *total)
{
    Weighing *weighing = &rule->weighings[prior];
    *total = *knot_moments(rule->knots, prior);
    if (rule->axis == AXIS_R && rule->knots->x < LEAST_TELLING_R) {
        const double r = fmax(rule->knots->x, 1e-12);
        Vector capped[2];
        capped_moments(rule->knots->line, splat((float)(F_FMSY_CAP * r)), capped);
        total->mean[MEASURE_F_FMSY] = capped[0][0] / r;
        total->variance[MEASURE_F_FMSY] = (capped[1][0] - capped[0][0] * capped[0][0]) / (r * r);
    }
    weighing->log_mass = total->log_mass;
    weighing->weight[0] = total->log_mass > -INFINITY ? 1 : 0;
}

static void weigh_moments(Rule *rule, size_t prior, Moments *total)
{
    const Weighing *weighing = &rule->weighings[prior];
    rule_weigh_knots(rule, prior);
    const Measure own = OWN_MEASURE[rule->axis];
    *total = (Moments){.log_mass = weighing->log_mass};
    if (total->log_mass == -INFINITY) {
        return;
    }
    double sum = 0;
    for (size_t i = 0; i < rule->n_knots; i++) {
        const Moments *moments = knot_moments(&rule->knots[i], prior);
        const double weight = weighing->weight[i];
        for (Measure m = 0; weight != 0 && m <= own; m++) {
            total->mean[m] += weight * moments->mean[m];
        }
        sum += weight;
    }
    for (Measure m = 0; m <= own; m++) {
        total->mean[m] /= sum;
    }
    for (size_t i = 0; i < rule->n_knots; i++) {
        const Moments *moments = knot_moments(&rule->knots[i], prior);
        const double weight = weighing->weight[i];
        for (Measure m = 0; weight != 0 && m <= own; m++) {
            const double gap = moments->mean[m] - total->mean[m];
            total->variance[m] += weight * (moments->variance[m] + gap * gap);
        }
    }
}

/* Under each prior. */
static void add_up_knots(Integration *work, Moments totals[SHARED_PRIORS])
{
    Rule *rule = &work->rule;
    if (rule->n_knots == 1) {
        for (size_t prior = 0; prior < work->n_priors; prior++) {
            take_lone_knot(rule, prior, &totals[prior]);
        }
        return;
    }
    for (size_t prior = 0; prior < work->n_priors; prior++) {
        weigh_moments(rule, prior, &totals[prior]);
    }
    if (rule->axis == AXIS_R) {
        add_up_harvest(work, totals);
    }
    for (size_t prior = 0; prior < work->n_priors; prior++) {
        Moments *total = &totals[prior];
        if (total->log_mass > -INFINITY) {
            total->error = rule->weighings[prior].total_error + inherited_error(work, prior, total);
            work->has_kink |= has_kink(work, prior);
        }
    }
}

#endif
