#include "em/production/quadrature/survey.h"

#include <gsl/gsl_sort_double.h>
#include <math.h>
#include <string.h>

enum { MAX_BREAKS = 32, MAX_PASSES = 60 };

/* A cell is split along an axis while share x (variation / GENTLE)^4 exceeds SPLIT_ABOVE. */
static const double GENTLE = 5;
static const double SPLIT_ABOVE = 0.1;

typedef struct {
    double at[MAX_BREAKS];
    size_t count;
} Breaks;

static double larger(double a, double b)
{
    return a > b ? a : b;
}

static double spread(double a, double b, double c)
{
    return larger(larger(a, b), c) + larger(larger(-a, -b), -c);
}

static size_t nodes_along(const Patch *patch, Axis axis)
{
    return patch->hi[axis] > patch->lo[axis] ? 3 : 1;
}

/* The distance in a patch's arrays between neighbours along `axis`; for AXIS_COUNT, their size. */
static size_t stride_of(const Patch *patch, Axis axis)
{
    size_t stride = 1;
    for (Axis faster = 0; faster < axis; faster++) {
        stride *= nodes_along(patch, faster);
    }
    return stride;
}

static size_t find_or_add_line(Survey *survey, const double at[AXIS_COUNT])
{
    uint64_t hash = 0;
    for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
        uint64_t bits = 0;
        memcpy(&bits, &at[axis], sizeof bits);
        hash = (hash ^ bits ^ bits >> 32) * 0x9E3779B97F4A7C15U;
    }
    size_t slot = (size_t)(hash >> 40) % COUNT_OF(survey->slots);
    for (; survey->slots[slot] != 0; slot = (slot + 1) % COUNT_OF(survey->slots)) {
        const double *other = survey->lines[survey->slots[slot] - 1].at;
        if (other[0] == at[0] && other[1] == at[1] && other[2] == at[2]) {
            return survey->slots[slot] - 1U;
        }
    }
    memcpy(survey->lines[survey->n_lines].at, at, sizeof survey->lines[0].at);
    survey->slots[slot] = (uint16_t)++survey->n_lines;
    return survey->n_lines - 1;
}

static void attach_lines(Survey *survey, Cell *cell)
{
    const Patch *patch = &cell->patch;
    for (size_t node = 0; node < stride_of(patch, AXIS_COUNT); node++) {
        double at[AXIS_COUNT];
        size_t rest = node;
        for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
            const double three[] = {patch->lo[axis], (patch->lo[axis] + patch->hi[axis]) / 2,
                                    patch->hi[axis]};
            const bool is_free = nodes_along(patch, axis) == 3;
            at[axis] = three[is_free ? rest % 3 : 0];
            rest = is_free ? rest / 3 : rest;
        }
        cell->lines[node] = find_or_add_line(survey, at);
    }
    cell->is_measured = false;
}

/* Breaks fall on each prior's bounds, where its density jumps, and on the middle of a narrow
 * prior, which could otherwise hide between lines. */
static Breaks choose_breaks(const Distribution *priors, size_t n_priors, const double *usual,
                            size_t n_usual)
{
    Breaks all = {.count = 0};
    double lo = INFINITY;
    double hi = -INFINITY;
    for (size_t j = 0; j < n_priors; j++) {
        lo = fmin(lo, priors[j].lo);
        hi = fmax(hi, priors[j].hi);
        all.at[all.count++] = priors[j].lo;
        all.at[all.count++] = priors[j].hi;
        if (priors[j].family > FAMILY_LOGUNIFORM &&
            distribution_quantile(&priors[j], 0.9) < 2 * distribution_quantile(&priors[j], 0.1)) {
            all.at[all.count++] = distribution_quantile(&priors[j], 0.5);
        }
    }
    memcpy(all.at + all.count, usual, n_usual * sizeof *usual);
    all.count += n_usual;
    gsl_sort(all.at, 1, all.count);
    Breaks kept = {{lo}, 1};
    for (size_t i = 0; i < all.count; i++) {
        if (all.at[i] > kept.at[kept.count - 1] && all.at[i] <= hi) {
            kept.at[kept.count++] = all.at[i];
        }
    }
    if (kept.count == 1) {
        kept.at[kept.count++] = lo; /* a fixed axis is one cell of no width */
    }
    return kept;
}

static void lay_first_cells(Survey *survey, const Priors *priors)
{
    static const double usual_r[] = {1.0 / 64, 1.0 / 16, 0.125, 0.25, 0.5, 1};
    static const double usual_shape[] = {1, 3};
    static const double usual_start[] = {0.25, 0.5, 1};
    static const double fewer_r[] = {1.0 / 16, 0.25, 0.5, 1};
    const bool r_alone =
        priors->shape.family == FAMILY_FIXED && priors->start.family == FAMILY_FIXED;
    const Breaks breaks[AXIS_COUNT] = {
        choose_breaks(priors->r, priors->count, r_alone ? fewer_r : usual_r,
                      r_alone ? COUNT_OF(fewer_r) : COUNT_OF(usual_r)),
        choose_breaks(&priors->shape, 1, usual_shape, COUNT_OF(usual_shape)),
        choose_breaks(&priors->start, 1, usual_start, COUNT_OF(usual_start)),
    };
    memset(survey->slots, 0, sizeof survey->slots);
    survey->n_lines = 0;
    survey->n_cells = (breaks[0].count - 1) * (breaks[1].count - 1) * (breaks[2].count - 1);
    for (size_t c = 0; c < survey->n_cells; c++) {
        size_t rest = c;
        for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
            const size_t i = rest % (breaks[axis].count - 1);
            rest /= breaks[axis].count - 1;
            survey->cells[c].patch.lo[axis] = breaks[axis].at[i];
            survey->cells[c].patch.hi[axis] = breaks[axis].at[i + 1];
        }
        attach_lines(survey, &survey->cells[c]);
    }
}

static void weigh_lines(Survey *survey, const Priors *priors, size_t first)
{
    for (size_t l = first; l < survey->n_lines; l++) {
        const RidgeLine *line = &survey->lines[l];
        const double shared = line->log_mass +
                              distribution_log_density(&priors->shape, line->at[AXIS_SHAPE]) +
                              distribution_log_density(&priors->start, line->at[AXIS_START]);
        for (size_t j = 0; j < priors->count; j++) {
            survey->log_posterior[l][j] =
                shared + distribution_log_density(&priors->r[j], line->at[AXIS_R]);
        }
    }
}

/* How far the log likelihood could rise between three lines. The sum of squares is nearly a
 * parabola even where its log is a spike, so take twice the dip of that parabola. */
static double hidden_rise(const RidgeLine *const three[3], double exponent)
{
    const double top = larger(larger(three[0]->log_mass, three[1]->log_mass), three[2]->log_mass);
    double squares[3];
    for (size_t i = 0; i < 3; i++) {
        squares[i] = exp(fmin((top - three[i]->log_mass) / exponent, 100));
    }
    const double bend = squares[0] - 2 * squares[1] + squares[2];
    const double slope = (squares[2] - squares[0]) / 2;
    if (!(bend > fabs(slope))) {
        return 0;
    }
    const double dip = 1 - (squares[1] - slope * slope / (2 * bend));
    return -exponent * log(larger(1 - 2 * dip, 1e-3));
}

static double ridge_share(const RidgeLine *line)
{
    return 2.5 * line->width * exp(line->log_peak - line->log_mass);
}

/* Folds one row of three lines along `axis` into the cell's measures. */
static void measure_row(const Survey *survey, const Surface *surface, size_t n_priors, Axis axis,
                        size_t node, Cell *cell)
{
    const size_t stride = stride_of(&cell->patch, axis);
    const size_t l[] = {cell->lines[node], cell->lines[node + stride],
                        cell->lines[node + 2 * stride]};
    const RidgeLine *const three[] = {&survey->lines[l[0]], &survey->lines[l[1]],
                                      &survey->lines[l[2]]};
    const double *log_width = cell->patch.log_width + node;
    /* A quadratic misses the ridge by up to a tenth of its second difference. */
    const double bend = fabs(three[0]->centre - 2 * three[1]->centre + three[2]->centre);
    const double widening = spread(log_width[0], log_width[stride], log_width[2 * stride]);
    /* Lines of very different widths are on different ridges: no parabola joins them, and the cell
     * is split for as long as the thin one has mass. */
    const bool is_one_ridge = widening < 3;
    const RidgeLine *thinnest = three[three[0]->width < three[2]->width ? 0 : 2];
    const double misfit = is_one_ridge ? sqrt(sqrt(ridge_share(three[1]))) *
                                             larger(0.1 * bend / three[1]->width, widening)
                                       : sqrt(sqrt(ridge_share(thinnest))) * 30;
    const double rise = is_one_ridge ? hidden_rise(three, surface->exponent) : 0;
    /* With one free axis, a tile has four rules in a row, and can take more variation. */
    const double leniency = stride_of(&cell->patch, AXIS_COUNT) == 3 ? 0.4 : 1;
    for (size_t j = 0; j < n_priors; j++) {
        const double a = survey->log_posterior[l[0]][j];
        const double b = survey->log_posterior[l[1]][j];
        const double c = survey->log_posterior[l[2]][j];
        const double top = larger(larger(a, b), c) + rise;
        const double variation =
            larger(fmin(spread(a, b, c), 30) * leniency, fmin(misfit, 100)) + 1e-9;
        cell->log_mass_at_most[j] = larger(cell->log_mass_at_most[j], top);
        cell->log_roughness[j][axis] =
            larger(cell->log_roughness[j][axis], top + 4 * log(variation / GENTLE));
    }
}

/* Simpson's rule over the cell's lines. */
static double log_mean_posterior(const Survey *survey, const Cell *cell, size_t prior, double top)
{
    const size_t n_nodes = stride_of(&cell->patch, AXIS_COUNT);
    double mean = 0;
    for (size_t node = 0; node < n_nodes; node++) {
        double weight = 1;
        for (size_t stride = 1; stride < n_nodes; stride *= 3) {
            weight *= node / stride % 3 == 1 ? 4.0 / 6 : 1.0 / 6;
        }
        mean += weight * exp(survey->log_posterior[cell->lines[node]][prior] - top);
    }
    return top + log(mean);
}

static void measure_cell(const Survey *survey, const Surface *surface, const Priors *priors,
                         Cell *cell)
{
    Patch *patch = &cell->patch;
    const size_t n_nodes = stride_of(patch, AXIS_COUNT);
    double top[SHARED_PRIORS];
    for (size_t j = 0; j < priors->count; j++) {
        top[j] = -INFINITY;
        for (size_t node = 0; node < n_nodes; node++) {
            top[j] = larger(top[j], survey->log_posterior[cell->lines[node]][j]);
        }
        cell->log_mass_at_most[j] = top[j];
        for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
            cell->log_roughness[j][axis] = -INFINITY;
        }
    }
    cell->log_far_share[0] = cell->log_far_share[1] = -INFINITY;
    for (size_t node = 0; node < n_nodes; node++) {
        const RidgeLine *line = &survey->lines[cell->lines[node]];
        patch->centre[node] = line->centre;
        patch->log_width[node] = logf((float)line->width);
        patch->log_reach[node] = logf((float)line->reach);
        for (size_t side = 0; side < 2; side++) {
            cell->log_far_share[side] =
                larger(cell->log_far_share[side], line->log_far[side] - line->log_mass);
        }
    }
    double log_size = 0;
    for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
        if (nodes_along(patch, axis) == 1) {
            continue;
        }
        log_size += log(patch->hi[axis] - patch->lo[axis]);
        for (size_t node = 0; node < n_nodes; node++) {
            if (node / stride_of(patch, axis) % 3 == 0) {
                measure_row(survey, surface, priors->count, axis, node, cell);
            }
        }
    }
    for (size_t j = 0; j < priors->count; j++) {
        const bool inside =
            patch->lo[AXIS_R] >= priors->r[j].lo && patch->hi[AXIS_R] <= priors->r[j].hi;
        const double offset = inside ? log_size : -INFINITY;
        cell->log_mass[j] = inside ? offset + log_mean_posterior(survey, cell, j, top[j]) : offset;
        cell->log_mass_at_most[j] += offset;
        for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
            cell->log_roughness[j][axis] += offset;
        }
    }
    cell->is_measured = true;
}

static bool total_masses(const Survey *survey, Priors *priors)
{
    bool finite = true;
    for (size_t j = 0; j < priors->count; j++) {
        double top = -INFINITY;
        double sum = 0;
        for (size_t c = 0; c < survey->n_cells; c++) {
            top = larger(top, survey->cells[c].log_mass[j]);
        }
        for (size_t c = 0; c < survey->n_cells; c++) {
            const double below_top = survey->cells[c].log_mass[j] - top;
            sum += below_top < -20 ? 0 : exp(below_top);
        }
        priors->log_scale[j] = top + log(sum);
        finite = finite && isfinite(priors->log_scale[j]);
    }
    return finite;
}

/* AXIS_COUNT if the cell is smooth enough for its share of every posterior. */
static Axis axis_to_split(const Cell *cell, const Priors *priors)
{
    Axis worst = AXIS_COUNT;
    double roughest = log(SPLIT_ABOVE);
    for (size_t j = 0; j < priors->count; j++) {
        for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
            const double roughness = cell->log_roughness[j][axis] - priors->log_scale[j];
            const double span = cell->patch.hi[axis] - cell->patch.lo[axis];
            if (roughness > roughest && span > 1e-5 * cell->patch.hi[axis] + 1e-9) {
                roughest = roughness;
                worst = axis;
            }
        }
    }
    return worst;
}

static void split_rough_cells(Survey *survey, const Priors *priors)
{
    const size_t n_cells = survey->n_cells;
    for (size_t c = 0; c < n_cells; c++) {
        Cell *cell = &survey->cells[c];
        const Axis axis = axis_to_split(cell, priors);
        if (axis == AXIS_COUNT || survey->n_cells == MAX_CELLS ||
            survey->n_lines + MAX_PATCH_NODES > MAX_LINES) {
            continue;
        }
        Cell *twin = &survey->cells[survey->n_cells++];
        twin->patch = cell->patch;
        twin->patch.lo[axis] = cell->patch.hi[axis] =
            (cell->patch.lo[axis] + cell->patch.hi[axis]) / 2;
        attach_lines(survey, cell);
        attach_lines(survey, twin);
    }
}

static bool is_too_thin(const Survey *survey, const Kernel *kernel, const Priors *priors)
{
    for (size_t c = 0; c < survey->n_cells; c++) {
        const Cell *cell = &survey->cells[c];
        const size_t middle = cell->lines[stride_of(&cell->patch, AXIS_COUNT) / 2];
        const double thinness = fmin(kernel->thinnest / survey->lines[middle].width, 1);
        for (size_t j = 0; thinness > 0.1 && j < priors->count; j++) {
            if (exp(cell->log_mass[j] - priors->log_scale[j]) *
                    ridge_share(&survey->lines[middle]) * thinness * thinness >
                2e-4) {
                return true;
            }
        }
    }
    return false;
}

bool survey_run(Survey *survey, const Kernel *kernel, const Surface *surface, Anchor anchor,
                Priors *priors)
{
    survey->anchor = anchor;
    lay_first_cells(survey, priors);
    size_t known = 0;
    size_t measured = 0;
    for (size_t pass = 0; measured < survey->n_cells; pass++) {
        ridge_find(kernel, surface, anchor, survey->lines + known, survey->n_lines - known);
        weigh_lines(survey, priors, known);
        known = survey->n_lines;
        measured = survey->n_cells;
        for (size_t c = 0; c < survey->n_cells; c++) {
            if (!survey->cells[c].is_measured) {
                measure_cell(survey, surface, priors, &survey->cells[c]);
            }
        }
        if (!total_masses(survey, priors)) {
            return false;
        }
        if (pass < MAX_PASSES) {
            split_rough_cells(survey, priors);
        }
    }
    survey->is_too_thin = is_too_thin(survey, kernel, priors);
    return true;
}

double survey_share(const double *log_masses, const Priors *priors)
{
    double log_share = -INFINITY;
    for (size_t j = 0; j < priors->count; j++) {
        log_share = larger(log_share, log_masses[j] - priors->log_scale[j]);
    }
    return exp(log_share);
}
