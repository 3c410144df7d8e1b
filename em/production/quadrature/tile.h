/* A box of the axes with a 4-point Gauss-Legendre rule on each free one. Every node of that rule
 * is a line of log K, integrated in panels across the ridge.
 *
 * Lines are numbered in base 4, one digit for each free axis, and are kept in bundles of 16. With
 * fewer than two free axes, the spare digit cuts the tile into four parts, each with its own rule.
 */
#ifndef GLAUCA_EM_PRODUCTION_QUADRATURE_TILE_H
#define GLAUCA_EM_PRODUCTION_QUADRATURE_TILE_H

#include "em/production/quadrature/survey.h"

/* The quantities whose errors the mesh controls. */
#define MESH_QUANTITIES (QUANTITY_F_FMSY + 1)
enum { GAUSS = 4, MAX_BUNDLES = 4, MAX_TILE_LINES = MAX_BUNDLES * BUNDLE, MAX_PANELS = 24 };

/* The first two panels, in v: down to the ridge's reach, and up to sinh(2.5) = 6 of its widths. */
#define CORE_BELOW 1.0
#define CORE_ABOVE 2.5

/* Where a line's distribution has an edge that a coarse rule could step over. */
typedef enum { FEATURE_RIDGE, FEATURE_LOW_BOUND, FEATURE_HIGH_BOUND, FEATURE_COUNT } Feature;

/* A threshold within `reach` of `at` may be wrong by `size` of the line's weight, through the
 * spacing of the lines along each axis. */
typedef struct {
    float at[BUNDLE], reach[BUNDLE];
    float size[AXIS_COUNT][BUNDLE];
} EdgeError;

typedef struct {
    Bundle bundle;
    float weight[SHARED_PRIORS][BUNDLE];   /* the rule's, times each prior */
    float factor[MESH_QUANTITIES][BUNDLE]; /* quantity / base; for F/Fmsy, 1/(quantity x base) */
    float per_factor[MESH_QUANTITIES][BUNDLE];
    float mass[BUNDLE];
    EdgeError edge_errors[MESH_QUANTITIES][FEATURE_COUNT];
} Lines;

typedef struct {
    double v_lo, v_hi;
    size_t slab; /* the first of one for each bundle, or NO_SLAB */
    bool is_weighed;
    float least[MESH_QUANTITIES], most[MESH_QUANTITIES];
    float mass[SHARED_PRIORS], roughness[SHARED_PRIORS], warp[BASE_COUNT][SHARED_PRIORS];
    float highest_mean[MESH_QUANTITIES];
    bool to_split;
} Panel;

#define NO_SLAB SIZE_MAX

/* Along one axis in one part: the log density as b[0] x + b[1] x^2 + b[2] x^3 on [-1, 1]. */
typedef struct {
    float b[GAUSS - 1];
    float mass;
} Marginal;

typedef struct {
    const Cell *cell;
    Anchor anchor;
    double lo[AXIS_COUNT], hi[AXIS_COUNT];
    size_t stride[AXIS_COUNT]; /* from a line to its neighbour; 0 on a fixed axis */
    size_t n_bundles, n_parts;
    size_t lines; /* the first of its Lines in the mesh */
    Panel panels[MAX_PANELS];
    size_t n_panels;
    bool is_laid, is_measured;
    bool to_split[AXIS_COUNT];

    /* Measured for each prior. The error of the mass comes after those of the quantities. */
    double mass[SHARED_PRIORS];
    double mean[SHARED_PRIORS][MESH_QUANTITIES], squares[SHARED_PRIORS][MESH_QUANTITIES];
    float error[AXIS_COUNT][SHARED_PRIORS][MESH_QUANTITIES + 1];
    Marginal marginal[AXIS_COUNT][SHARED_PRIORS][GAUSS];
    float least[MESH_QUANTITIES], most[MESH_QUANTITIES];
    bool has_feature[FEATURE_COUNT];
} Tile;

extern const double GAUSS_NODES[GAUSS], GAUSS_WEIGHTS[GAUSS]; /* on [0, 1] */

/* BASE_COUNT for r and p, which are constant along a line. */
extern const Base QUANTITY_BASES[MESH_QUANTITIES];

/* Sets the strides, and the numbers of bundles and parts, from lo and hi. */
void tile_shape(Tile *tile);
void tile_lay_lines(const Tile *tile, const Surface *surface, const Priors *priors, Lines *lines);

/* Sums the weighed panels, and estimates the errors. In tile_measure.c. */
void tile_measure(Tile *tile, Lines *lines, const Slab *slabs);

/* After tile_measure. In tile_edge_errors.c. */
void tile_find_edge_errors(Tile *tile, Lines *lines, const Slab *slabs);

/* Which of the four nodes along `axis` a line is on. */
static inline size_t tile_node(const Tile *tile, Axis axis, size_t line)
{
    return tile->stride[axis] == 0 ? 0 : line >> __builtin_ctzl(tile->stride[axis]) & (GAUSS - 1);
}

static inline float bundle_dot(const float *a, const float *b)
{
    float four[4] = {0};
    for (size_t i = 0; i < BUNDLE; i += 4) {
        for (size_t k = 0; k < 4; k++) {
            four[k] += a[i + k] * b[i + k];
        }
    }
    return (four[0] + four[2]) + (four[1] + four[3]);
}

#endif
