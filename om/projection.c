#include "om/projection.h"

#include "om/noise.h"

#include <string.h>

History history_of_no_catch(void)
{
    static const double zero = 0;
    return (History){REMOVAL_TONNES, {&zero, &zero, 1}, .scale = 1};
}

double trajectory_max_yield(const Trajectory *trajectory)
{
    double largest = 0;
    for (size_t t = 0; t < trajectory->n_years; t++) {
        largest = fmax(largest, trajectory->years[t].yield);
    }
    return largest;
}

/* One number stands for the whole history, but not for a closed loop's future. */
static bool is_given(const Assumptions *given, int year)
{
    const Series *series = &given->cohorts.deviations;
    return given->cohorts.keeps_deviations && series->count > 0 &&
           (series_is_number(series)
                ? year <= given->years.last
                : year >= series->x[0] && year <= series->x[series->count - 1]);
}

bool projection_is_random(const OperatingModel *model)
{
    const Assumptions *given = &model->given;
    return given->life.recruitment.sd > 0 &&
           (given->cohorts.initial_state == START_DRAWN || !is_given(given, given->years.first) ||
            !is_given(given, given->years.last));
}

/* Age 0 stays at its equilibrium, until the first year's recruits replace it. */
static bool start(OperatingModel *model, const StreamKey *deviations, Population *population,
                  Error *error)
{
    const Cohorts *cohorts = &model->given.cohorts;
    const Recruitment *recruitment = &model->given.life.recruitment;
    const size_t n_ages = model->fishery.n_ages;
    const When first = {model->given.years.first, false};
    if (!operating_model_start(model, population, error)) {
        return false;
    }
    const bool is_drawn = cohorts->initial_state == START_DRAWN && deviations != NULL;
    const bool is_kept = cohorts->initial_state == START_GIVEN;
    double z[OLDEST_AGE + 1];
    if (is_drawn) {
        noise_fill(stream_with_text(*deviations, "start"), recruitment->autocorrelation, n_ages, z);
    }
    for (Sex sex = 0; sex < SEX_COUNT && model->fishery.birth_share[sex] > 0; sex++) {
        double *numbers = population->numbers[sex];
        for (size_t age = 1; age < n_ages; age++) {
            if (is_drawn && age + 1 < n_ages) { /* the plus group is many cohorts */
                numbers[age] *= noise_multiplier(z[age], recruitment->sd, true);
            } else if (is_kept && cohorts->initial_numbers != NULL) {
                numbers[age] = age_table_row(cohorts->initial_numbers, sex, first)[age];
            } else if (is_kept && cohorts->initial_deviations != NULL) {
                numbers[age] *= exp(age_table_row(cohorts->initial_deviations, sex, first)[age]);
            }
        }
    }
    return true;
}

/* `amounts` gets those of the fleets, if it has them; the total is then their sum. */
static Removal removal_in(const History *history, size_t n_fleets, int year, double *amounts)
{
    if (history->by_fleet == NULL) {
        return (Removal){history->unit, history->scale * series_at(&history->total, year),
                         .by_fleet = NULL};
    }
    Removal removal = {history->unit, .by_fleet = amounts};
    for (size_t i = 0; i < n_fleets; i++) {
        amounts[i] = history->fleet_scales[i] * series_at(&history->by_fleet[i], year);
        removal.total += amounts[i];
    }
    return removal;
}

static bool check_year(Removal removal, const YearResult *result, int year, Error *error)
{
    const StockState *state = &result->state;
    if (!result->is_supplied && removal.unit != REMOVAL_TONNES) {
        return FAIL_INPUT(error,
                          "the F of %d takes more than all the fish of some age, which Pope's "
                          "approximation cannot; lower it",
                          year);
    }
    if (!result->is_supplied) {
        return FAIL_INPUT(
            error,
            "the stock cannot supply the catch of %s t in %d, when at most %s t could be "
            "taken; lower the catch, or raise log_r0 or steepness",
            number_rounded(removal.total, 4).text, year,
            number_rounded(state->yield - state->discards, 4).text);
    }
    return state->biomass[BIOMASS_EXPLOITABLE] > 0 ||
           FAIL_INPUT(error, "the stock has died out by %d; fish it less hard", year);
}

void trajectory_keep(Trajectory *trajectory, size_t t, const YearResult *result)
{
    trajectory->years[t] = result->state;
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        ClassYear *classes = trajectory->classes + trajectory_place(trajectory, t, sex);
        for (size_t age = 0; age < trajectory->n_ages; age++) {
            classes[age] =
                (ClassYear){result->numbers.numbers[sex][age], result->rates.numbers[sex][age]};
        }
    }
}

void projection_deviations(const OperatingModel *model, const StreamKey *stream, size_t n_years,
                           double *deviations)
{
    const Assumptions *given = &model->given;
    const double sd = given->life.recruitment.sd;
    const bool is_drawn = stream != NULL && sd > 0;
    if (is_drawn) {
        noise_fill(*stream, given->life.recruitment.autocorrelation, n_years, deviations);
    }
    for (size_t t = 0; t < n_years; t++) {
        const int year = given->years.first + (int)t;
        deviations[t] = is_given(given, year) ? exp(series_at(&given->cohorts.deviations, year))
                        : is_drawn            ? noise_multiplier(deviations[t], sd, true)
                                              : 1;
    }
}

bool projection_run(OperatingModel *model, const History *history, const StreamKey *stream,
                    Trajectory *trajectory, Error *error)
{
    const Assumptions *given = &model->given;
    trajectory->first_year = given->years.first;
    const size_t n_years = (size_t)(given->years.last - given->years.first) + 1;
    trajectory->n_years = n_years;
    trajectory->n_ages = model->fishery.n_ages;
    trajectory->left = (Population){0};
    memset(trajectory->last_f, 0, sizeof trajectory->last_f);
    double deviations[MAX_YEARS];
    projection_deviations(model, stream, n_years, deviations);
    bool ok = start(model, stream, &trajectory->left, error);
    for (size_t t = 0; ok && t < n_years; t++) {
        const int year = given->years.first + (int)t;
        double amounts[MAX_TRUE_FLEETS];
        const Removal removal = removal_in(history, given->n_fleets, year, amounts);
        YearResult result;
        operating_model_move(model, year);
        step_year(model, deviations[t], removal, &trajectory->left, &result);
        trajectory_keep(trajectory, t, &result);
        if (result.state.f > 0) {
            memcpy(trajectory->last_f, result.f, given->n_fleets * sizeof *result.f);
        }
        ok = history->may_fall_short || check_year(removal, &result, year, error);
    }
    return ok;
}

void projection_truth(const OperatingModel *model, double max_growth_rate,
                      const Trajectory *trajectory, Biomass biomass, double truth[QUANTITY_COUNT])
{
    const Stock *stock = &model->stock;
    const StockState *last = &trajectory->years[trajectory->n_years - 1];
    truth[QUANTITY_MSY] = stock->at_msy.yield;
    truth[QUANTITY_DEPLETION] = last->biomass[biomass] / model->unfished.biomass[biomass];
    truth[QUANTITY_R] = max_growth_rate;
    truth[QUANTITY_K] = model->unfished.biomass[BIOMASS_EXPLOITABLE];
    truth[QUANTITY_P] = NAN;
    truth[QUANTITY_B_BMSY] = last->biomass[biomass] / stock->at_msy.biomass[biomass];
    truth[QUANTITY_F_FMSY] = last->f / stock->at_msy.f;
    truth[QUANTITY_B_MSY] = stock->at_msy.biomass[BIOMASS_EXPLOITABLE];
    truth[QUANTITY_F_MSY] = stock->at_msy.f;
    truth[QUANTITY_H] = stock->life.recruitment.steepness;
}
