#include "om/operating_model.h"

#include "om/reference.h"

#include <string.h>

void operating_model_blend(const OperatingModel *model, const double *weights, Schedule *blend)
{
    fleets_blend(model->fleets, model->given.n_fleets, weights, blend);
}

static LifeHistory life_with(const OperatingModel *model, size_t fleet)
{
    LifeHistory life = model->given.life;
    life.selectivity = model->given.fleets[fleet].selectivity;
    return life;
}

static void rebuild(OperatingModel *model, When when, int epoch)
{
    model->epoch = epoch;
    for (size_t i = 0; i < model->given.n_fleets; i++) {
        const LifeHistory life = life_with(model, i);
        life_history_move(&life, when, &model->fleets[i]);
        columns_fill(&model->fleet_columns[i], &model->fleets[i]);
    }
    operating_model_blend(model, model->shares, &model->fishery);
    columns_fill(&model->fishery_columns, &model->fishery);
}

void operating_model_move(OperatingModel *model, int year)
{
    const int t = year - model->given.years.first;
    const int epoch = model->epochs[t < 0 ? 0 : t < MAX_YEARS ? t : MAX_YEARS - 1];
    if (epoch != model->epoch) {
        rebuild(model, (When){year, false}, epoch);
    }
}

void operating_model_move_to_reference(OperatingModel *model)
{
    rebuild(model, (When){model->given.years.last, true}, -1);
}

static void scale_mortality(OperatingModel *model, double factor)
{
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        for (size_t age = 0; age < model->fishery.n_ages; age++) {
            model->fishery_columns.mortality[sex * model->fishery.n_ages + age] =
                model->fishery.at[sex][age].mortality =
                    factor * model->fleets->at[sex][age].mortality;
        }
    }
}

void operating_model_enter_future(OperatingModel *model, int year, double mortality)
{
    operating_model_move(model, year);
    scale_mortality(model, mortality);
    model->regime = model->given.cohorts.reference_recruitment;
}

void operating_model_leave_future(OperatingModel *model)
{
    scale_mortality(model, 1);
    model->regime = 1;
}

static void mark_changes(OperatingModel *model, const AgeTable *table)
{
    for (Sex sex = 0; table != NULL && sex < SEX_COUNT; sex++) {
        for (size_t row = 0; row < table->n_rows[sex]; row++) {
            const long t = (long)table->rows[sex][row].year - model->given.years.first;
            if (t > 0 && t < MAX_YEARS) {
                model->epochs[t] = 1;
            }
        }
    }
}

static void find_epochs(OperatingModel *model)
{
    const LifeHistory *life = &model->given.life;
    memset(model->epochs, 0, sizeof model->epochs);
    model->gear_varies = false;
    mark_changes(model, life->mortality_at_age);
    mark_changes(model, life->weight_at_age);
    mark_changes(model, life->maturity_at_age);
    mark_changes(model, life->fecundity_at_age);
    for (size_t i = 0; i < model->given.n_fleets; i++) {
        const Selectivity *selectivity = &model->given.fleets[i].selectivity;
        const AgeTable *tables[] = {selectivity->at_age, selectivity->catch_weight,
                                    selectivity->retention};
        for (const AgeTable **table = tables; table < tables + COUNT_OF(tables); table++) {
            mark_changes(model, *table);
            model->gear_varies |= *table != NULL && ((*table)->n_rows[SEX_FEMALE] > 1 ||
                                                     (*table)->n_rows[SEX_MALE] > 1);
        }
    }
    for (size_t t = 1; t < MAX_YEARS; t++) {
        model->epochs[t] += model->epochs[t - 1];
    }
    model->epoch = -1; /* the schedules begin as those of the reference points */
}

static bool init_fleets(OperatingModel *model, Error *error)
{
    const Assumptions *given = &model->given;
    find_epochs(model);
    model->regime = 1;
    double total = 0;
    for (size_t i = 0; i < given->n_fleets; i++) {
        const LifeHistory own = life_with(model, i);
        life_history_schedule(&own, &model->fleets[i]);
        total += given->fleets[i].share;
    }
    for (size_t i = 0; i < given->n_fleets; i++) {
        model->shares[i] = given->fleets[i].share / total;
        model->bycatch_f[i] = given->fleets[i].bycatch_f;
    }
    operating_model_blend(model, model->shares, &model->fishery);
    return total > 0 ||
           FAIL_INPUT(error, "no fleet has a share of F at MSY; give one an f_share above 0");
}

/* A lone fleet keeps its own selectivity, which a derived prior can then vary. */
static bool init_reference(OperatingModel *model, Error *error)
{
    Stock *stock = &model->stock;
    stock->schedule = model->fishery;
    stock->life = life_with(model, 0);
    stock->life.log_r0 += log(model->given.cohorts.reference_recruitment);
    stock->life.fleets = model->given.n_fleets == 1 ? NULL : &stock->schedule;
    if (!stock_find_unfished(stock, error)) {
        return false;
    }
    Schedule bycatch;
    operating_model_blend(model, model->bycatch_f, &bycatch);
    fleets_add_bycatch(&bycatch, &stock->schedule);
    stock_find_msy(stock);
    return stock->at_msy.yield > 0 ||
           FAIL_INPUT(error,
                      "the stock has no yield at any F; raise steepness, or lower any bycatch_f");
}

bool operating_model_init(OperatingModel *model, Error *error)
{
    if (!init_fleets(model, error) || !init_reference(model, error)) {
        return false;
    }
    model->first_size =
        (FirstSize){model->given.life.log_r0, .reference_unfished = model->stock.unfished,
                    .at_msy = model->stock.at_msy};
    reference_find(model);
    operating_model_move(model, model->given.years.first);
    population_steady(&model->unfished_numbers, &model->fishery, exp(model->given.life.log_r0), 0);
    model->unfished = population_state(&model->unfished_numbers, &model->fishery, 0);
    model->first_size.unfished = model->unfished;
    model->first_size.unfished_numbers = model->first_size.unfished_mean = model->unfished_numbers;
    population_expose(&model->first_size.unfished_mean, &model->fishery, 0);
    const double *biomass = model->unfished.biomass;
    return (biomass[BIOMASS_OUTPUT] > 0 && biomass[BIOMASS_EXPLOITABLE] > 0) ||
           FAIL_INPUT(error,
                      "in %d no fish spawns, or none can be caught; check that year's rows of "
                      "fecundity and selectivity",
                      model->given.years.first);
}

void operating_model_resize(OperatingModel *model, double log_r0)
{
    const FirstSize *first = &model->first_size;
    const double factor = exp(log_r0 - first->log_r0);
    model->given.life.log_r0 = log_r0;
    model->stock.life.log_r0 = log_r0 + log(model->given.cohorts.reference_recruitment);
    model->unfished = stock_state_scaled(first->unfished, factor);
    model->stock.unfished = stock_state_scaled(first->reference_unfished, factor);
    model->stock.at_msy = stock_state_scaled(first->at_msy, factor);
    model->reference.at_msy = stock_state_scaled(first->reference_msy, factor);
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        for (size_t age = 0; age < model->fishery.n_ages; age++) {
            model->unfished_numbers.numbers[sex][age] =
                factor * first->unfished_numbers.numbers[sex][age];
        }
    }
}

Conditions operating_model_conditions(const OperatingModel *model)
{
    return (Conditions){.fishery = &model->fishery_columns,
                        .fleets = model->fleet_columns,
                        .n_fleets = model->given.n_fleets,
                        .shares = model->shares,
                        .bycatch_f = model->bycatch_f,
                        .f_msy = model->stock.at_msy.f,
                        .recruitment = &model->given.life.recruitment,
                        .unfished_recruits = model->regime * model->unfished.recruits,
                        .unfished_output = model->regime * model->unfished.biomass[BIOMASS_OUTPUT]};
}

bool operating_model_start(OperatingModel *model, Population *population, Error *error)
{
    const Assumptions *given = &model->given;
    double rates[MAX_FLEETS] = {0};
    double total = 0;
    for (size_t i = 0; i < given->n_fleets; i++) {
        total += rates[i] = given->fleets[i].initial_f;
    }
    Schedule fished;
    operating_model_move(model, given->years.first);
    operating_model_blend(model, rates, &fished);
    double relative = given->cohorts.initial_recruitment;
    if (relative == 0) {
        population_steady(population, &fished, model->unfished.recruits, 1);
        const double spr =
            population_output(population, &fished, 1) / model->unfished.biomass[BIOMASS_OUTPUT];
        relative = recruitment_at_equilibrium(&given->life.recruitment, spr);
    }
    population_steady(population, &fished, relative * model->unfished.recruits, 1);
    return relative > 0 ||
           FAIL_INPUT(error, "the stock cannot persist under initial_f = %g; lower it", total);
}
