#include "em/production/quadrature/mesh.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define NO_LINES SIZE_MAX

/* Makes room for `count` more items; any pointer into the pool may move. Items start on cache
 * lines, so that the kernel's vectors do not straddle two. */
static bool pool_add(Pool *pool, size_t count, size_t size, size_t *first, Error *error)
{
    enum { LINE = 64 };
    if (pool->count + count > pool->capacity) {
        const size_t capacity = (2 * pool->capacity + count + LINE) / LINE * LINE;
        void *larger = aligned_alloc(LINE, capacity * size);
        if (larger == NULL) {
            return FAIL_MEMORY(error);
        }
        if (pool->count > 0) {
            memcpy(larger, pool->items, pool->count * size);
        }
        free(pool->items);
        *pool = (Pool){larger, pool->count, capacity};
    }
    *first = pool->count;
    pool->count += count;
    return true;
}

static void insert_panel(Tile *tile, size_t at, double v_lo, double v_hi)
{
    memmove(&tile->panels[at + 1], &tile->panels[at], (tile->n_panels++ - at) * sizeof(Panel));
    tile->panels[at] = (Panel){.v_lo = v_lo, .v_hi = v_hi, .slab = NO_SLAB};
    tile->is_measured = false;
}

/* Cuts a tile in two at `cut`. Both halves keep its panels, to be weighed anew; the first keeps
 * its memory too. */
static bool split_tile(Mesh *mesh, size_t index, Axis axis, double cut, Error *error)
{
    size_t other = 0;
    if (!pool_add(&mesh->tiles, 1, sizeof(Tile), &other, error)) {
        return false;
    }
    Tile *tile = mesh_tile(mesh, index);
    tile->is_laid = tile->is_measured = tile->to_split[axis] = false;
    Tile *twin = mesh_tile(mesh, other);
    *twin = *tile;
    twin->lines = NO_LINES;
    for (size_t n = 0; n < tile->n_panels; n++) {
        tile->panels[n].is_weighed = twin->panels[n].is_weighed = false;
        twin->panels[n].slab = NO_SLAB;
    }
    twin->lo[axis] = tile->hi[axis] = cut;
    return true;
}

static bool weigh_panel(Mesh *mesh, const Tile *tile, Panel *panel, Error *error)
{
    if (panel->slab == NO_SLAB &&
        !pool_add(&mesh->slabs, tile->n_bundles, sizeof(Slab), &panel->slab, error)) {
        return false;
    }
    for (size_t b = 0; b < tile->n_bundles; b++) {
        mesh->kernel->weigh(mesh->surface, &mesh_lines(mesh, tile)[b].bundle, panel->v_lo,
                            panel->v_hi, mesh_slabs(mesh, panel) + b);
    }
    panel->is_weighed = true;
    return true;
}

/* Adds a panel at one end if some line goes on past it, and either the density there or what the
 * survey saw further out could matter. */
static bool extend(const Mesh *mesh, Tile *tile, size_t end)
{
    const Panel *panel = &tile->panels[end * (tile->n_panels - 1)];
    const double sign = end == 1 ? 1 : -1;
    const double edge = end == 1 ? panel->v_hi : -panel->v_lo;
    const double bound = end == 1 ? mesh->surface->log_k_hi : mesh->surface->log_k_lo;
    const double covered = sinh(edge);
    double farthest = 0;
    double density = 0;
    for (size_t b = 0; b < tile->n_bundles; b++) {
        const Lines *lines = mesh_lines(mesh, tile) + b;
        for (size_t i = 0; i < BUNDLE; i++) {
            const double room =
                sign * (bound - lines->bundle.centre[i]) / lines->bundle.width[end][i];
            farthest = room > farthest ? room : farthest;
            for (size_t j = 0; room > covered && j < SHARED_PRIORS; j++) {
                density += lines->weight[j][i] * mesh_slabs(mesh, panel)[b].edge[end][i];
            }
        }
    }
    const double far =
        survey_share(tile->cell->log_mass, mesh->priors) * exp(tile->cell->log_far_share[end]);
    /* The mass beyond an edge is about a tenth of the density at it; less, toward a collapse. */
    if (farthest <= covered || tile->n_panels == MAX_PANELS ||
        !(density > (end == 1 ? 10 : 30) * mesh->negligible || far > mesh->negligible)) {
        return false;
    }
    const double left = asinh(farthest) - edge;
    const double step = edge < 1.5 ? 1 : CORE_ABOVE;
    const double next = edge + (left < 1.2 * step ? left + 0.5 : step);
    insert_panel(tile, end * tile->n_panels, end == 1 ? edge : -next, end == 1 ? next : -edge);
    return true;
}

static bool weigh_tile(Mesh *mesh, Tile *tile, Error *error)
{
    if (tile->lines == NO_LINES &&
        !pool_add(&mesh->lines, tile->n_bundles, sizeof(Lines), &tile->lines, error)) {
        return false;
    }
    if (!tile->is_laid) {
        tile_lay_lines(tile, mesh->surface, mesh->priors, mesh_lines(mesh, tile));
        tile->is_laid = true;
    }
    do {
        for (Panel *panel = tile->panels; panel < tile->panels + tile->n_panels; panel++) {
            if (!panel->is_weighed && !weigh_panel(mesh, tile, panel, error)) {
                return false;
            }
        }
    } while (extend(mesh, tile, 1) || extend(mesh, tile, 0));
    tile_measure(tile, mesh_lines(mesh, tile), mesh->slabs.items);
    tile_find_edge_errors(tile, mesh_lines(mesh, tile), mesh->slabs.items);
    return true;
}

static bool weigh_new_tiles(Mesh *mesh, Error *error)
{
    memset(mesh->mass, 0, sizeof mesh->mass);
    for (size_t t = 0; t < mesh->tiles.count; t++) {
        Tile *tile = mesh_tile(mesh, t);
        if (!tile->is_measured && !weigh_tile(mesh, tile, error)) {
            return false;
        }
        for (size_t j = 0; j < SHARED_PRIORS; j++) {
            mesh->mass[j] += tile->mass[j];
        }
    }
    return true;
}

/* MSY and F/Fmsy follow r by ratios, so near r = 0 tiles start out halving toward it. */
static bool add_cell(Mesh *mesh, const Cell *cell, Anchor anchor, Error *error)
{
    size_t index = 0;
    if (!pool_add(&mesh->tiles, 1, sizeof(Tile), &index, error)) {
        return false;
    }
    Tile *tile = mesh_tile(mesh, index);
    tile->cell = cell;
    tile->anchor = anchor;
    tile->lines = NO_LINES;
    tile->is_laid = false;
    tile->n_panels = 0;
    memcpy(tile->lo, cell->patch.lo, sizeof tile->lo);
    memcpy(tile->hi, cell->patch.hi, sizeof tile->hi);
    memset(tile->to_split, 0, sizeof tile->to_split);
    tile_shape(tile);
    insert_panel(tile, 0, 0, CORE_ABOVE);
    insert_panel(tile, 0, -CORE_BELOW, 0);
    const double lo = tile->lo[AXIS_R];
    const double ratio = tile->n_parts > 1 ? 4 : 2;
    double hi = tile->hi[AXIS_R];
    double share = survey_share(cell->log_mass, mesh->priors);
    bool ok = true;
    while (ok && hi > 1.5 * ratio * lo && share > 0.008) {
        hi /= ratio;
        share /= ratio;
        ok = split_tile(mesh, index, AXIS_R, hi, error);
    }
    return ok;
}

bool mesh_start(Mesh *mesh, const Survey *survey, Error *error)
{
    mesh->tiles.count = mesh->lines.count = mesh->slabs.count = 0;
    bool ok = true;
    for (const Cell *cell = survey->cells; ok && cell < survey->cells + survey->n_cells; cell++) {
        ok = !(survey_share(cell->log_mass_at_most, mesh->priors) > mesh->negligible) ||
             add_cell(mesh, cell, survey->anchor, error);
    }
    return ok && weigh_new_tiles(mesh, error);
}

static bool split_panels(Tile *tile)
{
    const size_t before = tile->n_panels;
    for (size_t n = before; n-- > 0;) {
        Panel *panel = &tile->panels[n];
        const double v_lo = panel->v_lo;
        if (panel->to_split && tile->n_panels < MAX_PANELS) {
            *panel =
                (Panel){.v_lo = (v_lo + panel->v_hi) / 2, .v_hi = panel->v_hi, .slab = panel->slab};
            insert_panel(tile, n, v_lo, panel->v_lo);
        }
        panel->to_split = false;
    }
    return tile->n_panels > before;
}

bool mesh_refine(Mesh *mesh, bool *changed, Error *error)
{
    *changed = false;
    size_t planned = mesh->slabs.count;
    /* The twins that splitting appends are visited too, for any other axis that they inherit. */
    for (size_t t = 0; t < mesh->tiles.count && planned < mesh->max_slabs; t++) {
        *changed |= split_panels(mesh_tile(mesh, t));
        for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
            const Tile *tile = mesh_tile(mesh, t);
            if (!tile->to_split[axis] || tile->hi[axis] - tile->lo[axis] < 1e-6 * tile->hi[axis]) {
                continue;
            }
            *changed = true;
            planned += tile->n_panels * tile->n_bundles;
            if (!split_tile(mesh, t, axis, (tile->lo[axis] + tile->hi[axis]) / 2, error)) {
                return false;
            }
        }
    }
    return weigh_new_tiles(mesh, error);
}

void mesh_free(Mesh *mesh)
{
    free(mesh->tiles.items);
    free(mesh->lines.items);
    free(mesh->slabs.items);
}
