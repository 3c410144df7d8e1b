/* The indices' likelihood. Their errors are a stationary AR(1), and log q is integrated out under a
 * flat prior. Two coefficients turn a point's residual, and the one before, into an independent
 * error. */
#ifndef GLAUCA_EM_MODELS_AGE_STRUCTURED_KERNEL_INDICES_H
#define GLAUCA_EM_MODELS_AGE_STRUCTURED_KERNEL_INDICES_H

#include "em/models/age_structured/kernel/history.h"

typedef struct {
    const AgeModel *model;
    Vector *own, *earlier;         /* for each point of each index in turn */
    Vector per_level[MAX_INDICES]; /* the variance of log q */
    Vector levels[MAX_INDICES];    /* the best, for the last history that was weighed */
} Errors;

/* Returns the part of the log likelihood that does not depend on the history. */
static Vector prepare_errors(Errors *self, const Vector *extra, Vector autocorrelation)
{
    const AgeModel *model = self->model;
    const Vector log_correlation = vector_log(autocorrelation);
    Vector total = splat(0);
    for (size_t k = 0, at = 0; k < model->data->n_indices; k++) {
        const AgeIndex *index = &model->indices[k];
        Vector information = splat(0);
        Vector last_per_sd = splat(0);
        for (size_t i = 0; i < index->n_points; i++, at++) {
            const AgePoint *point = &index->points[i];
            const Vector per_sd = 1 / vector_sqrt(madd(extra[k], extra[k], splat(point->variance)));
            const Vector kept =
                i > 0 ? exp_or_zero((float)(point->year - point[-1].year) * log_correlation)
                      : splat(0);
            const Vector per_new = 1 / vector_sqrt(1 - kept * kept);
            self->own[at] = per_new * per_sd;
            self->earlier[at] = -per_new * kept * last_per_sd;
            information +=
                (self->own[at] + self->earlier[at]) * (self->own[at] + self->earlier[at]);
            total += vector_log(self->own[at]);
            last_per_sd = per_sd;
        }
        self->per_level[k] = index->n_points > 0 ? 1 / information : splat(1);
        total += vector_log(self->per_level[k]) / 2;
    }
    return total;
}

INLINE size_t reading_before(const AgeIndex *index, size_t i)
{
    return index->points[i > 0 ? i - 1 : 0].reading;
}

INLINE Vector error_at(const Errors *self, const AgeIndex *index, size_t i, size_t at,
                       const Vector *readings)
{
    const AgePoint *point = &index->points[i];
    const AgePoint *before = i > 0 ? point - 1 : point;
    return madd(self->own[at], point->log_value - readings[point->reading],
                self->earlier[at] * (before->log_value - readings[before->reading]));
}

/* Returns the rest of the log likelihood, and fills its derivative by each reading. */
static Vector weigh_indices(Errors *self, const Vector *readings, Vector *slopes)
{
    const AgeModel *model = self->model;
    for (size_t r = 0; r < model->fishery.n_readings; r++) {
        slopes[r] = splat(0);
    }
    Vector squares = splat(0);
    for (size_t k = 0, first = 0; k < model->data->n_indices;
         first += model->indices[k++].n_points) {
        const AgeIndex *index = &model->indices[k];
        Vector sum = splat(0);
        for (size_t i = 0, at = first; i < index->n_points; i++, at++) {
            sum = madd(error_at(self, index, i, at, readings), self->own[at] + self->earlier[at],
                       sum);
        }
        self->levels[k] = sum * self->per_level[k];
        for (size_t i = 0, at = first; i < index->n_points; i++, at++) {
            const Vector error = error_at(self, index, i, at, readings) -
                                 self->levels[k] * (self->own[at] + self->earlier[at]);
            squares = madd(error, error, squares);
            slopes[index->points[i].reading] += error * self->own[at];
            slopes[reading_before(index, i)] += error * self->earlier[at];
        }
    }
    return -squares / 2;
}

INLINE void add_outer(Vector *lower, size_t count, Vector weight, const Vector *x)
{
    for (size_t a = 0; a < count; a++) {
        const Vector weighted = weight * x[a];
        for (size_t b = 0; b <= a; b++) {
            lower[a * count + b] = madd(weighted, x[b], lower[a * count + b]);
        }
    }
}

/* Adds, to a lower triangle, what the indices say of `count` changes, in rows `width` apart. */
static void add_information(const Errors *self, const Vector *changes, size_t width, size_t count,
                            Vector *lower)
{
    const AgeModel *model = self->model;
    for (size_t k = 0, first = 0; k < model->data->n_indices;
         first += model->indices[k++].n_points) {
        const AgeIndex *index = &model->indices[k];
        Vector with_level[MOST_CHANGES];
        for (size_t j = 0; j < count; j++) {
            with_level[j] = splat(0);
        }
        for (size_t i = 0, at = first; i < index->n_points; i++, at++) {
            Vector errors[MOST_CHANGES];
            for (size_t j = 0; j < count; j++) {
                errors[j] = madd(self->own[at], changes[index->points[i].reading * width + j],
                                 self->earlier[at] * changes[reading_before(index, i) * width + j]);
                with_level[j] = madd(errors[j], self->own[at] + self->earlier[at], with_level[j]);
            }
            add_outer(lower, count, splat(1), errors);
        }
        add_outer(lower, count, -self->per_level[k], with_level);
    }
}

#endif
