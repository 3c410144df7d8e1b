/* The yearly step of step.h at a given F, for a different stock in each lane, with its derivatives.
 * Numbers are per unfished recruit. */
#ifndef GLAUCA_STOCK_STEP_LANES_H
#define GLAUCA_STOCK_STEP_LANES_H

#include "base/vector/elementary.h"
#include "stock/lane_stock.h"

/* What the lanes' stocks differ in. */
typedef struct {
    const LaneStock *stock;
    Vector steepness, mortality_scale;
    Vector unfished_output;
} LaneBiology;

/* One fish of a class, under the year's F. Each `by_f` is a derivative by log F. */
typedef struct {
    Vector survival, survival_by_f;
    Vector exploitable, exploitable_by_f;
    Vector output, output_by_f;
} LaneRates;

INLINE LaneRates lanes_rates(const LaneBiology *biology, size_t c, Vector f)
{
    const LaneStock *stock = biology->stock;
    const LaneClass *class = &stock->at[c];
    const Vector mortality = class->mortality * biology->mortality_scale;
    const Vector rate = class->selectivity * f;
    LaneRates out = {.output = splat(class->output)};
    if (stock->uses_pope) {
        const Vector half = vector_exp(-0.5F * mortality);
        out.survival = half * half * vector_max(1 - rate, splat(1e-9F));
        out.survival_by_f = -half * half * rate;
        out.exploitable = class->selected_weight * half;
    } else {
        const Vector z = vector_min(mortality + rate, splat(40));
        const Vector dead = -vector_expm1(-z);
        const Vector per_z = 1 / z;
        out.survival = 1 - dead;
        out.survival_by_f = -rate * out.survival;
        out.exploitable = class->selected_weight * dead * per_z;
        out.exploitable_by_f =
            (class->selected_weight * out.survival - out.exploitable) * per_z * rate;
    }
    if (stock->spawning_time > 0 && class->output > 0) {
        const Vector survival = vector_max(out.survival, splat(1e-9F));
        out.output *= vector_exp(stock->spawning_time * vector_log(survival));
        out.output_by_f = stock->spawning_time * out.output * out.survival_by_f / survival;
    }
    return out;
}

/* Any curve but the usual one is taken lane by lane. */
static inline Vector lanes_on_curve(const LaneBiology *biology,
                                    double (*curve)(const Recruitment *, double), Vector x)
{
    Recruitment recruitment = biology->stock->recruitment;
    for (size_t lane = 0; lane < WIDTH; lane++) {
        recruitment.steepness = biology->steepness[lane];
        x[lane] = (float)curve(&recruitment, x[lane]);
    }
    return x;
}

/* Sets *elasticity to d log recruits / d log output. */
INLINE Vector lanes_recruits(const LaneBiology *biology, Vector output, Vector *elasticity)
{
    const Vector h = biology->steepness;
    const Vector x = output / biology->unfished_output;
    if (biology->stock->recruitment.curve == CURVE_BEVERTON_HOLT) {
        const Vector per_divisor = 1 / (1 - h + x * (5 * h - 1));
        *elasticity = (1 - h) * per_divisor;
        return 4 * h * x * per_divisor;
    }
    const Vector below = lanes_on_curve(biology, recruitment_relative, 0.998F * x);
    const Vector above = lanes_on_curve(biology, recruitment_relative, 1.002F * x);
    const Vector recruits = vector_max((below + above) / 2, splat(1e-20F));
    *elasticity = 250 * (above - below) / recruits;
    return recruits;
}

typedef struct {
    Vector output, exploitable, status;
} LaneState;

INLINE LaneState lanes_name_status(const LaneStock *stock, LaneState state)
{
    state.status = stock->status == BIOMASS_OUTPUT        ? state.output
                   : stock->status == BIOMASS_EXPLOITABLE ? state.exploitable
                                                          : state.status;
    return state;
}

/* One recruit a year under a constant F. It fills `numbers`. */
static inline LaneState lanes_per_recruit(const LaneBiology *biology, Vector f, Vector *numbers)
{
    const LaneStock *stock = biology->stock;
    LaneState state = {{0}, {0}, {0}};
    for (size_t group = 0, c = 0; group < stock->n_groups; group++) {
        Vector alive = splat(stock->birth_share[group]);
        for (size_t age = 0; age < stock->n_ages; age++, c++) {
            const LaneRates rates = lanes_rates(biology, c, f);
            numbers[c] = age + 1 < stock->n_ages ? alive : alive / (1 - rates.survival);
            state.output = madd(numbers[c], rates.output, state.output);
            state.exploitable = madd(numbers[c], rates.exploitable, state.exploitable);
            state.status += numbers[c] * stock->at[c].status_weight;
            alive *= rates.survival;
        }
    }
    return lanes_name_status(stock, state);
}

/* At equilibrium, from a recruit's spawning output. 0 for a stock that cannot replace itself. */
INLINE Vector lanes_steady_recruits(const LaneBiology *biology, Vector output)
{
    const Vector h = biology->steepness;
    const Vector spr = output / biology->unfished_output;
    return biology->stock->recruitment.curve == CURVE_BEVERTON_HOLT
               ? vector_max((4 * h * spr - 1 + h) / (spr * (5 * h - 1)), splat(0))
               : lanes_on_curve(biology, recruitment_at_equilibrium, spr);
}

/* A year that has spawned and been fished, but has not yet grown older. */
typedef struct {
    LaneState state;
    Vector recruits;
    Vector recruits_by_output, recruits_by_f;
    Vector per_exploitable, per_recruit; /* the second is the exploitable biomass of one */
    Vector exploitable_by_f;             /* of its log, by log F */
    LaneRates *rates;                    /* with `survival_by_f` for the whole class */
} LaneYear;

/* Takes the numbers on 1 January, and adds `deviation` times the curve's recruits to them. */
INLINE void lanes_fish(const LaneBiology *biology, Vector f, Vector deviation, Vector *numbers,
                       LaneYear *year)
{
    const LaneStock *stock = biology->stock;
    LaneRates *rates = year->rates;
    LaneState state = {{0}, {0}, {0}};
    Vector output_by_f = splat(0);
    for (size_t c = 0; c < stock->count; c++) {
        rates[c] = lanes_rates(biology, c, f);
        state.output = madd(numbers[c], rates[c].output, state.output);
        output_by_f = madd(numbers[c], rates[c].output_by_f, output_by_f);
    }
    Vector elasticity;
    year->recruits = deviation * lanes_recruits(biology, state.output, &elasticity);
    year->recruits_by_output = year->recruits * elasticity / state.output;
    year->recruits_by_f = year->recruits_by_output * output_by_f;
    year->per_recruit = splat(0);
    for (size_t group = 0; group < stock->n_groups; group++) {
        numbers[group * stock->n_ages] = stock->birth_share[group] * year->recruits;
        year->per_recruit += stock->birth_share[group] * rates[group * stock->n_ages].exploitable;
    }
    Vector by_f = year->recruits_by_f * year->per_recruit;
    for (size_t c = 0; c < stock->count; c++) {
        state.exploitable = madd(numbers[c], rates[c].exploitable, state.exploitable);
        state.status = madd(numbers[c], splat(stock->at[c].status_weight), state.status);
        by_f = madd(numbers[c], rates[c].exploitable_by_f, by_f);
        rates[c].survival_by_f *= numbers[c];
    }
    year->state = lanes_name_status(stock, state);
    year->per_exploitable = 1 / state.exploitable;
    year->exploitable_by_f = by_f * year->per_exploitable;
}

/* Carries a change in the numbers through the year. The catch changes by a share `caught`, and the
 * recruits' deviation by a share `deviation`. Returns the change in log F; that in the log of the
 * exploitable biomass is `caught` less that. */
INLINE Vector lanes_differentiate(const LaneStock *stock, const LaneYear *year, Vector caught,
                                  Vector deviation, Vector *change)
{
    Vector output = splat(0);
    Vector exploitable = splat(0);
    for (size_t c = 0; c < stock->count; c++) {
        output = madd(change[c], year->rates[c].output, output);
        exploitable = madd(change[c], year->rates[c].exploitable, exploitable);
    }
    const Vector recruits = madd(year->recruits_by_output, output, year->recruits * deviation);
    const Vector log_f =
        (caught - madd(recruits, year->per_recruit, exploitable) * year->per_exploitable) /
        (1 + year->exploitable_by_f);
    for (size_t group = 0; group < stock->n_groups; group++) {
        change[group * stock->n_ages] =
            stock->birth_share[group] * madd(year->recruits_by_f, log_f, recruits);
    }
    return log_f;
}

/* For numbers, with a `log_f` of 0; or for a change in them, plus `times` another. The oldest is a
 * plus group. */
INLINE void lanes_grow_older(const LaneStock *stock, const LaneYear *year, Vector log_f,
                             Vector times, const Vector *other, Vector *numbers)
{
    for (size_t first = 0; first < stock->count; first += stock->n_ages) {
        Vector younger = splat(0);
        const size_t oldest = first + stock->n_ages - 1;
        for (size_t c = first; c <= oldest; c++) {
            const Vector left = madd(madd(times, other[c], numbers[c]), year->rates[c].survival,
                                     year->rates[c].survival_by_f * log_f);
            numbers[c] = younger;
            younger = left;
        }
        numbers[oldest] += younger;
    }
}

#endif
