#include "om/projection.h"

#include "base/solve.h"
#include "om/noise.h"

typedef struct {
    const Population *population;
    const Schedule *schedule;
    double tonnes;
} CatchTarget;

static double catch_excess(double f, void *context)
{
    const CatchTarget *target = context;
    return population_state(target->population, target->schedule, f).yield - target->tonnes;
}

static bool solve_f(CatchTarget target, int year, double *f, Error *error)
{
    /* F = C / B(F) and B falls with F, so C / B(0) is a lower bound; double it into a bracket. */
    const StockState without_fishing = population_state(target.population, target.schedule, 0);
    double lo = 0;
    double hi = fmin(1.25 * target.tonnes / without_fishing.biomass[BIOMASS_EXPLOITABLE],
                     MAX_FISHING_MORTALITY);
    while (catch_excess(hi, &target) < 0) {
        if (hi >= MAX_FISHING_MORTALITY) {
            return FAIL_INPUT(
                error,
                "the stock cannot supply the catch of %s t in %d, when at most %s t could be "
                "taken; lower the catch, or raise log_r0 or steepness",
                number_rounded(target.tonnes, 4).text, year,
                number_rounded(target.tonnes + catch_excess(hi, &target), 4).text);
        }
        lo = hi;
        hi = fmin(2 * hi + 1e-300, MAX_FISHING_MORTALITY);
    }
    return solve_root((gsl_function){catch_excess, &target}, lo, hi, f, error);
}

static bool fish_one_year(const Stock *stock, const Fishing *fishing, const Population *population,
                          int year, StockState *state, Error *error)
{
    const double removal = fishing->scale * series_at(&fishing->removals, year);
    const bool by_catch = fishing->unit == REMOVAL_TONNES && removal > 0;
    double f = removal * (fishing->unit == REMOVAL_F_OVER_FMSY ? stock->at_msy.f : 1);
    if (by_catch &&
        !solve_f((CatchTarget){population, &stock->schedule, removal}, year, &f, error)) {
        return false;
    }
    *state = population_state(population, &stock->schedule, f);
    if (by_catch) {
        state->yield = removal; /* equal already, but for rounding */
    }
    return state->biomass[BIOMASS_EXPLOITABLE] > 0 ||
           FAIL_INPUT(error, "the stock has died out by %d; fish it less hard", year);
}

bool projection_run(const Stock *stock, const Fishing *fishing, const StreamKey *deviations,
                    Trajectory *trajectory, Error *error)
{
    const Recruitment *recruitment = &stock->life.recruitment;
    const double sd = deviations == NULL ? 0 : recruitment->sd;
    trajectory->first_year = fishing->first_year;
    trajectory->n_years = (size_t)(fishing->last_year - fishing->first_year) + 1;
    double z[MAX_YEARS] = {0};
    if (deviations != NULL && sd > 0) {
        noise_fill(*deviations, recruitment->autocorrelation, trajectory->n_years, z);
    }
    const double initial_recruits = stock_equilibrium(stock, fishing->initial_f).recruits;
    if (!(initial_recruits > 0)) {
        return FAIL_INPUT(error, "the stock cannot persist under initial_f = %g; lower it",
                          fishing->initial_f);
    }
    Population population;
    population_steady(&population, &stock->schedule, initial_recruits, fishing->initial_f);
    for (size_t t = 0; t < trajectory->n_years; t++) {
        const double expected =
            stock_recruits(stock, population_output(&population, &stock->schedule));
        population_recruit(&population, &stock->schedule,
                           expected * noise_multiplier(z[t], sd, true));
        StockState *state = &trajectory->years[t];
        if (!fish_one_year(stock, fishing, &population, fishing->first_year + (int)t, state,
                           error)) {
            return false;
        }
        population_age(&population, &stock->schedule, state->f);
    }
    return true;
}

void projection_truth(const Stock *stock, double max_growth_rate, const Trajectory *trajectory,
                      Biomass biomass, double truth[QUANTITY_COUNT])
{
    const StockState *last = &trajectory->years[trajectory->n_years - 1];
    truth[QUANTITY_MSY] = stock->at_msy.yield;
    truth[QUANTITY_DEPLETION] = last->biomass[biomass] / stock->unfished.biomass[biomass];
    truth[QUANTITY_R] = max_growth_rate;
    truth[QUANTITY_K] = stock->unfished.biomass[BIOMASS_EXPLOITABLE];
    truth[QUANTITY_P] = NAN;
    truth[QUANTITY_B_BMSY] = last->biomass[biomass] / stock->at_msy.biomass[biomass];
    truth[QUANTITY_F_FMSY] = last->f / stock->at_msy.f;
    truth[QUANTITY_B_MSY] = stock->at_msy.biomass[BIOMASS_EXPLOITABLE];
    truth[QUANTITY_F_MSY] = stock->at_msy.f;
    truth[QUANTITY_H] = stock->life.recruitment.steepness;
}
