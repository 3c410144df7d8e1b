#include "results/draws.h"

#include <stdlib.h>

/* As a JSON array. Nine digits give back any float, and most of these need fewer. */
static void write_numbers(const float *numbers, size_t count, Text *out)
{
    text_clear(out);
    text_add(out, "[");
    for (size_t i = 0; i < count; i++) {
        const double steps = round(1e4 * numbers[i]);
        text_printf(out, (float)(steps / 1e4) == numbers[i] ? "%s%.4f" : "%s%.9g", i > 0 ? "," : "",
                    (double)numbers[i]);
    }
    text_add(out, "]");
}

bool draws_store(Store *store, size_t model, const StockDraws *draws, Warnings warnings,
                 Error *error)
{
    Text errors = {0};
    Text deviations = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < draws->count; i++) {
        const StockDraw *draw = &draws->items[i];
        write_numbers(draw->errors, draws->n_errors, &errors);
        write_numbers(draw->deviations, draws->n_deviations, &deviations);
        const Datum row[] = {NUMBER(model),
                             NUMBER(i + 1),
                             NUMBER(draw->log_r0),
                             NUMBER(draw->steepness),
                             NUMBER(draw->mortality_scale),
                             NUMBER(draw->recruitment_sd),
                             NUMBER(draw->initial_f),
                             NUMBER(draw->depletion),
                             NUMBER(draw->autocorrelation),
                             TEXT(errors.data),
                             TEXT(deviations.data),
                             NUMBER(warnings)};
        ok = text_check(&errors, error) && text_check(&deviations, error) &&
             store_row(store, TABLE_CONDITIONED_DRAWS, row, COUNT_OF(row), error);
    }
    text_free(&errors);
    text_free(&deviations);
    return ok;
}

/* Fills up to `room` numbers, and returns how many there are. */
static size_t read_numbers(const char *text, float *numbers, size_t room)
{
    size_t count = 0;
    for (char *end = NULL; text != NULL && (*text == '[' || *text == ','); text = end) {
        const float number = (float)strtod(text + 1, &end);
        if (end == text + 1 || !isfinite(number)) {
            break;
        }
        if (count < room) {
            numbers[count] = number;
        }
        count++;
    }
    return count;
}

enum { NUMBERS = 7, ERRORS = NUMBERS, DEVIATIONS, BITS };

static bool read_draw(const Datum *row, const StockDraws *draws, StockDraw *draw)
{
    *draw = (StockDraw){row[0].number, row[1].number, row[2].number, row[3].number,   row[4].number,
                        row[5].number, row[6].number, draw->errors,  draw->deviations};
    bool is_whole =
        read_numbers(row[ERRORS].text, draw->errors, draws->n_errors) == draws->n_errors &&
        read_numbers(row[DEVIATIONS].text, draw->deviations, draws->n_deviations) ==
            draws->n_deviations;
    for (size_t i = 0; i < NUMBERS; i++) {
        is_whole = is_whole && isfinite(row[i].number);
    }
    return is_whole;
}

bool draws_read(Database *database, size_t model, Arena *arena, StockDraws *draws,
                Warnings *warnings, Error *error)
{
    Arena scratch = {0};
    Rows rows = {0};
    *draws = (StockDraws){0};
    bool ok = database_select(
        database, &scratch, &rows, error,
        "SELECT log_r0, steepness, mortality_scale, recruitment_sd, initial_f, "
        "depletion, autocorrelation, errors, deviations, max(warning_bits + 0, 0) FROM "
        "conditioned_draws WHERE operating_model = %zu AND warning_bits NOT NULL ORDER BY draw",
        model);
    if (ok && rows.n_rows > 0) {
        *draws = (StockDraws){NULL, rows.n_rows, read_numbers(rows.cells[ERRORS].text, NULL, 0),
                              read_numbers(rows.cells[DEVIATIONS].text, NULL, 0)};
        *warnings = (Warnings)rows.cells[BITS].number;
        ok = stock_draws_allocate(draws, arena, error);
    }
    for (size_t i = 0; i < draws->count; i++) {
        draws->count =
            ok && read_draw(rows_at(&rows, i), draws, &draws->items[i]) ? draws->count : 0;
    }
    arena_free(&scratch);
    return ok;
}

bool draws_are_stored(Database *database, bool *are_stored, Error *error)
{
    Arena arena = {0};
    Rows rows = {0};
    const bool ok = !schema_has(database, TABLE_CONDITIONED_DRAWS) ||
                    database_select(database, &arena, &rows, error,
                                    "SELECT 1 FROM main.conditioned_draws LIMIT 1");
    *are_stored = rows.n_rows > 0;
    arena_free(&arena);
    return ok;
}
