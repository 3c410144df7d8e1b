/* How well the quantiles at a panel's nodes can be followed between them. */
#ifndef GLAUCA_EM_PRODUCTION_QUADRATURE_TABLE_ERRORS_H
#define GLAUCA_EM_PRODUCTION_QUADRATURE_TABLE_ERRORS_H

#include "em/production/quadrature/series.h"

/* In tolerances: the bins of a histogram leave this much noise in a table. */
#define TABLE_NOISE 1.5F

/* In the log of a quantile. */
#define SHARP_BEND 0.02F

/* The nodes, with a neighbour standing in for any that has collapsed. */
typedef struct {
    const Node *items[AXIS_NODES];
    size_t count;
} Nodes;

/* For an average over the levels from 0.3% to 99.7%. */
INLINE Vector inner_level_weights(size_t first, size_t count)
{
    const Vector off_centre = vector_abs(counting_from(first) / (float)count - 0.5F);
    return where_less(off_centre, splat(0.35F), splat(1 / (0.7F * (float)count)), splat(0));
}

/* The error of interpolating the nodes' tables, averaged over all but the outer levels. Where a
 * node has two modes its quantiles jump, and the terms of their series then hardly fall. */
static float table_error(const Integration *work, Axis axis, const Nodes *nodes, size_t prior,
                         Measure measure)
{
    const size_t count = work->levels[PASS_ROUGH].n_steps;
    const size_t n = nodes->count;
    float errors[MOST_LEVELS / 2];
    float weights[MOST_LEVELS / 2];
    EACH_VECTOR (m, count) {
        Vector terms[4] = {{0}};
        for (size_t i = 0; i < n; i++) {
            const float *table =
                node_table(work, axis, nodes->items[i], prior, measure, PASS_ROUGH);
#pragma GCC unroll 4
            for (size_t k = 0; k < 4; k++) {
                terms[k] = madd(splat(work->cardinal[n][i][n - 1 - k]), V(table[m]), terms[k]);
            }
        }
        const Vector last = vector_abs(terms[0]) + vector_abs(terms[1]);
        const Vector fall =
            vector_min(last / (vector_abs(terms[2]) + vector_abs(terms[3]) + FLT_MIN), splat(1));
        const Vector error = n > 4 ? last * fall : vector_abs(terms[0]) * 0.5F;
        V(errors[m]) = vector_max(error - TABLE_NOISE * (float)work->tolerance, splat(0));
        V(weights[m]) = inner_level_weights(m, count);
    }
    return dot(errors, weights, count);
}

/* The error of following the tables from node to node in straight lines, on average. A jump counts
 * for no more than a sharp bend, since it is not followed. */
static float table_bend(const Integration *work, Axis axis, const Nodes *nodes, size_t prior,
                        Measure measure)
{
    const size_t count = work->levels[PASS_ROUGH].n_steps;
    const float *at = work->node_at[nodes->count];
    float bends[MOST_LEVELS / 2] = {0};
    float weights[MOST_LEVELS / 2];
    for (size_t i = 1; i + 1 < nodes->count; i++) {
        const float *tables[3];
        for (size_t j = 0; j < 3; j++) {
            tables[j] = node_table(work, axis, nodes->items[i + j - 1], prior, measure, PASS_ROUGH);
        }
        const float share = (at[i] - at[i - 1]) / (at[i + 1] - at[i - 1]);
        EACH_VECTOR (m, count) {
            const Vector chord =
                madd(V(tables[2][m]) - V(tables[0][m]), splat(share), V(tables[0][m]));
            V(bends[m]) += (at[i + 1] - at[i - 1]) / 2 *
                           vector_min(vector_abs(V(tables[1][m]) - chord), splat(SHARP_BEND));
            V(weights[m]) = inner_level_weights(m, count);
        }
    }
    return dot(bends, weights, count);
}

#endif
