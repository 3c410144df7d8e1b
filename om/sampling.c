#include "om/sampling.h"

#include "om/noise.h"

#include <gsl/gsl_interp.h>

static double log_sd(const Sampling *sampling, double cv)
{
    return sampling->convert_cv ? sqrt(log1p(cv * cv)) : cv;
}

static bool has_point(const Series *series, int year)
{
    const size_t last = series->count - 1;
    return series->x[last] == year ||
           series->x[gsl_interp_bsearch(series->x, year, 0, last)] == year;
}

bool sampling_covers(const IndexSampling *index, int year)
{
    for (size_t i = 0; i < index->gaps.count; i++) {
        if (year >= index->gaps.x[i] && year <= index->gaps.y[i]) {
            return false;
        }
    }
    const bool goes_on = index->goes_on_after != 0 && year > index->goes_on_after;
    if (!goes_on && index->se.count > 0 && !series_is_number(&index->se) &&
        !has_point(&index->se, year)) {
        return false;
    }
    if (!goes_on && index->values.count > 0 && !has_point(&index->values, year)) {
        return false;
    }
    return year >= index->first_year && year <= index->last_year &&
           (size_t)(year - index->first_year) % index->interval == 0;
}

/* The biomass that it follows, if that is one that a year's state has, or else BIOMASS_COUNT. */
static Biomass usual_biomass(const IndexGear *gear)
{
    const bool is_own = gear->units == UNITS_NUMBERS || gear->fleet_name != NULL ||
                        gear->selectivity != NULL || gear->weight != NULL || gear->has_timing;
    return gear->units == UNITS_OUTPUT ? BIOMASS_OUTPUT
           : is_own                    ? BIOMASS_COUNT
                                       : BIOMASS_EXPLOITABLE;
}

/* The model must be at the year. Without a trajectory, it is the unfished stock that is seen. */
static double see(const IndexSampling *index, const OperatingModel *model, const Trajectory *truth,
                  size_t t)
{
    const Schedule *biology = &model->fishery;
    double sum = 0;
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        double worth[OLDEST_AGE + 1];
        index_gear_worth(&index->gear, model->fleets, biology, model->given.years.first + (int)t,
                         sex, worth);
        for (size_t age = 0; age < biology->n_ages; age++) {
            const ClassYear class = truth != NULL
                                        ? truth->classes[trajectory_place(truth, t, sex) + age]
                                        : (ClassYear){model->unfished_numbers.numbers[sex][age], 0};
            const double mortality = biology->at[sex][age].mortality;
            const double alive =
                index->gear.has_timing
                    ? pow(population_survival(biology->uses_pope, mortality, class.rate),
                          index->gear.timing)
                    : population_exposed(biology, 1, mortality, class.rate);
            sum += worth[age] * class.numbers * alive;
        }
    }
    return sum;
}

/* The same, by the year's state where that serves. */
static double abundance_of(const IndexSampling *index, const OperatingModel *model,
                           const Trajectory *truth, size_t t)
{
    const Biomass usual = usual_biomass(&index->gear);
    const StockState *state = truth != NULL ? &truth->years[t] : &model->unfished;
    return usual < BIOMASS_COUNT ? state->biomass[usual] : see(index, model, truth, t);
}

static void find_unfished(const IndexSampling *indices, size_t count, OperatingModel *model,
                          double *unfished)
{
    operating_model_move(model, model->given.years.first);
    for (size_t k = 0; k < count; k++) {
        unfished[k] = abundance_of(&indices[k], model, NULL, 0);
    }
}

void sampling_abundance(const IndexSampling *indices, size_t count, OperatingModel *model,
                        const Trajectory *truth, double (*abundance)[MAX_YEARS])
{
    double unfished[MAX_INDICES];
    find_unfished(indices, count, model, unfished);
    for (size_t t = 0; t < truth->n_years; t++) {
        const int year = truth->first_year + (int)t;
        operating_model_move(model, year);
        for (size_t k = 0; k < count; k++) {
            abundance[k][t] = sampling_covers(&indices[k], year)
                                  ? abundance_of(&indices[k], model, truth, t) / unfished[k]
                                  : NAN;
        }
    }
}

void sampling_exact(const OperatingModel *model, const Trajectory *truth, Observations *data)
{
    data->first_year = truth->first_year;
    data->n_years = truth->n_years;
    data->n_indices = 1;
    data->n_fleets = 0;
    data->has_se[0] = false;
    for (size_t t = 0; t < truth->n_years; t++) {
        data->catches[t] = truth->years[t].yield;
        data->index[0][t] = truth->years[t].biomass[BIOMASS_EXPLOITABLE] /
                            model->unfished.biomass[BIOMASS_EXPLOITABLE];
    }
}

/* The estimator is told the SEs, but not the CV on top of them. */
static double error_sd(const Sampling *sampling, size_t k, const Observations *data, size_t t)
{
    const double own_sd = log_sd(sampling, sampling->index[k].cv);
    return data->has_se[k] ? hypot(own_sd, data->se[k][t]) : own_sd;
}

void observer_draw_index(Observer *observer, size_t k, size_t n_years, StreamKey replicate,
                         const IndexTie *tie, Observations *data)
{
    const Sampling *sampling = observer->sampling;
    const IndexSampling *index = &sampling->index[k];
    double *errors = observer->index_errors[k];
    noise_fill(stream_with_text(stream_with_text(replicate, "index"), index->name),
               index->autocorrelation, n_years, errors);
    data->has_se[k] = index->se.count > 0 && index->se_multiplier > 0;
    const double q = tie != NULL ? exp(tie->log_q) : 1;
    for (size_t t = 0; t < n_years; t++) {
        const int year = data->first_year + (int)t;
        if (!sampling_covers(index, year)) {
            errors[t] = data->se[k][t] = NAN;
            continue;
        }
        if (data->has_se[k]) {
            data->se[k][t] = index->se_multiplier * series_at(&index->se, year);
        }
        const double sd = sampling->is_exact ? 0 : error_sd(sampling, k, data, t);
        if (tie != NULL && t == tie->last && sd > 0) {
            noise_tie(errors + t, 1, n_years - t, tie->residual / sd, index->autocorrelation);
        }
        errors[t] = q * series_at(&index->catchability, year) *
                    noise_multiplier(errors[t], sd, sampling->unbiased_index && tie == NULL);
    }
}

void observer_begin(Observer *observer, const Sampling *sampling, OperatingModel *model,
                    size_t n_years, StreamKey replicate, Observations *data)
{
    observer->sampling = sampling;
    data->first_year = model->given.years.first;
    data->n_years = 0;
    data->n_indices = sampling->n_indices;
    find_unfished(sampling->index, sampling->n_indices, model, observer->unfished);
    double *errors = observer->catch_errors;
    const double sd = sampling->is_exact ? 0 : log_sd(sampling, sampling->cv_catch);
    noise_fill(stream_with_text(replicate, "catch"), 0, n_years, errors);
    for (size_t t = 0; t < n_years; t++) {
        errors[t] = sampling_reported_share(sampling, data->first_year + (int)t) *
                    noise_multiplier(errors[t], sd, sampling->unbiased_catch);
    }
    for (size_t k = 0; k < sampling->n_indices; k++) {
        (void)snprintf(data->names[k], sizeof data->names[k], "%s", sampling->index[k].name);
        observer_draw_index(observer, k, n_years, replicate, NULL, data);
    }
}

double sampling_reported_share(const Sampling *sampling, int year)
{
    const bool is_truthful = sampling->truthful_after != 0 && year > sampling->truthful_after;
    return is_truthful ? 1 : series_at(&sampling->reported_fraction, year);
}

void observer_see(const Observer *observer, const OperatingModel *model, const Trajectory *truth,
                  size_t t, Observations *data)
{
    const Sampling *sampling = observer->sampling;
    data->catches[t] =
        stock_state_catch(&truth->years[t], sampling->reports_discards) * observer->catch_errors[t];
    for (size_t i = 0; i < data->n_fleets; i++) {
        const FleetCatch *caught = &truth->catches[t * truth->n_fleets + i];
        data->fleet_catches[i][t] = (sampling->reports_discards ? caught->dead : caught->landed) *
                                    observer->catch_errors[t];
    }
    for (size_t k = 0; k < sampling->n_indices; k++) {
        const IndexSampling *index = &sampling->index[k];
        const double error = observer->index_errors[k][t];
        double value =
            isnan(error) ? NAN : abundance_of(index, model, truth, t) / observer->unfished[k];
        if (index->power != 1 || index->creep != 0) {
            value = pow(value, index->power) * pow(1 + index->creep, (double)t);
        }
        value *= error;
        data->index[k][t] = value > 0 ? value : NAN; /* a stock that is gone gives no index */
    }
}

void sampling_name_fleets(const Assumptions *given, bool is_by_fleet, Observations *data)
{
    data->n_fleets = is_by_fleet ? given->n_fleets : 0;
    for (size_t i = 0; i < data->n_fleets; i++) {
        (void)snprintf(data->fleet_names[i], sizeof data->fleet_names[i], "%s",
                       given->fleets[i].name);
    }
}

void observer_see_history(const Observer *observer, OperatingModel *model, const Trajectory *truth,
                          Observations *data)
{
    data->n_years = truth->n_years;
    sampling_name_fleets(&model->given, truth->n_fleets > 0, data);
    for (size_t t = 0; t < truth->n_years; t++) {
        operating_model_move(model, truth->first_year + (int)t);
        observer_see(observer, model, truth, t, data);
    }
}

void sampling_observe(const Sampling *sampling, OperatingModel *model, const Trajectory *truth,
                      StreamKey replicate, Observations *data)
{
    Observer observer;
    observer_begin(&observer, sampling, model, truth->n_years, replicate, data);
    observer_see_history(&observer, model, truth, data);
}
