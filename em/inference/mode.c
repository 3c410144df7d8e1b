/* BFGS that starts, and restarts, from the true Hessian, which GSL's minimisers cannot be given.
 */
#include "em/inference/mode.h"

#include "em/inference/starts.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_linalg.h>
#include <string.h>

enum { RESTARTS = 40, HALVINGS = 30 };
#define LONGEST_STEP 2.0
#define TOLERANCE 1e-9 /* the rise in log density that a Newton step still predicts */
#define SAME_MODE 0.01 /* in log density */

/* A mode this much lower than the best would have to be 1,000 times as broad to hold 1 in 3,000 of
 * the mass. */
#define NEGLIGIBLE_MODE 15.0

enum { FEW_PARAMETERS = 10 }; /* with which a search takes next to no time */

typedef struct {
    const Target *target;
    void *tape;
    gsl_vector_view x, gradient, trial, trial_gradient, step, work;
    gsl_matrix_view inverse;
    double log_density;
    bool has_converged;
} Bfgs;

static bool bfgs_init(Bfgs *self, const Target *target, Arena *arena, Error *error)
{
    const size_t n = target->dimension;
    const size_t dense = n <= MODE_MOST_PARAMETERS ? n : 0; /* a larger one is only ever started */
    double *numbers = arena_array(arena, (6 + dense) * n, sizeof *numbers, error);
    *self = (Bfgs){target, arena_array(arena, target->tape_size + 1, 1, error), .log_density = NAN};
    gsl_vector_view *vectors[] = {&self->x,    &self->gradient, &self->trial, &self->trial_gradient,
                                  &self->step, &self->work};
    for (size_t i = 0; numbers != NULL && i < COUNT_OF(vectors); i++) {
        *vectors[i] = gsl_vector_view_array(numbers + i * n, n);
    }
    if (numbers != NULL && dense > 0) {
        self->inverse = gsl_matrix_view_array(numbers + COUNT_OF(vectors) * n, n, n);
    }
    return numbers != NULL && self->tape != NULL;
}

static double evaluate(const Bfgs *self, const gsl_vector_view *x, const gsl_vector_view *gradient)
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
static void find_hessian(Bfgs *self)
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

static void restore_hessian(Bfgs *self, double damping)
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

/* Damps the Hessian until it is positive definite, as Marquardt does. Returns the damping. */
static double invert_hessian(Bfgs *self)
{
    find_hessian(self);
    double damping = 0;
    for (int attempt = 0; attempt < 14; attempt++) {
        restore_hessian(self, damping);
        if (gsl_linalg_cholesky_decomp1(&self->inverse.matrix) == GSL_SUCCESS &&
            gsl_linalg_cholesky_invert(&self->inverse.matrix) == GSL_SUCCESS) {
            return damping;
        }
        damping = fmax(10 * damping, 1e-4);
    }
    gsl_matrix_set_identity(&self->inverse.matrix);
    return INFINITY;
}

/* Sets `step`, and returns the squared Newton decrement: twice the rise that it predicts. */
static double newton_step(Bfgs *self)
{
    (void)gsl_blas_dsymv(CblasLower, 1, &self->inverse.matrix, &self->gradient.vector, 0,
                         &self->step.vector);
    return dot(&self->step, &self->gradient);
}

/* Leaves the new point in `trial`, and the step taken in `step`. */
static bool line_search(Bfgs *self, double decrement)
{
    const size_t n = self->target->dimension;
    double *step = self->step.vector.data;
    double step_length = fmin(1, LONGEST_STEP / fabs(step[gsl_blas_idamax(&self->step.vector)]));
    for (int halving = 0; halving < HALVINGS; halving++) {
        for (size_t i = 0; i < n; i++) {
            self->trial.vector.data[i] = self->x.vector.data[i] + step_length * step[i];
        }
        const double log_density = evaluate(self, &self->trial, &self->trial_gradient);
        if (log_density > self->log_density + 1e-4 * step_length * decrement) {
            gsl_blas_dscal(step_length, &self->step.vector);
            self->log_density = log_density;
            return true;
        }
        step_length /= 2;
    }
    return false;
}

/* Moves to the trial point. With s the step and y the fall in the gradient, the inverse H gains
 * (1 + y'Hy/s'y) ss'/s'y - (s(Hy)' + (Hy)s')/s'y. */
static void bfgs_update(Bfgs *self)
{
    gsl_vector *y = &self->gradient.vector;
    (void)gsl_blas_daxpy(-1, &self->trial_gradient.vector, y);
    const double s_y = dot(&self->step, &self->gradient);
    if (s_y > 0) {
        (void)gsl_blas_dsymv(CblasLower, 1, &self->inverse.matrix, y, 0, &self->work.vector);
        const double factor = 1 + dot(&self->work, &self->gradient) / s_y;
        (void)gsl_blas_daxpy(-factor / 2, &self->step.vector, &self->work.vector);
        (void)gsl_blas_dsyr2(CblasLower, -1 / s_y, &self->step.vector, &self->work.vector,
                             &self->inverse.matrix);
    }
    (void)gsl_vector_memcpy(&self->x.vector, &self->trial.vector);
    (void)gsl_vector_memcpy(y, &self->trial_gradient.vector);
}

static void maximise(Bfgs *self, double tolerance)
{
    self->log_density = evaluate(self, &self->x, &self->gradient);
    self->has_converged = false;
    for (size_t restart = 0; restart < RESTARTS && isfinite(self->log_density); restart++) {
        const double damping = invert_hessian(self);
        const double before = self->log_density;
        double decrement = newton_step(self);
        for (size_t i = 0; i < 20 + self->target->dimension / 3 && decrement > tolerance &&
                           line_search(self, decrement);
             i++) {
            bfgs_update(self);
            decrement = newton_step(self);
        }
        /* Only a fresh Hessian can vouch for a peak. Rounding may stop a step just short of it.
         */
        if (self->log_density - before <= tolerance) {
            self->has_converged = damping == 0 && decrement < 1e4 * tolerance;
            return;
        }
    }
}

static void choose_best(Bfgs *searches, size_t starts, Mode *mode)
{
    Bfgs *best = searches;
    for (Bfgs *other = searches; other < searches + starts; other++) {
        const double bonus =
            SAME_MODE * ((other->has_converged ? 1 : 0) - (best->has_converged ? 1 : 0));
        best = other->log_density + bonus > best->log_density || !isfinite(best->log_density)
                   ? other
                   : best;
    }
    *mode = (Mode){isfinite(best->log_density) ? best->x.vector.data : NULL,
                   {starts, 0, best->log_density},
                   best->has_converged,
                   best->inverse};
    for (size_t i = 0; i < starts; i++) {
        mode->search.agreeing +=
            fabs(searches[i].log_density - best->log_density) < SAME_MODE ? 1 : 0;
    }
    if (mode->x != NULL) {
        find_hessian(best);
        restore_hessian(best, 0);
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

/* NULL if memory ran out. */
static Bfgs *begin_searches(const Target *target, size_t starts, StreamKey name, Arena *arena,
                            Error *error)
{
    Bfgs *searches = arena_array(arena, starts, sizeof *searches, error);
    for (size_t i = 0; searches != NULL && i < starts; i++) {
        Bfgs *search = &searches[i];
        if (!bfgs_init(search, target, arena, error)) {
            return NULL;
        }
        search->log_density =
            start_in_slice(target, i, starts, stream_with_number(name, (double)i),
                           search->x.vector.data, search->gradient.vector.data, search->tape);
    }
    return searches;
}

bool mode_starts(const Target *target, size_t count, StreamKey name, Arena *arena,
                 const double **points, Error *error)
{
    Bfgs *searches = begin_searches(target, count, name, arena, error);
    if (searches == NULL) {
        return false;
    }
    const bool climbs = target->dimension <= FEW_PARAMETERS;
    const Bfgs *best = searches;
    for (Bfgs *search = searches; search < searches + count; search++) {
        if (climbs) {
            maximise(search, SAME_MODE);
        }
        best =
            search->log_density > best->log_density || !isfinite(best->log_density) ? search : best;
    }
    for (size_t i = 0; i < count; i++) {
        const double lowest = climbs ? best->log_density - NEGLIGIBLE_MODE : -INFINITY;
        const Bfgs *chosen = searches[i].log_density > lowest ? &searches[i] : best;
        points[i] = isfinite(chosen->log_density) ? chosen->x.vector.data : NULL;
    }
    return true;
}

bool mode_find(const Target *target, double *barrier, size_t starts, StreamKey name, Arena *arena,
               Mode *mode, Error *error)
{
    static const double barriers[] = {1, 1e-2, 1e-5};
    *barrier = barriers[0];
    Bfgs *searches = begin_searches(target, starts, name, arena, error);
    const bool ok = searches != NULL;
    for (size_t stage = 0; ok && stage < COUNT_OF(barriers); stage++) {
        *barrier = barriers[stage];
#pragma omp parallel for schedule(dynamic) if (target->dimension > FEW_PARAMETERS)
        for (size_t i = 0; i < starts; i++) {
            maximise(&searches[i],
                     stage + 1 < COUNT_OF(barriers) ? 1e-2 * barriers[stage] : TOLERANCE);
        }
    }
    if (ok) {
        choose_best(searches, starts, mode);
    }
    return ok;
}
