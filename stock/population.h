/* Numbers at age and sex, in thousands, and what a year of fishing does to them. */
#ifndef GLAUCA_STOCK_POPULATION_H
#define GLAUCA_STOCK_POPULATION_H

#include "stock/columns.h"

/* No fishery is taken to exceed this rate, which catches all but e^-10 of fully selected fish. */
#define MAX_FISHING_MORTALITY 10.0

/* A search for MSY that ends beyond this share of the highest F has found no peak. */
#define NEAR_HIGHEST_F 0.999

typedef enum {
    BIOMASS_MATURE,      /* females on 1 January, tonnes */
    BIOMASS_OUTPUT,      /* spawning output at spawning time, thousands of young */
    BIOMASS_EXPLOITABLE, /* mean over the year, tonnes */
    BIOMASS_TOTAL,       /* on 1 January, tonnes */
    BIOMASS_COUNT,
} Biomass;

typedef struct {
    double numbers[SEX_COUNT][OLDEST_AGE + 1];
} Population;

/* A population in one year, or at equilibrium. */
typedef struct {
    double f;
    double yield;    /* tonnes that fishing kills */
    double discards; /* those of them that are not landed, where fleets are told apart */
    double recruits;
    double biomass[BIOMASS_COUNT];
} StockState;

/* That of a stock so many times as large. */
StockState stock_state_scaled(StockState state, double factor);

/* Landings, or all the fish that die. */
static inline double stock_state_catch(const StockState *state, bool counts_discards)
{
    return fmax(state->yield - (counts_discards ? 0 : state->discards), 0);
}

/* The steady numbers from a constant number of recruits and a constant F. */
void population_steady(Population *population, const Schedule *schedule, double recruits, double f);

/* Over the unfished biomass of the females that are mature, or else of those that are selected. */
double population_mean_mortality(const Schedule *schedule, bool of_mature);

/* As the yearly step takes them. */
void population_list(const Population *population, size_t n_ages, ByClass numbers);

/* The share of an age class that lives through the year, under the fishing rate F x selectivity.
 * With Pope's approximation, that rate is the share that is taken at mid-year. */
static inline double population_survival(bool uses_pope, double mortality, double rate)
{
    return uses_pope ? exp(-mortality) * fmax(1 - rate, 0) : exp(-mortality - rate);
}

/* The part of an amount of fish that the catch is the rate times: its mean over the year, which is
 * (1 - exp(-Z))/Z of it, or else what is alive at mid-year. */
static inline double population_exposed(const Schedule *schedule, double amount, double mortality,
                                        double rate)
{
    const double z = mortality + rate;
    return schedule->uses_pope ? amount * exp(-mortality / 2) : amount * -expm1(-z) / z;
}

/* Turns the numbers on 1 January into those that the catch is the rate times. */
void population_expose(Population *population, const Schedule *schedule, double f);

/* MAX_FISHING_MORTALITY, or under Pope's approximation the F that takes all of some age. */
double population_highest_f(const Schedule *schedule);

/* Fishing matters only if spawning is later than 1 January. */
double population_output(const Population *population, const Schedule *schedule, double f);
StockState population_state(const Population *population, const Schedule *schedule, double f);

#endif
