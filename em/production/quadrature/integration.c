#include "em/production/quadrature/integration.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_integration.h>
#include <gsl/gsl_sf_legendre.h>
#include <stdlib.h>
#include <string.h>

static bool fill_gauss_rule(size_t n, GaussRule *rule)
{
    gsl_integration_glfixed_table *table = gsl_integration_glfixed_table_alloc(n);
    bool ok = table != NULL;
    for (size_t i = 0; ok && i < n; i++) {
        double at = 0;
        double weight = 0;
        ok = gsl_integration_glfixed_point(0, 1, i, &at, &weight, table) == 0;
        rule->at[i] = (float)at;
        rule->weight[i] = (float)weight;
        for (size_t k = 0; k < 2; k++) {
            const double height = sqrt(M_PI * (double)n / 2);
            rule->null[k][i] = (float)(height * gsl_sf_legendre_Pl((int)(n - 1 - k), 2 * at - 1));
        }
    }
    if (table != NULL) {
        gsl_integration_glfixed_table_free(table);
    }
    return ok;
}

/* The nodes are the extrema of the last Chebyshev polynomial, and the series follow from the
 * discrete cosine transform. */
static void fill_chebyshev(size_t n, Integration *work)
{
    const double last = (double)n - 1;
    for (size_t i = 0; i < n; i++) {
        const double angle = M_PI * (last - (double)i) / last;
        work->node_at[n][i] = (float)((1 + cos(angle)) / 2);
        for (size_t k = 0; k < n; k++) {
            const double ends = (i % (n - 1) == 0 ? 2 : 1) * (k % (n - 1) == 0 ? 2 : 1);
            work->cardinal[n][i][k] = (float)(2 * cos((double)k * angle) / (last * ends));
        }
    }
}

Integration *integration_new(Error *error)
{
    enum { CACHE_LINE = 64 };
    Integration *work =
        aligned_alloc(CACHE_LINE, (sizeof *work / CACHE_LINE + 1) * (size_t)CACHE_LINE);
    if (work != NULL) {
        /* The panels and bins are left untouched, and so take no memory until they are needed. */
        memset(work, 0, offsetof(Integration, lines));
        memset(work->tables, 0, sizeof work->tables);
        work->table_room = 0;
    }
    if (work == NULL || !fill_gauss_rule(LINE_CELLS, &work->line_rule) ||
        !fill_gauss_rule(AXIS_CELLS, &work->axis_rules[0])) {
        free(work);
        (void)FAIL_MEMORY(error);
        return NULL;
    }
    work->axis_rules[1] = work->axis_rules[0];
    for (size_t i = 0; i < AXIS_CELLS; i++) {
        const float at = work->axis_rules[0].at[i];
        work->axis_rules[1].at[i] = at * at;
        work->axis_rules[1].weight[i] = 2 * at * work->axis_rules[0].weight[i];
    }
    for (size_t n = FEWEST_NODES; n <= AXIS_NODES; n = 2 * n - 1) {
        fill_chebyshev(n, work);
    }
    fill_chebyshev(LINE_NODES, work);
    return work;
}

void integration_free(Integration *work)
{
    if (work != NULL) {
        free(work->tables[0]);
    }
    free(work);
}

static void find_heaviest_catches(const Surface *surface, double heaviest[WINDOWS])
{
    for (size_t window = 0; window < WINDOWS; window++) {
        const size_t years = (size_t)1 << window;
        double sum = heaviest[window] = 0;
        for (size_t t = 0; years < 2 * surface->n_years && t + 1 < surface->n_years; t++) {
            sum += surface->catches[t] - (t >= years ? surface->catches[t - years] : 0);
            heaviest[window] = sum > heaviest[window] ? sum : heaviest[window];
        }
    }
}

/* All but 1e-6 of a prior; a tail that is short beside the rest is not worth a panel of its own. */
static void find_bulk(const Distribution *prior, double bulk[2])
{
    bulk[0] = prior->lo;
    bulk[1] = prior->hi;
    if (prior->family != FAMILY_FIXED && prior->family != FAMILY_UNIFORM) {
        const double lo = distribution_quantile(prior, 1e-6);
        const double hi = distribution_quantile(prior, 1 - 1e-6);
        bulk[0] = lo < hi && lo - prior->lo > (hi - lo) / 4 ? lo : prior->lo;
        bulk[1] = lo < hi && prior->hi - hi > (hi - lo) / 4 ? hi : prior->hi;
    }
}

void integration_begin(Integration *work, const Surface *surface, const Model *model,
                       const Distribution *r_priors, size_t n_priors, double tolerance)
{
    work->surface = surface;
    work->kernel = kernel_select(production_settings(model)->cpu);
    work->n_priors = n_priors;
    work->tolerance = tolerance;
    work->is_thorough = false;
    work->is_survey = true;
    work->ridge_r[0] = work->ridge_r[1] = 0;
    work->ridge_log_mass = -INFINITY;
    work->years_left = MOST_YEARS_STEPPED;
    for (Axis axis = 0; axis <= AXIS_COUNT; axis++) {
        work->allowed[axis] = tolerance;
        work->tabled[axis] = 0;
    }
    work->best_peak = -INFINITY;
    work->log_outer_prior = 0;
    for (size_t band = 0; band < R_BANDS; band++) {
        work->best_edge[band] = -INFINITY;
    }
    find_heaviest_catches(surface, work->heaviest);
    find_bulk(&model->shape.prior, work->bulk[AXIS_SHAPE]);
    find_bulk(&model->initial_depletion, work->bulk[AXIS_START]);
    for (size_t j = 0; j < n_priors; j++) {
        work->priors[AXIS_R][j] = r_priors[j];
        work->priors[AXIS_SHAPE][j] = model->shape.prior;
        work->priors[AXIS_START][j] = model->initial_depletion;
        work->best_line[j] = work->best_node[AXIS_R][j] = -INFINITY;
        for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
            work->terms[axis][j] = distribution_terms(&work->priors[axis][j]);
        }
    }
}

/* A quarter, a half and three quarters of the way along are the 2.5, 50 and 97.5% quantiles. */
static void fill_levels(size_t n_steps, Levels *levels)
{
    const double widest = 2 * gsl_cdf_ugaussian_Pinv(LEVEL_PROBABILITIES[LEVEL_UPPER]);
    for (size_t m = 0; levels->n_steps != n_steps && m < n_steps + PADDING; m++) {
        const double score = widest * fmin(2 * (double)m / (double)n_steps - 1, 1);
        levels->probability[m] = (float)gsl_cdf_ugaussian_P(score);
    }
    levels->n_steps = n_steps;
}

bool integration_add_tables(Integration *work, unsigned measures, double tolerance, Error *error)
{
    /* The error of a table goes as the square of its step. */
    size_t n_steps = FEWEST_LEVELS;
    while (n_steps < MOST_LEVELS &&
           (double)n_steps < 0.9 * FEWEST_LEVELS * sqrt(DEFAULT_TOLERANCE / tolerance)) {
        n_steps *= 2;
    }
    fill_levels(n_steps, &work->levels[PASS_FINE]);
    fill_levels(n_steps / 2, &work->levels[PASS_ROUGH]);
    size_t starts[AXIS_COUNT + 2] = {0};
    for (Axis axis = 0; axis <= AXIS_COUNT; axis++) {
        const size_t n_nodes = axis < AXIS_COUNT ? MOST_PANELS * AXIS_NODES : 1;
        starts[axis + 1] = starts[axis] + n_nodes * node_table_size(work, axis);
    }
    if (work->table_room < starts[AXIS_COUNT + 1]) {
        free(work->tables[0]);
        work->tables[0] = calloc(starts[AXIS_COUNT + 1], sizeof(float));
        work->table_room = work->tables[0] != NULL ? starts[AXIS_COUNT + 1] : 0;
    }
    if (work->tables[0] == NULL) {
        return FAIL_MEMORY(error);
    }
    for (Axis axis = 0; axis <= AXIS_COUNT; axis++) {
        work->tables[axis] = work->tables[0] + starts[axis];
    }
    work->result.tables = work->tables[AXIS_COUNT];
    work->table_tolerance = tolerance;
    work->tabled[AXIS_COUNT] = measures;
    for (Axis axis = AXIS_COUNT; axis-- > 0;) {
        for (Measure measure = 0; measure < MEASURES_TAKEN[axis + 1]; measure++) {
            const Measure from = recipe_for(axis, measure).from;
            work->tabled[axis] |=
                is_tabled(work, axis + 1, measure) && from != FROM_ONE ? 1U << from : 0;
        }
    }
    return true;
}
