/* A tile's sums, and estimates of how far each could be from its integral. */
#include "em/production/kernel/lobatto.h"
#include "em/production/kernel/math_float.h"
#include "em/production/quadrature/tile.h"

enum { COLUMNS = MESH_QUANTITIES + 1 };

/* Each line's mean and squares of every quantity, and of a constant 1 in the last column. */
typedef struct {
    float mean[MAX_TILE_LINES][COLUMNS];
    float squares[MAX_TILE_LINES][COLUMNS];
} LineMoments;

/* The largest of `bound` and sign x a[i] x b[i]. */
static float extreme(float bound, float sign, const float *a, const float *b)
{
    float four[4] = {bound, bound, bound, bound};
    for (size_t i = 0; i < BUNDLE; i += 4) {
#pragma omp simd
        for (size_t k = 0; k < 4; k++) {
            const float x = sign * a[i + k] * b[i + k];
            four[k] = x > four[k] ? x : four[k];
        }
    }
    const float first = four[0] > four[1] ? four[0] : four[1];
    const float second = four[2] > four[3] ? four[2] : four[3];
    return first > second ? first : second;
}

static void measure_panel(Tile *tile, const Lines *lines, const Slab *slabs, Panel *panel)
{
    static const float ones[BUNDLE] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
    memset(panel->mass, 0, sizeof panel->mass);
    memset(panel->roughness, 0, sizeof panel->roughness);
    memset(panel->warp, 0, sizeof panel->warp);
    for (size_t b = 0; b < tile->n_bundles; b++) {
        for (size_t j = 0; j < SHARED_PRIORS; j++) {
            panel->mass[j] += bundle_dot(lines[b].weight[j], slabs[panel->slab + b].mass);
            panel->roughness[j] += bundle_dot(lines[b].weight[j], slabs[panel->slab + b].roughness);
            for (Base base = 0; base < BASE_COUNT; base++) {
                panel->warp[base][j] +=
                    bundle_dot(lines[b].weight[j], slabs[panel->slab + b].profile[base].warp);
            }
        }
    }
    for (Quantity q = 0; q < MESH_QUANTITIES; q++) {
        float lowest = -INFINITY;
        panel->most[q] = panel->highest_mean[q] = 0;
        for (size_t b = 0; QUANTITY_BASES[q] < BASE_COUNT && b < tile->n_bundles; b++) {
            const Profile *profile = &slabs[panel->slab + b].profile[QUANTITY_BASES[q]];
            const float *factor = lines[b].factor[q];
            lowest = extreme(lowest, -1, factor, profile->least);
            panel->most[q] = extreme(panel->most[q], 1, factor, profile->most);
            panel->highest_mean[q] = extreme(panel->highest_mean[q], 1,
                                             q == QUANTITY_F_FMSY ? ones : factor, profile->mean);
        }
        panel->least[q] = -lowest;
        tile->least[q] = panel->least[q] < tile->least[q] ? panel->least[q] : tile->least[q];
        tile->most[q] = panel->most[q] > tile->most[q] ? panel->most[q] : tile->most[q];
    }
}

/* Pools the panels' moments about their own means, which keeps a small SD from cancelling. */
static void sum_lines(const Tile *tile, size_t b, Lines *lines, const Slab *slabs, LineMoments *out)
{
    float mean[BASE_COUNT + 1][BUNDLE] = {{0}};
    float squares[BASE_COUNT + 1][BUNDLE] = {{0}};
    memset(lines->mass, 0, sizeof lines->mass);
    for (const Panel *panel = tile->panels; panel < tile->panels + tile->n_panels; panel++) {
        const Slab *slab = &slabs[panel->slab + b];
#pragma omp simd
        for (size_t i = 0; i < BUNDLE; i++) {
            const float before = lines->mass[i];
            const float share = slab->mass[i] / (before + slab->mass[i] + 1e-30F);
            lines->mass[i] += slab->mass[i];
            for (Base base = 0; base < BASE_COUNT; base++) {
                const float change = slab->profile[base].mean[i] - mean[base][i];
                mean[base][i] += share * change;
                squares[base][i] +=
                    slab->profile[base].squares[i] + before * share * change * change;
            }
        }
    }
    for (size_t i = 0; i < BUNDLE; i++) {
        mean[BASE_COUNT][i] = 1;
        for (Quantity q = 0; q < MESH_QUANTITIES; q++) {
            const float factor = q == QUANTITY_F_FMSY ? 1 : lines->factor[q][i];
            out->mean[b * BUNDLE + i][q] = factor * mean[QUANTITY_BASES[q]][i];
            out->squares[b * BUNDLE + i][q] = factor * factor * squares[QUANTITY_BASES[q]][i];
        }
        out->mean[b * BUNDLE + i][MESH_QUANTITIES] = 1;
        out->squares[b * BUNDLE + i][MESH_QUANTITIES] = 0;
    }
}

/* The cubic through the logs of four sums, each divided by its Gauss weight, and from it the
 * rule's error. The rule is exact to degree 7, so the error goes as the eighth Taylor coefficient
 * of exp(cubic), which `reach` roughly bounds. A little of the cubic term allows for a corner. */
static void fit_marginals(float sums[GAUSS][COLUMNS], Marginal *marginal, float *errors)
{
    const float inner = (float)(2 * GAUSS_NODES[2] - 1);
    const float outer = (float)(2 * GAUSS_NODES[3] - 1);
    const float per_gap = 1 / (outer * outer - inner * inner);
    float b[GAUSS][COLUMNS];
#pragma omp simd
    for (size_t q = 0; q < COLUMNS; q++) {
        const float total = (sums[0][q] + sums[1][q]) + (sums[2][q] + sums[3][q]);
        float y[GAUSS];
        for (size_t n = 0; n < GAUSS; n++) {
            y[n] = (float)M_LN2 *
                   real_log2((sums[n][q] + 1e-7F * total + 1e-25F) * (float)(1 / GAUSS_WEIGHTS[n]));
        }
        const float odd_inner = (y[2] - y[1]) / (2 * inner);
        b[2][q] = (y[0] + y[3] - y[1] - y[2]) / 2 * per_gap;
        b[3][q] = ((y[3] - y[0]) / (2 * outer) - odd_inner) * per_gap;
        b[1][q] = odd_inner - b[3][q] * inner * inner;
        const float third = real_exp2_less(real_log2_rough(fabsf(b[3][q]) + 1e-9F), 2.0F / 3, 0);
        const float reach = b[1][q] * b[1][q] / 14 + fabsf(b[2][q]) / 2.6F + 1.3F * third;
        const float relative = 0.02F * reach * reach * reach * reach;
        errors[q] += total * ((relative < 1 ? relative : 1) + 0.004F * fabsf(b[3][q]));
        b[0][q] = total;
    }
    *marginal = (Marginal){{b[1][MESH_QUANTITIES], b[2][MESH_QUANTITIES], b[3][MESH_QUANTITIES]},
                           b[0][MESH_QUANTITIES]};
}

static void measure_prior(Tile *tile, const Lines *lines, const LineMoments *moments, size_t j)
{
    const size_t n_lines = tile->n_bundles * BUNDLE;
    float weighted[MAX_TILE_LINES][COLUMNS];
    double total[COLUMNS] = {0};
    for (size_t l = 0; l < n_lines; l++) {
        const float mass =
            lines[l / BUNDLE].weight[j][l % BUNDLE] * lines[l / BUNDLE].mass[l % BUNDLE];
        for (size_t q = 0; q < COLUMNS; q++) {
            weighted[l][q] = mass * moments->mean[l][q];
            total[q] += weighted[l][q];
        }
    }
    tile->mass[j] = total[MESH_QUANTITIES];
    float mean[COLUMNS];
    float squares[COLUMNS] = {0};
    for (size_t q = 0; q < COLUMNS; q++) {
        total[q] /= tile->mass[j] + 1e-300;
        mean[q] = (float)total[q];
    }
    for (size_t l = 0; l < n_lines; l++) {
        const float weight = lines[l / BUNDLE].weight[j][l % BUNDLE];
        for (size_t q = 0; q < COLUMNS; q++) {
            const float gap = moments->mean[l][q] - mean[q];
            squares[q] +=
                weight * moments->squares[l][q] + weighted[l][MESH_QUANTITIES] * gap * gap;
        }
    }
    for (Quantity q = 0; q < MESH_QUANTITIES; q++) {
        tile->mean[j][q] = total[q];
        tile->squares[j][q] = squares[q];
    }
    for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
        memset(tile->error[axis][j], 0, sizeof tile->error[axis][j]);
        const size_t per_part = n_lines / tile->n_parts;
        for (size_t part = 0; tile->stride[axis] > 0 && part < tile->n_parts; part++) {
            float sums[GAUSS][COLUMNS] = {{0}};
            for (size_t l = part * per_part; l < (part + 1) * per_part; l++) {
                for (size_t q = 0; q < COLUMNS; q++) {
                    sums[tile_node(tile, axis, l)][q] += weighted[l][q];
                }
            }
            /* A factor of r or p has a singular log at 0, but costs the rule only a degree. */
            for (size_t n = 0; n < GAUSS; n++) {
                sums[n][QUANTITY_MSY] =
                    sums[n][QUANTITY_K] * mean[QUANTITY_MSY] / (mean[QUANTITY_K] + 1e-30F);
                sums[n][QUANTITY_R] = sums[n][MESH_QUANTITIES] * (float)tile->hi[AXIS_R];
                sums[n][QUANTITY_P] = sums[n][MESH_QUANTITIES] * (float)tile->hi[AXIS_SHAPE];
            }
            fit_marginals(sums, &tile->marginal[axis][j][part], tile->error[axis][j]);
        }
    }
}

/* Where F/Fmsy meets its cap as r falls, its mean has a corner that no smooth fit would show. A
 * corner costs the Gauss rule up to 1.5% of the change across the tile. */
static void allow_for_cap(Tile *tile, const LineMoments *moments)
{
    float least = (float)F_FMSY_CAP;
    float most = 0;
    for (size_t l = 0; l < tile->n_bundles * BUNDLE; l++) {
        const float ratio = moments->mean[l][QUANTITY_F_FMSY];
        least = ratio < least ? ratio : least;
        most = ratio > most ? ratio : most;
    }
    const bool meets_cap =
        most > 0.7 * F_FMSY_CAP || (tile->lo[AXIS_R] == 0 && tile->stride[AXIS_R] > 0);
    for (size_t j = 0; meets_cap && j < SHARED_PRIORS; j++) {
        const double change = (tile->lo[AXIS_R] == 0 ? F_FMSY_CAP : most) - least;
        tile->error[AXIS_R][j][QUANTITY_F_FMSY] +=
            (float)(0.015 * change * tile->mass[j] / (double)(tile->n_parts * tile->n_parts));
    }
}

void tile_measure(Tile *tile, Lines *lines, const Slab *slabs)
{
    for (Quantity q = 0; q < MESH_QUANTITIES; q++) {
        tile->least[q] = INFINITY;
        tile->most[q] = 0;
    }
    for (size_t n = 0; n < tile->n_panels; n++) {
        measure_panel(tile, lines, slabs, &tile->panels[n]);
    }
    LineMoments moments;
    for (size_t b = 0; b < tile->n_bundles; b++) {
        sum_lines(tile, b, &lines[b], slabs, &moments);
    }
    for (size_t j = 0; j < SHARED_PRIORS; j++) {
        measure_prior(tile, lines, &moments, j);
    }
    allow_for_cap(tile, &moments);
    tile->is_measured = true;
}
