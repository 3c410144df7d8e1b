/* Numbers at age and sex, in thousands, and what a year of fishing does to them. */
#ifndef GLAUCA_STOCK_POPULATION_H
#define GLAUCA_STOCK_POPULATION_H

#include "stock/life_history.h"

/* No fishery is taken to exceed this rate, which catches all but e^-10 of fully selected fish. */
#define MAX_FISHING_MORTALITY 10.0

typedef enum {
    BIOMASS_MATURE,      /* females on 1 January, tonnes */
    BIOMASS_OUTPUT,      /* spawning output on 1 January, thousands of young */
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
    double yield; /* tonnes */
    double recruits;
    double biomass[BIOMASS_COUNT];
} StockState;

/* The steady numbers from a constant number of recruits and a constant F. */
void population_steady(Population *population, const Schedule *schedule, double recruits, double f);
void population_recruit(Population *population, const Schedule *schedule, double recruits);

/* A year on, with nobody yet at age 0. */
void population_age(Population *population, const Schedule *schedule, double f);

double population_output(const Population *population, const Schedule *schedule);
StockState population_state(const Population *population, const Schedule *schedule, double f);

#endif
