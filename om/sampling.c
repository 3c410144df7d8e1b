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
    if (index->se.count > 0 && !series_is_number(&index->se) && !has_point(&index->se, year)) {
        return false;
    }
    return year >= index->first_year && year <= index->last_year &&
           (size_t)(year - index->first_year) % index->interval == 0;
}

/* The biomass that it follows, if that is one that a year's state has, or else BIOMASS_COUNT. */
static Biomass usual_biomass(const IndexSampling *index)
{
    const bool is_own = index->units == UNITS_NUMBERS || index->fleet_name != NULL ||
                        index->selectivity != NULL || index->weight != NULL || index->has_timing;
    return index->units == UNITS_OUTPUT ? BIOMASS_OUTPUT
           : is_own                     ? BIOMASS_COUNT
                                        : BIOMASS_EXPLOITABLE;
}

/* What one fish adds to the index, for each age. A selectivity of its own goes with the stock's
 * weights, and a fleet's with those of the catch. */
static void find_worth(const IndexSampling *index, const OperatingModel *model, int year, Sex sex,
                       double *worth)
{
    const When when = {year, false};
    const Schedule *gear =
        index->fleet_name != NULL ? &model->fleets[index->fleet] : &model->fishery;
    const double *own =
        index->selectivity != NULL ? age_table_row(index->selectivity, sex, when) : NULL;
    const double *weight = index->weight != NULL ? age_table_row(index->weight, sex, when) : NULL;
    for (size_t age = 0; age < gear->n_ages; age++) {
        const AgeClass *class = &gear->at[sex][age];
        worth[age] = own != NULL ? own[age] : class->selectivity;
        if (index->units == UNITS_BIOMASS) {
            worth[age] = weight != NULL ? worth[age] * weight[age]
                         : own != NULL  ? worth[age] * class->weight
                                        : class->selected_weight;
        }
    }
}

/* The model must be at the year. Without a trajectory, it is the unfished stock that is seen. */
static double see(const IndexSampling *index, const OperatingModel *model, const Trajectory *truth,
                  size_t t)
{
    const Schedule *biology = &model->fishery;
    double sum = 0;
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        double worth[OLDEST_AGE + 1];
        find_worth(index, model, model->given.years.first + (int)t, sex, worth);
        for (size_t age = 0; age < biology->n_ages; age++) {
            const ClassYear class = truth != NULL
                                        ? truth->classes[trajectory_place(truth, t, sex) + age]
                                        : (ClassYear){model->unfished_numbers.numbers[sex][age], 0};
            const double mortality = biology->at[sex][age].mortality;
            const double alive =
                index->has_timing
                    ? pow(population_survival(biology, mortality, class.rate), index->timing)
                    : population_exposed(biology, 1, mortality, class.rate);
            sum += worth[age] * class.numbers * alive;
        }
    }
    return sum;
}

void sampling_abundance(const IndexSampling *indices, size_t count, OperatingModel *model,
                        const Trajectory *truth, double (*abundance)[MAX_YEARS])
{
    double unfished[MAX_INDICES];
    operating_model_move(model, (When){truth->first_year, false});
    for (size_t k = 0; k < count; k++) {
        const Biomass usual = usual_biomass(&indices[k]);
        unfished[k] = usual < BIOMASS_COUNT ? model->unfished.biomass[usual]
                                            : see(&indices[k], model, NULL, 0);
    }
    for (size_t t = 0; t < truth->n_years; t++) {
        const int year = truth->first_year + (int)t;
        operating_model_move(model, (When){year, false});
        for (size_t k = 0; k < count; k++) {
            const Biomass usual = usual_biomass(&indices[k]);
            const double seen = !sampling_covers(&indices[k], year) ? NAN
                                : usual < BIOMASS_COUNT             ? truth->years[t].biomass[usual]
                                                        : see(&indices[k], model, truth, t);
            abundance[k][t] = seen / unfished[k];
        }
    }
}

void sampling_exact(const OperatingModel *model, const Trajectory *truth, Observations *data)
{
    data->first_year = truth->first_year;
    data->n_years = truth->n_years;
    data->n_indices = 1;
    data->has_se[0] = false;
    for (size_t t = 0; t < truth->n_years; t++) {
        data->catches[t] = truth->years[t].yield;
        data->index[0][t] = truth->years[t].biomass[BIOMASS_EXPLOITABLE] /
                            model->unfished.biomass[BIOMASS_EXPLOITABLE];
    }
}

/* The index comes as its abundance. The estimator is told the SEs, but not the CV on top of them.
 */
static void observe_index(const Sampling *sampling, size_t k, StreamKey name, Observations *data)
{
    const IndexSampling *index = &sampling->index[k];
    const bool is_proportional = index->power == 1 && index->creep == 0; /* and so needs no pow */
    double z[MAX_YEARS];
    noise_fill(stream_with_text(name, index->name), index->autocorrelation, data->n_years, z);
    data->has_se[k] = index->se.count > 0 && index->se_multiplier > 0;
    for (size_t t = 0; t < data->n_years; t++) {
        const double year = data->first_year + (double)t;
        double *value = &data->index[k][t];
        if (isnan(*value)) {
            data->se[k][t] = NAN;
            continue;
        }
        double sd = log_sd(sampling, index->cv);
        if (data->has_se[k]) {
            data->se[k][t] = index->se_multiplier * series_at(&index->se, year);
            sd = hypot(sd, data->se[k][t]);
        }
        if (!is_proportional) {
            *value = pow(*value, index->power) * pow(1 + index->creep, (double)t);
        }
        *value *= series_at(&index->catchability, year) *
                  noise_multiplier(z[t], sd, sampling->unbiased_index);
    }
}

void sampling_observe(const Sampling *sampling, OperatingModel *model, const Trajectory *truth,
                      StreamKey replicate, Observations *data)
{
    sampling_exact(model, truth, data);
    double z[MAX_YEARS];
    const double sd = log_sd(sampling, sampling->cv_catch);
    noise_fill(stream_with_text(replicate, "catch"), 0, truth->n_years, z);
    for (size_t t = 0; t < truth->n_years; t++) {
        data->catches[t] -= sampling->reports_discards ? 0 : truth->years[t].discards;
        data->catches[t] = fmax(data->catches[t], 0);
        data->catches[t] *= series_at(&sampling->reported_fraction, data->first_year + (double)t) *
                            noise_multiplier(z[t], sd, sampling->unbiased_catch);
    }
    data->n_indices = sampling->n_indices;
    sampling_abundance(sampling->index, sampling->n_indices, model, truth, data->index);
    for (size_t k = 0; k < sampling->n_indices; k++) {
        observe_index(sampling, k, stream_with_text(replicate, "index"), data);
    }
}
