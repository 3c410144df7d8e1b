#include "stock/population.h"

#include <math.h>
#include <string.h>

static double fishing_rate(const AgeClass *class, double f)
{
    return class->bycatch + f * class->selectivity;
}

static double survival(const Schedule *schedule, const AgeClass *class, double f)
{
    return population_survival(schedule->uses_pope, class->mortality, fishing_rate(class, f));
}

static double exposed(const Schedule *schedule, const AgeClass *class, double f, double amount)
{
    return population_exposed(schedule, amount, class->mortality, fishing_rate(class, f));
}

StockState stock_state_scaled(StockState state, double factor)
{
    state.yield *= factor;
    state.discards *= factor;
    state.recruits *= factor;
    for (Biomass biomass = 0; biomass < BIOMASS_COUNT; biomass++) {
        state.biomass[biomass] *= factor;
    }
    return state;
}

void population_list(const Population *population, size_t n_ages, ByClass numbers)
{
    memset(numbers, 0, columns_count(n_ages) * sizeof *numbers);
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        memcpy(numbers + sex * n_ages, population->numbers[sex], n_ages * sizeof *numbers);
    }
}

void population_steady(Population *population, const Schedule *schedule, double recruits, double f)
{
    const size_t oldest = schedule->n_ages - 1;
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        double *numbers = population->numbers[sex];
        numbers[0] = recruits * schedule->birth_share[sex];
        for (size_t age = 0; age < oldest; age++) {
            numbers[age + 1] = numbers[age] * survival(schedule, &schedule->at[sex][age], f);
        }
        if (!schedule->lacks_plus_group) {
            const AgeClass *class = &schedule->at[sex][oldest];
            numbers[oldest] /= schedule->uses_pope
                                   ? 1 - survival(schedule, class, f)
                                   : -expm1(-class->mortality - fishing_rate(class, f));
        }
    }
}

double population_mean_mortality(const Schedule *schedule, bool of_mature)
{
    Population unfished;
    population_steady(&unfished, schedule, 1, 0);
    double biomass = 0;
    double dying = 0;
    for (size_t age = 0; age < schedule->n_ages; age++) {
        const AgeClass *class = &schedule->at[SEX_FEMALE][age];
        const double amount = unfished.numbers[SEX_FEMALE][age] *
                              (of_mature ? class->mature_weight : class->selected_weight);
        biomass += amount;
        dying += amount * class->mortality;
    }
    return biomass > 0 ? dying / biomass : 0;
}

void population_expose(Population *population, const Schedule *schedule, double f)
{
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        for (size_t age = 0; age < schedule->n_ages; age++) {
            double *numbers = &population->numbers[sex][age];
            *numbers = exposed(schedule, &schedule->at[sex][age], f, *numbers);
        }
    }
}

double population_highest_f(const Schedule *schedule)
{
    double highest = MAX_FISHING_MORTALITY;
    for (Sex sex = 0; schedule->uses_pope && sex < SEX_COUNT; sex++) {
        for (size_t age = 0; age < schedule->n_ages; age++) {
            const AgeClass *class = &schedule->at[sex][age];
            highest = fmin(highest, (1 - class->bycatch) / class->selectivity);
        }
    }
    return highest;
}

double population_output(const Population *population, const Schedule *schedule, double f)
{
    const double time = schedule->spawning_time;
    double output = 0;
    for (size_t age = 0; age < schedule->n_ages; age++) {
        const AgeClass *class = &schedule->at[SEX_FEMALE][age];
        const double alive = time > 0 ? pow(survival(schedule, class, f), time) : 1;
        output += population->numbers[SEX_FEMALE][age] * alive * class->output;
    }
    return output;
}

/* Baranov: the catch is F times the mean exploitable biomass, sum(N s w (1 - exp(-Z))/Z). */
StockState population_state(const Population *population, const Schedule *schedule, double f)
{
    StockState state = {.f = f};
    state.biomass[BIOMASS_OUTPUT] = population_output(population, schedule, f);
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        state.recruits += population->numbers[sex][0];
        for (size_t age = 0; age < schedule->n_ages; age++) {
            const AgeClass *class = &schedule->at[sex][age];
            const double numbers = population->numbers[sex][age];
            state.biomass[BIOMASS_MATURE] += numbers * class->mature_weight;
            state.biomass[BIOMASS_TOTAL] += numbers * class->weight;
            state.biomass[BIOMASS_EXPLOITABLE] +=
                exposed(schedule, class, f, numbers * class->selected_weight);
            if (class->bycatch_weight > 0) {
                state.yield += exposed(schedule, class, f, numbers * class->bycatch_weight);
            }
        }
    }
    state.yield += f * state.biomass[BIOMASS_EXPLOITABLE];
    return state;
}
