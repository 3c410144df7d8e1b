/* Any bytes as one table of data, and as each of JABBA's three files. */
#include "stock/reader/data_files.h"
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
    const DataFiles layouts[] = {{.table = path}, {NULL, path, path, path}, {.catches = path}};
    Error error = {0};
    DataAccount account = {0};
    memset(&data, 0, sizeof data);
    if (data_files_read(&layouts[size % 3], &(DataChoices){.fill_catch = size % 2 == 0}, &data,
                        &account, &error)) {
        check(&data);
    } else {
        require(error.kind == ERROR_INPUT && strstr(error.message, path) != NULL);
    }
    data_account_free(&account);
    return 0;
}
