/* Posterior summaries by adaptive quadrature, with q and the precision integrated exactly.
 * One set of nodes serves up to SHARED_PRIORS priors on r. See docs/estimators.md. */
#include "em/inference/estimate_builder.h"
#include "em/production/describe.h"
#include "em/production/quadrature/assessment.h"
#include "stock/production.h"

#include <gsl/gsl_randist.h>
#include <stdlib.h>

enum { MAX_ROUNDS = 40 };

/* Sized for the hardest fit. An ordinary one touches, and so occupies, about a megabyte. */
typedef struct {
    Surface surface;
    Survey survey;
    Mesh mesh;
    Assessment assessment;
    CdfPoints cdf;
} Quadrature;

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

static double shortfall(double mean_error, double interval_error)
{
    return fmax(mean_error, interval_error / INTERVAL_SLACK);
}

/* Replaces a fit that has failed, or an imprecise one if the new one is closer. */
static bool collect(const Quadrature *work, size_t j, Estimate *estimate)
{
    const Assessment *assessment = &work->assessment;
    Summary summaries[MESH_QUANTITIES];
    double errors[2] = {0};
    double total = 0;
    for (Quantity q = 0; q < MESH_QUANTITIES; q++) {
        summaries[q] = (Summary){assessment->mean[j][q].value, assessment->sd[j][q], {0}};
        errors[0] = fmax(errors[0], assessment->mean[j][q].error);
        total += summaries[q].mean + summaries[q].sd;
        for (Level level = 0; level < LEVEL_COUNT; level++) {
            summaries[q].quantile[level] = assessment->quantile[j][q][level].value;
            errors[1] = fmax(errors[1], assessment->quantile[j][q][level].error);
        }
    }
    if (work->survey.is_too_thin) {
        errors[0] = errors[1] = NAN;
    }
    const bool is_closer =
        shortfall(errors[0], errors[1]) < shortfall(estimate->mean_error, estimate->interval_error);
    if (!isfinite(total) || estimate->status == FIT_OK ||
        (estimate->status != FIT_FAILED && !is_closer)) {
        return false;
    }
    const bool is_precise =
        errors[0] <= assessment->tolerance && errors[1] <= INTERVAL_SLACK * assessment->tolerance;
    estimate->status = is_precise ? FIT_OK : FIT_IMPRECISE;
    estimate->mean_error = errors[0];
    estimate->interval_error = errors[1];
    for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
        estimate->scalars[q].summary = q < MESH_QUANTITIES ? summaries[q] : SUMMARY_UNKNOWN;
    }
    return true;
}

static void finish(const Surface *surface, const Priors *priors, size_t j, Scalar *scalars)
{
    keep_within(&scalars[QUANTITY_R].summary, priors->r[j].lo, priors->r[j].hi);
    keep_within(&scalars[QUANTITY_P].summary, priors->shape.lo, priors->shape.hi);
    keep_within(&scalars[QUANTITY_K].summary, exp(surface->log_k_lo), exp(surface->log_k_hi));
    keep_within(&scalars[QUANTITY_DEPLETION].summary, PRODUCTION_FLOOR, INFINITY);
    keep_within(&scalars[QUANTITY_F_FMSY].summary, 0, has_last_catch(surface) ? F_FMSY_CAP : 0);
    rescale(&scalars[QUANTITY_MSY].summary, surface->max_catch);
    rescale(&scalars[QUANTITY_K].summary, surface->max_catch);
    if (priors->shape.family == FAMILY_FIXED) {
        scalars[QUANTITY_B_MSY].summary = scalars[QUANTITY_K].summary;
        scalars[QUANTITY_F_MSY].summary = scalars[QUANTITY_R].summary;
        rescale(&scalars[QUANTITY_B_MSY].summary, production_peak_depletion(priors->shape.a));
        rescale(&scalars[QUANTITY_F_MSY].summary, production_peak_rate(1, priors->shape.a));
    }
}

/* Evenly spaced in the mass of the mesh, taken in its own order. */
static void take_points(const Mesh *mesh, size_t j, ProductionPoint *points, size_t count)
{
    const double share = mesh->mass[j] / (double)count;
    double until_next = share / 2;
    size_t taken = 0;
    for (const Tile *tile = mesh_tile(mesh, 0); tile < mesh_tile(mesh, mesh->tiles.count); tile++) {
        for (size_t cell = 0; cell < tile->n_bundles * BUNDLE * tile->n_panels * SEGMENTS; cell++) {
            const size_t line = cell / (tile->n_panels * SEGMENTS);
            const size_t i = line % BUNDLE;
            const size_t s = cell % SEGMENTS;
            const Lines *lines = mesh_lines(mesh, tile) + line / BUNDLE;
            const Slab *slab =
                mesh_slabs(mesh, &tile->panels[cell / SEGMENTS % tile->n_panels]) + line / BUNDLE;
            const double mass = lines->weight[j][i] * slab->segment_mass[s][i];
            for (until_next -= mass; until_next < 0 && taken < count; taken++) {
                const float(*k)[BUNDLE] = slab->profile[BASE_K].knot;
                const double(*at)[BUNDLE] = lines->bundle.at;
                points[taken] = (ProductionPoint){
                    {at[AXIS_R][i], at[AXIS_SHAPE][i], at[AXIS_START][i]},
                    log(k[s + 1][i] + (k[s + 1][i] - k[s][i]) * until_next / mass)};
                until_next += share;
            }
        }
    }
    for (; taken < count; taken++) {
        points[taken] = points[taken - 1];
    }
}

/* What the mesh does not summarise comes from draws. */
static bool describe(const Quadrature *work, const FitRequest *request, size_t j,
                     Estimate *estimate, Arena *arena, Error *error)
{
    enum { DRAWS = 4000 };
    estimate->provenance = FROM_INTEGRAL;
    estimate->chains = 1;
    estimate->length = request->detail == DETAIL_SCORES ? DRAWS / 8 : DRAWS;
    estimate->n_scalars = QUANTITY_COUNT;
    estimate->doubts = NULL;
    ProductionPoint *points = arena_array(arena, DRAWS, sizeof *points, error);
    if (points == NULL || !production_begin(request->model, &work->mesh.priors->r[j],
                                            &work->surface, estimate, arena, error)) {
        return false;
    }
    take_points(&work->mesh, j, points, estimate->length);
    Random random;
    const gsl_rng *rng = random_init(&random, request->stream);
    gsl_ran_shuffle(rng, points, estimate->length, sizeof *points);
    for (size_t draw = 0; draw < estimate->length; draw++) {
        production_record(&work->surface, points[draw], rng, draw, estimate);
    }
    if (!production_summarise(estimate, error)) {
        return false;
    }
    const Distribution *start = &request->model->initial_depletion;
    if (start->family != FAMILY_FIXED) {
        estimate->scalars[QUANTITY_COUNT].summary =
            axis_summary(&work->mesh, j, AXIS_START, start->lo, start->hi);
    }
    return (estimate->status == FIT_OK ||
            estimate_doubt(estimate, arena, error,
                           "The quadrature did not reach its tolerance, so these numbers are "
                           "rough; raise model.tolerance, or compare with --engine mcmc."));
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

static bool integrate(Quadrature *work, const FitRequest *request, Anchor anchor, Priors *priors,
                      Estimate *estimates, Arena *arena, Error *error)
{
    const ProductionSettings *settings = production_settings(request->model);
    const Surface *surface = &work->surface;
    const Kernel *kernel = kernel_select(settings->cpu);
    bool has_mass = survey_run(&work->survey, kernel, surface, anchor, priors);
    if ((!has_mass || work->survey.is_too_thin) && kernel->path != CPU_DOUBLE) {
        kernel = kernel_select(CPU_DOUBLE);
        has_mass = survey_run(&work->survey, kernel, surface, anchor, priors);
    }
    if (!has_mass) {
        return true;
    }
    work->assessment = (Assessment){.tolerance = settings->tolerance,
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
    mesh->negligible = 0.002 * settings->tolerance;
    mesh->max_slabs = slab_budget(settings->tolerance);
    if (!mesh_start(mesh, &work->survey, error) || !converge(work, error)) {
        return false;
    }
    bool ok = true;
    for (size_t j = 0; ok && j < priors->count; j++) {
        if (!collect(work, j, &estimates[j])) {
            continue;
        }
        finish(surface, priors, j, estimates[j].scalars);
        if (request->detail != DETAIL_SCORES) {
            ok = describe(work, request, j, &estimates[j], arena, error);
        } else if (priors->shape.family != FAMILY_FIXED) {
            Arena scratch = {0};
            ok = describe(work, request, j, &estimates[j], &scratch, error);
            estimate_keep_scores(&estimates[j]);
            arena_free(&scratch);
        }
    }
    return ok;
}

static bool are_all_ok(const Estimate *fits, size_t count)
{
    while (count > 0 && fits[count - 1].status == FIT_OK) {
        count--;
    }
    return count == 0;
}

/* A fixed r has no r axis, and so cannot share its nodes. */
static Priors next_group(const FitRequest *request, size_t first)
{
    Priors priors = {.shape = request->model->shape.prior,
                     .start = request->model->initial_depletion};
    do {
        priors.r[priors.count] = request->r_priors[first + priors.count];
        priors.count++;
    } while (priors.count < SHARED_PRIORS && first + priors.count < request->n_priors &&
             priors.r[0].family != FAMILY_FIXED &&
             request->r_priors[first + priors.count].family != FAMILY_FIXED);
    return priors;
}

static void release(void *quadrature)
{
    mesh_free(&((Quadrature *)quadrature)->mesh);
    free(quadrature);
}

static bool fit(const FitRequest *request, Workspace *workspace, Estimate *estimates, Error *error)
{
    Quadrature *work = workspace_keep(workspace, sizeof *work, release, error);
    if (work == NULL) {
        return false;
    }
    if (!surface_init(&work->surface, request->data, request->model, 2)) {
        return true;
    }
    bool ok = true;
    for (size_t first = 0; ok && first < request->n_priors;) {
        Priors priors = next_group(request, first);
        ok = integrate(work, request, ANCHOR_PEAK, &priors, estimates + first, &workspace->arena,
                       error);
        if (ok && !are_all_ok(estimates + first, priors.count)) {
            ok = integrate(work, request, ANCHOR_COLLAPSE, &priors, estimates + first,
                           &workspace->arena, error);
        }
        first += priors.count;
    }
    return ok;
}

const Estimator QUADRATURE = {"quadrature", PRODUCTION_ROW, .configure = production_configure,
                              .fit = fit};
