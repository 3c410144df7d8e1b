#include "stock/step.h"

#include "base/vector/cpu.h"

#include <string.h>

/* Recruits that are spawned after 1 January depend on the year's F, and it a little on them. */
enum { SPAWNING_PASSES = 6 };

ON_EACH_PATH static void describe_catch(const Conditions *conditions, const Fishing *fishing,
                                        YearResult *result)
{
    StockState *state = &result->state;
    const size_t count = fishing->biology->count;
    ByClass exposed;
    for (size_t c = 0; c < count; c++) {
        exposed[c] = fishing->numbers[c] * fishing->exposed[c];
    }
    double directed = 0;
    for (size_t i = 0; i < conditions->n_fleets; i++) {
        const Gear *gear = &fishing->gears[fishing->gear_of[i]];
        const double f =
            gear->f * (gear->columns == conditions->fishery ? conditions->shares[i] : 1);
        const double dead = columns_dot(exposed, conditions->fleets[i].selected_weight, count);
        const double landed = columns_dot(exposed, conditions->fleets[i].landed_weight, count);
        result->f[i] = f;
        result->catches[i] = (FleetCatch){f * dead, f * landed};
        state->biomass[BIOMASS_EXPLOITABLE] += conditions->shares[i] * dead;
        state->yield += f * dead;
        state->discards += f * (dead - landed);
        directed += conditions->bycatch_f[i] > 0 ? 0 : f * dead;
    }
    double wanted = 0;
    for (size_t i = 0; i < fishing->n_unknown; i++) {
        wanted += fishing->gears[i].tonnes;
    }
    if (fabs(state->yield - wanted) < 1e-12 * wanted) {
        state->yield = wanted; /* equal already, but for rounding */
    }
    const bool is_one_f =
        conditions->n_fleets == 1 || fishing->gears->columns == conditions->fishery;
    const double exploitable = state->biomass[BIOMASS_EXPLOITABLE];
    state->f = is_one_f ? fishing->gears->f : exploitable > 0 ? directed / exploitable : 0;
}

/* The oldest is a plus group. `next` may be `numbers`. */
ON_EACH_PATH static void grow_older(const Fishing *fishing, const double *numbers, double *next)
{
    const size_t n_ages = fishing->biology->n_ages;
    ByClass left;
    for (size_t c = 0; c < fishing->biology->count; c++) {
        left[c] = numbers[c] * fishing->survival[c];
    }
    for (size_t first = 0; first < SEX_COUNT * n_ages; first += n_ages) {
        next[first] = 0;
        memcpy(next + first + 1, left + first, (n_ages - 1) * sizeof *left);
        next[first + n_ages - 1] += left[first + n_ages - 1];
    }
}

static void recruit(const Columns *biology, double recruits, double *numbers)
{
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        numbers[sex * biology->n_ages] = recruits * biology->birth_share[sex];
    }
}

/* The output of a female that was alive on 1 January. `room` may come to hold it. */
static const double *output_each(const Fishing *fishing, double *room)
{
    const Columns *biology = fishing->biology;
    for (size_t c = biology->n_ages; biology->spawning_time > 0 && c < biology->count; c++) {
        room[c] = 0;
    }
    for (size_t age = 0; biology->spawning_time > 0 && age < biology->n_ages; age++) {
        const double survival =
            population_survival(biology->uses_pope, biology->mortality[age], fishing->rates[age]);
        room[age] = biology->output[age] * pow(survival, biology->spawning_time);
    }
    return biology->spawning_time > 0 ? room : biology->output;
}

double step_recruits(const Conditions *conditions, double output)
{
    return conditions->unfished_recruits *
           recruitment_relative(conditions->recruitment, output / conditions->unfished_output);
}

ON_EACH_PATH void step_year(const Conditions *conditions, double deviation, Removal removal,
                            ByClass numbers, YearResult *result)
{
    const Columns *biology = conditions->fishery;
    Fishing *fishing = &result->fishing;
    fishing_begin(fishing, conditions, removal);
    memcpy(fishing->numbers, numbers, biology->count * sizeof *numbers);
    StockState *state = &result->state;
    *state = (StockState){0};
    result->youngest_females = numbers[0];
    for (size_t pass = 0; pass < (biology->spawning_time > 0 ? SPAWNING_PASSES : 1); pass++) {
        ByClass room;
        const double output = columns_dot(numbers, output_each(fishing, room), biology->count);
        if (pass > 0 && fabs(output - state->biomass[BIOMASS_OUTPUT]) <= 1e-14 * output) {
            break;
        }
        state->biomass[BIOMASS_OUTPUT] = output;
        state->recruits = deviation * step_recruits(conditions, output);
        recruit(biology, state->recruits, fishing->numbers);
        result->is_supplied = fishing_solve(fishing);
    }
    state->biomass[BIOMASS_MATURE] =
        columns_dot(fishing->numbers, biology->mature_weight, biology->count);
    state->biomass[BIOMASS_TOTAL] = columns_dot(fishing->numbers, biology->weight, biology->count);
    describe_catch(conditions, fishing, result);
    grow_older(fishing, fishing->numbers, numbers);
}

/* The derivative of the log of each class's survival by the only F, with its sign changed. */
static const double *find_losses(const Fishing *fishing, double *room)
{
    const Columns *biology = fishing->biology;
    for (size_t c = 0; biology->uses_pope && c < biology->count; c++) {
        room[c] = fishing->rates[c] < 1 ? biology->selectivity[c] / (1 - fishing->rates[c]) : 0;
    }
    return biology->uses_pope ? room : biology->selectivity;
}

// NOLINTBEGIN(clang-analyzer-core.UndefinedBinaryOperatorResult): count is 2 n_ages or more

/* The derivative of spawning output by that F. */
static double output_slope(const YearResult *year, const double *outputs, const double *losses)
{
    const Columns *biology = year->fishing.biology;
    double lost = 0;
    for (size_t age = 0; biology->spawning_time > 0 && age < biology->n_ages; age++) {
        lost += (age > 0 ? year->fishing.numbers[age] : year->youngest_females) * outputs[age] *
                losses[age];
    }
    return -biology->spawning_time * lost;
}

/* With the catch C = F B, and R recruits from an output S:
 *     dC = (B + F dB/dF) dF + F dB,  where dB has the recruits' part,
 *     dR = dR/dS (dS + dS/dF dF) + its own change. */
ON_EACH_PATH void step_differentiate(const YearResult *year, double recruits_by_output,
                                     Change *changes, size_t count)
{
    const Fishing *fishing = &year->fishing;
    const Columns *biology = fishing->biology;
    const Gear *gear = fishing->gears;
    ByClass rooms[2];
    const double *outputs = output_each(fishing, rooms[0]);
    const double *losses = find_losses(fishing, rooms[1]);
    ByClass exposed; /* the exploitable biomass of one fish */
    for (size_t c = 0; c < biology->count; c++) {
        exposed[c] = fishing->exposed[c] * biology->selected_weight[c];
    }
    const double recruits_by_f = recruits_by_output * output_slope(year, outputs, losses);
    const Exploitable biomass = fishing_exploitable(fishing, gear, gear);
    double slope = biomass.slope;
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        slope += recruits_by_f * biology->birth_share[sex] * exposed[sex * biology->n_ages];
    }
    for (Change *change = changes; change < changes + count; change++) {
        double *numbers = change->numbers;
        const double recruits =
            change->recruits + recruits_by_output * columns_dot(numbers, outputs, biology->count);
        recruit(biology, recruits, numbers);
        const double direct = columns_dot(numbers, exposed, biology->count);
        const bool follows_catch = fishing->n_unknown > 0 && year->is_supplied;
        const double f =
            follows_catch ? (change->caught - gear->f * direct) / (biomass.value + gear->f * slope)
                          : 0;
        change->exploitable = direct + f * slope;
        recruit(biology, recruits + f * recruits_by_f, numbers);
#pragma omp simd
        for (size_t c = 0; c < biology->count; c++) {
            numbers[c] -= f * fishing->numbers[c] * losses[c];
        }
        grow_older(fishing, numbers, numbers);
    }
}

// NOLINTEND(clang-analyzer-core.UndefinedBinaryOperatorResult)
