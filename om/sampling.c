#include "om/sampling.h"

#include "om/noise.h"

static double log_sd(const Sampling *sampling, double cv)
{
    return sampling->convert_cv ? sqrt(log1p(cv * cv)) : cv;
}

static double relative_biomass(const Stock *stock, const StockState *state)
{
    return state->biomass[BIOMASS_EXPLOITABLE] / stock->unfished.biomass[BIOMASS_EXPLOITABLE];
}

bool sampling_covers(const IndexSampling *index, int year)
{
    for (size_t i = 0; i < index->gaps.count; i++) {
        if (year >= index->gaps.x[i] && year <= index->gaps.y[i]) {
            return false;
        }
    }
    return year >= index->first_year && year <= index->last_year &&
           (size_t)(year - index->first_year) % index->interval == 0;
}

void sampling_exact(const Stock *stock, const Trajectory *truth, Observations *data)
{
    data->first_year = truth->first_year;
    data->n_years = truth->n_years;
    data->n_indices = 1;
    for (size_t t = 0; t < truth->n_years; t++) {
        data->catches[t] = truth->years[t].yield;
        data->index[0][t] = relative_biomass(stock, &truth->years[t]);
    }
}

static void observe_index(const Sampling *sampling, const IndexSampling *index, const Stock *stock,
                          const Trajectory *truth, StreamKey name, double *values)
{
    const double sd = log_sd(sampling, index->cv);
    const bool is_proportional = index->power == 1 && index->creep == 0; /* and so needs no pow */
    noise_fill(stream_with_text(name, index->name), index->autocorrelation, truth->n_years, values);
    for (size_t t = 0; t < truth->n_years; t++) {
        const double biomass = relative_biomass(stock, &truth->years[t]);
        const double expected = is_proportional
                                    ? biomass
                                    : pow(biomass, index->power) * pow(1 + index->creep, (double)t);
        values[t] = sampling_covers(index, truth->first_year + (int)t)
                        ? expected * noise_multiplier(values[t], sd, sampling->unbiased_index)
                        : NAN;
    }
}

void sampling_observe(const Sampling *sampling, const Stock *stock, const Trajectory *truth,
                      StreamKey replicate, Observations *data)
{
    sampling_exact(stock, truth, data);
    double z[MAX_YEARS];
    const double sd = log_sd(sampling, sampling->cv_catch);
    noise_fill(stream_with_text(replicate, "catch"), 0, truth->n_years, z);
    for (size_t t = 0; t < truth->n_years; t++) {
        data->catches[t] *=
            sampling->reported_fraction * noise_multiplier(z[t], sd, sampling->unbiased_catch);
    }
    data->n_indices = sampling->n_indices;
    for (size_t i = 0; i < sampling->n_indices; i++) {
        observe_index(sampling, &sampling->index[i], stock, truth,
                      stream_with_text(replicate, "index"), data->index[i]);
    }
}
