#include "em/priors/weight_records.h"

#include "base/io/year_table.h"

#include <math.h>
#include <stdlib.h>

enum { YEAR, WEIGHT, BIN_LO, BIN_HI, COUNT, COLUMNS };

static const char *const NAMES[COLUMNS][9] = {
    [YEAR] = {"year", "yr", NULL},
    [WEIGHT] = {"weight", "weight_kg", "kg", NULL},
    [BIN_LO] = {"bin_lo", "bin_lo_kg", NULL},
    [BIN_HI] = {"bin_hi", "bin_hi_kg", NULL},
    [COUNT] = {TABLE_COUNT_HEADINGS, NULL},
};

static bool may_head_counts(const char *heading)
{
    bool may = false;
    for (const char *const *start =
             WORD_LIST("n_", "n.", "n ", "no_", "no.", "no ", "nb", "num", "count_", "count.",
                       "count ", "freq", "fish_count", "fish count");
         *start != NULL; start++) {
        may = may || word_starts(heading, *start);
    }
    return may;
}

/* Without counts, each row is one fish; so no other column may look like them. */
static bool check_has_no_counts(const Table *table, Error *error)
{
    for (size_t column = 0; column < table->header.cells.count; column++) {
        const char *heading = table->header.cells.items[column];
        if (may_head_counts(heading)) {
            return FAIL_AT(
                error, ((Place){table->path, table->header.line}),
                "\"%s\" could be the number of fish; head it count if it is, and remove it if not",
                heading);
        }
    }
    return true;
}

static const double *read_column(const Table *table, size_t which, Arena *arena, Error *error)
{
    const double *values = table_numbers_named(table, NAMES[which], arena, error);
    for (size_t row = 0; values != NULL && row < table->n_rows; row++) {
        const double x = values[row];
        const bool is_whole = which == YEAR || which == COUNT;
        const double most = which == YEAR ? LAST_POSSIBLE_YEAR : 1e9;
        if (!(x >= 0 && x <= most) || (is_whole && x != floor(x))) {
            (void)FAIL_AT(error, table_place(table, row),
                          "%s is %s; write a %snumber from 0 to %.0f, or remove the row",
                          NAMES[which][0], isnan(x) ? "blank" : number_text(x).text,
                          is_whole ? "whole " : "", most);
            return NULL;
        }
    }
    return values;
}

static int compare_records(const void *first, const void *second)
{
    const WeightRecord *a = first;
    const WeightRecord *b = second;
    if (a->year != b->year) {
        return a->year - b->year;
    }
    const double difference = a->weight != b->weight ? a->weight - b->weight : a->count - b->count;
    return (difference > 0) - (difference < 0);
}

bool weight_records_read(const char *path, Arena *arena, WeightRecords *records, Error *error)
{
    Table table;
    if (!table_read(path, NAMES[YEAR], arena, &table, error)) {
        return false;
    }
    const bool is_binned = table_find_column(&table, NAMES[BIN_LO]) != TABLE_NO_COLUMN;
    const bool is_counted = is_binned || table_find_column(&table, NAMES[COUNT]) != TABLE_NO_COLUMN;
    const bool is_read[COLUMNS] = {[YEAR] = true,
                                   [WEIGHT] = !is_binned,
                                   [BIN_LO] = is_binned,
                                   [BIN_HI] = is_binned,
                                   [COUNT] = is_counted};
    const double *columns[COLUMNS] = {NULL};
    for (size_t i = 0; i < COLUMNS; i++) {
        columns[i] = is_read[i] ? read_column(&table, i, arena, error) : NULL;
        if (is_read[i] && columns[i] == NULL) {
            return false;
        }
    }
    if (!is_counted && !check_has_no_counts(&table, error)) {
        return false;
    }
    const double *lo = columns[is_binned ? BIN_LO : WEIGHT];
    const double *hi = columns[is_binned ? BIN_HI : WEIGHT];
    WeightRecord *items = arena_array(arena, table.n_rows + 1, sizeof *items, error);
    if (items == NULL) {
        return false;
    }
    for (size_t row = 0; row < table.n_rows; row++) {
        items[row] = (WeightRecord){(int)columns[YEAR][row], (lo[row] + hi[row]) / 2,
                                    is_counted ? columns[COUNT][row] : 1};
    }
    qsort(items, table.n_rows, sizeof *items, compare_records);
    *records = (WeightRecords){items, table.n_rows};
    return (table.n_rows > 0 && items[table.n_rows - 1].year - items[0].year < MAX_YEARS) ||
           FAIL_INPUT(error, "%s: needs from 1 to %d years of weights; check the years", path,
                      MAX_YEARS);
}
