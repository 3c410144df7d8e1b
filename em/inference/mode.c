/* BFGS that starts, and restarts, from the true curvature, which GSL's minimisers cannot be given.
 */
#include "em/inference/mode.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_linalg.h>
#include <string.h>

enum { RESTARTS = 40, START_ATTEMPTS = 100, HALVINGS = 30 };
#define LONGEST_STEP 2.0
#define SETTLED 1e-9   /* the rise in log density that a Newton step still promises */
#define SAME_MODE 0.01 /* in log density */

typedef struct {
    const Target *target;
    void *tape;
    gsl_vector_view x, gradient, trial, trial_gradient, step, work;
    gsl_matrix_view inverse;
    double level;
    bool has_settled;
} Climber;

static bool climber_init(Climber *self, const Target *target, Arena *arena, Error *error)
{
    const size_t n = target->dimension;
    double *numbers = arena_array(arena, (6 + n) * n, sizeof *numbers, error);
    *self = (Climber){target, arena_array(arena, target->tape_size + 1, 1, error), .level = NAN};
    gsl_vector_view *vectors[] = {&self->x,    &self->gradient, &self->trial, &self->trial_gradient,
                                  &self->step, &self->work};
    for (size_t i = 0; numbers != NULL && i < COUNT_OF(vectors); i++) {
        *vectors[i] = gsl_vector_view_array(numbers + i * n, n);
        self->inverse = gsl_matrix_view_array(numbers + COUNT_OF(vectors) * n, n, n);
    }
    return numbers != NULL && self->tape != NULL;
}

static double evaluate(const Climber *self, const gsl_vector_view *x,
                       const gsl_vector_view *gradient)
{
    return self->target->log_density(self->target->model, x->vector.data, gradient->vector.data,
                                     self->tape);
}

static double dot(const gsl_vector_view *a, const gsl_vector_view *b)
{
    double product = 0;
    (void)gsl_blas_ddot(&a->vector, &b->vector, &product); /* fails only on unequal lengths */
    return product;
}

/* Minus the Hessian, by differences of the exact gradient, in the upper triangle and `work`. */
static void find_curvature(Climber *self)
{
    const size_t n = self->target->dimension;
    const double step = 1e-6;
    for (size_t j = 0; j < n; j++) {
        memcpy(self->trial.vector.data, self->x.vector.data, n * sizeof(double));
        self->trial.vector.data[j] += step;
        const bool is_finite = isfinite(evaluate(self, &self->trial, &self->trial_gradient));
        for (size_t i = 0; i < n; i++) {
            const double change =
                self->gradient.vector.data[i] - self->trial_gradient.vector.data[i];
            gsl_matrix_set(&self->inverse.matrix, i, j, is_finite ? change / step : i == j);
        }
    }
    for (size_t i = 0; i < n; i++) {
        self->work.vector.data[i] = gsl_matrix_get(&self->inverse.matrix, i, i);
        for (size_t j = 0; j < i; j++) {
            double *upper = gsl_matrix_ptr(&self->inverse.matrix, j, i);
            *upper = (*upper + gsl_matrix_get(&self->inverse.matrix, i, j)) / 2;
        }
    }
}

static void restore_curvature(Climber *self, double damping)
{
    for (size_t i = 0; i < self->target->dimension; i++) {
        const double diagonal = self->work.vector.data[i];
        gsl_matrix_set(&self->inverse.matrix, i, i, diagonal + damping * (fabs(diagonal) + 1e-9));
        for (size_t j = 0; j < i; j++) {
            gsl_matrix_set(&self->inverse.matrix, i, j,
                           gsl_matrix_get(&self->inverse.matrix, j, i));
        }
    }
}

/* Damps the curvature until it is positive definite, as Marquardt does. Returns the damping. */
static double invert_curvature(Climber *self)
{
    find_curvature(self);
    double damping = 0;
    for (int attempt = 0; attempt < 14; attempt++) {
        restore_curvature(self, damping);
        if (gsl_linalg_cholesky_decomp1(&self->inverse.matrix) == GSL_SUCCESS &&
            gsl_linalg_cholesky_invert(&self->inverse.matrix) == GSL_SUCCESS) {
            return damping;
        }
        damping = fmax(10 * damping, 1e-4);
    }
    gsl_matrix_set_identity(&self->inverse.matrix);
    return INFINITY;
}

/* Sets `step`, and returns twice the rise that it promises. */
static double aim(Climber *self)
{
    (void)gsl_blas_dsymv(CblasLower, 1, &self->inverse.matrix, &self->gradient.vector, 0,
                         &self->step.vector);
    return dot(&self->step, &self->gradient);
}

/* Leaves the new point in `trial`, and the step taken in `step`. */
static bool search_line(Climber *self, double promise)
{
    const size_t n = self->target->dimension;
    double *step = self->step.vector.data;
    double share = fmin(1, LONGEST_STEP / fabs(step[gsl_blas_idamax(&self->step.vector)]));
    for (int halving = 0; halving < HALVINGS; halving++) {
        for (size_t i = 0; i < n; i++) {
            self->trial.vector.data[i] = self->x.vector.data[i] + share * step[i];
        }
        const double level = evaluate(self, &self->trial, &self->trial_gradient);
        if (level > self->level + 1e-4 * share * promise) {
            gsl_blas_dscal(share, &self->step.vector);
            self->level = level;
            return true;
        }
        share /= 2;
    }
    return false;
}

/* Moves to the trial point. With s the step and y the fall in the gradient, the inverse H gains
 * (1 + y'Hy/s'y) ss'/s'y - (s(Hy)' + (Hy)s')/s'y. */
static void accept(Climber *self)
{
    gsl_vector *fall = &self->gradient.vector;
    (void)gsl_blas_daxpy(-1, &self->trial_gradient.vector, fall);
    const double bend = dot(&self->step, &self->gradient);
    if (bend > 0) {
        (void)gsl_blas_dsymv(CblasLower, 1, &self->inverse.matrix, fall, 0, &self->work.vector);
        const double stretch = 1 + dot(&self->work, &self->gradient) / bend;
        (void)gsl_blas_daxpy(-stretch / 2, &self->step.vector, &self->work.vector);
        (void)gsl_blas_dsyr2(CblasLower, -1 / bend, &self->step.vector, &self->work.vector,
                             &self->inverse.matrix);
    }
    (void)gsl_vector_memcpy(&self->x.vector, &self->trial.vector);
    (void)gsl_vector_memcpy(fall, &self->trial_gradient.vector);
}

static void climb(Climber *self, double tolerance)
{
    self->level = evaluate(self, &self->x, &self->gradient);
    self->has_settled = false;
    for (size_t restart = 0; restart < RESTARTS && isfinite(self->level); restart++) {
        const double damping = invert_curvature(self);
        const double before = self->level;
        double promise = aim(self);
        for (size_t i = 0; i < 20 + self->target->dimension / 3 && promise > tolerance &&
                           search_line(self, promise);
             i++) {
            accept(self);
            promise = aim(self);
        }
        /* Only a fresh curvature can vouch for a peak. Rounding may stop a step just short of it.
         */
        if (self->level - before <= tolerance) {
            self->has_settled = damping == 0 && promise < 1e4 * tolerance;
            return;
        }
    }
}

static void place(Climber *self, StreamKey name)
{
    Random random;
    const gsl_rng *rng = random_init(&random, name);
    for (size_t attempt = 0; attempt < START_ATTEMPTS && !isfinite(self->level); attempt++) {
        self->target->start(self->target->model, rng, self->x.vector.data);
        self->level = evaluate(self, &self->x, &self->gradient);
    }
}

static void conclude(Climber *climbers, size_t starts, Mode *mode)
{
    Climber *best = climbers;
    for (Climber *other = climbers; other < climbers + starts; other++) {
        const double bonus =
            SAME_MODE * ((other->has_settled ? 1 : 0) - (best->has_settled ? 1 : 0));
        best = other->level + bonus > best->level || !isfinite(best->level) ? other : best;
    }
    *mode = (Mode){isfinite(best->level) ? best->x.vector.data : NULL,
                   {starts, 0, best->level},
                   best->has_settled,
                   best->inverse};
    for (size_t i = 0; i < starts; i++) {
        mode->search.agreeing += fabs(climbers[i].level - best->level) < SAME_MODE ? 1 : 0;
    }
    if (mode->x != NULL) {
        find_curvature(best);
        restore_curvature(best, 0);
    }
}

bool mode_check(const Target *target, Error *error)
{
    return target->dimension <= MODE_MOST_PARAMETERS ||
           FAIL_INPUT(error,
                      "the model has %zu parameters, and the limit for a mode is %d; turn off "
                      "some process errors, or set inference = posterior",
                      target->dimension, MODE_MOST_PARAMETERS);
}

bool mode_find(const Target *target, double *barrier, size_t starts, StreamKey name, Arena *arena,
               Mode *mode, Error *error)
{
    static const double barriers[] = {1, 1e-2, 1e-5};
    Climber *climbers = arena_array(arena, starts, sizeof *climbers, error);
    bool ok = climbers != NULL;
    for (size_t i = 0; ok && i < starts; i++) {
        ok = climber_init(&climbers[i], target, arena, error);
    }
    for (size_t stage = 0; ok && stage < COUNT_OF(barriers); stage++) {
        *barrier = barriers[stage];
#pragma omp parallel for schedule(dynamic) if (target->dimension > 10)
        for (size_t i = 0; i < starts; i++) {
            place(&climbers[i], stream_with_number(name, (double)i));
            climb(&climbers[i], stage + 1 < COUNT_OF(barriers) ? 1e-2 * barriers[stage] : SETTLED);
        }
    }
    if (ok) {
        conclude(climbers, starts, mode);
    }
    return ok;
}
