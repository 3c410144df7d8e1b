/* A life history with its equilibria: unfished, under any constant F, and at MSY. */
#ifndef GLAUCA_STOCK_EQUILIBRIUM_H
#define GLAUCA_STOCK_EQUILIBRIUM_H

#include "stock/population.h"

typedef struct {
    LifeHistory life;
    Schedule schedule;
    StockState unfished;
    StockState at_msy;
} Stock;

/* For a stock with its life history and schedule. That gets any bycatch only between the two. */
bool stock_find_unfished(Stock *stock, Error *error);
void stock_find_msy(Stock *stock);

/* All of it, with a coarser search for MSY, for stocks that are drawn by the thousand. */
bool stock_init_quickly(Stock *stock, const LifeHistory *life, Error *error);

/* Finds MSY again, by that search. */
void stock_set_steepness(Stock *stock, double steepness);
StockState stock_equilibrium(const Stock *stock, double f);

/* The lowest F that leaves no recruits, or the highest F if none does. */
bool stock_crash_f(const Stock *stock, double *f, Error *error);

/* A recruit's spawning output under this F, over that of an unfished one. */
double stock_spr(const Stock *stock, double f);

/* The rate at which the unfished population grows from near zero: the root of the Euler-Lotka
 * equation on its own schedules. NaN where recruitment does not fall with the stock. */
bool stock_max_growth_rate(const Stock *stock, double *rate, Error *error);

#endif
