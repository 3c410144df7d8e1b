#include "em/production/quadrature/quantile.h"

#include <math.h>

enum { MAX_STEPS = 60 };

Axis quantity_axis(Quantity quantity)
{
    return quantity == QUANTITY_R ? AXIS_R : quantity == QUANTITY_P ? AXIS_SHAPE : AXIS_COUNT;
}

/* The integral of the marginal's density from -1 to 2 share - 1, by the Gauss rule. */
static double marginal_integral(const Marginal *marginal, double share)
{
    double sum = 0;
    for (size_t n = 0; n < GAUSS; n++) {
        const float x = (float)(2 * share * GAUSS_NODES[n] - 1);
        sum += GAUSS_WEIGHTS[n] *
               expf(x * (marginal->b[0] + x * (marginal->b[1] + x * marginal->b[2])));
    }
    return share * sum;
}

static void add_below_on_axis(const Tile *tile, Axis axis, double x, double *below)
{
    const double position =
        (x - tile->lo[axis]) / (tile->hi[axis] - tile->lo[axis]) * (double)tile->n_parts;
    for (size_t part = 0; part < tile->n_parts && (double)part < position; part++) {
        const double share = position - (double)part;
        for (size_t j = 0; j < SHARED_PRIORS; j++) {
            const Marginal *marginal = &tile->marginal[axis][j][part];
            const bool is_cut = share < 1 && marginal->mass > 1e-9F;
            below[j] +=
                marginal->mass *
                (is_cut ? marginal_integral(marginal, share) / marginal_integral(marginal, 1) : 1);
        }
    }
}

static void add_below_on_lines(const Mesh *mesh, const Tile *tile, Quantity q, float x,
                               double *below, float (*below_by_line)[BUNDLE])
{
    const Slab *slabs[MAX_PANELS];
    Cut cut = {.slabs = slabs, .base = QUANTITY_BASES[q], .x = x};
    for (const Panel *panel = tile->panels; panel < tile->panels + tile->n_panels; panel++) {
        const bool is_below = x >= panel->most[q];
        slabs[cut.n_slabs] = mesh_slabs(mesh, panel);
        cut.n_slabs += !is_below && x > panel->least[q] ? 1 : 0;
        for (size_t j = 0; j < SHARED_PRIORS; j++) {
            below[j] += (float)is_below * panel->mass[j];
        }
    }
    for (size_t b = 0; b < tile->n_bundles; b++) {
        cut.per_factor = mesh_lines(mesh, tile)[b].per_factor[q];
        cut.weight = mesh_lines(mesh, tile)[b].weight;
        mesh->kernel->cut(&cut, below_by_line);
        for (size_t n = 0; n < cut.n_slabs; n++) {
            slabs[n]++;
        }
    }
}

static void evaluate_cdf(const Mesh *mesh, CdfPoints *cdf, double log_x)
{
    const Quantity q = cdf->quantity;
    const Axis axis = quantity_axis(q);
    const double x = exp(log_x);
    double below[SHARED_PRIORS] = {0};
    _Alignas(64) float below_by_line[SHARED_PRIORS][BUNDLE] = {{0}};
    for (size_t t = 0; t < mesh->tiles.count; t++) {
        const Tile *tile = mesh_tile(mesh, t);
        if (x >= (axis < AXIS_COUNT ? tile->hi[axis] : tile->most[q])) {
            for (size_t j = 0; j < SHARED_PRIORS; j++) {
                below[j] += tile->mass[j];
            }
        } else if (axis < AXIS_COUNT) {
            add_below_on_axis(tile, axis, x, below);
        } else if (x > tile->least[q]) {
            add_below_on_lines(mesh, tile, q, (float)x, below, below_by_line);
        }
    }
    cdf->at[cdf->count].log_x = log_x;
    for (size_t j = 0; j < SHARED_PRIORS; j++) {
        for (size_t i = 0; i < BUNDLE; i++) {
            below[j] += below_by_line[j][i];
        }
        cdf->at[cdf->count].below[j] = below[j] / mesh->mass[j];
    }
    cdf->count++;
}

typedef struct {
    double log_x, below;
} Point;

/* The nearest cdf on the two sides of the root; log_x is infinite where there is none. */
static void find_bracket(const CdfPoints *cdf, size_t prior, double probability, Point ends[2])
{
    ends[0] = (Point){-INFINITY, 0};
    ends[1] = (Point){INFINITY, 1};
    for (size_t i = 0; i < cdf->count; i++) {
        const Point point = {cdf->at[i].log_x, cdf->at[i].below[prior]};
        if (point.log_x > ends[0].log_x && point.log_x < ends[1].log_x) {
            ends[point.below >= probability] = point;
        }
    }
}

/* Tukey's lambda approximation to the normal score, in which a distribution function is
 * nearly straight. */
static double score(double probability)
{
    const float p = (float)fmin(fmax(probability, 1e-7), 1 - 1e-7);
    return 5.4 * (sqrtf(sqrtf(sqrtf(p))) - sqrtf(sqrtf(sqrtf(1 - p))));
}

static double interpolate(Point a, Point b, double probability)
{
    const double rise = score(b.below) - score(a.below);
    return a.log_x +
           (b.log_x - a.log_x) * (rise != 0 ? (score(probability) - score(a.below)) / rise : 0.5);
}

/* The secant through the two latest points while it stays in the bracket and makes headway;
 * otherwise the bracket's own secant, or its middle. */
static double next_guess(const Point ends[2], const Point latest[2], int step, double probability,
                         double log_sd)
{
    const double secant = step >= 2 ? interpolate(latest[0], latest[1], probability) : NAN;
    if (isinf(ends[0].log_x) || isinf(ends[1].log_x)) {
        const Point known = ends[isinf(ends[0].log_x) ? 1 : 0];
        const double stride = log_sd * (score(probability) - score(known.below));
        const double stretch = (secant - known.log_x) / stride;
        return known.log_x +
               stride * (stretch > 0 && stretch < 4 ? stretch : 1 << (step < 20 ? step : 20));
    }
    if (step >= 5 && step % 2 == 1) {
        return (ends[0].log_x + ends[1].log_x) / 2;
    }
    return secant > ends[0].log_x && secant < ends[1].log_x
               ? secant
               : interpolate(ends[0], ends[1], probability);
}

/* From a evaluation about one tolerance away on the given side, which is made if need be. */
static double slope_beside(const Mesh *mesh, CdfPoints *cdf, size_t prior, Point root,
                           double offset)
{
    size_t i = 0;
    while (i < cdf->count && !(fabs((cdf->at[i].log_x - root.log_x) / offset - 1.5) < 1)) {
        i++;
    }
    if (i == cdf->count) {
        evaluate_cdf(mesh, cdf, root.log_x + offset);
    }
    return (cdf->at[i].below[prior] - root.below) / (cdf->at[i].log_x - root.log_x);
}

Quantile quantile_find(const Mesh *mesh, CdfPoints *cdf, size_t prior, double probability,
                       double log_guess, double log_sd, double tolerance)
{
    const double enough = fmax(fmin(tolerance / 10, log_sd / 20), 1e-6);
    Point ends[2];
    Point latest[2] = {{0}};
    Quantile out = {log_guess, INFINITY, 0};
    find_bracket(cdf, prior, probability, ends);
    for (int step = 0; step < MAX_STEPS && out.residual > enough; step++) {
        const double width = ends[1].log_x - ends[0].log_x;
        if (step > 0 || width < log_sd ||
            !(log_guess > ends[0].log_x && log_guess < ends[1].log_x)) {
            out.log_x = fmin(fmax(next_guess(ends, latest, step, probability, log_sd), -80), 80);
        }
        /* A short step from a evaluation is trusted only if that evaluation is nearly at the root.
         */
        const Point near = ends[out.log_x - ends[0].log_x > ends[1].log_x - out.log_x];
        const double miss = fabs(score(near.below) - score(probability));
        out.residual = step > 0 || width < log_sd
                           ? (miss < 0.05 ? fabs(out.log_x - near.log_x) : width)
                           : INFINITY;
        if (out.residual > enough) {
            evaluate_cdf(mesh, cdf, out.log_x);
            latest[0] = latest[1];
            latest[1] = (Point){out.log_x, cdf->at[cdf->count - 1].below[prior]};
            find_bracket(cdf, prior, probability, ends);
        }
    }
    const Point root = {out.log_x, probability};
    out.slope = fmin(slope_beside(mesh, cdf, prior, root, -tolerance),
                     slope_beside(mesh, cdf, prior, root, tolerance));
    return out;
}

Summary axis_summary(const Mesh *mesh, size_t prior, Axis axis, double lo, double hi)
{
    Summary summary = {0};
    for (size_t t = 0; t < mesh->tiles.count; t++) {
        const Lines *lines = mesh_lines(mesh, mesh_tile(mesh, t));
        for (size_t line = 0; line < mesh_tile(mesh, t)->n_bundles * BUNDLE; line++) {
            const Lines *own = &lines[line / BUNDLE];
            const size_t i = line % BUNDLE;
            const double share = own->weight[prior][i] * own->mass[i] / mesh->mass[prior];
            summary.mean += share * own->bundle.at[axis][i];
            summary.sd += share * pow(own->bundle.at[axis][i], 2);
        }
    }
    summary.sd = sqrt(fmax(summary.sd - summary.mean * summary.mean, 0));
    for (Level level = 0; level < LEVEL_COUNT; level++) {
        double ends[2] = {lo, fmin(hi, MAX_INITIAL_DEPLETION)};
        for (int step = 0; step < 24; step++) {
            double below[SHARED_PRIORS] = {0};
            summary.quantile[level] = (ends[0] + ends[1]) / 2;
            for (size_t t = 0; t < mesh->tiles.count; t++) {
                add_below_on_axis(mesh_tile(mesh, t), axis, summary.quantile[level], below);
            }
            ends[below[prior] > LEVEL_PROBABILITIES[level] * mesh->mass[prior]] =
                summary.quantile[level];
        }
    }
    return summary;
}
