/* From the scores to a trajectory, and the target's density.
 *
 * Each year's errors are drawn given the true state of the year before and the smoother's message.
 * An error e with a standard normal prior is mean + shrink z, where z is its score, so it adds (z^2
 * - e^2)/2 + log(shrink) to the log target. */
#ifndef GLAUCA_EM_MODELS_STATE_SPACE_KERNEL_STATES_H
#define GLAUCA_EM_MODELS_STATE_SPACE_KERNEL_STATES_H

#include "em/models/state_space/kernel/smoother.h"

/* Factors are multiplied for this many years: too few to underflow. */
enum { YEARS_PER_LOG = 3 };

enum { LEAST_PASSES = 3 }; /* of the smoother */

/* What a year's errors bring to the target: a log, and a factor whose log is taken later. */
typedef struct {
    Lanes log, factor;
} Weight;

INLINE Vector draw_error(Message message, Vector score, size_t i, Weight *weight)
{
    const Vector shrink = 1 / vector_sqrt(message.precision);
    const Vector error = shrink * madd(shrink, message.pull, score);
    V(weight->log[i]) += (score - error) * (score + error) / 2;
    V(weight->factor[i]) *= shrink;
    return error;
}

/* In SDs. An error of 1 moves the state from `expected` by `effect`. */
INLINE Vector draw_process_error(const Dynamics *dynamics, const Batch *batch, const Year *year,
                                 size_t t, size_t i, Vector expected, Vector effect, Weight *weight)
{
    const StateSpace *model = dynamics->model;
    if (model->n_states == 0) {
        return splat(0);
    }
    const Vector precision = V(year->precision[i]);
    const Message message = {madd(effect * effect, precision, splat(1)),
                             effect *
                                 (V(year->pull[i]) - precision * (expected - V(year->guess[i])))};
    return draw_error(message, V(batch->x[model->n_parameters + t][i]), i, weight);
}

/* The true catch of year t, given the stock after growth. */
INLINE Vector draw_catch(const Dynamics *dynamics, const Batch *batch, const Tape *tape, size_t t,
                         size_t i, Vector grown, Weight *weight)
{
    const StateSpace *model = dynamics->model;
    const Year *year = &tape->years[t];
    const Year *next = year + 1;
    const Vector reported = V(year->removed[i]);
    if (model->n_catches == 0) {
        return reported;
    }
    const Vector ratio = reported * V(next->per_guessed[i]);
    const Vector sd =
        process_sd(model, tape, t + 1, i) * (dynamics->is_rate ? 1 + ratio : splat(1));
    const Vector precision = V(next->precision[i]);
    const Vector effect = dynamics->catch_sd * ratio;
    const Vector damped = effect / madd(sd * sd, precision, splat(1));
    const Vector surplus = grown * V(next->per_guessed[i]) - ratio - 1;
    Message message = {damped * effect * precision,
                       damped * (precision * surplus - V(next->pull[i]))};
    message.precision += dynamics->is_rate ? (Vector)V(year->catch_precision[i]) : splat(1);
    message.pull += dynamics->is_rate ? (Vector)V(year->catch_pull[i]) : splat(0);
    const Vector score = V(batch->x[model->n_parameters + model->n_states + t][i]);
    return reported * vector_exp(dynamics->catch_sd * draw_error(message, score, i, weight));
}

/* The process error comes after the catch. `log_left` is the stock before it. */
INLINE void arrive(const Dynamics *dynamics, const Batch *batch, Tape *tape, size_t t,
                   const float *log_left, Weight *weight)
{
    Year *year = &tape->years[t];
    EACH_VECTOR (i, LANES) {
        const Vector sd = process_sd(dynamics->model, tape, t, i);
        const Vector expected = V(log_left[i]) - dynamics->bias * sd * sd;
        V(year->error[i]) =
            sd * draw_process_error(dynamics, batch, year, t, i, expected, sd, weight);
        V(year->log_depletion[i]) = expected + V(year->error[i]);
    }
}

/* With F estimated it comes before. F is half-normal, and dF/d log(catch) is exp(F) - 1. */
INLINE void arrive_fished(const Dynamics *dynamics, const Batch *batch, Tape *tape, size_t t,
                          size_t i, Vector grown, Weight *weight)
{
    Year *year = &tape->years[t];
    const Vector removed = V(year[-1].removed[i]);
    const Vector sd = process_sd(dynamics->model, tape, t, i);
    const Vector usual = grown * vector_exp(-dynamics->bias * sd * sd);
    const Vector about = vector_max(usual - removed, 0.1F * usual); /* where it is linearised */
    const Vector expected = vector_log(about) + (usual - removed) / about - 1;
    V(year->error[i]) =
        sd * draw_process_error(dynamics, batch, year, t, i, expected, sd * usual / about, weight);
    const Vector left = usual * vector_exp(V(year->error[i])) - removed;
    V(year->log_depletion[i]) = vector_log(left);
    if (dynamics->model->catches[t - 1] > 0) {
        const Vector per_sd = 1 / V(tape->parameters[PARAMETER_F_SD][i]);
        const Vector ratio = removed / left;
        const Vector score = vector_log1p(ratio) * per_sd;
        V(weight->log[i]) += where_less(
            splat(0), left, vector_log(ratio * per_sd) - score * score / 2, splat(-INFINITY));
    }
}

/* Into year t from the one before, in short loops like those of the smoother. */
INLINE void advance(const Dynamics *dynamics, const Batch *batch, Tape *tape, size_t t,
                    Weight *weight)
{
    Year *last = &tape->years[t - 1];
    const Vector floor = splat((float)dynamics->model->settings.floor);
    Lanes stock;
    EACH_VECTOR (i, LANES) {
        const Vector depletion = vector_exp(V(last->log_depletion[i]));
        const Vector rate =
            surplus_at(dynamics, tape, i, depletion, V(last->log_depletion[i])).rate;
        V(stock[i]) = madd(depletion * V(tape_r(dynamics->model, tape, t - 1)[i]), rate, depletion);
    }
    EACH_VECTOR (i, LANES) {
        V(last->removed[i]) = draw_catch(dynamics, batch, tape, t - 1, i, V(stock[i]), weight);
    }
    if (dynamics->is_rate) {
        EACH_VECTOR (i, LANES) {
            arrive_fished(dynamics, batch, tape, t, i, vector_max(V(stock[i]), floor), weight);
        }
        return;
    }
    EACH_VECTOR (i, LANES) {
        V(stock[i]) = vector_log(vector_max(V(stock[i]) - V(last->removed[i]), floor));
    }
    arrive(dynamics, batch, tape, t, stock, weight);
}

INLINE Vector weigh_state(const Dynamics *dynamics, const Year *year, size_t i)
{
    const Vector state = V(year->log_depletion[i]);
    const Vector residual = V(year->seen.observed[i]) - state;
    const Vector fit = -0.5F * V(year->seen.information[i]) * residual * residual;
    return dynamics->has_bounds ? fit - soft_penalty(vector_max(dynamics->log_lowest - state,
                                                                state - dynamics->log_ceiling))
                                : fit;
}

INLINE void weigh_views(const StateSpace *model, const Tape *tape, size_t t, Weight *weight)
{
    for (size_t v = 0; model->has_view[t] >> v != 0; v++) {
        const Sighting *view = &tape_views(model, tape, t)[v];
        EACH_VECTOR (i, (model->has_view[t] >> v & 1) != 0 ? LANES : 0) {
            const Vector state = V(tape->years[t].log_depletion[i]);
            const Vector residual = V(view->observed[i]) - state -
                                    vector_log(ratio_at(&model->views[v], vector_exp(state)).value);
            V(weight->log[i]) -= 0.5F * V(view->information[i]) * residual * residual;
        }
    }
}

static void draw_states(const Dynamics *dynamics, Batch *batch, Tape *tape)
{
    const StateSpace *model = dynamics->model;
    Weight weight;
    Lanes log_start;
    EACH_VECTOR (i, LANES) {
        V(log_start[i]) = vector_log(V(tape->parameters[PARAMETER_START][i]));
        V(weight.log[i]) = splat(0);
        V(weight.factor[i]) = splat(1);
    }
    arrive(dynamics, batch, tape, 0, log_start, &weight);
    for (size_t t = 0; t < model->n_years; t++) {
        if (t > 0) {
            advance(dynamics, batch, tape, t, &weight);
        }
        EACH_VECTOR (i, LANES) {
            V(weight.log[i]) += weigh_state(dynamics, &tape->years[t], i);
        }
        weigh_views(model, tape, t, &weight);
        EACH_VECTOR (i, (t + 1) % YEARS_PER_LOG == 0 || t + 1 == model->n_years ? LANES : 0) {
            V(batch->log_target[i]) += V(weight.log[i]) + vector_log(V(weight.factor[i]));
            V(weight.log[i]) = splat(0);
            V(weight.factor[i]) = splat(1);
        }
    }
    for (size_t lane = 0; model->depletion_year < model->n_years && lane < LANES; lane++) {
        const double depletion =
            exp((double)tape->years[model->depletion_year].log_depletion[lane]);
        batch->log_target[lane] +=
            (float)unknown_soft_prior(&model->settings.depletion, depletion).value;
    }
}

/* The last year's catch is as reported, since it bears on no state. */
INLINE void report_catches(const Dynamics *dynamics, Tape *tape)
{
    const StateSpace *model = dynamics->model;
    EACH_VECTOR (i, LANES) {
        const Vector per_k = 1 / V(tape->k[i]);
        for (size_t t = 0; t < model->n_years; t++) {
            V(tape->years[t].removed[i]) =
                per_k *
                ((float)model->catches[t] * (t + 1 < model->n_years ? dynamics->catch_bias : 1));
        }
    }
}

INLINE void find_quantities(const Dynamics *dynamics, Tape *tape)
{
    const StateSpace *model = dynamics->model;
    const Year *fished = &tape->years[model->fished_year];
    Lanes *out = tape->quantities;
    EACH_VECTOR (i, LANES) {
        V(out[QUANTITY_R][i]) = V(tape_r(model, tape, model->fished_year)[i]);
        const Vector f_msy = V(out[QUANTITY_F_MSY][i]);
        const Vector b_msy = V(out[QUANTITY_B_MSY][i]) = V(tape->peak[i]) * V(tape->k[i]);
        const Vector depletion = vector_exp(V(tape->years[model->n_years - 1].log_depletion[i]));
        const Vector harvest = V(fished->removed[i]) * vector_exp(-V(fished->log_depletion[i]));
        V(out[QUANTITY_MSY][i]) = f_msy * b_msy;
        V(out[QUANTITY_DEPLETION][i]) = depletion;
        V(out[QUANTITY_K][i]) = V(tape->k[i]);
        V(out[QUANTITY_P][i]) = V(tape->p[i]);
        V(out[QUANTITY_B_BMSY][i]) = depletion / V(tape->peak[i]);
        V(out[QUANTITY_F_FMSY][i]) = vector_min(harvest / f_msy, splat((float)F_FMSY_CAP));
        if (state_space_converts(model)) {
            convert_quantities(model->selection, vector_exp(V(fished->log_depletion[i])), i, tape);
        }
    }
}

/* A target that is not a finite number counts as none. */
void EVALUATE(const void *state_space, size_t effort, Batch *batch, void *memory)
{
    const StateSpace *model = state_space;
    Tape *tape = memory;
    const Dynamics dynamics = dynamics_of(model);
    read_parameters(model, batch, tape);
    observe_indices(model, batch, tape);
    report_catches(&dynamics, tape);
    if (model->n_states + model->n_catches > 0) {
        smooth_states(&dynamics, LEAST_PASSES + effort, tape);
    }
    draw_states(&dynamics, batch, tape);
    find_quantities(&dynamics, tape);
    EACH_VECTOR (i, LANES) {
        const Vector log_target = V(batch->log_target[i]);
        V(batch->log_target[i]) =
            where_less(vector_abs(log_target), splat(INFINITY), log_target, splat(-INFINITY));
    }
}

#endif
