#include "results/overview.h"

#include "base/words.h"
#include "results/loop/summary.h"
#include "results/messages.h"

#include <math.h>
#include <stdio.h>

enum { HISTORY, METHOD, MSY, DEPLETION, FAILED };

static const QuantityList SHOWN = {{QUANTITY_MSY, QUANTITY_DEPLETION}, 2};

static void write_table(const Rows *cells, size_t n_methods, size_t column, Text *out)
{
    Sheet sheet = {0};
    sheet_text(&sheet, column == MSY ? "MSY" : "Depletion");
    for (size_t row = 0; row < cells->n_rows; row += n_methods) {
        sheet_text(&sheet, rows_at(cells, row)[HISTORY].text);
    }
    sheet_end_row(&sheet);
    for (size_t method = 0; method < n_methods; method++) {
        sheet_text(&sheet, rows_at(cells, method)[METHOD].text);
        for (size_t first = 0; first < cells->n_rows; first += n_methods) {
            const double mare = rows_at(cells, first + method)[column].number;
            bool is_lowest = n_methods > 1;
            for (size_t other = first; other < first + n_methods; other++) {
                is_lowest = is_lowest && !(rows_at(cells, other)[column].number < mare);
            }
            char shown[64] = "NA";
            if (!isnan(mare)) {
                (void)snprintf(shown, sizeof shown, "%s%.3f", is_lowest ? "*" : "", mare);
            }
            sheet_number_as(&sheet, mare, shown);
        }
        sheet_end_row(&sheet);
    }
    text_add(out, "\n");
    sheet_write_aligned(&sheet, out);
    sheet_free(&sheet);
}

bool overview_weighted(Database *database, const QuantityList *quantities, PointEstimate point,
                       Sheet *sheet, Error *error)
{
    enum { LABELS = 3, MARE = LABELS, VARIANCE, BIAS, COVERAGE };
    Arena arena = {0};
    Rows rows = {0};
    Text names = {0};
    views_write_each(quantities, ", '@'", &names);
    bool ok = text_check(&names, error) &&
              database_select(database, &arena, &rows, error, "SELECT 1 FROM weights LIMIT 1");
    /* The views of an older file score only means. */
    if (ok && rows.n_rows > 0 && (point == POINT_MEAN || database->format >= 3)) {
        ok = database_select(
            database, &arena, &rows, error,
            "SELECT quantity, catch_history || '', method || '', %s, coverage FROM weighted_mare"
            " WHERE quantity IN (''%s) ORDER BY quantity DESC, catch_history, 4",
            point == POINT_MEAN ? "mare, mare_variance, bias"
                                : "mare_of_median, NULL, bias_of_median",
            names.data);
    }
    text_free(&names);
    sheet_texts(sheet, (const char *const[]){"quantity", "catch_history", "method", "mare",
                                             "mare_se", "bias", "coverage", NULL});
    sheet_end_row(sheet);
    for (size_t i = 0; ok && i < rows.n_rows; i++) {
        const Datum *row = rows_at(&rows, i);
        for (size_t column = 0; column <= COVERAGE; column++) {
            if (column < LABELS) {
                sheet_text(sheet, row[column].text != NULL ? row[column].text : "");
            } else {
                sheet_decimal(
                    sheet, column == VARIANCE ? sqrt(row[column].number) : row[column].number, 3);
            }
        }
        sheet_end_row(sheet);
    }
    arena_free(&arena);
    return ok && text_check(&sheet->strings, error);
}

static bool write_weighted(Database *database, Text *out, Error *error)
{
    Sheet sheet = {0};
    const bool ok = overview_weighted(database, &SHOWN, POINT_MEAN, &sheet, error);
    if (ok && sheet_rows(&sheet) > 1) {
        text_add(out, "\nWith the scenarios weighted by the joint sample, best first\n\n");
        sheet_write_aligned(&sheet, out);
    }
    sheet_free(&sheet);
    return ok;
}

/* The `mare` view would work out every measure of every quantity. */
static bool read_cells(Database *database, Arena *arena, Rows *cells, Error *error)
{
    Text sql = {0};
    text_add(&sql, "SELECT catch_history || '', method");
    views_write_each(&SHOWN, ", sum(ok * @_mare) / sum(ok * (@_mare NOT NULL))", &sql);
    text_add(&sql, ", sum(fits - ok) FROM (" SQL_SUMS_SELECT);
    views_write_each(&SHOWN, ", " SQL_MARE " AS @_mare", &sql);
    text_add(&sql,
             SQL_SUMS_FROM ") JOIN scenarios USING (scenario) JOIN methods USING (method_id)"
                           " GROUP BY catch_history, method_id ORDER BY min(scenario), method_id");
    const bool ok =
        text_check(&sql, error) && database_select(database, arena, cells, error, "%s", sql.data);
    text_free(&sql);
    return ok;
}

/* A second pass over the fits, which is spared if none failed. */
static bool read_failures(Database *database, const Rows *cells, Arena *arena, Rows *failures,
                          Error *error)
{
    double count = 0;
    for (size_t i = 0; i < cells->n_rows; i++) {
        count += rows_at(cells, i)[FAILED].number;
    }
    return count == 0 ||
           database_select(
               database, arena, failures, error,
               "SELECT status, count(*) FROM fits WHERE status <> 'ok' GROUP BY status");
}

static bool write_errors(Database *database, Text *out, Error *error)
{
    Arena arena = {0};
    Rows cells;
    Rows failures = {0};
    const bool ok = read_cells(database, &arena, &cells, error) &&
                    read_failures(database, &cells, &arena, &failures, error);
    size_t n_methods = 0;
    while (ok && n_methods < cells.n_rows &&
           word_is(rows_at(&cells, n_methods)[HISTORY].text, cells.cells[HISTORY].text)) {
        n_methods++;
    }
    if (n_methods > 0 && cells.n_rows % n_methods == 0) {
        text_add(out, "Mean absolute relative error (MARE) by catch history; * marks the lowest\n");
        write_table(&cells, n_methods, MSY, out);
        write_table(&cells, n_methods, DEPLETION, out);
        text_add(out, failures.n_rows == 0 ? "\nNo fit failed.\n" : "\nLeft out as failed:\n");
    }
    for (size_t i = 0; ok && i < failures.n_rows; i++) {
        text_printf(out, "  %s with status %s\n",
                    number_count((size_t)rows_at(&failures, i)[1].number).text,
                    rows_at(&failures, i)[0].text);
    }
    arena_free(&arena);
    return ok && write_weighted(database, out, error) && text_check(out, error);
}

bool overview_write(Database *database, const WarningCounts *warnings, Text *out, Error *error)
{
    if (!(database->parts.is_loop ? loop_summary_write : write_errors)(database, out, error)) {
        return false;
    }
    if (warnings->met != 0) {
        Sheet sheet = {0};
        warnings_tabulate(warnings, &sheet);
        text_add(out, "\nHow many met each warning; the view \"warnings\" has them all\n\n");
        sheet_write_aligned(&sheet, out);
        sheet_free(&sheet);
    }
    return messages_write_summary(database, out, error);
}
