/* Fits a smooth density by its mode, with the normal approximation about that. */
#include "em/fitting/fitting.h"
#include "em/inference/bounds.h"
#include "em/inference/mode.h"
#include "stock/estimate_builder.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_linalg.h>
#include <gsl/gsl_randist.h>
#include <string.h>

typedef struct {
    const Fitting *fitting;
    const Instance *instance;
    Estimate *estimate;
    double *point;
    Reach reaches[MAX_SCALARS]; /* of the parameters that are at a bound */
    size_t n_reaches;
} Work;

/* Leaves the curvature's Cholesky factor, in which each parameter at a bound is held where it is.
 */
static bool factor_curvature(Work *work, Mode *mode)
{
    gsl_matrix *curvature = &mode->curvature.matrix;
    for (size_t i = 0; i < work->instance->n_reported; i++) {
        const Unknown *unknown = work->instance->reported[i].unknown;
        work->estimate->scalars[i].is_at_bound =
            unknown != NULL && unknown_is_at_bound(unknown, mode->x);
        if (unknown != NULL && work->estimate->scalars[i].is_at_bound) {
            gsl_matrix_set(curvature, unknown->slot, unknown->slot, 1e40);
            work->reaches[work->n_reaches++] =
                reach_find(&work->instance->smooth, unknown, mode->x, work->fitting->gradient,
                           work->fitting->tape);
        }
    }
    return gsl_linalg_cholesky_decomp1(curvature) == GSL_SUCCESS;
}

/* Turns the standard normal scores in work->point into a point of the normal approximation. */
static const double *displace(const Work *work, const Mode *mode)
{
    const size_t n = work->instance->smooth.dimension;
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
        memcpy(work->point, mode->x, work->instance->smooth.dimension * sizeof(double));
        reach_place(reach, REACH_SCORE, work->point);
        const bool is_finite = fitting_describe_point(work->fitting, work->point, SIZE_MAX, ends);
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
    const size_t n = work->instance->smooth.dimension;
    for (size_t j = 0; j < n; j++) {
        double ends[2][MAX_SCALARS] = {0};
        bool is_finite = true;
        for (size_t side = 0; side < 2; side++) {
            for (size_t i = 0; i < n; i++) {
                work->point[i] = i == j ? step * (1 - 2 * (double)side) : 0;
            }
            is_finite = is_finite && fitting_describe_point(work->fitting, displace(work, mode),
                                                            SIZE_MAX, ends[side]);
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
            for (size_t i = 0; i < work->instance->smooth.dimension; i++) {
                work->point[i] = gsl_ran_gaussian_ziggurat(rng, 1);
            }
            (void)displace(work, mode);
            for (size_t i = 0; i < work->n_reaches; i++) {
                reach_place(&work->reaches[i], gsl_ran_gaussian_ziggurat(rng, 1), work->point);
            }
            is_drawn = fitting_describe_point(work->fitting, work->point, draw, scalars);
        }
        (void)(is_drawn || fitting_describe_point(work->fitting, mode->x, draw, scalars));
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

bool fit_at_mode(Fitting *fitting)
{
    const Instance *instance = &fitting->instance;
    const FitRequest *request = fitting->request;
    Estimate *estimate = fitting->estimate;
    Work own = {fitting, instance, estimate,
                .point = arena_array(fitting->arena, instance->smooth.dimension, sizeof(double),
                                     fitting->error)};
    Work *work = &own;
    Mode mode;
    double values[MAX_SCALARS];
    Variances variances[MAX_SCALARS] = {0};
    if (work->point == NULL ||
        !mode_find(&instance->smooth, instance->barrier, request->model->starts, request->stream,
                   fitting->arena, &mode, fitting->error)) {
        return false;
    }
    if (mode.x == NULL || !fitting_describe_point(work->fitting, mode.x, SIZE_MAX, values)) {
        return true;
    }
    if (!instance->supplies_catch(instance->smooth.model, work->fitting->tape)) {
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
    for (size_t i = 0; i < estimate->n_scalars; i++) {
        estimate->scalars[i].summary = summary_at_mode(
            &instance->reported[i], values[i],
            has_curvature ? variances[i] : (Variances){{NAN, NAN}}, estimate->scalars[i].chosen);
    }
    doubt_mode(estimate);
    return true;
}
