#include "base/observations.h"

#include <math.h>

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
