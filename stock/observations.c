#include "stock/observations.h"

#include <math.h>
#include <string.h>

void observations_add_year_without_catch(Observations *data)
{
    const size_t t = data->n_years++;
    data->ends_without_catch = true;
    data->catches[t] = data->catches[t - 1];
    for (size_t fleet = 0; fleet < data->n_fleets; fleet++) {
        data->fleet_catches[fleet][t] = data->fleet_catches[fleet][t - 1];
    }
}

double observations_max_catch(const Observations *data)
{
    double largest = 0;
    for (size_t t = 0; t < data->n_years; t++) {
        largest = fmax(largest, data->catches[t]);
    }
    return largest;
}

size_t observations_index_points(const Observations *data, size_t index)
{
    size_t count = 0;
    for (size_t t = 0; t < data->n_years; t++) {
        count += isnan(data->index[index][t]) ? 0 : 1;
    }
    return count;
}

void observations_copy_until(Observations *copy, const Observations *data, int last_year)
{
    copy->first_year = data->first_year;
    copy->n_years = (size_t)(last_year - data->first_year) + 1;
    const size_t bytes = copy->n_years * sizeof(double);
    copy->n_indices = data->n_indices;
    copy->ends_without_catch = false;
    copy->index_is_unnamed = data->index_is_unnamed;
    memcpy(copy->catches, data->catches, bytes);
    copy->n_fleets = data->n_fleets;
    for (size_t i = 0; i < data->n_fleets; i++) {
        memcpy(copy->fleet_names[i], data->fleet_names[i], sizeof copy->fleet_names[i]);
        memcpy(copy->fleet_catches[i], data->fleet_catches[i], bytes);
    }
    for (size_t k = 0; k < data->n_indices; k++) {
        copy->has_se[k] = data->has_se[k];
        memcpy(copy->names[k], data->names[k], sizeof copy->names[k]);
        memcpy(copy->index[k], data->index[k], bytes);
        memcpy(copy->se[k], data->se[k], bytes);
    }
}
