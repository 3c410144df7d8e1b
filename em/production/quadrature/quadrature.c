#include "em/production/quadrature/quadrature.h"

#include "em/production/quadrature/assessment.h"
#include "stock/production.h"

#include <stdlib.h>

enum { MAX_ROUNDS = 40 };

/* Sized for the hardest fit. An ordinary one touches, and so occupies, about a megabyte. */
struct Quadrature {
    Surface surface;
    Survey survey;
    Mesh mesh;
    Assessment assessment;
    CdfPoints cdf;
};

/* Half a million nodes (about 50 MB) at the default tolerance, and up to 16 times that at finer
 * ones. */
static size_t slab_budget(double tolerance)
{
    return (size_t)(4096 * fmin(fmax(0.002 / tolerance, 1), 16));
}

/* A quantile at a bound is found only to within the tolerance, and could overstep it. */
static void keep_within(Summary *summary, double lo, double hi)
{
    summary->mean = fmin(fmax(summary->mean, lo), hi);
    for (Level level = 0; level < LEVEL_COUNT; level++) {
        summary->quantile[level] = fmin(fmax(summary->quantile[level], lo), hi);
    }
    if (lo == hi) {
        summary->sd = 0;
    }
}

static void rescale(Summary *summary, double unit)
{
    summary->mean *= unit;
    summary->sd *= unit;
    for (Level level = 0; level < LEVEL_COUNT; level++) {
        summary->quantile[level] *= unit;
    }
}

static bool has_last_catch(const Surface *surface)
{
    return surface->catches[surface->fished_year] > 0;
}

static Fit collect(const Assessment *assessment, size_t j)
{
    Fit fit = fit_without_estimates(FIT_OK);
    fit.mean_error = fit.interval_error = 0;
    double total = 0;
    for (Quantity q = 0; q < MESH_QUANTITIES; q++) {
        Summary *summary = &fit.summary[q];
        *summary = (Summary){assessment->mean[j][q].value, assessment->sd[j][q], {0}};
        fit.mean_error = fmax(fit.mean_error, assessment->mean[j][q].error);
        total += summary->mean + summary->sd;
        for (Level level = 0; level < LEVEL_COUNT; level++) {
            summary->quantile[level] = assessment->quantile[j][q][level].value;
            fit.interval_error = fmax(fit.interval_error, assessment->quantile[j][q][level].error);
        }
    }
    if (fit.mean_error > assessment->tolerance ||
        fit.interval_error > INTERVAL_SLACK * assessment->tolerance) {
        fit.status = FIT_IMPRECISE;
    }
    return isfinite(total) ? fit : fit_without_estimates(FIT_FAILED);
}

static void report(const Quadrature *work, const Priors *priors, size_t j, Fit *fit)
{
    const Surface *surface = &work->surface;
    *fit = collect(&work->assessment, j);
    if (fit->status == FIT_FAILED) {
        return;
    }
    if (work->survey.is_too_thin) {
        fit->status = FIT_IMPRECISE;
        fit->mean_error = fit->interval_error = NAN;
    }
    if (priors->start.family != FAMILY_FIXED) {
        fit->initial_depletion =
            axis_summary(&work->mesh, j, AXIS_START, priors->start.lo, priors->start.hi);
    }
    Summary *summary = fit->summary;
    keep_within(&summary[QUANTITY_R], priors->r[j].lo, priors->r[j].hi);
    keep_within(&summary[QUANTITY_P], priors->shape.lo, priors->shape.hi);
    keep_within(&summary[QUANTITY_K], exp(surface->log_k_lo), exp(surface->log_k_hi));
    keep_within(&summary[QUANTITY_DEPLETION], PRODUCTION_FLOOR, INFINITY);
    keep_within(&summary[QUANTITY_F_FMSY], 0, has_last_catch(surface) ? F_FMSY_CAP : 0);
    rescale(&summary[QUANTITY_MSY], surface->max_catch);
    rescale(&summary[QUANTITY_K], surface->max_catch);
}

/* Means are settled first: they cost less to check, and quantiles need much the same mesh. */
static bool converge(Quadrature *work, Error *error)
{
    bool changed = true;
    for (size_t round = 0; changed && round < MAX_ROUNDS; round++) {
        if (assess_means(&work->assessment, &work->mesh) &&
            assess_quantiles(&work->assessment, &work->mesh, &work->cdf)) {
            return true;
        }
        if (!mesh_refine(&work->mesh, &changed, error)) {
            return false;
        }
    }
    (void)assess_means(&work->assessment, &work->mesh); /* the error bounds record how far it got */
    (void)assess_quantiles(&work->assessment, &work->mesh, &work->cdf);
    return true;
}

static double shortfall(const Fit *fit)
{
    return fmax(fit->mean_error, fit->interval_error / INTERVAL_SLACK);
}

/* Replaces a fit that has failed, or an imprecise one if the new one is closer. */
static bool integrate(Quadrature *work, const Model *model, Anchor anchor, Priors *priors,
                      Fit *fits, Error *error)
{
    const Surface *surface = &work->surface;
    const Kernel *kernel = kernel_select(model->cpu);
    bool has_mass = survey_run(&work->survey, kernel, surface, anchor, priors);
    if ((!has_mass || work->survey.is_too_thin) && kernel->path != CPU_DOUBLE) {
        kernel = kernel_select(CPU_DOUBLE);
        has_mass = survey_run(&work->survey, kernel, surface, anchor, priors);
    }
    if (!has_mass) {
        return true;
    }
    work->assessment = (Assessment){.tolerance = model->tolerance,
                                    .varies = {
                                        [QUANTITY_MSY] = true,
                                        [QUANTITY_DEPLETION] = true,
                                        [QUANTITY_R] = priors->r[0].family != FAMILY_FIXED,
                                        [QUANTITY_K] = true,
                                        [QUANTITY_P] = priors->shape.family != FAMILY_FIXED,
                                        [QUANTITY_B_BMSY] = true,
                                        [QUANTITY_F_FMSY] = has_last_catch(surface),
                                    }};
    Mesh *mesh = &work->mesh;
    mesh->kernel = kernel;
    mesh->surface = surface;
    mesh->priors = priors;
    mesh->negligible = 0.002 * model->tolerance;
    mesh->max_slabs = slab_budget(model->tolerance);
    if (!mesh_start(mesh, &work->survey, error) || !converge(work, error)) {
        return false;
    }
    for (size_t j = 0; j < priors->count; j++) {
        Fit fit;
        report(work, priors, j, &fit);
        if (fits[j].status == FIT_FAILED ||
            (fits[j].status != FIT_OK && shortfall(&fit) < shortfall(&fits[j]))) {
            fits[j] = fit;
        }
    }
    return true;
}

static bool are_all_ok(const Fit *fits, size_t count)
{
    while (count > 0 && fits[count - 1].status == FIT_OK) {
        count--;
    }
    return count == 0;
}

/* A fixed r has no r axis, and so cannot share its nodes. */
static Priors next_group(const FitRequest *request, size_t first)
{
    Priors priors = {.shape = request->model->shape, .start = request->model->initial_depletion};
    do {
        priors.r[priors.count] = request->r_priors[first + priors.count];
        priors.count++;
    } while (priors.count < SHARED_PRIORS && first + priors.count < request->n_priors &&
             priors.r[0].family != FAMILY_FIXED &&
             request->r_priors[first + priors.count].family != FAMILY_FIXED);
    return priors;
}

bool quadrature_fit(const FitRequest *request, Workspace *workspace, Fit *fits, Error *error)
{
    if (workspace->quadrature == NULL) {
        workspace->quadrature = calloc(1, sizeof *workspace->quadrature);
    }
    Quadrature *work = workspace->quadrature;
    if (work == NULL) {
        return FAIL_MEMORY(error);
    }
    if (!surface_init(&work->surface, request->data, request->model)) {
        return true;
    }
    for (size_t first = 0; first < request->n_priors;) {
        Priors priors = next_group(request, first);
        if (!integrate(work, request->model, ANCHOR_PEAK, &priors, fits + first, error) ||
            (!are_all_ok(fits + first, priors.count) &&
             !integrate(work, request->model, ANCHOR_COLLAPSE, &priors, fits + first, error))) {
            return false;
        }
        first += priors.count;
    }
    return true;
}

void quadrature_free(Quadrature *quadrature)
{
    if (quadrature != NULL) {
        mesh_free(&quadrature->mesh);
    }
    free(quadrature);
}
