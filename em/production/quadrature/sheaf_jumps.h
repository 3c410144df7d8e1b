/* Sheaves whose quantiles jump. */
#ifndef GLAUCA_EM_PRODUCTION_QUADRATURE_SHEAF_JUMPS_H
#define GLAUCA_EM_PRODUCTION_QUADRATURE_SHEAF_JUMPS_H

#include "em/production/quadrature/sheaf.h"

/* Of two slopes, the gentler; or 0 if they differ in sign. */
INLINE Vector minmod(Vector a, Vector b)
{
    return vector_max(vector_min(a, b), vector_min(vector_max(a, b), splat(0)));
}

/* Where a density has two modes, its quantiles jump from one to the other between nodes, and any
 * curve through them would put mass in the gap. So each node serves only the steps nearest to it,
 * along a slope that no jump can affect (van Leer 1979). The rough pass skips every second node. */
static void sheaf_add_by_node(const Sheaf *sheaf, const float *node_at, size_t skip,
                              bool has_factor)
{
    const Steps *steps = sheaf->steps;
    const size_t last = sheaf->n_terms - 1;
    float basis[2][STEP_ROOM];
    float slopes[MOST_LEVELS + PADDING];
    Sheaf own = *sheaf;
    own.n_terms = 2;
    own.basis = basis;
    own.tables[1] = slopes;
    for (size_t i = 0, e = 0; i <= last && e < steps->n_steps; i += skip) {
        const size_t middle = i == 0 ? skip : i == last ? last - skip : i;
        EACH_VECTOR (m, sheaf->levels->n_steps + 1) {
            const Vector here = V(sheaf->tables[middle][m]);
            V(slopes[m]) = minmod((here - V(sheaf->tables[middle - skip][m])) /
                                      (node_at[middle] - node_at[middle - skip]),
                                  (V(sheaf->tables[middle + skip][m]) - here) /
                                      (node_at[middle + skip] - node_at[middle]));
        }
        own.tables[0] = sheaf->tables[i];
        Cuts cuts;
        cuts.n_strata = sheaf->levels->n_steps;
        cuts.sharpness = 0;
        cuts.n_edges = 0;
        const size_t stride = 1 + (steps->n_steps - 1) / (has_factor ? 32 : 16);
        const float end = i < last ? node_at[i] + node_at[i + skip] : INFINITY;
        const size_t first = e;
        while (e < steps->n_steps && steps->at[e] + steps->at[e + 1] < end) {
            if ((e - first) % stride == 0 ||
                (has_factor && steps->x[e] < steps->x[steps->n_steps] / 16)) {
                cuts.edges[cuts.n_edges++] = e;
            }
            e++;
        }
        cuts.edges[cuts.n_edges++] = e;
        for (size_t edge = first; edge <= e; edge++) {
            basis[0][edge] = 1;
            basis[1][edge] = steps->at[edge] - node_at[i];
        }
        sheaf_add(&own, &cuts);
    }
}

#endif
