/* Posterior summaries by nested adaptive quadrature. See docs/quadrature.md. */
#include "em/inference/estimate_builder.h"
#include "em/production/quadrature/draws.h"

#include <gsl/gsl_randist.h>
#include <stdlib.h>

static const Measure MEASURE_OF[] = {
    [QUANTITY_MSY] = MEASURE_MSY,     [QUANTITY_DEPLETION] = MEASURE_DEPLETION,
    [QUANTITY_R] = MEASURE_R,         [QUANTITY_K] = MEASURE_K,
    [QUANTITY_P] = MEASURE_P,         [QUANTITY_B_BMSY] = MEASURE_B_BMSY,
    [QUANTITY_F_FMSY] = MEASURE_F_FMSY, [QUANTITY_B_MSY] = MEASURE_B_MSY,
    [QUANTITY_F_MSY] = MEASURE_F_MSY};

typedef struct {
    FitStatus status;
    Summary summaries[MEASURE_COUNT];
    double mean_error, interval_error;
} Outcome;

/* The values that a measure can take, in the kernel's units. */
static Distribution bounds_of(const Integration *work, size_t prior, Measure measure)
{
    const Surface *surface = work->surface;
    switch (measure) {
    case MEASURE_K:
        return (Distribution){.lo = surface->k_lo, surface->k_hi};
    case MEASURE_F_FMSY:
        return (Distribution){.hi = surface->catches[surface->fished_year] > 0 ? F_FMSY_CAP : 0};
    case MEASURE_R:
        return work->priors[AXIS_R][prior];
    case MEASURE_P:
        return work->priors[AXIS_SHAPE][prior];
    case MEASURE_START:
        return work->priors[AXIS_START][prior];
    default:
        return (Distribution){.hi = INFINITY};
    }
}

static double within(Distribution bounds, double value)
{
    return fmin(fmax(value, bounds.lo), bounds.hi);
}

/* The error of a table goes as the square of its step, so that of the fine one is a third of its
 * gap from the rough one, and is taken off. An error in the mass moves a quantile too, the further
 * the thinner the density is there. */
static double find_quantile(const Integration *work, size_t prior, Measure measure, Level level,
                            double *error)
{
    const Distribution bounds = bounds_of(work, prior, measure);
    const double sign = measure == MEASURE_F_FMSY ? -1 : 1;
    const Levels *levels = &work->levels[PASS_FINE];
    const size_t m = (1 + (sign > 0 ? level : LEVEL_UPPER - level)) * levels->n_steps / 4;
    const float *fine = node_table(work, AXIS_COUNT, &work->result, prior, measure, PASS_FINE);
    const float *rough = node_table(work, AXIS_COUNT, &work->result, prior, measure, PASS_ROUGH);
    const double gap = fmax(fabsf(fine[m] - rough[m / 2]),
                            (fabsf(fine[m - 2] - rough[m / 2 - 1]) + fabsf(fine[m + 2] - rough[m / 2 + 1])) * TUNE(nb, 0.4));
    const double probability = levels->probability[m];
    const double slope = (fine[m + 1] - fine[m - 1]) / (levels->probability[m + 1] - levels->probability[m - 1]);
    const double doubt = work->table_tolerance + gap * (work->result.moments[prior].roughness > TUNE(rough, 0.01) * work->tolerance ? TUNE(qrough, 1.2) : TUNE(qgap, 0.4)) + slope * work->result.moments[prior].error * probability * (1 - probability) * TUNE(qmass, 1.0);
    const double value = exp(sign * fine[m]);
    TRACE(-1 + 5 * !getenv("Q"), "Q %d %d %.5f %.5f %.6g %.6g %.6g\n", measure, level, fabs(gap), slope * work->result.moments[prior].error * probability * (1 - probability), exp(sign * fine[m]), exp(sign * rough[m / 2]), within(bounds, value));
    const double least = within(bounds, value * exp(-doubt));
    *error = fmax(*error, least > 0 ? log(within(bounds, value * exp(doubt)) / least) / 2 : 0);
    return within(bounds, value);
}

static Outcome read_outcome(const Integration *work, size_t prior, double tolerance)
{
    const Moments *moments = &work->result.moments[prior];
    if (!isfinite(moments->log_mass)) {
        return (Outcome){.status = FIT_FAILED};
    }
    Outcome outcome = {.mean_error = moments->error, work->has_tables ? 0 : NAN};
    for (Measure measure = 0; measure < MEASURE_COUNT; measure++) {
        const Distribution bounds = bounds_of(work, prior, measure);
        const bool is_biomass = measure == MEASURE_K || measure == MEASURE_MSY || measure == MEASURE_B_MSY;
        const double unit = is_biomass ? work->surface->max_catch : 1;
        Summary *summary = &outcome.summaries[measure];
        *summary = SUMMARY_UNKNOWN;
        summary->mean = unit * within(bounds, moments->mean[measure]);
        summary->sd = summary->mean * sqrt(fmax(moments->cv2[measure], 0));
        for (Level level = 0; work->has_tables && level < LEVEL_COUNT; level++) {
            summary->quantile[level] = unit * find_quantile(work, prior, measure, level, &outcome.interval_error);
        }
    }
    const bool is_precise = outcome.mean_error <= tolerance &&
                            (!work->has_tables || outcome.interval_error <= INTERVAL_SLACK * tolerance);
    outcome.status = is_precise ? FIT_OK : FIT_IMPRECISE;
    return outcome;
}

typedef struct {
    Surface surface;
    Integration *work;
} Quadrature;

/* Fills the outcome of each prior that does not yet have a precise one. Each attempt has a quarter
 * of the tolerance of the one before. */
static bool attempt(Quadrature *self, const Model *model, const Distribution *priors, size_t count,
                    unsigned number, Outcome *outcomes, Error *error)
{
    const double tolerance = production_settings(model)->tolerance;
    Integration *work = self->work;
    COUNT(10 + number, 1);
    integration_begin(work, &self->surface, model, priors, count,
                      tolerance / (1U << number));
    if (!model->means_only && !integration_add_tables(work, tolerance / (1U << 2 * number), error)) {
        return false;
    }
    work->kernel->integrator->integrate(work, AXIS_COUNT - 1, (double[AXIS_COUNT]){0}, &work->result);
    for (size_t j = 0; j < count; j++) {
        if (outcomes[j].status == FIT_IMPRECISE) {
            outcomes[j] = read_outcome(work, j, tolerance);
        }
    }
    return true;
}

/* The priors share two attempts, and then each that needs them has two of its own. */
static bool integrate(Quadrature *self, const Model *model, const Distribution *priors,
                      size_t count, Outcome *outcomes, Error *error)
{
    for (size_t j = 0; j < count; j++) {
        outcomes[j].status = FIT_IMPRECISE;
    }
    bool ok = true;
    for (unsigned number = 0; number < (unsigned)TUNE(tries, 4); number++) {
        for (size_t j = 0; ok && j < count; j++) {
            if (outcomes[j].status == FIT_IMPRECISE && number < 2) {
                ok = attempt(self, model, priors, count, number, outcomes, error);
                break;
            }
            if (outcomes[j].status == FIT_IMPRECISE) {
                ok = attempt(self, model, priors + j, 1, number, outcomes + j, error);
            }
        }
    }
    return ok;
}

/* What the integral does not summarise comes from draws. */
static bool describe(Quadrature *self, const FitRequest *request, const Distribution *r,
                     Summary start, Estimate *estimate, Arena *arena, Error *error)
{
    enum { DRAWS = 4000 };
    const Model *model = request->model;
    estimate->provenance = FROM_INTEGRAL;
    estimate->chains = 1;
    estimate->length = DRAWS;
    ProductionPoint *points = arena_array(arena, DRAWS, sizeof *points, error);
    integration_begin(self->work, &self->surface, model, r, 1, DEFAULT_TOLERANCE);
    if (points == NULL || !integration_add_tables(self->work, DEFAULT_TOLERANCE, error) ||
        !production_begin(model, r, &self->surface, estimate, arena, error)) {
        return false;
    }
    if (!integration_draw(self->work, points, DRAWS, arena, error)) {
        return production_fail(estimate, arena, error);
    }
    Random random;
    const gsl_rng *rng = random_init(&random, request->stream);
    gsl_ran_shuffle(rng, points, DRAWS, sizeof *points);
    for (size_t draw = 0; draw < DRAWS; draw++) {
        production_record(&self->surface, points[draw], rng, draw, estimate);
    }
    if (!production_summarise(estimate, error)) {
        return false;
    }
    if (model->initial_depletion.family != FAMILY_FIXED) {
        estimate->scalars[QUANTITY_COUNT].summary = start;
    }
    return estimate->status == FIT_OK ||
           estimate_doubt(estimate, arena, error,
                          "The quadrature did not reach its tolerance, so these numbers are "
                          "rough; raise model.tolerance, or compare with --engine mcmc.");
}

static bool report(Quadrature *self, const FitRequest *request, const Distribution *r,
                   const Outcome *outcome, Estimate *estimate, Arena *arena, Error *error)
{
    if (outcome->status == FIT_FAILED) {
        return production_fail(estimate, arena, error);
    }
    estimate->status = outcome->status;
    estimate->mean_error = outcome->mean_error;
    estimate->interval_error = outcome->interval_error;
    for (size_t q = 0; q < COUNT_OF(MEASURE_OF); q++) {
        estimate->scalars[q].summary = outcome->summaries[MEASURE_OF[q]];
    }
    return request->detail == DETAIL_SCORES ||
           describe(self, request, r, outcome->summaries[MEASURE_START], estimate, arena, error);
}

/* A fixed r has no axis, and so cannot share its nodes. */
static size_t count_sharing(const Distribution *priors, size_t left)
{
    size_t count = 1;
    while (count < SHARED_PRIORS && count < left && priors[0].family != FAMILY_FIXED &&
           priors[count].family != FAMILY_FIXED) {
        count++;
    }
    return count;
}

static void release(void *quadrature)
{
    integration_free(((Quadrature *)quadrature)->work);
    free(quadrature);
}

static bool fit(const FitRequest *request, Workspace *workspace, Estimate *estimates, Error *error)
{
    Quadrature *self = workspace_keep(workspace, sizeof *self, release, error);
    if (self != NULL && self->work == NULL) {
        self->work = integration_new(error);
    }
    bool ok = self != NULL && self->work != NULL;
    const bool allows_k = ok && surface_init(&self->surface, request->data, request->model, 2);
    for (size_t first = 0; ok && first < request->n_priors;) {
        const Distribution *priors = request->r_priors + first;
        const size_t count = count_sharing(priors, request->n_priors - first);
        Outcome outcomes[SHARED_PRIORS];
        for (size_t j = 0; j < count; j++) {
            outcomes[j].status = FIT_FAILED;
        }
        ok = !allows_k || integrate(self, request->model, priors, count, outcomes, error);
        for (size_t j = 0; ok && j < count; j++) {
            ok = report(self, request, priors + j, outcomes + j, estimates + first + j, &workspace->arena, error);
        }
        first += count;
    }
    return ok;
}

const Estimator QUADRATURE = {"quadrature", PRODUCTION_ROW, .configure = production_configure,
                              .fit = fit};
