#include "stock/age_table.h"

#include <string.h>

/* The number of rows up to and including that year. */
static size_t rows_until(const AgeTable *table, Sex sex, int year)
{
    size_t lo = 0;
    for (size_t hi = table->n_rows[sex]; lo < hi;) {
        const size_t middle = (lo + hi) / 2;
        if (table->rows[sex][middle].year <= year) {
            lo = middle + 1;
        } else {
            hi = middle;
        }
    }
    return lo;
}

bool age_table_has(const AgeTable *table, Sex sex, int year)
{
    const size_t count = rows_until(table, sex, year);
    return count > 0 && table->rows[sex][count - 1].year == year;
}

const double *age_table_row(const AgeTable *table, Sex sex, When when)
{
    if (table->n_rows[sex] == 0) {
        sex = sex == SEX_MALE ? SEX_FEMALE : SEX_MALE;
    }
    const bool is_own = when.is_reference && age_table_has(table, sex, REFERENCE_ROW);
    const size_t count = rows_until(table, sex, is_own ? REFERENCE_ROW : when.year);
    return table->rows[sex][count > 0 ? count - 1 : 0].values;
}

bool age_table_add(AgeTable *table, Sex sex, int year, const double *values, Arena *arena,
                   Error *error)
{
    const size_t count = table->n_rows[sex];
    const size_t at = rows_until(table, sex, year);
    double *copy = arena_array(arena, table->n_ages, sizeof *copy, error);
    AgeRow *rows = arena_grow(arena, table->rows[sex], count, sizeof *rows, error);
    if (copy == NULL || rows == NULL) {
        return false;
    }
    memcpy(copy, values, table->n_ages * sizeof *copy);
    memmove(rows + at + 1, rows + at, (count - at) * sizeof *rows);
    rows[at] = (AgeRow){year, copy};
    table->rows[sex] = rows;
    table->n_rows[sex]++;
    return true;
}

bool age_table_check(const AgeTable *table, size_t max_age, bool needs_males, Error *error)
{
    if (table == NULL || table->place.source == NULL) {
        return true;
    }
    if (table->n_ages != max_age + 1) {
        return FAIL_AT(error, table->place,
                       "the ages run from 0 to %zu, and max_age is %zu; give a column for each "
                       "age up to max_age, or change that",
                       table->n_ages - 1, max_age);
    }
    return !needs_males || table->n_rows[SEX_MALE] > 0 ||
           FAIL_AT(error, table->place,
                   "no row is for males; add some, or write \"both\" as the sex");
}
