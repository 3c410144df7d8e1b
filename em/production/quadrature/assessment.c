#include "em/production/quadrature/assessment.h"

#include <math.h>

/* Rounding in the kernel, relative; and what the mesh leaves out, as a share of the tolerance. */
static const double ROUNDING = 2e-5;
static const double LEFT_OUT = 0.08;

/* The estimates below are typical sizes, not strict bounds. This factor, and their coefficients,
 * are what the audit in tests/validation checks. */
static const double SAFETY = 1.4;

/* In a tile or panel that a threshold cuts: the share of an error in its mass, and of its
 * roughness, that shows in the probability below. */
static const double CUT_LEVERAGE = 0.3;
static const double CUT_ROUGHNESS = 0.015;

/* One statistic: a mean, or the probability below `x`. */
typedef struct {
    size_t prior;
    Quantity quantity;
    bool is_mean;
    double x; /* the mean, or the threshold */
    double probability;
} Statistic;

/* What refining each axis and each panel of a tile would remove from a statistic's sum. */
typedef struct {
    double axis[AXIS_COUNT];
    double panel[MAX_PANELS];
} Errors;

/* The density's polynomial is of degree 7 and the rule exact to 13, so a panel's mass is off by
 * about the square of its relative roughness, and by a little more if it hides a corner. */
static double panel_mass_error(const Panel *panel, size_t prior)
{
    const double roughness = panel->roughness[prior];
    const double relative = roughness / (panel->mass[prior] + 1e-30);
    return roughness * (0.005 + 0.1 * (relative < 1 ? relative : 1));
}

static void mean_errors(const Tile *tile, Statistic s, Errors *errors)
{
    for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
        const float *error = tile->error[axis][s.prior];
        errors->axis[axis] = error[s.quantity] > s.x * error[MESH_QUANTITIES]
                                 ? error[s.quantity]
                                 : s.x * error[MESH_QUANTITIES];
    }
    for (size_t n = 0; n < tile->n_panels; n++) {
        const double highest = tile->panels[n].highest_mean[s.quantity];
        errors->panel[n] =
            panel_mass_error(&tile->panels[n], s.prior) * (highest > 2 * s.x ? highest - s.x : s.x);
    }
}

/* The cubic for the log density lacks a quartic term, guessed from the two below it. Its effect
 * on the probability grows from the ends of the part to about 2% of the term. */
static double marginal_error(const Tile *tile, Axis axis, Statistic s)
{
    const double position =
        (s.x - tile->lo[axis]) / (tile->hi[axis] - tile->lo[axis]) * (double)tile->n_parts;
    const double share = position - floor(position);
    const Marginal *marginal = &tile->marginal[axis][s.prior][(size_t)position];
    const double cubic = fabsf(marginal->b[2]);
    const double quartic = 1.2 * cubic * cbrt(cubic) + 0.1 * cubic + 0.01 * fabsf(marginal->b[1]);
    return marginal->mass * quartic * fmin(0.23 * fmin(share, 1 - share), 0.02);
}

static void add_edge_errors(const Mesh *mesh, const Tile *tile, Statistic s, Errors *errors)
{
    for (size_t b = 0; b < tile->n_bundles; b++) {
        const Lines *lines = mesh_lines(mesh, tile) + b;
        for (Feature feature = 0; feature < FEATURE_COUNT; feature++) {
            if (!tile->has_feature[feature]) {
                continue;
            }
            const EdgeError *edge_error = &lines->edge_errors[s.quantity][feature];
            const float x = (float)s.x;
            float near[BUNDLE];
#pragma omp simd
            for (size_t i = 0; i < BUNDLE; i++) {
                const float weight = lines->weight[s.prior][i];
                near[i] = fabsf(x - edge_error->at[i]) <= edge_error->reach[i] ? weight : 0;
            }
            for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
                errors->axis[axis] +=
                    tile->stride[axis] > 0 ? bundle_dot(near, edge_error->size[axis]) : 0;
            }
        }
    }
}

/* How much of an error in the mass between `least` and `most` shows in the probability. */
static double leverage(Statistic s, double least, double most)
{
    if (s.x > least && s.x < most) {
        return CUT_LEVERAGE;
    }
    return s.x >= most ? 1 - s.probability : s.probability;
}

static void probability_errors(const Mesh *mesh, const Tile *tile, Statistic s, Errors *errors)
{
    const Quantity q = s.quantity;
    const Axis own = quantity_axis(q);
    const double least = own < AXIS_COUNT ? tile->lo[own] : tile->least[q];
    const double most = own < AXIS_COUNT ? tile->hi[own] : tile->most[q];
    const double whole = leverage(s, least, most);
    for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
        errors->axis[axis] = whole * tile->error[axis][s.prior][MESH_QUANTITIES];
    }
    for (size_t n = 0; n < tile->n_panels; n++) {
        const Panel *panel = &tile->panels[n];
        const bool is_cut = own == AXIS_COUNT && s.x > panel->least[q] && s.x < panel->most[q];
        errors->panel[n] =
            is_cut ? CUT_ROUGHNESS * panel->roughness[s.prior] +
                         panel->warp[QUANTITY_BASES[q]][s.prior] +
                         CUT_LEVERAGE * panel_mass_error(panel, s.prior)
                   : panel_mass_error(panel, s.prior) *
                         (own < AXIS_COUNT ? whole : leverage(s, panel->least[q], panel->most[q]));
    }
    if (own == AXIS_COUNT && s.x > 0.5 * least && s.x < 2 * most) {
        add_edge_errors(mesh, tile, s, errors);
    } else if (own < AXIS_COUNT && s.x > least && s.x < most) {
        errors->axis[own] += marginal_error(tile, own, s);
    }
}

static void find_errors(const Mesh *mesh, const Tile *tile, Statistic s, Errors *errors)
{
    if (s.is_mean) {
        mean_errors(tile, s, errors);
    } else {
        probability_errors(mesh, tile, s, errors);
    }
}

static void mark(Mesh *mesh, Statistic s, double above)
{
    for (size_t t = 0; t < mesh->tiles.count; t++) {
        Tile *tile = mesh_tile(mesh, t);
        Errors errors;
        find_errors(mesh, tile, s, &errors);
        for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
            tile->to_split[axis] |= errors.axis[axis] > above;
        }
        for (size_t n = 0; n < tile->n_panels; n++) {
            tile->panels[n].to_split |= errors.panel[n] > above;
        }
    }
}

/* The statistic's relative error, given that an error of `unit` in its sum is one of 100%. Errors
 * in different places are unrelated, so they add as squares. If the total is beyond the tolerance,
 * the largest are marked for refinement. */
static double assess(Mesh *mesh, Statistic s, double unit, double floor, double tolerance)
{
    double squares = 0;
    double largest = 0;
    double along_shape = 0;
    for (size_t t = 0; t < mesh->tiles.count; t++) {
        const Tile *tile = mesh_tile(mesh, t);
        Errors errors;
        find_errors(mesh, tile, s, &errors);
        along_shape += errors.axis[AXIS_SHAPE];
        for (size_t i = 0; i < AXIS_COUNT + tile->n_panels; i++) {
            const double error = i < AXIS_COUNT ? errors.axis[i] : errors.panel[i - AXIS_COUNT];
            squares += error * error;
            largest = error > largest ? error : largest;
        }
    }
    /* But B/Bmsy can follow p alone, and then tiles with the same values of p all err together. */
    if (!s.is_mean && s.quantity == QUANTITY_B_BMSY) {
        squares = fmax(squares, along_shape * along_shape / 3);
    }
    unit /= SAFETY;
    floor += ROUNDING + LEFT_OUT * tolerance;
    const double error = fmin(floor + (unit > 0 ? sqrt(squares) / unit : 1), 1);
    if (error > tolerance) {
        const double allowed = (tolerance - floor) * unit;
        mark(mesh, s, fmax(fmin(0.8 * allowed, 0.7 * largest), 0.02 * largest));
    }
    return error;
}

static void find_moments(Assessment *assessment, const Mesh *mesh, size_t j)
{
    double mean[MESH_QUANTITIES] = {0};
    double squares[MESH_QUANTITIES] = {0};
    double mass = 0;
    for (size_t t = 0; t < mesh->tiles.count; t++) {
        const Tile *tile = mesh_tile(mesh, t);
        const double share = tile->mass[j] / (mass + tile->mass[j] + 1e-300);
        for (Quantity q = 0; q < MESH_QUANTITIES; q++) {
            const double change = tile->mean[j][q] - mean[q];
            mean[q] += share * change;
            squares[q] += tile->squares[j][q] + mass * share * change * change;
        }
        mass += tile->mass[j];
    }
    for (Quantity q = 0; q < MESH_QUANTITIES; q++) {
        assessment->mean[j][q].value = mean[q];
        assessment->sd[j][q] = sqrt(squares[q] / mass);
    }
}

bool assess_means(Assessment *assessment, Mesh *mesh)
{
    bool passed = true;
    for (size_t j = 0; j < mesh->priors->count; j++) {
        find_moments(assessment, mesh, j);
        for (Quantity q = 0; q < MESH_QUANTITIES; q++) {
            Bounded *mean = &assessment->mean[j][q];
            if (assessment->varies[q]) {
                const Statistic s = {j, q, true, mean->value, 0};
                mean->error =
                    assess(mesh, s, mean->value * mesh->mass[j], 0, assessment->tolerance);
                passed = passed && mean->error <= assessment->tolerance;
            }
        }
    }
    return passed;
}

static void assess_quantile(Assessment *assessment, Mesh *mesh, CdfPoints *cdf, size_t j,
                            Level level)
{
    const Quantity q = cdf->quantity;
    const double tolerance = INTERVAL_SLACK * assessment->tolerance;
    Bounded *estimate = &assessment->quantile[j][q][level];
    /* The mesh knows F/Fmsy by its inverse. */
    const double sign = q == QUANTITY_F_FMSY ? -1 : 1;
    const double probability = LEVEL_PROBABILITIES[sign > 0 ? level : LEVEL_UPPER - level];
    const double cv = assessment->sd[j][q] / assessment->mean[j][q].value;
    const double log_sd = sqrt(log1p(cv * cv)) + 1e-6;
    const double guess = estimate->value > 0 ? log(estimate->value)
                                             : log(assessment->mean[j][q].value) +
                                                   log_sd * (2.0 * (double)level - 2 - log_sd / 2);
    const Quantile found =
        quantile_find(mesh, cdf, j, probability, sign * guess, log_sd, tolerance);
    estimate->value = exp(sign * found.log_x);
    /* Well beyond the cap, where it is does not matter. */
    const bool is_capped = q == QUANTITY_F_FMSY && estimate->value > 2 * F_FMSY_CAP;
    const Statistic s = {j, q, false, exp(found.log_x), probability};
    estimate->error = is_capped
                          ? ROUNDING
                          : assess(mesh, s, found.slope * mesh->mass[j], found.residual, tolerance);
}

bool assess_quantiles(Assessment *assessment, Mesh *mesh, CdfPoints *cdf)
{
    const double tolerance = INTERVAL_SLACK * assessment->tolerance;
    bool passed = true;
    for (Quantity q = 0; q < MESH_QUANTITIES; q++) {
        cdf->quantity = q;
        cdf->count = 0;
        for (size_t j = 0; assessment->varies[q] && j < mesh->priors->count; j++) {
            for (Level level = 0; level < LEVEL_COUNT; level++) {
                const Bounded *estimate = &assessment->quantile[j][q][level];
                if (!(estimate->value > 0 && estimate->error <= tolerance)) {
                    assess_quantile(assessment, mesh, cdf, j, level);
                }
                passed = passed && estimate->error <= tolerance;
            }
        }
    }
    return passed;
}
