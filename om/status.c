#include "om/status.h"

#include "om/reference.h"

StockState status_state(OperatingModel *model, const Trajectory *truth, size_t t)
{
    StockState state = truth->years[t];
    operating_model_move(model, truth->first_year + (int)t);
    if (!model->reference.has_quotas) {
        return state;
    }
    Population mean;
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        const ClassYear *classes = truth->classes + trajectory_place(truth, t, sex);
        for (size_t age = 0; age < truth->n_ages; age++) {
            mean.numbers[sex][age] =
                population_exposed(&model->fishery, classes[age].numbers,
                                   model->fishery.at[sex][age].mortality, classes[age].rate);
        }
    }
    const double directed = state.f * state.biomass[BIOMASS_EXPLOITABLE];
    state.biomass[BIOMASS_EXPLOITABLE] = reference_exploitable(model, &mean);
    state.f = directed > 0 ? directed / state.biomass[BIOMASS_EXPLOITABLE] : 0;
    return state;
}

/* One biomass, unfished and at MSY. */
typedef struct {
    double unfished, at_msy;
} Yardstick;

/* Exploitable biomass is that which the present year's gear would find. */
static Yardstick yardstick_of(const OperatingModel *model, Biomass biomass)
{
    const FirstSize *first = &model->first_size;
    if (biomass != BIOMASS_EXPLOITABLE || !(model->gear_varies || model->reference.has_quotas)) {
        return (Yardstick){model->unfished.biomass[biomass],
                           model->reference.at_msy.biomass[biomass]};
    }
    const double size = exp(model->given.life.log_r0 - first->log_r0);
    return (Yardstick){size * reference_exploitable(model, &first->unfished_mean),
                       size * reference_exploitable(model, &first->mean_at_msy)};
}

TrueStatus status_in(OperatingModel *model, const Trajectory *truth, size_t t, Biomass biomass)
{
    const StockState state = status_state(model, truth, t);
    const Yardstick yardstick = yardstick_of(model, biomass);
    return (TrueStatus){state.biomass[biomass] / yardstick.unfished,
                        state.biomass[biomass] / yardstick.at_msy,
                        state.f / model->reference.at_msy.f};
}

void status_quantities(OperatingModel *model, double max_growth_rate, const Trajectory *truth,
                       Biomass biomass, bool counts_discards, double values[QUANTITY_COUNT])
{
    const StockState *at_msy = &model->reference.at_msy;
    const TrueStatus last = status_in(model, truth, truth->n_years - 1, biomass);
    values[QUANTITY_MSY] = stock_state_catch(at_msy, counts_discards);
    values[QUANTITY_DEPLETION] = last.depletion;
    values[QUANTITY_R] = max_growth_rate;
    values[QUANTITY_K] = yardstick_of(model, BIOMASS_EXPLOITABLE).unfished;
    values[QUANTITY_P] = NAN;
    values[QUANTITY_B_BMSY] = last.b_bmsy;
    values[QUANTITY_F_FMSY] = last.f_fmsy;
    values[QUANTITY_B_MSY] = at_msy->biomass[BIOMASS_EXPLOITABLE];
    values[QUANTITY_F_MSY] = at_msy->f;
    values[QUANTITY_H] = model->stock.life.recruitment.steepness;
}
