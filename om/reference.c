#include "om/reference.h"

#include "base/solve.h"

#include <string.h>

enum { SCAN_POINTS = 48, MOST_ITERATIONS = 500 };

/* An equilibrium, as it would be if recruitment stayed at its unfished level. */
typedef struct {
    StockState state;
    Population mean; /* over the year */
    double recruits; /* as they are, over that level */
} Steady;

static double weigh(const Schedule *gear, const Population *mean, bool counts_discards)
{
    double sum = 0;
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        for (size_t age = 0; age < gear->n_ages; age++) {
            const AgeClass *class = &gear->at[sex][age];
            sum += mean->numbers[sex][age] *
                   (counts_discards ? class->selected_weight : class->landed_weight);
        }
    }
    return sum;
}

double reference_exploitable(const OperatingModel *model, const Population *mean)
{
    double sum = 0;
    for (size_t i = 0; i < model->given.n_fleets; i++) {
        sum += model->reference.shares[i] * weigh(&model->fleets[i], mean, true);
    }
    return sum;
}

/* Under the present schedules, with the reference shares of `f` and any bycatch. */
static void find_steady(const OperatingModel *model, const StockState *unfished, double f,
                        Steady *steady)
{
    double rates[MAX_FLEETS] = {0};
    for (size_t i = 0; i < model->given.n_fleets; i++) {
        rates[i] = f * model->reference.shares[i] + model->given.fleets[i].bycatch_f;
    }
    Schedule all;
    operating_model_blend(model, rates, &all);
    population_steady(&steady->mean, &all, unfished->recruits, 1);
    steady->state = population_state(&steady->mean, &all, 1);
    population_expose(&steady->mean, &all, 1);
    steady->state.f = f;
    steady->state.discards = weigh(&all, &steady->mean, true) - weigh(&all, &steady->mean, false);
    steady->state.biomass[BIOMASS_EXPLOITABLE] = reference_exploitable(model, &steady->mean);
    const double spr = steady->state.biomass[BIOMASS_OUTPUT] / unfished->biomass[BIOMASS_OUTPUT];
    const bool takes_too_many = all.uses_pope && population_highest_f(&all) < 1 - 1e-9;
    steady->recruits =
        takes_too_many ? 0 : recruitment_at_equilibrium(&model->given.life.recruitment, spr);
}

static void keep(OperatingModel *model, const Steady *steady, StockState at_msy, double highest_f)
{
    FirstSize *first = &model->first_size;
    first->reference_msy = at_msy;
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        for (size_t age = 0; age < model->fishery.n_ages; age++) {
            first->mean_at_msy.numbers[sex][age] =
                steady->recruits * steady->mean.numbers[sex][age];
        }
    }
    model->reference.at_msy =
        stock_state_scaled(at_msy, exp(model->given.life.log_r0 - first->log_r0));
    model->reference.has_peak = at_msy.f < NEAR_HIGHEST_F * highest_f;
}

void reference_find(OperatingModel *model)
{
    model->reference = (ReferencePoints){0};
    memcpy(model->reference.shares, model->shares, sizeof model->shares);
    StockState at_msy = model->stock.at_msy;
    Steady steady;
    find_steady(model, &model->stock.unfished, at_msy.f, &steady);
    at_msy.discards = steady.recruits * steady.state.discards;
    keep(model, &steady, at_msy, population_highest_f(&model->stock.schedule));
}

/* A fleet's catch is its F times its biomass, so its share of F goes as its quota over that
 * biomass. Each step goes half of the way there, on the log scale. False if some biomass is 0. */
static bool share_out(OperatingModel *model, double f, Steady *steady)
{
    ReferencePoints *reference = &model->reference;
    const size_t n_fleets = model->given.n_fleets;
    memcpy(reference->shares, reference->quotas, sizeof reference->shares);
    double moved = 1;
    for (size_t turn = 0; turn < MOST_ITERATIONS && moved > 1e-12; turn++) {
        find_steady(model, &model->first_size.reference_unfished, f, steady);
        double next[MAX_FLEETS];
        double total = 0;
        for (size_t i = 0; i < n_fleets; i++) {
            const double biomass =
                weigh(&model->fleets[i], &steady->mean, reference->counts_discards);
            const double quota = reference->quotas[i];
            total += next[i] = quota > 0 ? sqrt(reference->shares[i] * quota / biomass) : 0;
        }
        if (!isfinite(total)) {
            return false;
        }
        moved = 0;
        for (size_t i = 0; i < n_fleets; i++) {
            moved = fmax(moved, fabs(next[i] / total / reference->shares[i] - 1));
            reference->shares[i] = next[i] / total;
        }
    }
    find_steady(model, &model->first_size.reference_unfished, f, steady);
    return true;
}

static double quota_yield(double f, void *model)
{
    Steady steady;
    return share_out(model, f, &steady) ? steady.recruits * steady.state.yield : 0;
}

static bool follows(const ReferencePoints *reference, const double *quotas, bool counts_discards)
{
    bool is_same = reference->has_quotas && reference->counts_discards == counts_discards;
    for (size_t i = 0; i < MAX_FLEETS; i++) {
        is_same = is_same && reference->quotas[i] == quotas[i];
    }
    return is_same;
}

bool reference_follow_quotas(OperatingModel *model, const double quotas[MAX_FLEETS],
                             bool counts_discards, Error *error)
{
    ReferencePoints *reference = &model->reference;
    if (follows(reference, quotas, counts_discards)) {
        return true;
    }
    *reference = (ReferencePoints){.counts_discards = counts_discards};
    memcpy(reference->quotas, quotas, sizeof reference->quotas);
    operating_model_move_to_reference(model);
    const double f = solve_peak((gsl_function){quota_yield, model}, 1e-6, MAX_FISHING_MORTALITY,
                                SCAN_POINTS, 1e-6);
    Steady beyond;
    Steady steady;
    /* Under Pope's approximation, the search ends where all of some age is taken. */
    const bool is_at_edge = !share_out(model, f / NEAR_HIGHEST_F, &beyond) || beyond.recruits == 0;
    if (!share_out(model, f, &steady) || !(steady.recruits * steady.state.yield > 0)) {
        return FAIL_INPUT(error, "the fleets cannot take a lasting catch in the shares of their "
                                 "quotas; give no share to a fleet that lands nothing");
    }
    keep(model, &steady, stock_state_scaled(steady.state, steady.recruits),
         is_at_edge ? f : MAX_FISHING_MORTALITY);
    reference->has_quotas = true;
    return true;
}

double reference_reach(OperatingModel *model, int year)
{
    const StockState unfished =
        stock_state_scaled(model->unfished, model->given.cohorts.reference_recruitment);
    const StockState *at_msy = &model->reference.at_msy;
    Steady steady;
    operating_model_move(model, year);
    find_steady(model, &unfished, at_msy->f, &steady);
    return steady.recruits * steady.state.biomass[BIOMASS_OUTPUT] / at_msy->biomass[BIOMASS_OUTPUT];
}
