/* The second stage of the quadrature: tiles that cover the survey's cells, and their refinement. */
#ifndef GLAUCA_EM_PRODUCTION_QUADRATURE_MESH_H
#define GLAUCA_EM_PRODUCTION_QUADRATURE_MESH_H

#include "em/production/quadrature/tile.h"

/* An array that is kept, and grows, from fit to fit. */
typedef struct {
    void *items;
    size_t count, capacity;
} Pool;

typedef struct {
    const Kernel *kernel;
    const Surface *surface;
    const Priors *priors;
    double negligible; /* a share of the posterior that may be left out of a tile */
    size_t max_slabs;
    Pool tiles, lines, slabs;
    double mass[SHARED_PRIORS];
} Mesh;

/* Lays the first tiles, which point into the survey, and weighs them. */
bool mesh_start(Mesh *mesh, const Survey *survey, Error *error);

/* Splits the tiles and panels that are marked, and weighs what is new. *changed is false if there
 * were none that could be split. */
bool mesh_refine(Mesh *mesh, bool *changed, Error *error);
void mesh_free(Mesh *mesh);

static inline Tile *mesh_tile(const Mesh *mesh, size_t index)
{
    return (Tile *)mesh->tiles.items + index;
}

static inline Lines *mesh_lines(const Mesh *mesh, const Tile *tile)
{
    return (Lines *)mesh->lines.items + tile->lines;
}

static inline Slab *mesh_slabs(const Mesh *mesh, const Panel *panel)
{
    return (Slab *)mesh->slabs.items + panel->slab;
}

#endif
