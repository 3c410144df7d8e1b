#include "stock/observations.h"

#include <math.h>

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
