#include "em/priors/lengths/records.h"

#include "base/io/year_table.h"

#include <gsl/gsl_sort_double.h>
#include <math.h>
#include <stdlib.h>

/* Lengths that were converted from other units are rounded; this share of a class is allowed. */
#define ROUNDING 0.06

/* Between two classes that each hold this share of the peak, an absent class cannot be empty. */
#define WELL_FILLED 0.25

static const char *const LENGTH_HEADINGS[] = {
    "length",       "len",          "length_cm", "length_class",
    "length class", "length.class", "size",      "longueur",
    "talla",        "longitud",     NULL};
static const char *const COUNT_HEADINGS[] = {TABLE_COUNT_HEADINGS, NULL};
static const char *const STOCK_HEADINGS[] = {"stock", "species", NULL};

enum { MOST_COUNTS = 1000000 };

static const LengthRange EVERYTHING = {0, -INFINITY, INFINITY};

static bool is_within(const LengthRecord *item, LengthRange range)
{
    return (range.year == 0 || item->year == range.year) && item->length >= range.least &&
           item->length < range.below;
}

/* Leaves the rows of one stock. */
static bool choose_stock(Table *table, const char *wanted, Error *error)
{
    const size_t column = table_find_column(table, STOCK_HEADINGS);
    if (column == TABLE_NO_COLUMN) {
        return wanted == NULL ||
               FAIL_INPUT(error, "%s: has no column stock or species; remove the key stock",
                          table->path);
    }
    const char *first = table_cell(table, 0, column);
    size_t kept = 0;
    for (size_t row = 0; row < table->n_rows; row++) {
        const char *name = table_cell(table, row, column);
        if (word_is(name, wanted != NULL ? wanted : first)) {
            table->rows[kept++] = table->rows[row];
        } else if (wanted == NULL) {
            return FAIL_AT(error, table_place(table, row),
                           "the table has both \"%.60s\" and \"%.60s\"; choose one with the key "
                           "stock in [lengths]",
                           first, name);
        }
    }
    table->n_rows = kept;
    return kept > 0 ||
           FAIL_INPUT(error,
                      "%s: has no rows of \"%.60s\"; name a stock that it has, such as \"%.60s\"",
                      table->path, wanted, first);
}

static bool check_record(const LengthRecord *record, Place place, Error *error)
{
    if (!(record->length >= 0 && record->length <= 1e5)) {
        return FAIL_AT(error, place,
                       "the length is %s; write a number from 0 to 100000, or remove the row",
                       isnan(record->length) ? "blank" : number_text(record->length).text);
    }
    return (record->count >= 0 && record->count <= 1e18) ||
           FAIL_AT(error, place,
                   "the count is %s, and cannot be %s; correct it, or write 0 for no fish",
                   number_text(record->count).text, record->count < 0 ? "negative" : "so large");
}

/* A blank count is no fish. */
static bool add_record(LengthRecords *records, LengthRecord record, Error *error)
{
    record.count = isnan(record.count) ? 0 : record.count;
    records->items[records->count++] = record;
    return check_record(&record, (Place){records->path, record.line}, error);
}

/* A row for each year and length. */
static bool read_long(YearTable *years, const char *stock, Arena *arena, LengthRecords *records,
                      Error *error)
{
    Table *table = &years->table;
    if (!choose_stock(table, stock, error)) {
        return false;
    }
    const double *lengths = table_numbers_named(table, LENGTH_HEADINGS, arena, error);
    const double *counts =
        lengths == NULL ? NULL : table_numbers_named(table, COUNT_HEADINGS, arena, error);
    records->items =
        counts == NULL ? NULL : arena_array(arena, table->n_rows, sizeof(LengthRecord), error);
    bool ok = records->items != NULL;
    for (size_t row = 0; ok && row < table->n_rows; row++) {
        LengthRecord record = {0, lengths[row], counts[row], table->rows[row].line};
        ok = year_table_year(years, row, false, &record.year, error) &&
             add_record(records, record, error);
    }
    return ok;
}

static bool has_numbers(const Table *table, size_t column)
{
    size_t row = 0;
    while (row < table->n_rows && !table_cell_is_numeral(table_cell(table, row, column))) {
        row++;
    }
    return row < table->n_rows;
}

/* Gives each column its year, or 0 if it is of lengths, stocks, remarks or R's row names. */
static bool find_years(const Table *table, size_t of_lengths, int *years, size_t *count,
                       Error *error)
{
    const Place place = {table->path, table->header.line};
    const size_t of_stocks = table_find_column(table, STOCK_HEADINGS);
    for (size_t column = 0; column < table->header.cells.count; column++) {
        const char *heading = table->header.cells.items[column];
        if (column == of_lengths || column == of_stocks || *heading == '\0') {
            continue;
        }
        bool is_new = year_of_heading(heading, &years[column]);
        if (!is_new && !has_numbers(table, column)) {
            continue;
        }
        for (size_t other = 0; other < column; other++) {
            is_new = is_new && years[other] != years[column];
        }
        if (!is_new) {
            return FAIL_AT(error, place,
                           "the heading \"%.40s\" is repeated, or is no year; head the columns "
                           "year, length and count, or else length and each year, such as 2019",
                           heading);
        }
        ++*count;
    }
    return (*count > 0 && *count * table->n_rows <= MOST_COUNTS) ||
           FAIL_AT(error, place, "the table needs from 1 to %d counts, in a column for each year",
                   MOST_COUNTS);
}

/* A row for each length, and a column for each year. */
static bool read_wide(Table *table, const char *stock, Arena *arena, LengthRecords *records,
                      Error *error)
{
    size_t of_lengths = 0;
    if (!table_column(table, LENGTH_HEADINGS, &of_lengths, error)) {
        return false;
    }
    size_t kept = 0;
    for (size_t row = 0; row < table->n_rows; row++) {
        if (!table_row_is_remark(table, row, of_lengths)) {
            table->rows[kept++] = table->rows[row];
        }
    }
    table->n_rows = kept;
    if (kept == 0) {
        return FAIL_INPUT(error, "%s: no rows of numbers below the header", table->path);
    }
    int years[TABLE_MAX_COLUMNS] = {0};
    size_t n_years = 0;
    if (!choose_stock(table, stock, error) ||
        !find_years(table, of_lengths, years, &n_years, error)) {
        return false;
    }
    const double *lengths = table_numbers(table, of_lengths, arena, error);
    records->items = lengths == NULL
                         ? NULL
                         : arena_array(arena, n_years * table->n_rows, sizeof(LengthRecord), error);
    bool ok = records->items != NULL;
    for (size_t column = 0; ok && column < table->header.cells.count; column++) {
        if (years[column] == 0) {
            continue;
        }
        const double *counts = table_numbers(table, column, arena, error);
        ok = counts != NULL;
        for (size_t row = 0; ok && row < table->n_rows; row++) {
            const LengthRecord record = {years[column], lengths[row], counts[row],
                                         table->rows[row].line};
            ok = add_record(records, record, error);
        }
    }
    return ok;
}

static bool is_wide(const Table *table)
{
    bool has_year = false;
    for (size_t column = 0; column < table->header.cells.count; column++) {
        const char *heading = table->header.cells.items[column];
        int year = 0;
        if (year_heading_is_usual(heading)) {
            return false;
        }
        has_year = has_year || year_of_heading(heading, &year);
    }
    return has_year;
}

/* The header decides, so a wide table with a fault in its rows is refused for that fault. */
static bool read_rows(const char *path, const char *stock, Arena *arena, LengthRecords *records,
                      Error *error)
{
    *records = (LengthRecords){.path = path};
    YearTable years;
    const bool is_read = table_read(path, LENGTH_HEADINGS, arena, &years.table, error);
    if (is_wide(&years.table)) {
        return is_read && read_wide(&years.table, stock, arena, records, error);
    }
    return year_table_open(path, NULL, arena, &years, error) &&
           read_long(&years, stock, arena, records, error);
}

/* The counts have a say, so that sums do not depend on the order of the rows. */
static int compare_records(const void *first, const void *second)
{
    const LengthRecord *a = first;
    const LengthRecord *b = second;
    const double difference = a->year != b->year       ? a->year - b->year
                              : a->length != b->length ? a->length - b->length
                                                       : a->count - b->count;
    return (difference > 0) - (difference < 0);
}

static void merge_records(LengthRecords *records)
{
    LengthRecord *items = records->items;
    qsort(items, records->count, sizeof *items, compare_records);
    size_t last = 0;
    for (size_t i = 1; i < records->count; i++) {
        if (items[i].year == items[last].year && items[i].length == items[last].length) {
            items[last].count += items[i].count;
        } else {
            items[++last] = items[i];
        }
    }
    records->count = last + 1;
}

size_t length_records_in_year(const LengthRecords *records, size_t first)
{
    size_t end = first;
    while (end < records->count && records->items[end].year == records->items[first].year) {
        end++;
    }
    return end - first;
}

double length_records_least(const LengthRecords *records, LengthRange range)
{
    double least = INFINITY;
    for (const LengthRecord *item = records->items; item < records->items + records->count;
         item++) {
        least = is_within(item, range) ? fmin(least, item->length) : least;
    }
    return least;
}

static bool fail_for_too_few(const LengthRecords *records, int year, size_t count, Error *error)
{
    return FAIL_INPUT(
        error,
        "%s: has too few length classes with fish%s%s: %zu, where a fit needs %d; use "
        "narrower classes, or more data",
        records->path, year != 0 ? " in " : "", year != 0 ? years_text(year, year).text : "", count,
        MIN_LENGTH_CLASSES);
}

/* The mean of the steps within a year that are about as long as the median one. */
static bool find_width(LengthRecords *records, Arena *arena, Error *error)
{
    double *steps = arena_array(arena, records->count, sizeof *steps, error);
    if (steps == NULL) {
        return false;
    }
    size_t count = 0;
    for (const LengthRecord *item = records->items + 1; item < records->items + records->count;
         item++) {
        steps[count] = item->length - item[-1].length;
        count += item->year == item[-1].year ? 1 : 0;
    }
    if (count == 0) {
        return fail_for_too_few(records, 0, 1, error);
    }
    gsl_sort(steps, 1, count);
    const double usual = steps[(count - 1) / 2];
    double excess = 0;
    double n_alike = 0;
    for (size_t i = 0; i < count; i++) {
        const bool is_alike = fabs(steps[i] / usual - 1) <= ROUNDING;
        excess += is_alike ? steps[i] - usual : 0;
        n_alike += is_alike ? 1 : 0;
    }
    records->width = usual + excess / n_alike;
    return true;
}

static bool check_year_is_even(const LengthRecords *records, const LengthRecord *items,
                               size_t count, double origin, Error *error)
{
    double peak = 0;
    for (size_t i = 0; i < count; i++) {
        peak = fmax(peak, items[i].count);
    }
    for (const LengthRecord *item = items; item < items + count; item++) {
        const double before = item > items ? item[-1].length : origin;
        const double steps = (item->length - before) / records->width;
        const bool skips = item > items && steps > 1.5 && peak > 0 &&
                           fmin(item->count, item[-1].count) >= WELL_FILLED * peak;
        if (skips || fabs(steps - round(steps)) > ROUNDING || (item > items && steps < 0.5)) {
            return FAIL_AT(
                error, ((Place){records->path, item->line}),
                "the length classes are uneven: most are %g wide, but %g follows %g; "
                "give every class one width%s, or regroup them with class_width in [lengths]",
                records->width, item->length, before, skips ? " and a row" : "");
        }
    }
    return true;
}

static bool check_even(const LengthRecords *records, Error *error)
{
    const double origin = length_records_least(records, EVERYTHING);
    bool ok = true;
    for (size_t first = 0, count = 0; ok && first < records->count; first += count) {
        count = length_records_in_year(records, first);
        ok = check_year_is_even(records, records->items + first, count, origin, error);
    }
    return ok;
}

/* Puts each length at the lower bound of a class of this width, counted from the smallest. */
static bool regroup(LengthRecords *records, double width, double shift, Error *error)
{
    const double origin = length_records_least(records, EVERYTHING);
    for (LengthRecord *item = records->items; item < records->items + records->count; item++) {
        const double place =
            floor((item->length - origin) / width + 2 * ROUNDING * fmin(records->width / width, 1));
        if (place >= MAX_LENGTH_CLASSES) {
            return FAIL_AT(
                error, ((Place){records->path, item->line}),
                "%g is more than the limit of %d classes of %g above the smallest length; "
                "correct it, or regroup the lengths with class_width in [lengths]",
                item->length, MAX_LENGTH_CLASSES, width);
        }
        item->length = origin + place * width - shift;
    }
    records->width = width;
    merge_records(records);
    return true;
}

bool length_records_read(const char *path, const LengthChoices *choices, Arena *arena,
                         LengthRecords *records, Error *error)
{
    if (!read_rows(path, choices->stock, arena, records, error)) {
        return false;
    }
    const size_t n_rows = records->count;
    merge_records(records);
    records->n_merged = n_rows - records->count;
    if (!find_width(records, arena, error)) {
        return false;
    }
    const double shift = choices->mark == LENGTH_IS_MIDPOINT ? records->width / 2 : 0;
    if (choices->class_width == 0) {
        return check_even(records, error) && regroup(records, records->width, shift, error);
    }
    const double joined = choices->class_width / records->width;
    if (joined < 10 && (joined < 0.5 || fabs(joined - round(joined)) > ROUNDING)) {
        return FAIL_INPUT(error,
                          "%s: most of its classes are %g wide, so class_width cannot be %g; use a "
                          "multiple of %g",
                          path, records->width, choices->class_width, records->width);
    }
    return regroup(records, choices->class_width, shift, error) && check_even(records, error);
}

/* Adds one year to the classes from `origin`, in which NaN stands for no row. */
static void add_year(const LengthRecord *items, size_t count, LengthRange range, double origin,
                     double width, double *sums)
{
    double total = 0;
    for (const LengthRecord *item = items; item < items + count; item++) {
        total += is_within(item, range) ? item->count : 0;
    }
    for (const LengthRecord *item = items; total > 0 && item < items + count; item++) {
        if (is_within(item, range)) {
            double *sum = &sums[lround((item->length - origin) / width)];
            *sum = fmax(*sum, 0) + item->count / sqrt(total);
        }
    }
}

bool length_records_pool(const LengthRecords *records, LengthRange range, bool fills_gaps,
                         Arena *arena, Frequencies *pooled, Error *error)
{
    const double origin = length_records_least(records, EVERYTHING);
    double sums[MAX_LENGTH_CLASSES];
    for (size_t i = 0; i < MAX_LENGTH_CLASSES; i++) {
        sums[i] = fills_gaps ? 0 : NAN;
    }
    for (size_t first = 0, count = 0; first < records->count; first += count) {
        count = length_records_in_year(records, first);
        add_year(records->items + first, count, range, origin, records->width, sums);
    }
    double total = 0;
    size_t n_filled = 0;
    for (size_t i = 0; i < MAX_LENGTH_CLASSES; i++) {
        total += fmax(sums[i], 0);
        n_filled += sums[i] > 0 ? 1 : 0;
    }
    if (n_filled < MIN_LENGTH_CLASSES) {
        return fail_for_too_few(records, range.year, n_filled, error);
    }
    double *room = arena_array(arena, 2, sizeof sums, error);
    if (room == NULL) {
        return false;
    }
    *pooled = (Frequencies){room, room + MAX_LENGTH_CLASSES, 0};
    for (size_t i = 0, n_seen = 0; n_seen < n_filled; i++) {
        n_seen += sums[i] > 0 ? 1 : 0;
        if (n_seen > 0 && !isnan(sums[i])) {
            pooled->lengths[pooled->count] = origin + (double)i * records->width;
            pooled->shares[pooled->count++] = sums[i] / total;
        }
    }
    return true;
}
