/* From the scores to the recruitment deviations.
 *
 * Biomass smooths recruitment, so the indices inform only its longer waves. The short ones are the
 * scores' own. Given those, the long ones have a nearly normal posterior, which Gauss-Newton steps
 * find. Their scores then place them in that normal. */
#ifndef GLAUCA_EM_MODELS_AGE_STRUCTURED_KERNEL_DEVIATIONS_H
#define GLAUCA_EM_MODELS_AGE_STRUCTURED_KERNEL_DEVIATIONS_H

#include "em/models/age_structured/kernel/indices.h"

#include <string.h>

typedef struct {
    size_t count;
    Vector scores[MOST_CHANGES], heights[MOST_CHANGES];
    Vector *factor; /* Cholesky's, of their precision, with the reciprocals of its diagonal */
    Vector *slopes; /* by reading */
} Waves;

static void raise_waves(History *history, Waves *waves, const Vector *steps)
{
    const AgeModel *model = history->model;
    for (size_t j = 0; j < waves->count; j++) {
        waves->heights[j] += steps[j];
    }
    for (size_t i = 0; i < model->n_deviations; i++) {
        const float *shapes = model->shapes + i * model->most_changes + CHANGE_WAVES;
        Vector sum = history->scores[i];
        for (size_t j = 0; j < waves->count; j++) {
            sum = madd(steps[j], splat(shapes[j]), sum);
        }
        history->scores[i] = sum;
    }
}

/* Takes the scores, which are LANES apart, without their long waves. */
static void read_scores(History *history, Waves *waves, const float *scores)
{
    const AgeModel *model = history->model;
    Vector steps[MOST_CHANGES];
    for (size_t j = 0; j < waves->count; j++) {
        steps[j] = splat(0);
    }
    Vector z = splat(0);
    for (size_t i = 0; i < model->n_deviations; i++) {
        const Vector score = i < model->n_scores ? (Vector)V(scores[i * LANES]) : splat(0);
        const AgeDeviation *known = &model->deviations[i];
        history->scores[i] = z = madd(z, splat(known->kept), known->fresh * score);
        for (size_t j = 0; j < waves->count; j++) {
            steps[j] = madd(score, splat(-model->waves[i * model->most_changes + CHANGE_WAVES + j]),
                            steps[j]);
        }
    }
    for (size_t j = 0; j < waves->count; j++) {
        waves->scores[j] = waves->heights[j] = -steps[j];
    }
    raise_waves(history, waves, steps);
}

/* The precision is the prior's and more, so a pivot below 1 is rounding. */
static void factor_precision(const History *history, const Errors *errors, Waves *waves)
{
    const size_t n = waves->count;
    Vector *lower = waves->factor;
    for (size_t at = 0; at < n * n; at++) {
        lower[at] = splat(at % (n + 1) == 0 ? 1 : 0);
    }
    add_information(errors, history->reading_changes + CHANGE_WAVES, history->width, n, lower);
    for (size_t a = 0; a < n; a++) {
        for (size_t b = 0; b <= a; b++) {
            Vector rest = lower[a * n + b];
            for (size_t c = 0; c < b; c++) {
                rest = madd(-lower[a * n + c], lower[b * n + c], rest);
            }
            lower[a * n + b] =
                b < a ? rest * lower[b * n + b] : 1 / vector_sqrt(vector_max(rest, splat(1)));
        }
    }
}

/* In place, by the factor's transpose. */
static void solve_backward(const Waves *waves, Vector *x)
{
    const size_t n = waves->count;
    for (size_t a = n; a-- > 0;) {
        x[a] *= waves->factor[a * n + a];
        for (size_t b = 0; b < a; b++) {
            x[b] = madd(-waves->factor[a * n + b], x[a], x[b]);
        }
    }
}

/* Toward their mode, by no more than would change the log deviations by about a half. */
static void find_step(const History *history, Errors *errors, const Waves *waves, Vector *steps)
{
    const AgeModel *model = history->model;
    const size_t n = waves->count;
    (void)weigh_indices(errors, history->readings, waves->slopes);
    for (size_t a = 0; a < n; a++) {
        steps[a] = -waves->heights[a];
    }
    for (size_t r = 0; r < model->fishery.n_readings; r++) {
        const Vector *changes = history->reading_changes + r * history->width + CHANGE_WAVES;
        for (size_t a = 0; model->fishery.readings[r].is_fitted && a < n; a++) {
            steps[a] = madd(changes[a], waves->slopes[r], steps[a]);
        }
    }
    for (size_t a = 0; a < n; a++) {
        Vector slope = steps[a];
        for (size_t b = 0; b < a; b++) {
            slope = madd(-waves->factor[a * n + b], steps[b], slope);
        }
        steps[a] = slope * waves->factor[a * n + a];
    }
    solve_backward(waves, steps);
    Vector squares = splat(0);
    for (size_t a = 0; a < n; a++) {
        squares = madd(steps[a], steps[a], squares);
    }
    const Vector reach = 2 * history->sd * vector_sqrt(squares / (float)model->n_deviations);
    for (size_t a = 0; a < n; a++) {
        steps[a] /= vector_max(reach, splat(1));
    }
}

static void take_steps(History *history, Waves *waves, const Vector *steps)
{
    raise_waves(history, waves, steps);
    apply_changes(history, CHANGE_WAVES, waves->count, steps);
}

/* A pass and a step toward the mode. One that `is_fresh` finds the waves' changes anew. */
static void improve_waves(History *history, Errors *errors, Waves *waves, bool is_fresh)
{
    Vector steps[MOST_CHANGES];
    improve_history(history, is_fresh ? history->width : 1);
    if (is_fresh) {
        factor_precision(history, errors, waves);
    }
    find_step(history, errors, waves, steps);
    take_steps(history, waves, steps);
}

static void approach_waves(History *history, Errors *errors, Waves *waves)
{
    improve_history(history, 1);
    improve_history(history, 1);
    improve_waves(history, errors, waves, true);
}

/* After approach_waves. Returns what their prior and the Jacobian bring to the log target. */
static Vector place_waves(History *history, Errors *errors, Waves *waves, bool is_careful)
{
    if (is_careful) {
        improve_waves(history, errors, waves, false);
        improve_waves(history, errors, waves, true);
    }
    Vector steps[MOST_CHANGES];
    Vector own[MOST_CHANGES];
    improve_history(history, 1);
    find_step(history, errors, waves, steps);
    memcpy(own, waves->scores, waves->count * sizeof *own);
    solve_backward(waves, own);
    for (size_t j = 0; j < waves->count; j++) {
        steps[j] += own[j];
    }
    take_steps(history, waves, steps);
    Vector total = splat(0);
    for (size_t j = 0; j < waves->count; j++) {
        total +=
            (waves->scores[j] - waves->heights[j]) * (waves->scores[j] + waves->heights[j]) / 2 +
            vector_log(waves->factor[j * (waves->count + 1)]);
    }
    return total;
}

#endif
