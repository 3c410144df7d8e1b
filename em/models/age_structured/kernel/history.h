/* The history that takes every year's catch and was fished as hard as a particle says.
 *
 * Run forward from its size, a depleted stock either collapses or recovers, so its posterior is a
 * thin sheet. Here the Fs of all years and the size are found together by Newton's method. A pass
 * runs the stock under the present Fs, which is stable, and carries the changes that would close
 * the gaps in its catches. */
#ifndef GLAUCA_EM_MODELS_AGE_STRUCTURED_KERNEL_HISTORY_H
#define GLAUCA_EM_MODELS_AGE_STRUCTURED_KERNEL_HISTORY_H

#include "em/models/age_structured/kernel/kernel.h"
#include "stock/step_lanes.h"

/* In log F. What is left is closed to first order. */
#define CLOSE_ENOUGH 5e-4F

/* One vector of lanes. An array by change has a row of years, or of classes, for each. */
typedef struct {
    const AgeModel *model;
    LaneBiology biology;
    Vector sd;      /* of the deviations */
    Vector fishing; /* the log of the fourth root of the mean of F^4, which its hardest years set */
    Vector log_size;
    Vector fishing_by_size; /* of their logs */
    Vector size_changes[CHANGE_WAVES + MOST_WAVES];
    Vector *start, *numbers, *scores; /* the last are the deviations, in SDs */
    Vector *log_f, *log_exploitable, *status;
    Vector *number_changes, *f_changes, *biomass_changes, *cuts;
    LaneRates *rates;
    float *left; /* these lanes of the tape's numbers */
} History;

INLINE Vector deviation_of(const History *self, size_t which)
{
    return self->model->n_deviations > 0
               ? vector_exp(self->sd * (self->scores[which] - self->sd / 2))
               : splat(1);
}

/* The change in a log deviation. */
INLINE Vector wave_at(const History *self, size_t change, size_t which)
{
    const AgeModel *model = self->model;
    return change < CHANGE_WAVES
               ? splat(0)
               : self->sd * model->waves[(change - CHANGE_WAVES) * model->n_deviations + which];
}

static void begin_pass(History *self, size_t n_changes)
{
    const LaneStock *stock = self->biology.stock;
    const size_t n_early = self->model->n_early;
    for (size_t c = 0; c < stock->count; c++) {
        const size_t age = c % stock->n_ages;
        const bool varies = age > 0 && age <= n_early;
        self->numbers[c] = self->start[c] * (varies ? deviation_of(self, n_early - age) : splat(1));
        for (size_t j = 0; j < n_changes; j++) {
            self->number_changes[j * stock->count + c] =
                varies ? self->numbers[c] * wave_at(self, j, n_early - age) : splat(0);
        }
    }
    for (size_t j = 0; j < n_changes; j++) {
        self->size_changes[j] = splat(j == CHANGE_SIZE ? 1 : 0);
    }
}

/* Changes grow at the rate at which the stock would collapse, and their sum would lose its digits.
 * So each year every other change sheds a multiple of that in size (Godunov 1961): its cut. */
INLINE void carry_changes(History *self, const LaneYear *year, size_t t, Vector gap,
                          size_t n_changes)
{
    const AgeModel *model = self->model;
    const LaneStock *stock = self->biology.stock;
    Vector *of_size = self->number_changes + CHANGE_SIZE * stock->count;
    const Vector f_by_size = lanes_differentiate(stock, year, splat(-1), splat(0), of_size);
    const Vector per_size =
        model->samples_size ? splat(0) : f_by_size / madd(f_by_size, f_by_size, splat(0.25F));
    for (size_t j = 0; j < n_changes; j++) {
        if (j == CHANGE_SIZE) {
            continue;
        }
        const size_t at = j * model->n_years + t;
        Vector *numbers = self->number_changes + j * stock->count;
        const Vector of_gap = j == CHANGE_GAPS ? gap : splat(0);
        const Vector log_f = lanes_differentiate(stock, year, of_gap - self->size_changes[j],
                                                 wave_at(self, j, model->n_early + t), numbers);
        self->cuts[at] = -log_f * per_size;
        self->size_changes[j] += self->cuts[at];
        self->f_changes[at] = madd(self->cuts[at], f_by_size, log_f);
        self->biomass_changes[at] = of_gap - self->size_changes[j] - self->f_changes[at];
        lanes_grow_older(stock, year, self->f_changes[at], self->cuts[at], of_size, numbers);
    }
    self->f_changes[CHANGE_SIZE * model->n_years + t] = f_by_size;
    lanes_grow_older(stock, year, f_by_size, splat(0), of_size, of_size);
}

/* Fills each year's weight in it. */
static Vector find_fishing(const History *self, Vector *weights)
{
    const AgeModel *model = self->model;
    Vector highest = splat(-INFINITY);
    for (size_t t = 0; t < model->n_years; t++) {
        highest = model->is_fished[t] ? vector_max(self->log_f[t], highest) : highest;
    }
    Vector total = splat(0);
    for (size_t t = 0; t < model->n_years; t++) {
        total += weights[t] =
            model->is_fished[t] ? vector_exp(4 * (self->log_f[t] - highest)) : splat(0);
    }
    for (size_t t = 0; t < model->n_years; t++) {
        weights[t] /= total;
    }
    return highest + vector_log(total / (float)model->n_fished) / 4;
}

/* Gives each change the later cuts, and then the change in size that leaves the fishing as it
 * should be. */
static void anchor_changes(History *self, size_t n_changes)
{
    const size_t n = self->model->n_years;
    const Vector *f_by_size = self->f_changes + CHANGE_SIZE * n;
    Vector *weights = self->cuts + CHANGE_SIZE * n;
    const Vector gap = self->fishing - find_fishing(self, weights);
    self->fishing_by_size = splat(0);
    for (size_t t = 0; t < n; t++) {
        self->fishing_by_size = madd(weights[t], f_by_size[t], self->fishing_by_size);
    }
    for (size_t j = 0; j < n_changes; j++) {
        if (j == CHANGE_SIZE) {
            continue;
        }
        Vector *f = self->f_changes + j * n;
        Vector *cuts = self->cuts + j * n;
        Vector later = splat(0);
        Vector wanted = j == CHANGE_GAPS ? gap : splat(0);
        for (size_t t = n; t-- > 0;) {
            const Vector own = cuts[t];
            cuts[t] = later;
            wanted -= weights[t] * madd(later, f_by_size[t], f[t]);
            later += own;
        }
        const Vector size = wanted / self->fishing_by_size;
        self->size_changes[j] += size;
        for (size_t t = 0; t < n; t++) {
            f[t] = madd(cuts[t] + size, f_by_size[t], f[t]);
            self->biomass_changes[j * n + t] -= (cuts[t] + size) * (1 + f_by_size[t]);
        }
    }
}

INLINE void keep_numbers(const History *self)
{
    for (size_t c = 0; c < self->biology.stock->count; c++) {
        V(self->left[c * LANES]) = self->numbers[c];
    }
}

/* Leaves `log_exploitable` as it would be with the gaps closed. Returns the largest step that
 * closes them. */
static Vector run_pass(History *self, size_t n_changes)
{
    const AgeModel *model = self->model;
    LaneYear year = {.rates = self->rates};
    begin_pass(self, n_changes);
    for (size_t t = 0; t < model->n_years; t++) {
        const Vector f = model->is_fished[t] ? vector_exp(self->log_f[t]) : splat(0);
        lanes_fish(&self->biology, f, deviation_of(self, model->n_early + t), self->numbers, &year);
        self->log_exploitable[t] = vector_log(year.state.exploitable);
        self->status[t] = year.state.status;
        const Vector gap =
            model->log_catches[t] - self->log_size - self->log_f[t] - self->log_exploitable[t];
        carry_changes(self, &year, t, model->is_fished[t] ? gap : splat(0), n_changes);
        lanes_grow_older(self->biology.stock, &year, splat(0), splat(0), self->numbers,
                         self->numbers);
        if (t + 1 == model->known_years) {
            keep_numbers(self);
        }
    }
    if (!model->samples_size) {
        anchor_changes(self, n_changes);
    }
    Vector largest = vector_abs(self->size_changes[CHANGE_GAPS]);
    for (size_t t = 0; t < model->n_years; t++) {
        self->log_exploitable[t] += self->biomass_changes[t];
        largest = vector_max(largest, vector_abs(self->f_changes[t]));
    }
    return largest;
}

/* Somewhat above any F that has a likelihood, so that a search can pass through it. */
INLINE float log_ceiling(const LaneStock *stock)
{
    return logf(stock->uses_pope ? 0.9999F * stock->highest_f : 2 * (float)HIGHEST_F);
}

/* Adds so much of each of `count` changes. No step is longer than 1. */
static void apply_changes(History *self, size_t first, size_t count, const Vector *amounts)
{
    const size_t n = self->model->n_years;
    const Vector ceiling = splat(log_ceiling(self->biology.stock));
    for (size_t t = 0; t < n; t++) {
        Vector step = splat(0);
        for (size_t j = 0; j < count; j++) {
            step = madd(amounts[j], self->f_changes[(first + j) * n + t], step);
        }
        self->log_f[t] = vector_min(self->log_f[t] + vector_clamp(step, -1, 1), ceiling);
    }
    Vector step = splat(0);
    for (size_t j = 0; j < count; j++) {
        step = madd(amounts[j], self->size_changes[first + j], step);
    }
    self->log_size += vector_clamp(step, -1, 1);
}

/* A pass, and its step. */
static void improve_history(History *self, size_t n_changes)
{
    (void)run_pass(self, n_changes);
    const Vector whole = splat(1);
    apply_changes(self, CHANGE_GAPS, 1, &whole);
}

/* Returns the log of 1 where the history was found, and of 0 where no F up to HIGHEST_F takes the
 * catches. A lane stops once it is settled, so that it does not depend on its neighbours. */
static Vector settle_history(History *self, Vector log_prior)
{
    enum { MOST_PASSES = 24, PASSES_AT_CEILING = 4 };
    const AgeModel *model = self->model;
    const float ceiling = log_ceiling(self->biology.stock);
    Vector is_open = where_less(splat(-INFINITY), log_prior, splat(1), splat(0));
    Vector result = splat(-INFINITY);
    Vector stuck = splat(0);
    for (size_t pass = 0; pass < MOST_PASSES; pass++) {
        const Vector step = run_pass(self, CHANGE_WAVES);
        Vector highest = splat(-INFINITY);
        for (size_t t = 0; t < model->n_years; t++) {
            highest = model->is_fished[t] ? vector_max(highest, self->log_f[t]) : highest;
        }
        const Vector is_found = where_less(step, splat(CLOSE_ENOUGH), is_open, splat(0));
        result = where_less(splat(0), is_found,
                            where_less(highest, splat(logf((float)HIGHEST_F)), splat(0), result),
                            result);
        stuck = where_less(highest, splat(ceiling), splat(0), stuck + 1);
        is_open = where_less(stuck, splat(PASSES_AT_CEILING), is_open - is_found, splat(0));
        if (lanes_less(splat(0), is_open) == 0) {
            break;
        }
        apply_changes(self, CHANGE_GAPS, 1, &is_open);
    }
    return result;
}

#endif
