#include "om/real_data.h"

#include <stdio.h>

void real_data_catches(const History *history, const Assumptions *given, Observations *data)
{
    data->first_year = given->years.first;
    data->n_years = (size_t)(given->years.last - given->years.first) + 1;
    sampling_name_fleets(given, history->by_fleet != NULL, data);
    for (size_t t = 0; t < data->n_years; t++) {
        double amounts[MAX_FLEETS] = {0};
        data->catches[t] =
            history_removal(history, given->n_fleets, data->first_year + (int)t, amounts).total;
        for (size_t i = 0; i < data->n_fleets; i++) {
            data->fleet_catches[i][t] = amounts[i];
        }
    }
}

void real_data_index(const IndexSampling *index, Observations *data, size_t k)
{
    (void)snprintf(data->names[k], sizeof data->names[k], "%s", index->name);
    data->has_se[k] = index->se.count > 0 && index->se_multiplier > 0;
    for (size_t t = 0; t < data->n_years; t++) {
        const int year = data->first_year + (int)t;
        const bool is_seen = sampling_covers(index, year);
        data->index[k][t] = is_seen ? series_at(&index->values, year) : NAN;
        data->se[k][t] =
            is_seen && data->has_se[k] ? index->se_multiplier * series_at(&index->se, year) : NAN;
    }
}

double real_data_log_drift(const IndexSampling *index, int first_year, size_t t)
{
    return (double)t * log1p(index->creep) +
           log(series_at(&index->catchability, first_year + (double)t));
}

IndexTie real_data_fit(const IndexSampling *index, OperatingModel *model, const Trajectory *truth,
                       double *log_expected)
{
    double abundance[1][MAX_YEARS];
    sampling_abundance(index, 1, model, truth, abundance);
    IndexTie tie = {0};
    double sum = 0;
    double count = 0;
    for (size_t t = 0; t < truth->n_years; t++) {
        log_expected[t] = NAN;
        if (!isnan(abundance[0][t])) {
            log_expected[t] = index->power * log(abundance[0][t]) +
                              real_data_log_drift(index, truth->first_year, t);
            tie.last = t;
            sum += tie.residual =
                log(series_at(&index->values, truth->first_year + (double)t)) - log_expected[t];
            count++;
        }
    }
    tie.log_q = sum / count - index->mean_residual;
    tie.residual -= tie.log_q;
    for (size_t t = 0; t < truth->n_years; t++) {
        log_expected[t] += tie.log_q;
    }
    return tie;
}

void real_data_replace_past(Observer *observer, const History *history, OperatingModel *model,
                            const Trajectory *truth, size_t n_years, StreamKey replicate,
                            Observations *data)
{
    const Sampling *sampling = observer->sampling;
    History reported = *history;
    reported.reported_share.count = 0;
    real_data_catches(&reported, &model->given, data);
    for (size_t k = 0; k < sampling->n_indices; k++) {
        const IndexSampling *index = &sampling->index[k];
        if (index->values.count > 0) {
            double log_expected[MAX_YEARS];
            const IndexTie tie = real_data_fit(index, model, truth, log_expected);
            observer_draw_index(observer, k, n_years, replicate, &tie, data);
            real_data_index(index, data, k);
        }
    }
}
