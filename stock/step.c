#include "stock/step.h"

#include <string.h>

/* Recruits that are spawned after 1 January depend on the year's F, and it a little on them. */
enum { SPAWNING_PASSES = 6 };

/* Baranov: the catch is F times the mean exploitable biomass, sum(N s w (1 - exp(-Z))/Z). Fills
 * that biomass, and the part of it that is landed. */
static void find_exposed(const Fishing *fishing, const Schedule *gear, double *dead, double *landed)
{
    double sums[2] = {0};
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        for (size_t age = 0; age < gear->n_ages; age++) {
            const double exposed =
                fishing->numbers->numbers[sex][age] * fishing->fates[sex][age].exposed;
            sums[0] += exposed * gear->at[sex][age].selected_weight;
            sums[1] += exposed * gear->at[sex][age].landed_weight;
        }
    }
    *dead = sums[0];
    *landed = sums[1];
}

static void describe_catch(const OperatingModel *model, const Fishing *fishing, YearResult *result)
{
    const Assumptions *given = &model->given;
    StockState *state = &result->state;
    double directed = 0;
    for (size_t i = 0; i < given->n_fleets; i++) {
        const Gear *gear = &fishing->gears[fishing->gear_of[i]];
        const double f = gear->f * (gear->schedule == &model->fishery ? model->shares[i] : 1);
        double dead = 0;
        double landed = 0;
        find_exposed(fishing, &model->fleets[i], &dead, &landed);
        result->f[i] = f;
        state->biomass[BIOMASS_EXPLOITABLE] += model->shares[i] * dead;
        state->yield += f * dead;
        state->discards += f * (dead - landed);
        directed += given->fleets[i].bycatch_f > 0 ? 0 : f * dead;
    }
    double wanted = 0;
    for (size_t i = 0; i < fishing->n_unknown; i++) {
        wanted += fishing->gears[i].tonnes;
    }
    if (fabs(state->yield - wanted) < 1e-12 * wanted) {
        state->yield = wanted; /* equal already, but for rounding */
    }
    const bool is_one_f = given->n_fleets == 1 || fishing->gears->schedule == &model->fishery;
    const double exploitable = state->biomass[BIOMASS_EXPLOITABLE];
    state->f = is_one_f ? fishing->gears->f : exploitable > 0 ? directed / exploitable : 0;
}

static void weigh_stock(const Schedule *biology, YearResult *result)
{
    double mature = 0;
    double total = 0;
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        for (size_t age = 0; age < biology->n_ages; age++) {
            mature += result->numbers.numbers[sex][age] * biology->at[sex][age].mature_weight;
            total += result->numbers.numbers[sex][age] * biology->at[sex][age].weight;
        }
    }
    result->state.biomass[BIOMASS_MATURE] = mature;
    result->state.biomass[BIOMASS_TOTAL] = total;
}

static void grow_older(const Fishing *fishing, Population *next)
{
    const size_t oldest = fishing->biology->n_ages - 1;
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        const double *numbers = fishing->numbers->numbers[sex];
        next->numbers[sex][0] = 0;
        for (size_t age = 0; age < oldest; age++) {
            next->numbers[sex][age + 1] = numbers[age] * fishing->fates[sex][age].survival;
        }
        next->numbers[sex][oldest] += numbers[oldest] * fishing->fates[sex][oldest].survival;
    }
}

void step_year(const OperatingModel *model, double deviation, Removal removal,
               Population *population, YearResult *result)
{
    const Schedule *biology = &model->fishery;
    Fishing fishing;
    fishing_begin(&fishing, model, removal, &result->numbers, &result->rates);
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        memcpy(result->numbers.numbers[sex], population->numbers[sex],
               biology->n_ages * sizeof(double));
    }
    StockState *state = &result->state;
    *state = (StockState){0};
    for (size_t pass = 0; pass < (biology->spawning_time > 0 ? SPAWNING_PASSES : 1); pass++) {
        state->biomass[BIOMASS_OUTPUT] =
            population_spawn(population, biology, result->rates.numbers[SEX_FEMALE]);
        state->recruits =
            deviation * operating_model_recruits(model, state->biomass[BIOMASS_OUTPUT]);
        population_recruit(&result->numbers, biology, state->recruits);
        result->is_supplied = fishing_solve(&fishing);
    }
    weigh_stock(biology, result);
    describe_catch(model, &fishing, result);
    grow_older(&fishing, population);
}
