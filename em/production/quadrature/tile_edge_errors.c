/* The probability below a threshold is a smoothed step along r or p, and lines that are far apart
 * turn it into a staircase. This finds where in a tile that can happen, and how badly. */
#include "em/production/kernel/lobatto.h"
#include "em/production/quadrature/tile.h"

#include <math.h>
#include <string.h>

/* A feature's place on each line, its own breadth, and the probability that hangs on it: the
 * line's mass at the ridge, and at a bound the density per unit of the quantity. */
typedef struct {
    float at[MAX_TILE_LINES], breadth[MAX_TILE_LINES], strength[MAX_TILE_LINES];
} Trace;

/* The base's change per unit of v at one end of a slab. */
static float slope_at_end(const Slab *slab, Base base, size_t end, size_t i)
{
    const float(*knot)[BUNDLE] = slab->profile[base].knot + end * (SEGMENTS - 1);
    return fabsf(knot[1][i] - knot[0][i]) / (LOBATTO_NODES[1] * slab->span[i] + 1e-9F);
}

static void trace_ridge(const Tile *tile, const Lines *lines, const Slab *slabs, Quantity q,
                        size_t first, Trace *trace)
{
    const Base base = QUANTITY_BASES[q];
    size_t above = 0;
    while (tile->panels[above].v_lo < 0) {
        above++;
    }
    const Slab *lower = &slabs[tile->panels[above - 1].slab];
    const Slab *upper = &slabs[tile->panels[above].slab];
#pragma omp simd
    for (size_t i = 0; i < BUNDLE; i++) {
        const float down = slope_at_end(lower, base, 1, i);
        const float up = slope_at_end(upper, base, 0, i);
        trace->at[first + i] = lines->factor[q][i] * upper->profile[base].knot[0][i];
        /* The sharpest side counts. A normal curve has fallen away 3.8 SDs to a unit of v below
         * its peak, and has 6 SDs in the panel above; depletion has far fewer as it nears 1. */
        const float rise =
            fabsf(upper->profile[base].knot[SEGMENTS][i] - upper->profile[base].knot[0][i]);
        const float above_peak = upper->span[i] > 1 && rise < 3 * up ? rise / 3 : up;
        const bool is_sharper_below = !(up > 0) || (lower->span[i] > 0.2F && down < 3 * above_peak);
        trace->breadth[first + i] =
            lines->factor[q][i] * (is_sharper_below ? down / 3 : above_peak);
        /* A peak one unit of v wide holds 2.5 times its density; any more is in a broad part. */
        const float in_peak =
            4 * (upper->edge[0][i] > lower->edge[1][i] ? upper->edge[0][i] : lower->edge[1][i]);
        trace->strength[first + i] = lines->mass[i] < in_peak ? lines->mass[i] : in_peak;
    }
}

/* Lines centred on the collapse have their peak elsewhere: take the panel that holds most of each
 * line's mass. Half the SD within it allows for a skewed peak. */
static void trace_bulk(const Tile *tile, const Lines *lines, const Slab *slabs, Quantity q,
                       size_t first, Trace *trace)
{
    for (size_t i = 0; i < BUNDLE; i++) {
        const Slab *slab = &slabs[tile->panels[0].slab];
        for (const Panel *panel = tile->panels; panel < tile->panels + tile->n_panels; panel++) {
            slab = slabs[panel->slab].mass[i] > slab->mass[i] ? &slabs[panel->slab] : slab;
        }
        const Profile *profile = &slab->profile[QUANTITY_BASES[q]];
        const float cv =
            sqrtf(profile->squares[i] / (slab->mass[i] + 1e-30F)) / (profile->mean[i] + 1e-30F);
        trace->at[first + i] = q == QUANTITY_F_FMSY ? 1 / (profile->mean[i] + 1e-15F)
                                                    : lines->factor[q][i] * profile->mean[i];
        trace->breadth[first + i] = trace->at[first + i] * cv / 2;
        trace->strength[first + i] = lines->mass[i];
    }
}

static void trace_bound(const Tile *tile, const Lines *lines, const Slab *slabs, Quantity q,
                        size_t end, size_t first, Trace *trace)
{
    const Base base = QUANTITY_BASES[q];
    const float *factor = lines->factor[q];
    const Slab *slab = &slabs[tile->panels[end * (tile->n_panels - 1)].slab];
    for (size_t i = 0; i < BUNDLE; i++) {
        trace->at[first + i] = factor[i] * slab->profile[base].knot[end * SEGMENTS][i];
        trace->breadth[first + i] = trace->strength[first + i] = 0;
    }
    /* The panel that ends at the bound differs from line to line: the outermost with any span. */
    for (size_t n = 0; n < tile->n_panels; n++) {
        slab = &slabs[tile->panels[end == 1 ? n : tile->n_panels - 1 - n].slab];
#pragma omp simd
        for (size_t i = 0; i < BUNDLE; i++) {
            const float density =
                slab->edge[end][i] / (factor[i] * slope_at_end(slab, base, end, i) + 1e-20F);
            trace->strength[first + i] =
                slab->span[i] > 1e-3F ? density : trace->strength[first + i];
        }
    }
}

static void trace_feature(const Tile *tile, const Lines *lines, const Slab *slabs, Quantity q,
                          Feature feature, Trace *trace)
{
    for (size_t b = 0; b < tile->n_bundles; b++) {
        if (feature != FEATURE_RIDGE) {
            trace_bound(tile, lines + b, slabs + b, q, feature == FEATURE_HIGH_BOUND, b * BUNDLE,
                        trace);
        } else {
            (tile->anchor == ANCHOR_PEAK ? trace_ridge : trace_bulk)(tile, lines + b, slabs + b, q,
                                                                     b * BUNDLE, trace);
        }
    }
}

/* How far the feature moves along `axis` over the stretch that each line stands for. */
static void find_spacing(const Tile *tile, Axis axis, const float *at, float *spacing)
{
    const size_t stride = tile->stride[axis];
    const float end = (float)(GAUSS_WEIGHTS[0] / (GAUSS_NODES[1] - GAUSS_NODES[0]));
    const float middle = (float)(GAUSS_WEIGHTS[1] / (GAUSS_NODES[2] - GAUSS_NODES[0]));
    for (size_t block = 0; block < tile->n_bundles * BUNDLE; block += GAUSS * stride) {
        for (size_t l = block; l < block + stride; l++) {
            spacing[l] = end * fabsf(at[l + stride] - at[l]);
            spacing[l + stride] = middle * fabsf(at[l + 2 * stride] - at[l]);
            spacing[l + 2 * stride] = middle * fabsf(at[l + 3 * stride] - at[l + stride]);
            spacing[l + 3 * stride] = end * fabsf(at[l + 3 * stride] - at[l + 2 * stride]);
        }
    }
}

/* Summing bumps of SD s at spacing d leaves a edge_error of exp(-2 pi^2 s^2/d^2) in the density
 * (Poisson's summation formula); here (1 + x/8)^-8 stands in for exp(-x). A jump in the density,
 * at a bound, costs about an eighth of the probability in one spacing. */
static void find_edge_errors(const Tile *tile, const Trace *trace, Feature feature, Quantity q,
                             Lines *lines)
{
    for (size_t b = 0; b < tile->n_bundles; b++) {
        memcpy(lines[b].edge_errors[q][feature].at, trace->at + b * BUNDLE, sizeof(float[BUNDLE]));
        memcpy(lines[b].edge_errors[q][feature].reach, trace->breadth + b * BUNDLE,
               sizeof(float[BUNDLE]));
    }
    for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
        float spacing[MAX_TILE_LINES];
        if (tile->stride[axis] == 0) {
            continue;
        }
        find_spacing(tile, axis, trace->at, spacing);
        for (size_t b = 0; b < tile->n_bundles; b++) {
            EdgeError *edge_error = &lines[b].edge_errors[q][feature];
            const bool is_ridge = feature == FEATURE_RIDGE;
#pragma omp simd
            for (size_t i = 0; i < BUNDLE; i++) {
                const size_t l = b * BUNDLE + i;
                const float ratio =
                    trace->breadth[l] / (spacing[l] + 1e-3F * trace->breadth[l] + 1e-30F);
                float damping =
                    1 / (1 + (float)(M_PI * M_PI / 4) * (ratio < 3 ? ratio * ratio : 9));
                damping *= damping;
                damping *= damping;
                const float at_bound = trace->strength[l] * spacing[l] / 8;
                const float most = 0.35F * (is_ridge ? trace->strength[l] : lines[b].mass[i]);
                const float reach = trace->breadth[l] + 0.75F * spacing[l];
                edge_error->size[axis][i] = is_ridge          ? most * damping * damping
                                            : at_bound < most ? at_bound
                                                              : most;
                edge_error->reach[i] = reach > edge_error->reach[i] ? reach : edge_error->reach[i];
            }
        }
    }
}

static bool has_density_at(const Tile *tile, const Lines *lines, const Slab *slabs, size_t end)
{
    float density = 0;
    for (size_t b = 0; b < tile->n_bundles; b++) {
        for (size_t j = 0; j < SHARED_PRIORS; j++) {
            density +=
                bundle_dot(lines[b].weight[j],
                           slabs[tile->panels[end * (tile->n_panels - 1)].slab + b].edge[end]);
        }
    }
    return density > 1e-4F;
}

void tile_find_edge_errors(Tile *tile, Lines *lines, const Slab *slabs)
{
    for (Feature feature = 0; feature < FEATURE_COUNT; feature++) {
        tile->has_feature[feature] =
            feature == FEATURE_RIDGE ||
            has_density_at(tile, lines, slabs, feature == FEATURE_HIGH_BOUND);
        for (Quantity q = 0; tile->has_feature[feature] && q < MESH_QUANTITIES; q++) {
            if (QUANTITY_BASES[q] < BASE_COUNT) {
                Trace trace;
                trace_feature(tile, lines, slabs, q, feature, &trace);
                find_edge_errors(tile, &trace, feature, q, lines);
            }
        }
    }
}
