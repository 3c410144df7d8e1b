/* What the later data say of each year's state, given the parameters: an iterated Kalman smoother.
 *
 * With G the stock after growth and c the catch, the dynamics are linearised as log G = log(P' +
 * c). Unlike log P' = log(G - c), that is smooth at any guess, however poor. Nothing here changes
 * the posterior; it only decides how well the scores are matched to it. */
#ifndef GLAUCA_EM_MODELS_STATE_SPACE_KERNEL_SMOOTHER_H
#define GLAUCA_EM_MODELS_STATE_SPACE_KERNEL_SMOOTHER_H

#include "em/models/state_space/kernel/parameters.h"

/* A state is uncertain by about this much, so a soft bound begins to tell this far inside it. */
#define BOUND_REACH 0.08F

/* The settings that every year needs. */
typedef struct {
    const StateSpace *model;
    bool is_schaefer, is_fletcher, is_rate, has_bounds;
    float limit, log_lowest, log_ceiling, catch_sd, catch_bias, bias;
} Dynamics;

INLINE Dynamics dynamics_of(const StateSpace *model)
{
    const StateSpaceSettings *settings = &model->settings;
    const Distribution *shape = &model->parameters[PARAMETER_SHAPE].prior;
    const bool is_rate = settings->catch_error == CATCH_ESTIMATED_F;
    const double catch_sd = settings->catch_error == CATCH_EXACT ? 0 : settings->catch_sd;
    const double bias = settings->bias_correct ? 0.5 : 0;
    return (Dynamics){.model = model,
                      .is_schaefer = shape->family == FAMILY_FIXED && shape->a == 1,
                      .is_fletcher = settings->curve == CURVE_FLETCHER_SCHAEFER,
                      .is_rate = is_rate,
                      .has_bounds = settings->soft_bounds,
                      .limit = (float)settings->limit,
                      .log_lowest = (float)log(settings->lowest),
                      .log_ceiling = (float)log(settings->ceiling),
                      .catch_sd = (float)catch_sd,
                      .catch_bias = (float)exp((is_rate ? bias : -bias) * catch_sd * catch_sd),
                      .bias = settings->corrects_process ? 0.5F : 0};
}

/* Per unit of biomass and of r, with its slope in log P. */
typedef struct {
    Vector rate, slope;
} Surplus;

/* As curve_growth_rate has it. */
INLINE Surplus surplus_at(const Dynamics *dynamics, const Tape *tape, size_t i, Vector depletion,
                          Vector log_depletion)
{
    Surplus surplus = {1 - depletion, -depletion};
    if (!dynamics->is_schaefer) {
        const Vector p = V(tape->p[i]);
        const Vector less_one = vector_expm1(vector_clamp(p * log_depletion, -40, 40));
        surplus = (Surplus){-less_one / p, -1 - less_one};
        if (dynamics->is_fletcher) {
            const Vector peak = V(tape->peak[i]);
            const Vector crowding = depletion / (2 * peak);
            const Vector lift = (1 + p) / 2;
            surplus = (Surplus){where_less(depletion, peak, 1 - crowding, lift * surplus.rate),
                                where_less(depletion, peak, -crowding, lift * surplus.slope)};
        }
    }
    if (dynamics->limit > 0) {
        const Vector share = vector_min(depletion * (1 / dynamics->limit), splat(1));
        surplus.slope =
            share * (surplus.slope + where_less(share, splat(1), surplus.rate, splat(0)));
        surplus.rate *= share;
    }
    return surplus;
}

INLINE Vector process_sd(const StateSpace *model, const Tape *tape, size_t t, size_t i)
{
    return t < model->n_early ? splat((float)model->settings.early_process_sd)
                              : (Vector)V(tape->parameters[PARAMETER_PROCESS][i]);
}

/* A weight of exp(pull d - precision d^2/2) on a deviation d. */
typedef struct {
    Vector precision, pull;
} Message;

/* A soft bound, rounded off over BOUND_REACH on either side. */
INLINE Message bound_message(Vector beyond)
{
    const Vector share = vector_clamp(madd(beyond, splat(0.5F / BOUND_REACH), splat(0.5F)), 0, 1);
    const Vector slope =
        madd(BOUND_REACH * share, share, vector_max(beyond - BOUND_REACH, splat(0)));
    return (Message){2 * SOFT_STIFFNESS * share, 2 * SOFT_STIFFNESS * slope};
}

/* From a year's own indices, bounds and prior. */
INLINE Message own_message(const Dynamics *dynamics, const Year *year, size_t t, size_t i)
{
    const StateSpace *model = dynamics->model;
    const Vector guess = V(year->guess[i]);
    Message message = {V(year->seen.information[i]),
                       V(year->seen.information[i]) * (V(year->seen.observed[i]) - guess)};
    if (dynamics->has_bounds) {
        const Vector below = dynamics->log_lowest - guess;
        const Vector above = guess - dynamics->log_ceiling;
        const Message bound = bound_message(vector_max(below, above));
        message.precision += bound.precision;
        message.pull += where_less(above, below, bound.pull, -bound.pull);
    }
    if (t == model->depletion_year) {
        const float precision = (float)(1 / (model->log_depletion.sd * model->log_depletion.sd));
        message.precision += precision;
        message.pull += precision * ((float)model->log_depletion.mean - guess);
    }
    return message;
}

/* The next state is `miss` + `gain` d above its guess, give or take noise of this variance. Passes
 * its message back, and keeps what the forward pass needs. */
INLINE Message pass_back(Year *next, size_t i, Vector miss, Vector gain, Vector variance)
{
    const Vector precision = V(next->precision[i]);
    const Vector pull = V(next->pull[i]);
    const Vector shrink = 1 / madd(variance, precision, splat(1));
    const Vector damped = V(next->gain[i]) = gain * shrink;
    V(next->offset[i]) = madd(variance, pull, miss) * shrink;
    return (Message){vector_min(damped * gain * precision, splat(1e8F)),
                     damped * (pull - precision * miss)};
}

/* With F estimated, its prior weighs the catch over the next state. `taken` is 1 - exp(-F). */
INLINE Message weigh_fishing(const Dynamics *dynamics, const Tape *tape, size_t i, Vector taken,
                             Year *next)
{
    const Vector f_sd = V(tape->parameters[PARAMETER_F_SD][i]);
    const Vector per_variance = 1 / (f_sd * f_sd);
    const Vector f = -vector_log1p(-taken);
    const Vector slope = f * taken * per_variance - 1;
    const Vector bend = taken * (taken + f * (1 - taken)) * per_variance;
    const Message on_catch = {1 + dynamics->catch_sd * dynamics->catch_sd * bend,
                              -dynamics->catch_sd * slope};
    V(next->precision[i]) += bend / on_catch.precision;
    V(next->pull[i]) += slope / on_catch.precision;
    return on_catch;
}

/* A year's guess, on the way to the next. */
typedef struct {
    Lanes depletion;
    Lanes growth, slope; /* G/P, and the slope of log G in log P */
    Lanes miss;          /* log G - log(P' + c) */
} Step;

/* In short loops, each over all the lanes, so that the processor can overlap their vectors. */
INLINE void take_step(const Dynamics *dynamics, Tape *tape, size_t t, Step *step)
{
    Year *year = &tape->years[t];
    EACH_VECTOR (i, LANES) {
        V(step->depletion[i]) = vector_exp(V(year->guess[i]));
    }
    EACH_VECTOR (i, LANES) {
        const Vector r = V(tape_r(dynamics->model, tape, t)[i]);
        const Surplus surplus =
            surplus_at(dynamics, tape, i, V(step->depletion[i]), V(year->guess[i]));
        V(step->growth[i]) = vector_max(madd(r, surplus.rate, splat(1)), splat(0.1F));
        V(step->slope[i]) = r * surplus.slope;
        V(year->per_guessed[i]) = 1 / V(step->depletion[i]);
    }
    if (t + 1 == dynamics->model->n_years) {
        return;
    }
    EACH_VECTOR (i, LANES) {
        const Vector per_next = V(year[1].per_guessed[i]);
        V(step->miss[i]) = V(step->depletion[i]) * V(step->growth[i]) * per_next /
                           madd(V(year->removed[i]), per_next, splat(1));
        V(step->slope[i]) = 1 + V(step->slope[i]) / V(step->growth[i]);
    }
    EACH_VECTOR (i, LANES) {
        V(step->miss[i]) = vector_log(V(step->miss[i]));
    }
}

INLINE Message pass_through_year(const Dynamics *dynamics, Tape *tape, size_t t, size_t i,
                                 const Step *step)
{
    const StateSpace *model = dynamics->model;
    Year *year = &tape->years[t];
    Year *next = year + 1;
    const Vector ratio = V(year->removed[i]) * V(next->per_guessed[i]); /* c/P' */
    const Vector magnified = 1 + ratio;
    const Vector sd = process_sd(model, tape, t + 1, i);
    const Vector effect = dynamics->is_rate ? sd * magnified : sd;
    Vector miss = magnified * V(step->miss[i]) - dynamics->bias * sd * effect;
    Vector by_catch = dynamics->catch_sd * ratio;
    by_catch *= by_catch;
    if (dynamics->is_rate) {
        const Message on_catch = model->catches[t] > 0
                                     ? weigh_fishing(dynamics, tape, i, ratio / magnified, next)
                                     : (Message){splat(1), splat(0)};
        V(year->catch_precision[i]) = on_catch.precision;
        V(year->catch_pull[i]) = on_catch.pull;
        miss -= dynamics->catch_sd * ratio * on_catch.pull / on_catch.precision;
        by_catch /= on_catch.precision;
    }
    return pass_back(next, i, miss, magnified * V(step->slope[i]), madd(effect, effect, by_catch));
}

/* The first state follows from the initial depletion. */
INLINE void pass_to_start(const Dynamics *dynamics, Tape *tape)
{
    EACH_VECTOR (i, LANES) {
        const Vector sd = process_sd(dynamics->model, tape, 0, i);
        const Vector expected =
            vector_log(V(tape->parameters[PARAMETER_START][i])) - dynamics->bias * sd * sd;
        (void)pass_back(tape->years, i, expected - V(tape->years->guess[i]), splat(0), sd * sd);
    }
}

INLINE void set_message(Year *year, size_t i, Message own, Message later)
{
    V(year->precision[i]) = own.precision + later.precision;
    V(year->pull[i]) = own.pull + later.pull;
}

/* Adds what the year's views say, each linearised at the guess. Without its depletion, they are
 * taken to see the state itself. */
INLINE void add_views(const StateSpace *model, Tape *tape, size_t t, const float *depletion)
{
    Year *year = &tape->years[t];
    for (size_t v = 0; model->has_view[t] >> v != 0; v++) {
        const Sighting *view = &tape_views(model, tape, t)[v];
        EACH_VECTOR (i, (model->has_view[t] >> v & 1) != 0 ? LANES : 0) {
            Vector residual = V(view->observed[i]) - V(year->guess[i]);
            Vector slope = splat(1);
            if (depletion != NULL) {
                const Ratio ratio = ratio_at(&model->views[v], V(depletion[i]));
                residual -= vector_log(ratio.value);
                slope += ratio.elasticity;
            }
            V(year->precision[i]) += V(view->information[i]) * slope * slope;
            V(year->pull[i]) += V(view->information[i]) * slope * residual;
        }
    }
}

static void pass_backward(const Dynamics *dynamics, Tape *tape)
{
    const size_t n = dynamics->model->n_years;
    for (size_t t = n; t-- > 0;) {
        Year *year = &tape->years[t];
        Step step;
        take_step(dynamics, tape, t, &step);
        EACH_VECTOR (i, LANES) {
            const Message later =
                t + 1 < n ? pass_through_year(dynamics, tape, t, i, &step) : (Message){{0}, {0}};
            set_message(year, i, own_message(dynamics, year, t, i), later);
        }
        add_views(dynamics->model, tape, t, step.depletion);
    }
    pass_to_start(dynamics, tape);
}

/* Moves each guess by at most `most`, and keeps P between 0.0005 and 7. */
static void improve_guesses(size_t n_years, float most, Tape *tape)
{
    Lanes change = {0};
    for (Year *year = tape->years; year < tape->years + n_years; year++) {
        EACH_VECTOR (i, LANES) {
            V(change[i]) = madd(V(year->gain[i]), V(change[i]), V(year->offset[i]));
            V(year->guess[i]) =
                vector_clamp(V(year->guess[i]) + vector_clamp(V(change[i]), -most, most), -7.5F, 2);
        }
    }
}

/* The first guess takes the state for a random walk with an SD of 0.1. */
static void guess_from_indices(const Dynamics *dynamics, Tape *tape)
{
    const size_t n = dynamics->model->n_years;
    for (size_t t = n; t-- > 0;) {
        Year *year = &tape->years[t];
        EACH_VECTOR (i, LANES) {
            const Message own = {V(year->seen.information[i]),
                                 V(year->seen.information[i]) * V(year->seen.observed[i])};
            V(year->guess[i]) = splat(0);
            set_message(year, i, own,
                        t + 1 < n ? pass_back(year + 1, i, splat(0), splat(1), splat(0.01F))
                                  : (Message){{0}, {0}});
        }
        add_views(dynamics->model, tape, t, NULL);
    }
    pass_to_start(dynamics, tape);
    improve_guesses(n, INFINITY, tape);
}

/* The number of passes is fixed, so that the messages are a function of the parameters alone. */
static void smooth_states(const Dynamics *dynamics, size_t passes, Tape *tape)
{
    guess_from_indices(dynamics, tape);
    pass_backward(dynamics, tape);
    for (size_t pass = 1; pass < passes; pass++) {
        improve_guesses(dynamics->model->n_years, 1, tape);
        pass_backward(dynamics, tape);
    }
}

#endif
