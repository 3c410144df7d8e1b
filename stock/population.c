#include "stock/population.h"

#include <math.h>

static double total_mortality(const AgeClass *class, double f)
{
    return class->mortality + f * class->selectivity;
}

void population_recruit(Population *population, const Schedule *schedule, double recruits)
{
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        population->numbers[sex][0] = recruits * schedule->birth_share[sex];
    }
}

void population_steady(Population *population, const Schedule *schedule, double recruits, double f)
{
    const size_t oldest = schedule->n_ages - 1;
    population_recruit(population, schedule, recruits);
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        double *numbers = population->numbers[sex];
        for (size_t age = 0; age < oldest; age++) {
            numbers[age + 1] = numbers[age] * exp(-total_mortality(&schedule->at[sex][age], f));
        }
        if (!schedule->lacks_plus_group) {
            numbers[oldest] /= -expm1(-total_mortality(&schedule->at[sex][oldest], f));
        }
    }
}

void population_age(Population *population, const Schedule *schedule, double f)
{
    const size_t oldest = schedule->n_ages - 1;
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        double *numbers = population->numbers[sex];
        numbers[oldest] *=
            schedule->lacks_plus_group ? 0 : exp(-total_mortality(&schedule->at[sex][oldest], f));
        for (size_t age = oldest; age-- > 0;) {
            numbers[age + 1] += numbers[age] * exp(-total_mortality(&schedule->at[sex][age], f));
            numbers[age] = 0;
        }
    }
}

double population_output(const Population *population, const Schedule *schedule)
{
    double output = 0;
    for (size_t age = 0; age < schedule->n_ages; age++) {
        output += population->numbers[SEX_FEMALE][age] * schedule->at[SEX_FEMALE][age].output;
    }
    return output;
}

/* Baranov: the catch is F times the mean exploitable biomass, sum(N s w (1 - exp(-Z))/Z). */
StockState population_state(const Population *population, const Schedule *schedule, double f)
{
    StockState state = {.f = f};
    state.biomass[BIOMASS_OUTPUT] = population_output(population, schedule);
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        state.recruits += population->numbers[sex][0];
        for (size_t age = 0; age < schedule->n_ages; age++) {
            const AgeClass *class = &schedule->at[sex][age];
            const double numbers = population->numbers[sex][age];
            const double z = total_mortality(class, f);
            state.biomass[BIOMASS_MATURE] += numbers * class->mature_weight;
            state.biomass[BIOMASS_TOTAL] += numbers * class->weight;
            state.biomass[BIOMASS_EXPLOITABLE] += numbers * class->selected_weight * -expm1(-z) / z;
        }
    }
    state.yield = f * state.biomass[BIOMASS_EXPLOITABLE];
    return state;
}
