/* One pass through the years under given Fs, which is stable, with the changes that would close the
 * gaps in its catches or follow from a wave of recruitment. */
#ifndef GLAUCA_EM_MODELS_AGE_STRUCTURED_KERNEL_PASS_H
#define GLAUCA_EM_MODELS_AGE_STRUCTURED_KERNEL_PASS_H

#include "em/models/age_structured/kernel/kernel.h"
#include "stock/step_lanes.h"

_Static_assert(sizeof(LaneCohort) == VECTORS_IN_COHORT * sizeof(Vector), "it must have its room");

/* One vector of lanes. An array of changes has a row of `width` for each year or reading. All are
 * of logs. */
typedef struct {
    const AgeModel *model;
    size_t width;
    const AgeLayout *layout; /* the model's own, or its sketch */
    LaneBiology biology;
    Vector sd; /* of the deviations */
    Vector log_size, unfished_status;
    Vector anchor, anchor_by_size; /* the first is as the particle wants it */
    Vector size_changes[MOST_CHANGES];
    LaneCohort *cohorts;
    Vector *start, *number_changes;
    Vector *scores; /* the z of each deviation */
    Vector *log_f, *f_by_size, *weights, *f_changes, *cuts;
    Vector *readings, *reading_by_size, *reading_changes;
    float *left; /* these lanes of the tape's numbers, or NULL */
} History;

INLINE Vector log_deviation(const History *self, size_t which)
{
    const AgeDeviation *known = &self->model->deviations[which];
    return madd(self->sd, self->scores[which] - known->bias / 2 * self->sd, splat(known->offset));
}

/* A change's part in one log deviation. */
INLINE Vector shape_at(const History *self, size_t which, size_t change)
{
    return self->sd * self->model->shapes[which * self->model->most_changes + change];
}

/* The class that is of some age in the first year was a year younger before. */
static void begin_pass(History *self, size_t count, LaneYear *year)
{
    const LaneStock *stock = self->biology.stock;
    const size_t n_early = self->model->n_early;
    const size_t n_varied = n_early + 2 < stock->n_ages ? n_early : stock->n_ages - 2;
    lanes_begin(stock, self->start, year);
    for (size_t first = 0; first < stock->count; first += stock->n_ages) {
        for (size_t age = 1, c = first; age <= stock->n_ages; age++, c++) {
            Vector *numbers = &self->cohorts[c].numbers;
            if (age <= n_varied) {
                *numbers *= vector_exp(log_deviation(self, n_early - age));
            }
            for (size_t j = 0; j < count; j++) {
                self->number_changes[c * count + j] =
                    age <= n_varied ? *numbers * shape_at(self, n_early - age, j) : splat(0);
            }
        }
    }
}

static void take_reading(History *self, const LaneYear *year, const LaneChanges *changes,
                         size_t count, size_t r)
{
    const GaugeReading *reading = &self->model->fishery.readings[r];
    Vector *by_change = self->reading_changes + r * self->width;
    Vector *by_size = &self->reading_by_size[r];
    const Gauge gauge = self->layout->gauges[r];
    if (gauge.weights != NULL) {
        self->readings[r] =
            lanes_read(&self->biology, year, gauge, changes, count, by_size, by_change);
    } else {
        self->readings[r] = vector_log(year->exploitable);
        *by_size = -1 - year->f_by_size;
        for (size_t j = 0; j < count; j++) {
            by_change[j] = changes->caught[j] - changes->log_f[j];
        }
    }
    if (reading->power != 1) {
        self->readings[r] *= reading->power;
        *by_size *= reading->power;
        for (size_t j = 0; j < count; j++) {
            by_change[j] *= reading->power;
        }
    }
}

static void keep_numbers(const History *self, const LaneYear *year)
{
    for (size_t c = 0; c < self->biology.stock->count; c++) {
        V(self->left[c * LANES]) = lanes_survivors(self->biology.stock, year, c);
    }
}

/* Changes grow at the rate at which the stock would collapse, and their sum would lose its digits.
 * So each year every change sheds a multiple of that in size (Godunov 1961): its cut. */
INLINE void cut_changes(History *self, size_t t, size_t count, const Vector *log_f, LaneYear *year)
{
    const Vector by_size = self->f_by_size[t] = year->f_by_size;
    year->shed = self->model->anchor == ANCHOR_SIZE
                     ? splat(0)
                     : by_size / madd(by_size, by_size, splat(0.25F));
    for (size_t j = 0, at = t * self->width; j < count; j++, at++) {
        self->f_changes[at] = log_f[j];
        self->cuts[at] = -log_f[j] * year->shed;
        self->size_changes[j] += self->cuts[at];
    }
}

/* `count` is 1, or the width. A pass that `is_final` takes the readings that are not fitted too. */
INLINE void pass_years(History *self, bool is_plain, size_t count, bool is_final)
{
    const AgeModel *model = self->model;
    const AgeFishery *fishery = &model->fishery;
    Vector log_f[MOST_CHANGES];
    Vector caught[MOST_CHANGES];
    Vector deviation[MOST_CHANGES];
    const LaneChanges changes = {self->number_changes, count, log_f, caught, deviation};
    LaneYear year = {.cohorts = self->cohorts};
    begin_pass(self, count, &year);
    for (size_t j = 0; j < count; j++) {
        log_f[j] = self->size_changes[j] = splat(0);
    }
    for (size_t t = 0, r = 0; t < model->n_years; t++) {
        year.classes = self->layout->classes[t];
        year.f = model->is_fished[t] ? vector_exp(self->log_f[t]) : splat(0);
        lanes_step(&self->biology, is_plain, vector_exp(log_deviation(self, model->n_early + t)),
                   &year);
        for (size_t j = 0; j < count; j++) {
            caught[j] = -self->size_changes[j];
            deviation[j] = shape_at(self, model->n_early + t, j);
        }
        if (model->is_fished[t]) {
            caught[CHANGE_GAPS] += model->log_catches[t] - self->log_size - self->log_f[t] -
                                   vector_log(year.exploitable);
        }
        if (count == 1) {
            lanes_carry(self->biology.stock, is_plain, &year, &changes, 0, 1);
        }
        for (size_t j = 0; count > 1 && j < count; j += CHANGES_AT_ONCE) {
            lanes_carry(self->biology.stock, is_plain, &year, &changes, j, CHANGES_AT_ONCE);
        }
        for (; r < fishery->years[t].end_of_readings; r++) {
            if (is_final || fishery->readings[r].is_fitted) {
                take_reading(self, &year, &changes, count, r);
            }
        }
        cut_changes(self, t, count, log_f, &year);
        if (is_final && self->left != NULL && t + 1 == model->known_years) {
            keep_numbers(self, &year);
        }
    }
}

/* Each form is compiled by itself. */
static void run_years(History *self, size_t count, bool is_final)
{
    const LaneStock *stock = self->biology.stock;
    if (stock->uses_pope || stock->spawning_time > 0) {
        pass_years(self, false, count, is_final);
    } else if (count == 1) {
        pass_years(self, true, 1, is_final);
    } else {
        pass_years(self, true, count, false);
    }
}

#endif
