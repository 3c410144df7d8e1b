#include "base/observations.h"

#include <math.h>
#include <string.h>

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

/* A column such as cpue_se describes an index; it is not one. */
static bool is_index_heading(const char *heading)
{
    static const char *const spreads[] = {"se", "cv", "sd", "se_log", NULL};
    const char *suffix = strpbrk(heading, "_. ");
    return (word_starts(heading, "index") || word_starts(heading, "cpue")) &&
           (suffix == NULL || !word_in(suffix + 1, spreads));
}

static bool read_index(const Table *table, size_t column, Arena *arena, Observations *data,
                       Error *error)
{
    const char *heading = table->header.cells.items[column];
    if (data->n_indices == MAX_INDICES) {
        return FAIL_INPUT(error, "%s: more than the limit of %d indices; remove some", table->path,
                          MAX_INDICES);
    }
    const double *values = table_numbers(table, column, arena, error);
    if (values == NULL) {
        return false;
    }
    for (size_t t = 0; t < data->n_years; t++) {
        if (values[t] <= 0) {
            return FAIL_AT(error, table_place(table, t),
                           "%s for %d is %g, but must be above zero; leave a missing value blank",
                           heading, data->first_year + (int)t, values[t]);
        }
        data->index[data->n_indices][t] = values[t];
    }
    return observations_index_points(data, data->n_indices++) >= MIN_INDEX_POINTS ||
           FAIL_INPUT(error, "%s: \"%s\" has fewer than %d values; a fit needs at least that many",
                      table->path, heading, MIN_INDEX_POINTS);
}

static bool read_columns(const YearTable *years, Arena *arena, Observations *data, Error *error)
{
    static const char *const catch_names[] = {"catch", "catches", NULL};
    static const char *const index_names[] = {"index", NULL};
    const Table *table = &years->table;
    size_t column = 0;
    const double *catches = table_column(table, catch_names, &column, error)
                                ? year_table_amounts(years, column, "catch", arena, error)
                                : NULL;
    if (catches == NULL) {
        return false;
    }
    data->first_year = years->first_year;
    data->n_years = table->n_rows;
    data->n_indices = 0;
    memcpy(data->catches, catches, data->n_years * sizeof *catches);
    for (column = 0; column < table->header.cells.count; column++) {
        if (is_index_heading(table->header.cells.items[column]) &&
            !read_index(table, column, arena, data, error)) {
            return false;
        }
    }
    return (data->n_indices > 0 || table_column(table, index_names, &column, error)) &&
           (observations_max_catch(data) > 0 ||
            FAIL_INPUT(error, "%s: every catch is zero, so nothing sets the size of the stock",
                       table->path));
}

bool observations_read(const char *path, Observations *data, Error *error)
{
    Arena arena = {0};
    YearTable years;
    const bool ok =
        year_table_read(path, &arena, &years, error) && read_columns(&years, &arena, data, error);
    arena_free(&arena);
    return ok;
}
