/* The history that takes every year's catch, and meets a particle's anchor.
 *
 * Run forward from its size, a depleted stock either collapses or recovers, so its posterior is a
 * thin sheet. Here the Fs of all years and the size are found together by Newton's method. */
#ifndef GLAUCA_EM_MODELS_AGE_STRUCTURED_KERNEL_HISTORY_H
#define GLAUCA_EM_MODELS_AGE_STRUCTURED_KERNEL_HISTORY_H

#include "em/models/age_structured/kernel/pass.h"

/* In log F. What is left is closed to first order. */
#define CLOSE_ENOUGH 5e-4F

/* A stock that is fished less than this cannot be told from an endless one. */
#define LOG_LOWEST_F (-25.0F)

static Vector highest_log_f(const History *self)
{
    Vector highest = splat(-INFINITY);
    for (size_t t = 0; t < self->model->n_years; t++) {
        highest = self->model->is_fished[t] ? vector_max(self->log_f[t], highest) : highest;
    }
    return highest;
}

/* The log of the fourth root of the mean of F^4, which the hardest years set. Fills each year's
 * weight in it. */
static Vector find_fishing(const History *self)
{
    const AgeModel *model = self->model;
    const Vector highest = highest_log_f(self);
    Vector total = splat(0);
    for (size_t t = 0; t < model->n_years; t++) {
        total += self->weights[t] =
            model->is_fished[t] ? vector_exp(4 * (self->log_f[t] - highest)) : splat(0);
    }
    const Vector per_total = 1 / total;
    for (size_t t = 0; t < model->n_years; t++) {
        self->weights[t] *= per_total;
    }
    return highest + vector_log(total / (float)model->n_fished) / 4;
}

/* Each of these two returns the anchor as it is, and fills what each change does to it. */
static Vector measure_fishing(History *self, size_t count, Vector *moved)
{
    const Vector fishing = find_fishing(self);
    self->anchor_by_size = splat(0);
    for (size_t j = 0; j < count; j++) {
        moved[j] = splat(0);
    }
    for (size_t t = 0; t < self->model->n_years; t++) {
        self->anchor_by_size = madd(self->weights[t], self->f_by_size[t], self->anchor_by_size);
        for (size_t j = 0, at = t * self->width; j < count; j++, at++) {
            moved[j] =
                madd(self->weights[t],
                     madd(self->cuts[at], self->f_by_size[t], self->f_changes[at]), moved[j]);
        }
    }
    return fishing;
}

static Vector measure_status(History *self, size_t count, Vector *moved)
{
    const AgeFishery *fishery = &self->model->fishery;
    const size_t t = fishery->status_year;
    const size_t r = fishery->years[t].readings[GAUGE_STATUS];
    self->anchor_by_size = vector_max(self->reading_by_size[r], splat(1e-6F));
    for (size_t j = 0; j < count; j++) {
        moved[j] = madd(self->cuts[t * self->width + j], self->reading_by_size[r],
                        self->reading_changes[r * self->width + j]);
    }
    return self->readings[r] - vector_log(self->unfished_status);
}

/* Gives each change its later cuts, and then the change in size that leaves the anchor as it should
 * be. */
static void anchor_changes(History *self, size_t count, bool is_final)
{
    const AgeModel *model = self->model;
    const size_t width = self->width;
    for (size_t t = model->n_years - 1; t-- > 0;) {
        for (size_t j = 0; j < count; j++) {
            self->cuts[t * width + j] += self->cuts[(t + 1) * width + j];
        }
    }
    Vector sizes[MOST_CHANGES];
    const Vector anchor =
        (model->anchor == ANCHOR_FISHING ? measure_fishing : measure_status)(self, count, sizes);
    sizes[CHANGE_GAPS] += anchor - self->anchor;
    for (size_t j = 0; j < count; j++) {
        sizes[j] /= -self->anchor_by_size;
        self->size_changes[j] += sizes[j];
    }
    for (size_t t = 0; t < model->n_years; t++) {
        for (size_t j = 0, at = t * width; j < count; j++, at++) {
            self->cuts[at] += sizes[j];
            self->f_changes[at] = madd(self->cuts[at], self->f_by_size[t], self->f_changes[at]);
        }
    }
    for (size_t r = 0; r < model->fishery.n_readings; r++) {
        const GaugeReading *reading = &model->fishery.readings[r];
        for (size_t j = 0, at = r * width; (is_final || reading->is_fitted) && j < count;
             j++, at++) {
            self->reading_changes[at] = madd(self->cuts[reading->year * width + j],
                                             self->reading_by_size[r], self->reading_changes[at]);
        }
    }
}

/* Leaves the readings as they would be with the gaps closed. Returns the largest step that closes
 * them. */
static Vector run_pass(History *self, size_t count, bool is_final)
{
    const AgeModel *model = self->model;
    run_years(self, count, is_final);
    if (model->anchor != ANCHOR_SIZE) {
        anchor_changes(self, count, is_final);
    }
    for (size_t r = 0; r < model->fishery.n_readings; r++) {
        if (is_final || model->fishery.readings[r].is_fitted) {
            self->readings[r] += self->reading_changes[r * self->width + CHANGE_GAPS];
        }
    }
    Vector largest = vector_abs(self->size_changes[CHANGE_GAPS]);
    for (size_t t = 0; t < model->n_years; t++) {
        largest = vector_max(largest, vector_abs(self->f_changes[t * self->width + CHANGE_GAPS]));
    }
    return largest;
}

/* Somewhat above any F that has a likelihood, so that a search can pass through it. */
INLINE float log_ceiling(const AgeModel *model, size_t t)
{
    return model->fishery.layout.stock.uses_pope ? model->fishery.years[t].log_highest_f - 1e-4F
                                                 : logf(2 * (float)HIGHEST_F);
}

/* Adds so much of each of `count` changes. No step is longer than 1. */
static void apply_changes(History *self, size_t first, size_t count, const Vector *amounts)
{
    for (size_t t = 0; t < self->model->n_years; t++) {
        Vector step = splat(0);
        for (size_t j = 0; j < count; j++) {
            step = madd(amounts[j], self->f_changes[t * self->width + first + j], step);
        }
        self->log_f[t] = vector_min(self->log_f[t] + vector_clamp(step, -1, 1),
                                    splat(log_ceiling(self->model, t)));
    }
    Vector step = splat(0);
    for (size_t j = 0; j < count; j++) {
        step = madd(amounts[j], self->size_changes[first + j], step);
    }
    self->log_size += vector_clamp(step, -1, 1);
}

/* A pass, and its step. */
static void improve_history(History *self, size_t count)
{
    (void)run_pass(self, count, false);
    const Vector whole = splat(1);
    apply_changes(self, CHANGE_GAPS, 1, &whole);
}

/* 1 where some year is at its ceiling, or where the stock is hardly fished at all; or else 0. */
static Vector is_at_limit(const History *self)
{
    const AgeModel *model = self->model;
    Vector room = highest_log_f(self) - LOG_LOWEST_F / 2;
    room = model->anchor == ANCHOR_DEPLETION ? room : splat(1);
    for (size_t t = 0; t < model->n_years; t++) {
        room =
            model->is_fished[t] ? vector_min(room, log_ceiling(model, t) - self->log_f[t]) : room;
    }
    return where_less(splat(0), room, splat(0), splat(1));
}

/* Returns the log of 1 where the history was found, and of 0 where no F up to HIGHEST_F takes the
 * catches. A lane stops once it is settled, so that it does not depend on its neighbours. */
static Vector settle_history(History *self, Vector log_prior)
{
    enum { MOST_PASSES = 24, PASSES_AT_LIMIT = 4 };
    Vector is_open = where_less(splat(-INFINITY), log_prior, splat(1), splat(0));
    Vector result = splat(-INFINITY);
    Vector stuck = splat(0);
    for (size_t pass = 0; pass < MOST_PASSES; pass++) {
        const Vector step = run_pass(self, 1, true);
        const Vector is_found = where_less(step, splat(CLOSE_ENOUGH), is_open, splat(0));
        const Vector if_found =
            where_less(highest_log_f(self), splat(logf((float)HIGHEST_F)), splat(0), result);
        result = where_less(splat(0), is_found, if_found, result);
        stuck = (stuck + 1) * is_at_limit(self);
        is_open = where_less(stuck, splat(PASSES_AT_LIMIT), is_open - is_found, splat(0));
        if (lanes_less(splat(0), is_open) == 0) {
            break;
        }
        apply_changes(self, CHANGE_GAPS, 1, &is_open);
    }
    return result;
}

#endif
