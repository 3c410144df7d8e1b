/* What F does to one fish and what spawners yield, for a different stock in each lane. Numbers are
 * per unfished recruit, and each `by_f` is a derivative by log F. */
#ifndef GLAUCA_STOCK_RATES_LANES_H
#define GLAUCA_STOCK_RATES_LANES_H

#include "base/vector/elementary.h"
#include "stock/lane_stock.h"

/* What the lanes' stocks differ in. */
typedef struct {
    const LaneStock *stock;
    Vector steepness, mortality_scale;
    Vector compensation; /* the curve's slope at the origin */
    Vector unfished_output;
} LaneBiology;

/* All but its unfished output. */
static inline LaneBiology lanes_biology(const LaneStock *stock, Vector steepness,
                                        Vector mortality_scale)
{
    LaneBiology biology = {stock, steepness, mortality_scale, splat(1), splat(1)};
    Recruitment curve = stock->recruitment;
    for (size_t lane = 0; curve.curve != CURVE_BEVERTON_HOLT && lane < WIDTH; lane++) {
        curve.steepness = steepness[lane];
        biology.compensation[lane] = (float)fmin(recruitment_compensation(&curve), 1e30);
    }
    return biology;
}

typedef struct {
    Vector value, by_f;
} LaneShare;

/* As population_survival and population_exposed. */
typedef struct {
    LaneShare survival, exposed;
} LaneRates;

/* Up to a Z of 2, polynomials give (1 - exp(-Z))/Z to 3e-7, and its slope to 2e-3. */
INLINE LaneRates lanes_baranov(Vector mortality, Vector rate)
{
    static const Real means[] = {0.999999817F,   -0.49999101F,    0.166593849F,   -0.0414427349F,
                                 0.00799916702F, -0.00112376099F, 8.52323871e-05F};
    static const Real slopes[] = {-0.499545616F, 0.325977445F, -0.105439288F, 0.0151467865F};
    const Vector z = mortality + rate;
    const Vector most = splat(2);
    Vector mean = polynomial(means, COUNT_OF(means), z);
    Vector slope = polynomial(slopes, COUNT_OF(slopes), z);
    Vector survival = madd(-z, mean, splat(1));
    if (lanes_less(most, z) != 0) {
        survival = where_less(most, z, vector_exp(-z), survival);
        mean = where_less(most, z, (1 - survival) / z, mean);
        slope = where_less(most, z, (survival - mean) / z, slope);
    }
    return (LaneRates){{survival, -rate * survival}, {mean, rate * slope}};
}

/* `rate` is F x selectivity. */
INLINE LaneRates lanes_rates(bool uses_pope, Vector mortality, Vector rate)
{
    if (!uses_pope) {
        return lanes_baranov(mortality, rate);
    }
    const Vector half = vector_exp(-0.5F * mortality);
    return (LaneRates){{half * half * vector_max(1 - rate, splat(1e-9F)), -half * half * rate},
                       {half, splat(0)}};
}

/* The share that a gauge with this timing counts. */
INLINE LaneShare lanes_alive(LaneRates rates, float timing)
{
    if (!(timing > 0)) {
        return timing == 0 ? (LaneShare){splat(1), splat(0)} : rates.exposed;
    }
    const Vector survival = vector_max(rates.survival.value, splat(1e-9F));
    const Vector alive = vector_exp(timing * vector_log(survival));
    return (LaneShare){alive, timing * alive * rates.survival.by_f / survival};
}

INLINE LaneRates lanes_rates_of(const LaneBiology *biology, const LaneClass *class, Vector f)
{
    return lanes_rates(biology->stock->uses_pope, class->mortality * biology->mortality_scale,
                       madd(splat(class->selectivity), f, splat(class->bycatch)));
}

/* As recruitment_relative. */
static inline Vector lanes_on_curve(const LaneBiology *biology, Vector x)
{
    const Recruitment *curve = &biology->stock->recruitment;
    const float g = (float)recruitment_exponent(curve);
    const float floor = (float)curve->floor;
    const Vector log_slope = vector_log(biology->compensation);
    switch (curve->curve) {
    case CURVE_RICKER:
    case CURVE_SURVIVAL:
        return x * vector_exp(log_slope * (1 - vector_exp(g * vector_log(x))));
    case CURVE_RICKER_POWER:
        return where_less(x, splat(1),
                          x * vector_exp(log_slope * vector_exp(g * vector_log(1 - x))), splat(1));
    case CURVE_HOCKEY_STICK:
        return vector_min(floor + 5 * (biology->steepness - floor) * x, splat(1));
    default:
        x = curve->curve == CURVE_BEVERTON_HOLT_FLAT ? vector_min(x, splat(1)) : x;
        return x / (1 / biology->compensation +
                    (1 - 1 / biology->compensation) * vector_exp(g * vector_log(x)));
    }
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
    const Vector below = lanes_on_curve(biology, 0.998F * x);
    const Vector above = lanes_on_curve(biology, 1.002F * x);
    const Vector recruits = vector_max((below + above) / 2, splat(1e-20F));
    *elasticity = 250 * (above - below) / recruits;
    return recruits;
}

/* At equilibrium, where a recruit spawns `spr` times its unfished output. 0 for a stock that cannot
 * replace itself. */
INLINE Vector lanes_steady_recruits(const LaneBiology *biology, Vector spr)
{
    const Vector h = biology->steepness;
    Recruitment curve = biology->stock->recruitment;
    if (curve.curve == CURVE_BEVERTON_HOLT) {
        return vector_max((4 * h * spr - 1 + h) / (spr * (5 * h - 1)), splat(0));
    }
    for (size_t lane = 0; lane < WIDTH; lane++) {
        curve.steepness = h[lane];
        spr[lane] = (float)recruitment_at_equilibrium(&curve, spr[lane]);
    }
    return spr;
}

typedef struct {
    Vector output, exploitable, yield;
} LaneState;

/* One recruit a year under a constant F. It fills `numbers`. */
static inline LaneState lanes_per_recruit(const LaneBiology *biology, const LaneClass *classes,
                                          Vector f, Vector *numbers)
{
    const LaneStock *stock = biology->stock;
    LaneState state = {{0}, {0}, {0}};
    for (size_t group = 0, c = 0; group < stock->n_groups; group++) {
        Vector alive = splat(stock->birth_share[group]);
        for (size_t age = 0; age < stock->n_ages; age++, c++) {
            const LaneClass *class = &classes[c];
            const LaneRates rates = lanes_rates_of(biology, class, f);
            numbers[c] = age + 1 < stock->n_ages ? alive : alive / (1 - rates.survival.value);
            const Vector spawners = numbers[c] * lanes_alive(rates, stock->spawning_time).value;
            const Vector exposed = numbers[c] * rates.exposed.value;
            state.output = madd(spawners, splat(class->output), state.output);
            state.exploitable = madd(exposed, splat(class->selected_weight), state.exploitable);
            state.yield = madd(exposed, splat(class->bycatch_weight), state.yield);
            alive *= rates.survival.value;
        }
    }
    state.yield = madd(f, state.exploitable, state.yield);
    return state;
}

static inline Vector lanes_gauge(const LaneBiology *biology, const LaneClass *classes, Vector f,
                                 Gauge gauge, const Vector *numbers)
{
    Vector sum = splat(0);
    for (size_t c = 0; c < biology->stock->count; c++) {
        const LaneShare alive = lanes_alive(lanes_rates_of(biology, &classes[c], f), gauge.timing);
        sum = madd(gauge.weights[c] * numbers[c], alive.value, sum);
    }
    return sum;
}

#endif
