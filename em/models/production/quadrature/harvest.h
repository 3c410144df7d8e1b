/* The mean of F/Fmsy over r. It is min(a/r, cap), where a changes slowly with r; so what is
 * interpolated between lines is min(a, cap r), and the cells divide that by their own r. */
#ifndef GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_HARVEST_H
#define GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_HARVEST_H

#include "em/models/production/quadrature/series.h"

/* The means of min(a, most) and of its square, over a line. */
INLINE void capped_moments(const Line *line, Vector most, Vector moments[2])
{
    moments[0] = moments[1] = splat(0);
    for (const Panel *panel = line->panels; panel != NULL; panel = panel->next) {
        Vector sums[2][4] = {{{0}}}; /* several chains, for speed */
        for (size_t i = 0; panel->share > 0 && i < PANEL_CELLS; i += 4) {
#pragma GCC unroll 4
            for (size_t j = 0; j < 4; j++) {
                const Vector capped = vector_min(splat(panel->rate[i + j]), most);
                const Vector weighted = panel->mass[i + j] * capped;
                sums[0][j] += weighted;
                sums[1][j] = madd(weighted, capped, sums[1][j]);
            }
        }
        for (size_t k = 0; k < 2; k++) {
            moments[k] +=
                (float)panel->share * (sums[k][0] + sums[k][1] + (sums[k][2] + sums[k][3]));
        }
    }
}

/* The same two as they are interpolated, with the cap that the line itself used. */
INLINE void line_harvest(const Line *line, float moments[2])
{
    const double r = line->at[AXIS_R] > LEAST_TELLING_R ? line->at[AXIS_R] : LEAST_TELLING_R;
    const double mean = line->moments.mean[MEASURE_F_FMSY];
    moments[0] = (float)(r * mean);
    moments[1] = (float)(r * r * (line->moments.variance[MEASURE_F_FMSY] + mean * mean));
}

/* The cubic that is 1 at one cell of an interval, and 0 at the others. */
INLINE Vector cell_cardinal(size_t cell, Vector t)
{
    Vector product = splat(1);
    for (size_t c = 0; c < INTERVAL_CELLS; c++) {
        product = c == cell
                      ? product
                      : product * (t - INTERVAL_AT[c]) * (1 / (INTERVAL_AT[cell] - INTERVAL_AT[c]));
    }
    return product;
}

/* A fine rule on one interval, whose points are at the fourth powers of even steps. */
enum { FINE_POINTS = 64 };
typedef struct {
    float r[FINE_POINTS], width[FINE_POINTS], log_mass[FINE_POINTS];
    float moments[2][FINE_POINTS]; /* of F/Fmsy */
} FineRule;

INLINE void fill_fine_rule(const Rule *rule, size_t interval, FineRule *fine)
{
    const Interpolant *known = rule->interpolants;
    const float base = rule->x[interval] + (float)AXIS_OFFSETS[AXIS_R];
    EACH_VECTOR (i, FINE_POINTS) {
        const Vector s = (counting_from(i) + 0.5F) / FINE_POINTS;
        const Vector t = s * s * s * s;
        const Vector beyond = base * vector_expm1(t * rule->span[interval]);
        const Vector r = V(fine->r[i]) = rule->x[interval] + beyond;
        V(fine->width[i]) = s * s * s * (base + beyond);
        Vector cardinals[INTERVAL_CELLS];
        Vector log_mass = splat(0);
        for (size_t c = 0; c < INTERVAL_CELLS; c++) {
            cardinals[c] = cell_cardinal(c, t);
            log_mass +=
                cardinals[c] * (known->log_mass[c][interval] - known->log_mass[0][interval]);
        }
        V(fine->log_mass[i]) = log_mass;
        Vector sums[2] = {{0}};
        for (size_t k = 0; k < STENCIL; k++) {
            const size_t knot = knot_at_place(interval + k, rule->n_knots);
            Vector weight = splat(0);
            for (size_t c = 0; c < INTERVAL_CELLS; c++) {
                weight = madd(splat(known->basis[k][c][interval]), cardinals[c], weight);
            }
            Vector moments[2];
            capped_moments(rule->knots[knot % rule->n_knots].line, (float)F_FMSY_CAP * r, moments);
            sums[0] = madd(weight, moments[0], sums[0]);
            sums[1] = madd(weight, moments[1], sums[1]);
        }
        V(fine->moments[0][i]) = sums[0] / r;
        V(fine->moments[1][i]) = sums[1] / r / r;
    }
}

/* Adds the interval's part of the two moments, under one prior. */
INLINE void add_fine_rule(const FineRule *fine, const Prior *prior, float mass, double moments[2])
{
    float weights[FINE_POINTS];
    EACH_VECTOR (i, FINE_POINTS) {
        V(weights[i]) = V(fine->log_mass[i]) + log_prior_at(&prior->terms, V(fine->r[i]));
    }
    const float top = largest(weights, FINE_POINTS);
    EACH_VECTOR (i, FINE_POINTS) {
        V(weights[i]) = exp_or_zero(V(weights[i]) - top) * V(fine->width[i]);
    }
    const float scale = mass / sum_of(weights, FINE_POINTS);
    for (size_t k = 0; k < 2; k++) {
        moments[k] += scale * dot(weights, fine->moments[k], FINE_POINTS);
    }
}

/* Replaces what the knots' weights made of F/Fmsy. Below LEAST_TELLING_R, 1/r rises too sharply for
 * an interval's own cells, and the lines there used another cap; so every interval that such a line
 * serves has the fine rule. */
static void add_up_harvest(Integration *work, Moments totals[SHARED_PRIORS])
{
    Rule *rule = &work->rule;
    Interpolant *known = rule->interpolants;
    double moments[SHARED_PRIORS][2] = {{0}};
    for (size_t i = 0; i + 1 < rule->n_knots &&
                       rule->x[i > KNOTS_BEFORE ? i - KNOTS_BEFORE : 0] < LEAST_TELLING_R;
         i++) {
        FineRule fine;
        fill_fine_rule(rule, i, &fine);
        for (size_t j = 0; j < work->n_priors; j++) {
            if (rule->weighings[j].mass[i] > 0) {
                add_fine_rule(&fine, &work->priors[AXIS_R][j], rule->weighings[j].mass[i],
                              moments[j]);
            }
        }
        for (size_t c = 0; c < INTERVAL_CELLS; c++) {
            known->harvest[0][c][i] = known->harvest[1][c][i] = 0;
        }
    }
    for (size_t j = 0; j < work->n_priors; j++) {
        for (size_t c = 0; c < INTERVAL_CELLS; c++) {
            for (size_t k = 0; k < 2; k++) {
                moments[j][k] += dot(rule->weighings[j].cell_mass[c], known->harvest[k][c],
                                     padded(rule->n_knots - 1));
            }
        }
        totals[j].mean[MEASURE_F_FMSY] = moments[j][0];
        totals[j].variance[MEASURE_F_FMSY] = moments[j][1] - moments[j][0] * moments[j][0];
    }
}

#endif
