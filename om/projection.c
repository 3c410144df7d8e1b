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

/* The years whose deviations are given; there may be none. One number stands for the whole history,
 * but not for a closed loop's future. */
static Years given_years(const Assumptions *given)
{
    const Series *series = &given->cohorts.deviations;
    if (!given->cohorts.keeps_deviations || series->count == 0) {
        return (Years){0, -1};
    }
    return series_is_number(series)
               ? given->years
               : (Years){(int)ceil(series->x[0]), (int)floor(series->x[series->count - 1])};
}

static bool is_given(const Assumptions *given, int year)
{
    return year >= given_years(given).first && year <= given_years(given).last;
}

double projection_given_deviation(const Assumptions *given, int year)
{
    return is_given(given, year) ? series_at(&given->cohorts.deviations, year) : NAN;
}

/* The standard normal score that would have drawn a multiplier with this log. */
static double score_of(const Recruitment *recruitment, double deviation)
{
    return deviation / recruitment->sd + recruitment->sd / 2;
}

/* Of the first `n_years`, and maybe more. Those beside the given years follow on from them. */
static void draw_scores(const Assumptions *given, StreamKey stream, size_t n_years,
                        double z[MAX_YEARS])
{
    const Recruitment *recruitment = &given->life.recruitment;
    const Series *series = &given->cohorts.deviations;
    const Years known = given_years(given);
    const long first = (long)known.first - given->years.first;
    const long last = (long)known.last - given->years.first;
    const bool has_earlier = known.first <= known.last && first > 0 && first < MAX_YEARS;
    noise_fill(stream, recruitment->autocorrelation,
               has_earlier && (size_t)first >= n_years ? (size_t)first + 1 : n_years, z);
    if (has_earlier) {
        const double drawn = z[first];
        noise_tie(z + first, -1, (size_t)first + 1,
                  score_of(recruitment, series_at(series, known.first)),
                  recruitment->autocorrelation);
        z[first] = drawn; /* it may be the last too */
    }
    if (known.first <= known.last && last >= 0 && (size_t)last < n_years) {
        noise_tie(z + last, 1, n_years - (size_t)last,
                  score_of(recruitment, series_at(series, known.last)),
                  recruitment->autocorrelation);
    }
}

bool projection_is_random(const OperatingModel *model)
{
    const Assumptions *given = &model->given;
    return given->life.recruitment.sd > 0 &&
           (given->cohorts.initial_state == START_DRAWN || !is_given(given, given->years.first) ||
            !is_given(given, given->years.last));
}

/* Age 0 stays at its equilibrium, until the first year's recruits replace it. Their deviation is
 * the one that any drawn for older fish lead up to. */
static bool start(OperatingModel *model, const StreamKey *deviations, double first_deviation,
                  ByClass left, Error *error)
{
    const Cohorts *cohorts = &model->given.cohorts;
    const Recruitment *recruitment = &model->given.life.recruitment;
    const size_t n_ages = model->fishery.n_ages;
    const When first = {model->given.years.first, false};
    Population population;
    if (!operating_model_start(model, &population, error)) {
        return false;
    }
    const bool is_drawn =
        cohorts->initial_state == START_DRAWN && deviations != NULL && recruitment->sd > 0;
    const bool is_kept = cohorts->initial_state == START_GIVEN;
    double z[OLDEST_AGE + 1];
    if (is_drawn) {
        noise_fill(stream_with_text(*deviations, "start"), recruitment->autocorrelation, n_ages, z);
        noise_tie(z, 1, n_ages, score_of(recruitment, log(first_deviation)),
                  recruitment->autocorrelation);
    }
    for (Sex sex = 0; sex < SEX_COUNT && model->fishery.birth_share[sex] > 0; sex++) {
        double *numbers = population.numbers[sex];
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
    population_list(&population, n_ages, left);
    return true;
}

Removal history_removal(const History *history, size_t n_fleets, int year, double *amounts)
{
    const double share =
        history->reported_share.count > 0 ? series_at(&history->reported_share, year) : 1;
    Removal removal = {history->unit, .counts_discards = history->counts_discards};
    if (history->by_fleet == NULL) {
        removal.total = history->scale * series_at(&history->total, year) / share;
        return removal;
    }
    removal.by_fleet = amounts;
    for (size_t i = 0; i < n_fleets; i++) {
        amounts[i] = history->fleet_scales[i] * series_at(&history->by_fleet[i], year) / share;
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
            number_rounded(stock_state_catch(state, removal.counts_discards), 4).text);
    }
    return state->biomass[BIOMASS_EXPLOITABLE] > 0 ||
           FAIL_INPUT(error, "the stock has died out by %d; fish it less hard", year);
}

void trajectory_keep(Trajectory *trajectory, size_t t, const YearResult *result)
{
    trajectory->years[t] = result->state;
    memcpy(trajectory->catches + t * trajectory->n_fleets, result->catches,
           trajectory->n_fleets * sizeof *result->catches);
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        ClassYear *classes = trajectory->classes + trajectory_place(trajectory, t, sex);
        for (size_t age = 0; age < trajectory->n_ages; age++) {
            const size_t c = sex * trajectory->n_ages + age;
            classes[age] = (ClassYear){result->fishing.numbers[c], result->fishing.rates[c]};
        }
    }
}

void projection_deviations(const OperatingModel *model, const StreamKey *stream, size_t n_years,
                           double deviations[MAX_YEARS])
{
    const Assumptions *given = &model->given;
    const double sd = given->life.recruitment.sd;
    const bool is_drawn = stream != NULL && sd > 0;
    if (is_drawn) {
        draw_scores(given, *stream, n_years, deviations);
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
    trajectory->n_fleets = history->by_fleet != NULL ? given->n_fleets : 0;
    memset(trajectory->last_f, 0, sizeof trajectory->last_f);
    double deviations[MAX_YEARS];
    projection_deviations(model, stream, n_years, deviations);
    bool ok = start(model, stream, deviations[0], trajectory->left, error);
    for (size_t t = 0; ok && t < n_years; t++) {
        const int year = given->years.first + (int)t;
        double amounts[MAX_FLEETS];
        const Removal removal = history_removal(history, given->n_fleets, year, amounts);
        YearResult result;
        operating_model_move(model, year);
        const Conditions conditions = operating_model_conditions(model);
        step_year(&conditions, deviations[t], removal, trajectory->left, &result);
        trajectory_keep(trajectory, t, &result);
        if (result.state.f > 0) {
            memcpy(trajectory->last_f, result.f, given->n_fleets * sizeof *result.f);
        }
        ok = history->may_fall_short || check_year(removal, &result, year, error);
    }
    return ok;
}
