/* Any bytes as one table of data, and as each of JABBA's three files. */
#include "base/data_files.h"
#include "tests/fuzz/input.h"

#include <math.h>
#include <string.h>

static void check(const Observations *data)
{
    require(data->n_years <= MAX_YEARS && data->n_indices >= 1 && data->n_indices <= MAX_INDICES);
    for (size_t t = 0; t < data->n_years; t++) {
        require(isfinite(data->catches[t]) && data->catches[t] >= 0);
        for (size_t k = 0; k < data->n_indices; k++) {
            const double value = data->index[k][t];
            require(isnan(value) ||
                    (isfinite(value) && value > 0 && (!data->has_se[k] || data->se[k][t] >= 0)));
        }
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static Observations data;
    const char *path = input_path(bytes, size);
    const DataFiles layouts[] = {{.catches = path}, {path, path, path, .drop_indices = NULL}};
    Error error = {0};
    Text notes = {0};
    memset(&data, 0, sizeof data);
    if (data_files_read(&layouts[size % 2], &data, &notes, &error)) {
        check(&data);
    } else {
        require(error.kind == ERROR_INPUT && strstr(error.message, path) != NULL);
    }
    text_free(&notes);
    return 0;
}
