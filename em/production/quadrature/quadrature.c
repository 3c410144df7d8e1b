/* Posterior summaries by nested adaptive quadrature. See docs/quadrature.md. */
#include "em/inference/estimate_builder.h"
#include "em/production/quadrature/draws.h"

#include <gsl/gsl_randist.h>
#include <gsl/gsl_statistics_double.h>
#include <stdlib.h>

static const Measure MEASURE_OF[] = {
    [QUANTITY_MSY] = MEASURE_MSY,     [QUANTITY_DEPLETION] = MEASURE_DEPLETION,
    [QUANTITY_R] = MEASURE_R,         [QUANTITY_K] = MEASURE_K,
    [QUANTITY_P] = MEASURE_P,         [QUANTITY_B_BMSY] = MEASURE_B_BMSY,
    [QUANTITY_F_FMSY] = MEASURE_F_FMSY, [QUANTITY_B_MSY] = MEASURE_B_MSY,
    [QUANTITY_F_MSY] = MEASURE_F_MSY};

typedef struct {
    FitStatus status;
    bool is_final;
    Summary summaries[MEASURE_COUNT];
    double mean_error, interval_errors[MEASURE_COUNT];
    unsigned wanted; /* a bit for each measure whose quantiles are not yet precise */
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
    const float *p = levels->probability;
    const double slope = fmax((fine[m + 1] - fine[m]) / (p[m + 1] - p[m]), (fine[m] - fine[m - 1]) / (p[m] - p[m - 1]));
    const Moments *moments = &work->result.moments[prior];
    const bool has_modes = moments->roughness > TUNE(rough, 0.01) * work->tolerance;
    const bool is_tail_of_r = level == (sign > 0 ? LEVEL_LOWER : LEVEL_UPPER) && (measure == MEASURE_MSY || measure == MEASURE_F_FMSY);
    const double misplaced = moments->error * probability * (1 - probability) + (has_modes && measure < MEASURE_F_MSY && measure != MEASURE_R && !is_tail_of_r ? TUNE(cn, 0.0) / (double)levels->n_steps : 0);
    const double doubt = work->table_tolerance + gap * (has_modes ? TUNE(qrough, 1.2) : TUNE(qgap, 0.4)) + slope * misplaced;
    const double value = exp(sign * fine[m]);
    TRACE(-1 + 5 * !getenv("Q"), "Q %d %d %.5f %.5f %.6g %.6g %.6g\n", measure, level, fabs(gap), slope * misplaced, exp(sign * fine[m]), exp(sign * rough[m / 2]), within(bounds, value));
    const double least = within(bounds, value * exp(-doubt));
    const double own = !(bounds.lo < bounds.hi) ? 0 : isfinite(doubt) ? log(within(bounds, value * exp(doubt)) / least) / 2 : INFINITY;
    *error = fmax(*error, own);
    return within(bounds, value);
}

static void read_outcome(const Integration *work, size_t prior, double tolerance, Outcome *outcome)
{
    const Moments *moments = &work->result.moments[prior];
    if (!isfinite(moments->log_mass)) {
        outcome->status = FIT_FAILED;
        return;
    }
    outcome->mean_error = moments->error;
    for (Measure measure = 0; measure < MEASURE_COUNT; measure++) {
        const bool is_biomass = measure == MEASURE_K || measure == MEASURE_MSY || measure == MEASURE_B_MSY;
        const double unit = is_biomass ? work->surface->max_catch : 1;
        Summary *summary = &outcome->summaries[measure];
        summary->mean = unit * within(bounds_of(work, prior, measure), moments->mean[measure]);
        outcome->mean_error = isfinite(moments->mean[measure]) ? outcome->mean_error : INFINITY;
        summary->sd = summary->mean * sqrt(fmax(moments->cv2[measure], 0));
        if ((outcome->wanted >> measure & 1) != 0) {
            double *error = &outcome->interval_errors[measure];
            *error = 0;
            for (Level level = 0; level < LEVEL_COUNT; level++) {
                summary->quantile[level] = unit * find_quantile(work, prior, measure, level, error);
            }
            outcome->wanted ^= *error <= INTERVAL_SLACK * tolerance ? 1U << measure : 0;
        }
    }
    outcome->status = outcome->mean_error <= tolerance && outcome->wanted == 0 ? FIT_OK : FIT_IMPRECISE;
}

typedef struct {
    Surface surface;
    Integration *work;
    bool is_thorough;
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
    work->is_thorough = self->is_thorough;
    unsigned wanted = 0;
    for (size_t j = 0; j < count; j++) {
        wanted |= !outcomes[j].is_final ? outcomes[j].wanted : 0;
    }
    if (wanted != 0 && !integration_add_tables(work, wanted, tolerance / (1U << 2 * number), error)) {
        return false;
    }
    work->kernel->integrator->integrate(work, AXIS_COUNT - 1, (double[AXIS_COUNT]){0}, &work->result);
    for (size_t j = 0; j < count; j++) {
        if (!outcomes[j].is_final) {
            read_outcome(work, j, tolerance, &outcomes[j]);
            self->is_thorough |= outcomes[j].mean_error > tolerance;
            outcomes[j].is_final = outcomes[j].status != FIT_IMPRECISE || work->years_left == 0;
        }
    }
    return true;
}

/* The priors share two attempts, and then each that needs them has two of its own. */
static bool integrate(Quadrature *self, const Model *model, const Distribution *priors,
                      size_t count, Outcome *outcomes, Error *error)
{
    for (size_t j = 0; j < count; j++) {
        outcomes[j] = (Outcome){FIT_IMPRECISE, .wanted = model->means_only ? 0 : (1U << MEASURE_COUNT) - 1};
    }
    bool ok = true;
    for (unsigned number = 0; number < (unsigned)TUNE(tries, 4); number++) {
        for (size_t j = 0; ok && j < count; j++) {
            if (!outcomes[j].is_final && number < 2) {
                ok = attempt(self, model, priors, count, number, outcomes, error);
                break;
            }
            if (!outcomes[j].is_final) {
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
    self->work->is_thorough = true;
    if (points == NULL || !integration_add_tables(self->work, 1U << MEASURE_R | 1U << MEASURE_P | 1U << MEASURE_START, DEFAULT_TOLERANCE / 4, error) ||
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
    estimate->interval_error = gsl_stats_max(outcome->interval_errors, 1, MEASURE_COUNT);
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
        self->is_thorough = request->detail != DETAIL_SCORES;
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
