#include "em/models/production/quadrature/integration.h"

#include "base/os/process.h"
#include "stock/production.h"

#include <gsl/gsl_integration.h>
#include <gsl/gsl_sf_legendre.h>
#include <string.h>

double measure_factor(Measure measure, double p)
{
    return measure == MEASURE_B_MSY    ? production_peak_depletion(p)
           : measure == MEASURE_B_BMSY ? 1 / production_peak_depletion(p)
           : measure == MEASURE_F_MSY  ? production_peak_rate(1, p)
                                       : 1;
}

static bool fill_cells(Integration *work)
{
    gsl_integration_glfixed_table *table = gsl_integration_glfixed_table_alloc(PANEL_CELLS);
    bool ok = table != NULL;
    for (size_t i = 0; ok && i < PANEL_CELLS; i++) {
        double at = 0;
        double weight = 0;
        ok = gsl_integration_glfixed_point(0, 1, i, &at, &weight, table) == 0;
        work->cell_at[i] = (float)at;
        work->cell_weight[i] = (float)weight;
        for (int k = 0; k < 2; k++) {
            work->cell_null[k][i] = (float)(sqrt(M_PI * PANEL_CELLS / 2) *
                                            gsl_sf_legendre_Pl(PANEL_CELLS - 1 - k, 2 * at - 1));
        }
        for (size_t k = 0; k < PANEL_NODES; k++) {
            work->cell_terms[k][i] = (float)cos((double)k * acos(2 * at - 1));
        }
    }
    if (table != NULL) {
        gsl_integration_glfixed_table_free(table);
    }
    return ok;
}

/* The nodes are the extrema of the last Chebyshev polynomial, and the series follow from the
 * discrete cosine transform. */
static void fill_nodes(Integration *work)
{
    enum { LAST = PANEL_NODES - 1 };
    for (size_t i = 0; i <= LAST; i++) {
        const double angle = M_PI * (double)(LAST - i) / LAST;
        work->node_at[i] = (float)((1 + cos(angle)) / 2);
        for (size_t k = 0; k <= LAST; k++) {
            const double ends = (i % LAST == 0 ? 2 : 1) * (k % LAST == 0 ? 2 : 1);
            work->cardinal[i][k] = (float)(2 * cos((double)k * angle) / (LAST * ends));
        }
    }
}

Integration *integration_new(Error *error)
{
    Integration *work = pages_map(sizeof *work);
    if (work == NULL || !fill_cells(work)) {
        integration_free(work);
        (void)FAIL_MEMORY(error);
        return NULL;
    }
    fill_nodes(work);
    return work;
}

void integration_free(Integration *work)
{
    pages_unmap(work, sizeof *work);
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

/* Its bulk is all but 1e-5 in each tail, or the whole of a tail that is short beside the rest. */
static Prior describe_prior(const Distribution *distribution)
{
    Prior prior = {*distribution,
                   distribution_terms(distribution),
                   distribution->lo,
                   {distribution->lo, distribution->hi}};
    if (distribution->family != FAMILY_FIXED && distribution->family != FAMILY_UNIFORM) {
        const double lo = distribution_quantile(distribution, 1e-5);
        const double hi = distribution_quantile(distribution, 1 - 1e-5);
        prior.median = distribution_quantile(distribution, 0.5);
        prior.bulk[0] = lo < hi && lo - distribution->lo > (hi - lo) / 8 ? lo : distribution->lo;
        prior.bulk[1] = lo < hi && distribution->hi - hi > (hi - lo) / 8 ? hi : distribution->hi;
    }
    return prior;
}

void integration_forget(Integration *work)
{
    for (size_t j = 0; j < SHARED_PRIORS; j++) {
        work->best_thin[j] = -INFINITY;
        for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
            work->best[axis][j] = -INFINITY;
        }
    }
}

void integration_begin(Integration *work, const Surface *surface, const Model *model,
                       const Distribution *r_priors, size_t n_priors, const Effort *effort)
{
    work->surface = surface;
    const Kernel *kernel = kernel_select(production_settings(model)->cpu);
    work->kernel = effort->is_exact ? kernel->exact : kernel;
    work->n_priors = n_priors;
    work->effort = *effort;
    work->years_left = MOST_YEARS_STEPPED;
    work->best_peak = work->favoured_peak = -INFINITY;
    for (size_t band = 0; band < R_BANDS; band++) {
        work->best_edge[band] = -INFINITY;
    }
    work->is_survey = true;
    work->points.meets_q_bounds = work->has_kink = false;
    work->n_bins = work->n_unfinished = 0;
    memset(work->merged, 0, sizeof work->merged);
    integration_forget(work);
    find_heaviest_catches(surface, work->heaviest);
    const Prior shape = describe_prior(&model->shape.prior);
    const Prior start = describe_prior(&model->initial_depletion);
    for (size_t j = 0; j < n_priors; j++) {
        work->priors[AXIS_R][j] = describe_prior(&r_priors[j]);
        work->priors[AXIS_SHAPE][j] = shape;
        work->priors[AXIS_START][j] = start;
    }
    work->free_axes = 0;
    for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
        work->free_axes |= work->priors[axis]->distribution.family != FAMILY_FIXED ? 1U << axis : 0;
    }
}
