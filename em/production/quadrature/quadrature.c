/* Posterior summaries by nested adaptive quadrature. See docs/quadrature.md. */
#include "em/inference/estimate_builder.h"
#include "em/production/quadrature/draws.h"
#include "em/production/quadrature/outcome.h"

#include <gsl/gsl_randist.h>
#include <gsl/gsl_statistics_double.h>
#include <stdlib.h>

static const Measure MEASURE_OF[] = {
    [QUANTITY_MSY] = MEASURE_MSY,       [QUANTITY_DEPLETION] = MEASURE_DEPLETION,
    [QUANTITY_R] = MEASURE_R,           [QUANTITY_K] = MEASURE_K,
    [QUANTITY_P] = MEASURE_P,           [QUANTITY_B_BMSY] = MEASURE_B_BMSY,
    [QUANTITY_F_FMSY] = MEASURE_F_FMSY, [QUANTITY_B_MSY] = MEASURE_B_MSY,
    [QUANTITY_F_MSY] = MEASURE_F_MSY};

enum { ATTEMPTS = 7 };

/* Three causes each this large would together use all that a quantile is allowed. */
#define GUILTY 0.4

/* In normal scores: the first spacing of the lines, the same where no outer axis averages their
 * errors, that of the first depletion, and that of p if its first knots do not serve. They are
 * about the widest that pass the audit. */
#define LINE_STEP 0.35
#define LONE_LINE_STEP 0.25
#define START_STEP 0.6
#define OUTER_STEP 1.2

/* On an even staircase the error is half of what a null rule shows, and the rest allows for uneven
 * stairs. The first knots of a lone axis, or of the first depletion, are the most uneven. */
#define NULL_SHARE 0.7
#define FIRST_NULL_SHARE 1.2

/* A single fit has time to spare, and aims this many times nearer than it needs to. */
#define THOROUGHNESS 4

/* Bins of 0.8% leave 0.1% in a smooth quantile. Depletion piles up below 1, and has twice as many.
 */
enum { BINS_PER_UNIT = 128 };

typedef struct {
    Surface surface;
    Integration *work;
    bool is_thorough;
} Quadrature;

static Effort first_effort(const Quadrature *self, const Model *model)
{
    const double tolerance = production_settings(model)->tolerance;
    const double aim =
        self->is_thorough ? fmin(tolerance, DEFAULT_TOLERANCE / THOROUGHNESS) : tolerance;
    const double coarseness = fmin(sqrt(aim / DEFAULT_TOLERANCE), 1);
    const bool has_free_start = model->initial_depletion.family != FAMILY_FIXED;
    const bool is_lone = model->shape.prior.family == FAMILY_FIXED && !has_free_start;
    Effort effort = {aim,
                     .steps = {(is_lone ? LONE_LINE_STEP : LINE_STEP) * coarseness, INFINITY,
                               has_free_start ? START_STEP * coarseness : INFINITY},
                     .null_share = is_lone || has_free_start ? FIRST_NULL_SHARE : NULL_SHARE,
                     .is_thorough = self->is_thorough};
    for (Measure m = 0; m < MEASURE_COUNT; m++) {
        const double usual = m == MEASURE_DEPLETION ? 2 * BINS_PER_UNIT : BINS_PER_UNIT;
        effort.bins_per_unit[m] = fmin(ceil(usual / coarseness), MOST_BINS_PER_UNIT);
    }
    return effort;
}

/* The largest error from each cause, over what is allowed, among the outcomes that are not precise.
 * Returns a bit for each source whose bins are too wide. */
static unsigned find_excesses(const Outcome *outcomes, size_t count, double tolerance,
                              double excesses[CAUSE_COUNT], double *in_means)
{
    unsigned coarse = 0;
    for (const Outcome *outcome = outcomes; outcome < outcomes + count; outcome++) {
        if (outcome->status != FIT_IMPRECISE) {
            continue;
        }
        *in_means = fmax(*in_means, outcome->mean_error / tolerance);
        for (Measure m = 0; m < MEASURE_COUNT; m++) {
            for (Cause cause = 0; (outcome->wanted >> m & 1) != 0 && cause < CAUSE_COUNT; cause++) {
                const double excess = outcome->causes[m][cause] / (INTERVAL_SLACK * tolerance);
                excesses[cause] = fmax(excesses[cause], excess);
                coarse |= excess > GUILTY && cause == CAUSE_BINS ? 1U << measure_source(m) : 0;
            }
        }
    }
    return coarse;
}

/* Doubles the effort against each cause of error that matters, or more if it is far too large. */
static void raise_effort(const Outcome *outcomes, size_t count, double tolerance, Effort *effort)
{
    double excesses[CAUSE_COUNT] = {0};
    double in_means = 0;
    const unsigned coarse = find_excesses(outcomes, count, tolerance, excesses, &in_means);
    if (in_means > 1) {
        effort->narrowness += fmin(1 + log(in_means), 10);
    }
    effort->null_share = NULL_SHARE;
    effort->tolerance /= in_means > 1 ? 2 : excesses[CAUSE_MASS] > GUILTY ? 3 : 1;
    for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
        if (excesses[axis] > GUILTY) {
            const double step = fmin(effort->steps[axis], 2 * OUTER_STEP);
            effort->steps[axis] = step / (excesses[axis] > 4 && in_means < 10 ? 4 : 2);
        }
    }
    for (Measure m = 0; m < MEASURE_COUNT; m++) {
        effort->bins_per_unit[m] =
            fmin(effort->bins_per_unit[m] * (1 + (coarse >> m & 1)), MOST_BINS_PER_UNIT);
    }
}

/* Each attempt serves the priors that do not yet have a precise outcome. */
static void integrate(Quadrature *self, const Model *model, const Distribution *priors,
                      size_t count, Outcome *outcomes)
{
    const double tolerance = production_settings(model)->tolerance;
    Integration *work = self->work;
    Effort effort = first_effort(self, model);
    for (size_t j = 0; j < count; j++) {
        outcomes[j] =
            (Outcome){FIT_IMPRECISE, .wanted = model->means_only ? 0 : (1U << MEASURE_COUNT) - 1};
    }
    double years_left = MOST_YEARS_STEPPED;
    double before = INFINITY;
    for (unsigned attempt = 0; attempt < ATTEMPTS && years_left > 0; attempt++) {
        Distribution open[SHARED_PRIORS];
        Outcome *served[SHARED_PRIORS];
        size_t n_open = 0;
        effort.histograms = 0;
        for (size_t j = 0; j < count; j++) {
            if (outcomes[j].status == FIT_IMPRECISE) {
                effort.histograms |= outcomes[j].wanted;
                open[n_open] = priors[j];
                served[n_open++] = &outcomes[j];
            }
        }
        if (n_open == 0) {
            return;
        }
        integration_begin(work, &self->surface, model, open, n_open, &effort);
        work->years_left = years_left;
        work->kernel->integrator->integrate(work, AXIS_COUNT - 1, (double[AXIS_COUNT]){0},
                                            &work->result);
        years_left = work->years_left;
        double worst = 0;
        for (size_t j = 0; j < n_open && (attempt == 0 || years_left > 0); j++) {
            outcome_read(work, j, tolerance, served[j]);
            worst = fmax(worst, served[j]->mean_error);
        }
        if (worst > 0.1 && worst > before / 2) {
            return; /* more effort is not helping */
        }
        before = worst;
        raise_effort(outcomes, count, tolerance, &effort);
    }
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
    integration_begin(self->work, &self->surface, model, r, 1,
                      &(Effort){DEFAULT_TOLERANCE, .is_thorough = true});
    if (points == NULL || !production_begin(model, r, &self->surface, estimate, arena, error)) {
        return false;
    }
    if (!integration_draw(self->work, points, DRAWS)) {
        return estimate_fail_to_supply(estimate, arena, error);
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
    return true;
}

static bool explain(const Outcome *outcome, Estimate *estimate, Arena *arena, Error *error)
{
    if (!estimate->has_precise_means) {
        return estimate_doubt(
            estimate, arena, error,
            "The quadrature did not reach its tolerance, and a mean may be off by %s. "
            "Narrow the priors to what is plausible, or use a model with process "
            "error, such as --config jabba.",
            estimate->mean_error < 0.1 ? "a few percent" : "any amount");
    }
    bool ok = true;
    for (size_t q = 0; ok && q < COUNT_OF(MEASURE_OF); q++) {
        if ((outcome->wanted >> MEASURE_OF[q] & 1) != 0) {
            ok = estimate_doubt(estimate, arena, error,
                                "The median or an interval end of %s may be off by %.0f%%, as "
                                "happens when it lies between two modes; the mean is precise.",
                                QUANTITY_LABELS[q],
                                ceil(100 * fmin(outcome->interval_errors[MEASURE_OF[q]], 1)));
        }
    }
    return ok;
}

static bool report(Quadrature *self, const FitRequest *request, const Distribution *r,
                   const Outcome *outcome, Estimate *estimate, Arena *arena, Error *error)
{
    if (outcome->status == FIT_FAILED) {
        return estimate_fail_to_supply(estimate, arena, error);
    }
    estimate->status = outcome->status;
    estimate->mean_error = fmin(outcome->mean_error, 1);
    estimate->interval_error = fmin(gsl_stats_max(outcome->interval_errors, 1, MEASURE_COUNT), 1);
    for (size_t q = 0; q < COUNT_OF(MEASURE_OF); q++) {
        estimate->scalars[q].summary = outcome->summaries[MEASURE_OF[q]];
    }
    estimate->has_precise_means =
        outcome->mean_error <= production_settings(request->model)->tolerance;
    if (request->detail == DETAIL_SCORES) {
        return true;
    }
    return explain(outcome, estimate, arena, error) &&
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
        if (allows_k) {
            integrate(self, request->model, priors, count, outcomes);
        }
        for (size_t j = 0; ok && j < count; j++) {
            ok = report(self, request, priors + j, outcomes + j, estimates + first + j,
                        &workspace->arena, error);
        }
        first += count;
    }
    return ok;
}

const Estimator QUADRATURE = {"quadrature", PRODUCTION_ROW, .configure = production_configure,
                              .fit = fit};
