#include "em/inference/inference.h"

#include "em/inference/estimate_builder.h"
#include "em/inference/mode.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_linalg.h>
#include <gsl/gsl_randist.h>

enum { NORMAL_DRAWS = 2000 };

typedef struct {
    const Subject *subject;
    Posterior *posterior;
    void *tape;
    double *gradient, *point;
} Work;

/* False where the density is not finite. With SIZE_MAX for `draw`, nothing is recorded. */
static bool describe(const Work *work, const double *x, size_t draw, double *scalars)
{
    const Target *target = &work->subject->target;
    Posterior *posterior = work->posterior;
    if (!isfinite(target->log_density(target->model, x, work->gradient, work->tape))) {
        return false;
    }
    work->subject->describe(target->model, work->tape, scalars,
                            draw != SIZE_MAX && posterior->has_paths ? posterior : NULL, draw);
    for (size_t i = 0; draw != SIZE_MAX && i < posterior->n_scalars; i++) {
        posterior->scalars[i].draws[draw] = scalars[i];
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
    work->posterior->health = sample.health;
    for (size_t draw = 0; draw < posterior_draws(work->posterior); draw++) {
        double scalars[MAX_SCALARS];
        (void)describe(work, sample.points + draw * target->dimension, draw, scalars);
    }
    return posterior_summarise(work->posterior, error) &&
           posterior_judge(work->posterior, request->model->sampler.max_rhat, error);
}

/* Holds each parameter at a bound where it is, and leaves the curvature's Cholesky factor. */
static bool factor_curvature(const Work *work, Mode *mode)
{
    gsl_matrix *curvature = &mode->curvature.matrix;
    for (size_t i = 0; i < work->subject->n_reported; i++) {
        const Unknown *unknown = work->subject->reported[i].unknown;
        work->posterior->scalars[i].is_at_bound =
            unknown != NULL && unknown_is_at_bound(unknown, mode->x);
        if (unknown != NULL && work->posterior->scalars[i].is_at_bound) {
            gsl_matrix_set(curvature, unknown->slot, unknown->slot, 1e40);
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

/* The delta method: squared slopes, summed over independent directions. */
static void add_variances(const Work *work, const Mode *mode, double *variances)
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
        for (size_t i = 0; i < work->posterior->n_scalars; i++) {
            variances[i] += is_finite ? pow((ends[0][i] - ends[1][i]) / (2 * step), 2) : NAN;
        }
    }
}

/* The interval is lognormal, since every scalar is positive, and within any bounds of a prior. */
static Summary summary_at_mode(const Reported *reported, double value, double variance)
{
    Summary summary = {value, sqrt(variance), {0}};
    for (Level level = 0; level < LEVEL_COUNT; level++) {
        const double score = gsl_cdf_ugaussian_Pinv(LEVEL_PROBABILITIES[level]);
        double end = value > 0 && level != LEVEL_MEDIAN
                         ? value * exp(fmin(score * summary.sd / value, 50))
                         : value;
        if (reported->unknown != NULL && !isnan(end)) {
            const Distribution *prior = &reported->unknown->prior;
            end = fmin(fmax(end, reported->unit * prior->lo), reported->unit * prior->hi);
        }
        summary.quantile[level] = isnan(variance) && level != LEVEL_MEDIAN ? NAN : end;
    }
    return summary;
}

/* A draw that the model cannot take is drawn again, and in the end replaced by the mode. */
static void draw_near(const Work *work, const Mode *mode, bool has_curvature, StreamKey name)
{
    Random random;
    const gsl_rng *rng = random_init(&random, stream_with_text(name, "normal"));
    for (size_t draw = 0; draw < posterior_draws(work->posterior); draw++) {
        double scalars[MAX_SCALARS];
        bool is_drawn = false;
        for (int attempt = 0; has_curvature && !is_drawn && attempt < 50; attempt++) {
            for (size_t i = 0; i < work->subject->target.dimension; i++) {
                work->point[i] = gsl_ran_gaussian_ziggurat(rng, 1);
            }
            is_drawn = describe(work, displace(work, mode), draw, scalars);
        }
        (void)(is_drawn || describe(work, mode->x, draw, scalars));
    }
}

static bool optimise(const Work *work, const FitRequest *request, Arena *arena, Error *error)
{
    const Subject *subject = work->subject;
    Posterior *posterior = work->posterior;
    Mode mode;
    double values[MAX_SCALARS];
    double variances[MAX_SCALARS] = {0};
    if (!mode_find(&subject->target, subject->barrier, request->model->starts, request->stream,
                   arena, &mode, error)) {
        return false;
    }
    if (mode.x == NULL || !describe(work, mode.x, SIZE_MAX, values)) {
        return true;
    }
    const bool has_curvature = factor_curvature(work, &mode);
    if (has_curvature) {
        add_variances(work, &mode, variances);
    }
    if (posterior->has_paths) {
        draw_near(work, &mode, has_curvature, request->stream);
    }
    posterior->mode = mode.search;
    posterior->status = mode.has_settled && has_curvature ? FIT_OK : FIT_NOT_CONVERGED;
    const bool ok = !posterior->has_paths || posterior_summarise(posterior, error);
    for (size_t i = 0; i < posterior->n_scalars; i++) {
        posterior->scalars[i].summary =
            summary_at_mode(&subject->reported[i], values[i], has_curvature ? variances[i] : NAN);
    }
    return ok;
}

static bool name_scalars(const Subject *subject, Posterior *posterior, Arena *arena, Error *error)
{
    bool ok = posterior_begin(posterior, subject->target.dimension, arena, error);
    for (size_t i = 0; ok && i < subject->n_reported; i++) {
        const Reported *reported = &subject->reported[i];
        Scalar *scalar = i < QUANTITY_COUNT ? &posterior->scalars[i]
                                            : posterior_add(posterior, reported->name,
                                                            reported->suffix, arena, error);
        ok = scalar != NULL &&
             (reported->unknown == NULL || posterior_set_prior(posterior, scalar, reported->unknown,
                                                               reported->unit, arena, error));
    }
    return ok;
}

bool inference_prepare(const Subject *subject, const FitRequest *request, Arena *arena,
                       Posterior *posterior, Error *error)
{
    const bool wants_mode = request->model->inference == INFERENCE_MODE;
    posterior->chains = wants_mode ? 1 : request->model->nuts.chains;
    posterior->length =
        wants_mode ? (posterior->has_paths ? NORMAL_DRAWS : 1) : request->model->nuts.draws;
    return name_scalars(subject, posterior, arena, error) &&
           (!wants_mode || mode_check(&subject->target, error));
}

bool inference_run(const Subject *subject, const FitRequest *request, Arena *arena,
                   Posterior *posterior, Error *error)
{
    const Target *target = &subject->target;
    const bool wants_mode = request->model->inference == INFERENCE_MODE;
    const Work work = {subject, posterior, arena_array(arena, 1, target->tape_size, error),
                       arena_array(arena, target->dimension, sizeof(double), error),
                       arena_array(arena, target->dimension, sizeof(double), error)};
    return work.tape != NULL && work.gradient != NULL && work.point != NULL &&
           inference_prepare(subject, request, arena, posterior, error) &&
           (wants_mode ? optimise : sample)(&work, request, arena, error);
}
