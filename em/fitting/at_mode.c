#include "em/instance.h"

#include "em/inference/bounds.h"
#include "em/inference/mode.h"
#include "stock/estimate_builder.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_linalg.h>
#include <gsl/gsl_randist.h>
#include <string.h>

enum { NORMAL_DRAWS = 2000 };

typedef struct {
    const Subject *subject;
    Estimate *estimate;
    void *tape;
    double *gradient, *point;
    double *points;             /* of each draw, if there are paths */
    Reach reaches[MAX_SCALARS]; /* of the parameters that are at a bound */
    size_t n_reaches;
} Work;

/* False where the density is not finite. With SIZE_MAX for `draw`, nothing is recorded. */
static bool describe(const Work *work, const double *x, size_t draw, double *scalars)
{
    const Target *target = &work->subject->target;
    Estimate *estimate = work->estimate;
    if (!isfinite(target->log_density(target->model, x, work->gradient, work->tape))) {
        return false;
    }
    for (size_t i = 0; i < estimate->n_scalars; i++) {
        scalars[i] = NAN;
    }
    if (draw != SIZE_MAX && work->points != NULL) {
        memcpy(work->points + draw * target->dimension, x, target->dimension * sizeof *x);
    }
    work->subject->describe(target->model, work->tape, scalars,
                            draw != SIZE_MAX && estimate_has_paths(estimate) ? estimate : NULL,
                            draw);
    for (size_t i = 0; draw != SIZE_MAX && i < estimate->n_scalars; i++) {
        estimate->scalars[i].draws[draw] = scalars[i];
    }
    return true;
}

static bool sample(const Work *work, const FitRequest *request, Arena *arena, Error *error)
{
    const Target *target = &work->subject->target;
    NutsSample sample;
    *work->subject->barrier = 1;
    if (!nuts_sample(target, request->model->nuts, request->stream, arena, &sample, error)) {
        return false;
    }
    if (sample.points == NULL) {
        return true;
    }
    work->estimate->health = sample.health;
    size_t supplying = 0;
    for (size_t draw = 0; draw < estimate_draws(work->estimate); draw++) {
        double scalars[MAX_SCALARS];
        (void)describe(work, sample.points + draw * target->dimension, draw, scalars);
        supplying += work->subject->supplies_catch(target->model, work->tape) ? 1 : 0;
    }
    if (2 * supplying < estimate_draws(work->estimate)) {
        estimate_fail_to_supply(work->estimate);
        return true;
    }
    if (!estimate_summarise(work->estimate, error) || !estimate_diagnose(work->estimate, error)) {
        return false;
    }
    estimate_judge(work->estimate, request->model);
    return true;
}

/* Leaves the curvature's Cholesky factor, in which each parameter at a bound is held where it is.
 */
static bool factor_curvature(Work *work, Mode *mode)
{
    gsl_matrix *curvature = &mode->curvature.matrix;
    for (size_t i = 0; i < work->subject->n_reported; i++) {
        const Unknown *unknown = work->subject->reported[i].unknown;
        work->estimate->scalars[i].is_at_bound =
            unknown != NULL && unknown_is_at_bound(unknown, mode->x);
        if (unknown != NULL && work->estimate->scalars[i].is_at_bound) {
            gsl_matrix_set(curvature, unknown->slot, unknown->slot, 1e40);
            work->reaches[work->n_reaches++] =
                reach_find(&work->subject->target, unknown, mode->x, work->gradient, work->tape);
        }
    }
    return gsl_linalg_cholesky_decomp1(curvature) == GSL_SUCCESS;
}

/* Turns the standard normal scores in work->point into a point of the normal approximation. */
static const double *displace(const Work *work, const Mode *mode)
{
    const size_t n = work->subject->target.dimension;
    gsl_vector_view point = gsl_vector_view_array(work->point, n);
    (void)gsl_blas_dtrsv(CblasLower, CblasTrans, CblasNonUnit, &mode->curvature.matrix,
                         &point.vector);
    for (size_t i = 0; i < n; i++) {
        work->point[i] += mode->x[i];
    }
    return work->point;
}

/* A scalar's variances below its value at the mode and above it. They differ only by the reaches of
 * the parameters at bounds. */
typedef struct {
    double sides[2];
} Variances;

/* Intervals are lognormal, so a reach counts by the log of the change that it makes. */
static void add_reaches(const Work *work, const Mode *mode, const double *values,
                        Variances *variances)
{
    for (const Reach *reach = work->reaches; reach < work->reaches + work->n_reaches; reach++) {
        double ends[MAX_SCALARS];
        memcpy(work->point, mode->x, work->subject->target.dimension * sizeof(double));
        reach_place(reach, REACH_SCORE, work->point);
        const bool is_finite = describe(work, work->point, SIZE_MAX, ends);
        for (size_t i = 0; is_finite && i < work->estimate->n_scalars; i++) {
            const double change = values[i] > 0 && ends[i] > 0
                                      ? values[i] * log(ends[i] / values[i])
                                      : ends[i] - values[i];
            variances[i].sides[change > 0] += pow(change / REACH_SCORE, 2);
        }
    }
}

/* The delta method: squared slopes, summed over independent directions. */
static void add_variances(const Work *work, const Mode *mode, Variances *variances)
{
    const double step = 0.01;
    const size_t n = work->subject->target.dimension;
    for (size_t j = 0; j < n; j++) {
        double ends[2][MAX_SCALARS] = {0};
        bool is_finite = true;
        for (size_t side = 0; side < 2; side++) {
            for (size_t i = 0; i < n; i++) {
                work->point[i] = i == j ? step * (1 - 2 * (double)side) : 0;
            }
            is_finite = is_finite && describe(work, displace(work, mode), SIZE_MAX, ends[side]);
        }
        for (size_t i = 0; i < work->estimate->n_scalars; i++) {
            const double square = is_finite ? pow((ends[0][i] - ends[1][i]) / (2 * step), 2) : NAN;
            variances[i].sides[0] += square;
            variances[i].sides[1] += square;
        }
    }
}

/* The interval is lognormal, since every scalar is positive, and within any bounds of a prior. */
static Summary summary_at_mode(const Reported *reported, double value, Variances variances,
                               double chosen)
{
    if (reported->is_point) {
        return summary_of_point(value);
    }
    const double variance = variances.sides[variances.sides[1] > variances.sides[0]];
    Summary summary = {value, sqrt(variance), {0}};
    for (Level level = 0; level < LEVEL_COUNT; level++) {
        const double score = gsl_cdf_ugaussian_Pinv(level_probability(level, chosen));
        const double reach = score * sqrt(variances.sides[score > 0]);
        double end = value > 0 && score != 0 ? value * exp(fmin(reach / value, 50)) : value;
        if (reported->unknown != NULL && !isnan(end)) {
            const Distribution *prior = &reported->unknown->prior;
            end = fmin(fmax(end, reported->unit * prior->lo), reported->unit * prior->hi);
        }
        summary.quantile[level] = isnan(variance) && score != 0 ? NAN : end;
    }
    return summary;
}

/* A draw that the model cannot take is drawn again, and in the end replaced by the mode. */
static void draw_near(const Work *work, const Mode *mode, bool has_curvature, StreamKey name)
{
    Random random;
    const gsl_rng *rng = random_init(&random, stream_with_text(name, "normal"));
    for (size_t draw = 0; draw < estimate_draws(work->estimate); draw++) {
        double scalars[MAX_SCALARS];
        bool is_drawn = false;
        for (int attempt = 0; has_curvature && !is_drawn && attempt < 50; attempt++) {
            for (size_t i = 0; i < work->subject->target.dimension; i++) {
                work->point[i] = gsl_ran_gaussian_ziggurat(rng, 1);
            }
            (void)displace(work, mode);
            for (size_t i = 0; i < work->n_reaches; i++) {
                reach_place(&work->reaches[i], gsl_ran_gaussian_ziggurat(rng, 1), work->point);
            }
            is_drawn = describe(work, work->point, draw, scalars);
        }
        (void)(is_drawn || describe(work, mode->x, draw, scalars));
    }
}

static void doubt_mode(Estimate *estimate)
{
    const ModeSearch *mode = &estimate->mode;
    if (estimate->status != FIT_OK) {
        estimate_doubt(estimate, WARNING_NOT_CONVERGED,
                       "The search did not settle on a peak; fix a parameter that the data do not "
                       "inform, or narrow its prior.");
    }
    if (mode->agreeing < mode->starts) {
        estimate_doubt(
            estimate, WARNING_SEVERAL_MODES,
            "Only %zu of %zu starting points led to this mode, which is the highest found; "
            "raise model.starts, or sample the posterior with model.inference = posterior.",
            mode->agreeing, mode->starts);
    }
    for (size_t i = 0; i < estimate->n_scalars; i++) {
        const Scalar *scalar = &estimate->scalars[i];
        if (scalar->is_at_bound) {
            estimate_doubt(estimate, WARNING_MODE_AT_BOUND,
                           "The estimate of %s is at a bound of its prior, %s, so the intervals "
                           "are one-sided and rough; widen that prior if the bound is not certain.",
                           scalar->name, number_rounded(scalar->summary.mean, 3).text);
        }
    }
}

static bool optimise(Work *work, const FitRequest *request, Arena *arena, Error *error)
{
    const Subject *subject = work->subject;
    Estimate *estimate = work->estimate;
    Mode mode;
    double values[MAX_SCALARS];
    Variances variances[MAX_SCALARS] = {0};
    if (!mode_find(&subject->target, subject->barrier, request->model->starts, request->stream,
                   arena, &mode, error)) {
        return false;
    }
    if (mode.x == NULL || !describe(work, mode.x, SIZE_MAX, values)) {
        return true;
    }
    if (!subject->supplies_catch(subject->target.model, work->tape)) {
        estimate_fail_to_supply(estimate);
        return true;
    }
    const bool has_curvature = factor_curvature(work, &mode);
    if (has_curvature) {
        add_variances(work, &mode, variances);
        add_reaches(work, &mode, values, variances);
    }
    if (estimate_has_paths(estimate)) {
        draw_near(work, &mode, has_curvature, request->stream);
    }
    estimate->mode = mode.search;
    estimate->status = mode.has_settled && has_curvature ? FIT_OK : FIT_NOT_CONVERGED;
    const bool ok = !estimate_has_paths(estimate) || estimate_summarise(estimate, error);
    for (size_t i = 0; i < estimate->n_scalars; i++) {
        estimate->scalars[i].summary = summary_at_mode(
            &subject->reported[i], values[i],
            has_curvature ? variances[i] : (Variances){{NAN, NAN}}, estimate->scalars[i].chosen);
    }
    doubt_mode(estimate);
    return ok;
}

static bool name_scalars(const Subject *subject, Estimate *estimate, Arena *arena, Error *error)
{
    bool ok = estimate_begin(estimate, subject->target.dimension, arena, error);
    for (size_t i = 0; ok && i < subject->n_reported; i++) {
        const Reported *reported = &subject->reported[i];
        Scalar *scalar = i < QUANTITY_COUNT ? &estimate->scalars[i]
                                            : estimate_add(estimate, reported->name,
                                                           reported->suffix, arena, error);
        if (scalar == NULL) {
            return false;
        }
        scalar->key = reported->key;
        scalar->is_point = reported->is_point;
        ok = reported->unknown == NULL ||
             estimate_set_prior(estimate, scalar, reported->unknown, reported->unit, arena, error);
    }
    return ok;
}

bool inference_prepare(const Subject *subject, const FitRequest *request, Arena *arena,
                       Estimate *estimate, Error *error)
{
    const bool wants_mode = request->model->inference == INFERENCE_MODE;
    estimate->provenance = wants_mode ? FROM_MODE : FROM_CHAINS;
    estimate->chains = wants_mode ? 1 : request->model->nuts.chains;
    estimate->length =
        wants_mode ? (estimate_has_paths(estimate) ? NORMAL_DRAWS : 1) : request->model->nuts.draws;
    return name_scalars(subject, estimate, arena, error) &&
           (!wants_mode || mode_check(&subject->target, error));
}

bool inference_run(const Subject *subject, const FitRequest *request, Arena *arena,
                   Estimate *estimate, Error *error)
{
    const Target *target = &subject->target;
    const bool wants_mode = request->model->inference == INFERENCE_MODE;
    const size_t n = target->dimension;
    Work *work = arena_array(arena, 1, sizeof *work, error);
    void *tape = arena_array(
        arena, 1, target->tape_size + (MAX_FORECAST_YEARS + 1) * subject->tape_per_year, error);
    if (work == NULL || tape == NULL ||
        !inference_prepare(subject, request, arena, estimate, error)) {
        return false;
    }
    const size_t kept = estimate_has_paths(estimate) ? estimate_draws(estimate) : 0;
    double *numbers = arena_array(arena, 2 + kept, n * sizeof *numbers, error);
    if (numbers == NULL) {
        return false;
    }
    *work = (Work){subject, estimate,    tape,
                   numbers, numbers + n, .points = kept > 0 ? numbers + 2 * n : NULL};
    estimate->workings = work;
    return wants_mode ? optimise(work, request, arena, error) : sample(work, request, arena, error);
}

void inference_project(const Model *model, const Estimate *estimate, size_t draw, Future future,
                       const Forecast *forecast)
{
    (void)model;
    const Work *work = estimate->workings;
    const Target *target = &work->subject->target;
    const double *x = work->points + draw * target->dimension;
    (void)target->log_density(target->model, x, work->gradient, work->tape);
    work->subject->project(target->model, x, work->tape, estimate, draw, future, forecast);
}
