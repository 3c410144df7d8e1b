#include "stock/equilibrium.h"

#include "base/solve.h"

double stock_spr(const Stock *stock, double f)
{
    Population population;
    population_steady(&population, &stock->schedule, stock->unfished.recruits, f);
    return population_output(&population, &stock->schedule, f) /
           stock->unfished.biomass[BIOMASS_OUTPUT];
}

StockState stock_equilibrium(const Stock *stock, double f)
{
    const double relative =
        recruitment_at_equilibrium(&stock->life.recruitment, stock_spr(stock, f));
    Population population;
    population_steady(&population, &stock->schedule, relative * stock->unfished.recruits, f);
    return population_state(&population, &stock->schedule, f);
}

static double equilibrium_yield(double f, void *stock)
{
    return stock_equilibrium(stock, f).yield;
}

bool stock_find_unfished(Stock *stock, Error *error)
{
    Population population;
    population_steady(&population, &stock->schedule, exp(stock->life.log_r0), 0);
    stock->unfished = population_state(&population, &stock->schedule, 0);
    const double *biomass = stock->unfished.biomass;
    if (!(biomass[BIOMASS_OUTPUT] > 0) ||
        biomass[BIOMASS_MATURE] <= 1e-9 * biomass[BIOMASS_TOTAL]) {
        return FAIL_INPUT(error, "no female matures; check maturity against growth and max_age");
    }
    if (!(biomass[BIOMASS_EXPLOITABLE] > 1e-9 * biomass[BIOMASS_TOTAL])) {
        return FAIL_INPUT(error, "no fish can be caught; check selectivity against growth");
    }
    return true;
}

static void find_msy(Stock *stock, double lowest_f, int n_points, double tolerance)
{
    const gsl_function yield = {equilibrium_yield, stock};
    const double highest_f = population_highest_f(&stock->schedule);
    stock->at_msy =
        stock_equilibrium(stock, solve_peak(yield, lowest_f, highest_f, n_points, tolerance));
}

void stock_find_msy(Stock *stock)
{
    find_msy(stock, 1e-6, 200, 1e-8);
}

void stock_set_steepness(Stock *stock, double steepness)
{
    stock->life.recruitment.steepness = steepness;
    find_msy(stock, 1e-5, 24, 1e-6);
}

bool stock_init_quickly(Stock *stock, const LifeHistory *life, Error *error)
{
    stock->life = *life;
    life_history_schedule(life, &stock->schedule);
    if (!stock_find_unfished(stock, error)) {
        return false;
    }
    stock_set_steepness(stock, life->recruitment.steepness);
    return true;
}

static double replacement_surplus(double f, void *context)
{
    const Stock *stock = context;
    return stock_spr(stock, f) - 1 / recruitment_compensation(&stock->life.recruitment);
}

bool stock_crash_f(const Stock *stock, double *f, Error *error)
{
    *f = population_highest_f(&stock->schedule);
    const gsl_function surplus = {replacement_surplus, (void *)stock};
    return GSL_FN_EVAL(&surplus, *f) >= 0 || solve_root(surplus, 0, *f, f, error);
}

/* Recruits per unit of spawning output as the stock nears zero. */
static double max_survival(const Stock *stock)
{
    return recruitment_compensation(&stock->life.recruitment) * stock->unfished.recruits /
           stock->unfished.biomass[BIOMASS_OUTPUT];
}

/* Lifetime recruits per recruit, discounted at `rate`, less one. */
static double euler_lotka(double rate, void *context)
{
    const Stock *stock = context;
    const AgeClass *classes = stock->schedule.at[SEX_FEMALE];
    double alive = stock->schedule.birth_share[SEX_FEMALE];
    double output = 0;
    for (size_t age = 0; age < stock->schedule.n_ages; age++) {
        const double survival = exp(-classes[age].mortality - rate);
        const bool is_plus_group = age == stock->life.max_age && !stock->life.lacks_plus_group;
        const double spawning = exp(-classes[age].mortality * stock->schedule.spawning_time);
        output += alive * spawning * classes[age].output / (is_plus_group ? 1 - survival : 1);
        alive *= survival;
    }
    return max_survival(stock) * output - 1;
}

bool stock_max_growth_rate(const Stock *stock, double *rate, Error *error)
{
    *rate = NAN;
    return isinf(max_survival(stock)) ||
           solve_root((gsl_function){euler_lotka, (void *)stock}, 0, 50, rate, error);
}
