#include "em/production/quadrature/tile.h"

#include "stock/production.h"

const double GAUSS_NODES[GAUSS] = {0.06943184420297371, 0.33000947820757187, 0.66999052179242813,
                                   0.93056815579702629};
const double GAUSS_WEIGHTS[GAUSS] = {0.17392742256872693, 0.32607257743127307, 0.32607257743127307,
                                     0.17392742256872693};

const Base QUANTITY_BASES[MESH_QUANTITIES] = {
    [QUANTITY_MSY] = BASE_K,          [QUANTITY_DEPLETION] = BASE_DEPLETION,
    [QUANTITY_R] = BASE_COUNT,        [QUANTITY_K] = BASE_K,
    [QUANTITY_P] = BASE_COUNT,        [QUANTITY_B_BMSY] = BASE_DEPLETION,
    [QUANTITY_F_FMSY] = BASE_BIOMASS,
};

/* All that depends on one axis alone, at one of the tile's values of it. */
typedef struct {
    double at;
    double weight;
    double basis[3];             /* of the quadratic through the patch's nodes */
    double log_prior;            /* for r, the largest over the priors, each on its own scale */
    double share[SHARED_PRIORS]; /* for r, each prior relative to that */
    double peak;                 /* for p, Bmsy/K */
} Station;

void tile_shape(Tile *tile)
{
    size_t n_lines = 1;
    for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
        tile->stride[axis] = tile->hi[axis] > tile->lo[axis] ? n_lines : 0;
        n_lines *= tile->stride[axis] > 0 ? GAUSS : 1;
    }
    tile->n_bundles = n_lines > BUNDLE ? n_lines / BUNDLE : 1;
    tile->n_parts = n_lines < BUNDLE ? GAUSS : 1;
}

static void weigh_r(const Tile *tile, const Priors *priors, Station *station)
{
    double log_prior[SHARED_PRIORS];
    station->log_prior = -INFINITY;
    for (size_t j = 0; j < priors->count; j++) {
        /* Every prior's bounds are edges of cells, so a tile is all inside or all outside. */
        const bool inside =
            tile->lo[AXIS_R] >= priors->r[j].lo && tile->hi[AXIS_R] <= priors->r[j].hi;
        log_prior[j] =
            inside ? distribution_log_density(&priors->r[j], station->at) - priors->log_scale[j]
                   : -INFINITY;
        station->log_prior = log_prior[j] > station->log_prior ? log_prior[j] : station->log_prior;
    }
    for (size_t j = 0; j < priors->count; j++) {
        station->share[j] =
            log_prior[j] > station->log_prior - 30 ? exp(log_prior[j] - station->log_prior) : 0;
    }
}

static Station make_station(const Tile *tile, const Priors *priors, Axis axis, size_t number)
{
    const Patch *patch = &tile->cell->patch;
    Station station = {.at = tile->lo[axis], .weight = 1, .basis = {1}};
    if (tile->stride[axis] > 0) {
        const size_t part = number / GAUSS;
        const double span = (tile->hi[axis] - tile->lo[axis]) / (double)tile->n_parts;
        station.at += span * ((double)part + GAUSS_NODES[number % GAUSS]);
        station.weight = span * GAUSS_WEIGHTS[number % GAUSS];
        const double u = (station.at - patch->lo[axis]) / (patch->hi[axis] - patch->lo[axis]);
        station.basis[0] = (1 - u) * (1 - 2 * u);
        station.basis[1] = 4 * u * (1 - u);
        station.basis[2] = u * (2 * u - 1);
    }
    if (axis == AXIS_R) {
        weigh_r(tile, priors, &station);
    } else {
        station.log_prior = distribution_log_density(
            axis == AXIS_SHAPE ? &priors->shape : &priors->start, station.at);
        station.peak = axis == AXIS_SHAPE ? production_peak_depletion(station.at) : 0;
    }
    return station;
}

static void follow_ridge(const Tile *tile, const Station *const on[AXIS_COUNT], Bundle *bundle,
                         size_t i)
{
    const Patch *patch = &tile->cell->patch;
    double centre = 0;
    double log_width = 0;
    double log_reach = 0;
    size_t node = 0;
    for (size_t c = 0; c < (tile->stride[AXIS_START] > 0 ? 3U : 1U); c++) {
        for (size_t b = 0; b < (tile->stride[AXIS_SHAPE] > 0 ? 3U : 1U); b++) {
            const double outer = on[AXIS_START]->basis[c] * on[AXIS_SHAPE]->basis[b];
            for (size_t a = 0; a < (tile->stride[AXIS_R] > 0 ? 3U : 1U); a++, node++) {
                centre += outer * on[AXIS_R]->basis[a] * patch->centre[node];
                log_width += outer * on[AXIS_R]->basis[a] * patch->log_width[node];
                log_reach += outer * on[AXIS_R]->basis[a] * patch->log_reach[node];
            }
        }
    }
    bundle->centre[i] = centre;
    bundle->width[0][i] = expf((float)(log_reach < 1 ? log_reach : 1)) * (1 / sinh(CORE_BELOW));
    bundle->width[1][i] = expf((float)(log_width < 0 ? log_width : 0));
}

static void set_line(const Surface *surface, const Station *const on[AXIS_COUNT], double weight,
                     Lines *lines, size_t i)
{
    Bundle *bundle = &lines->bundle;
    bundle->log_scale[i] = 0;
    for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
        bundle->at[axis][i] = on[axis]->at;
        bundle->log_scale[i] -= on[axis]->log_prior;
        weight *= on[axis]->weight;
    }
    for (size_t j = 0; j < SHARED_PRIORS; j++) {
        lines->weight[j][i] = (float)(weight * on[AXIS_R]->share[j]);
    }
    const double f_msy = production_peak_rate(on[AXIS_R]->at, on[AXIS_SHAPE]->at);
    bundle->f_scale[i] = surface->catches[surface->fished_year] / f_msy;
    const double factors[MESH_QUANTITIES] = {
        [QUANTITY_MSY] = f_msy * on[AXIS_SHAPE]->peak,
        [QUANTITY_DEPLETION] = 1,
        [QUANTITY_R] = on[AXIS_R]->at,
        [QUANTITY_K] = 1,
        [QUANTITY_P] = on[AXIS_SHAPE]->at,
        [QUANTITY_B_BMSY] = 1 / on[AXIS_SHAPE]->peak,
        [QUANTITY_F_FMSY] = 1 / (bundle->f_scale[i] + 1e-15),
    };
    for (Quantity q = 0; q < MESH_QUANTITIES; q++) {
        lines->factor[q][i] = (float)factors[q];
    }
}

void tile_lay_lines(const Tile *tile, const Surface *surface, const Priors *priors, Lines *lines)
{
    Station stations[AXIS_COUNT][BUNDLE];
    size_t last[AXIS_COUNT];                            /* one less than a power of two */
    double copies = (double)(tile->n_bundles * BUNDLE); /* of each line: 16 if no axis is free */
    for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
        last[axis] = tile->stride[axis] > 0 ? GAUSS * tile->n_parts - 1 : 0;
        copies /= (double)(last[axis] + 1);
        for (size_t s = 0; s <= last[axis]; s++) {
            stations[axis][s] = make_station(tile, priors, axis, s);
        }
    }
    for (size_t line = 0; line < tile->n_bundles * BUNDLE; line++) {
        const Station *on[AXIS_COUNT];
        for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
            on[axis] = &stations[axis][tile->n_parts > 1 ? line & last[axis]
                                                         : tile_node(tile, axis, line)];
        }
        follow_ridge(tile, on, &lines[line / BUNDLE].bundle, line % BUNDLE);
        set_line(surface, on, 1 / copies, &lines[line / BUNDLE], line % BUNDLE);
    }
    for (size_t b = 0; b < tile->n_bundles; b++) {
        for (Quantity q = 0; q < MESH_QUANTITIES; q++) {
            for (size_t i = 0; i < BUNDLE; i++) {
                lines[b].per_factor[q][i] = 1 / (lines[b].factor[q][i] + 1e-30F);
            }
        }
    }
}
