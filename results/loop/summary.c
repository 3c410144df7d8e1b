#include "results/loop/summary.h"

#include "base/words.h"
#include "results/schema.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

const Score LEADING_SCORES[] = {SCORE_GREEN,    SCORE_PROB1,     SCORE_PROB2,       SCORE_PROB3,
                                SCORE_CATCH,    SCORE_CATCH_MSY, SCORE_VARIABILITY, SCORE_CLOSURES,
                                SCORE_FAILURES, SCORE_COUNT};

/* SCORE_COUNT if there is none. */
static Score score_named(const char *name)
{
    Score score = 0;
    while (score < SCORE_COUNT && !word_is(SCORE_TEXTS[score].name, name)) {
        score++;
    }
    return score;
}

static bool is_ratio(Score score)
{
    return score == SCORE_B_BMSY || score == SCORE_F_FMSY || score == SCORE_DEPLETION ||
           score == SCORE_CATCH_MSY;
}

static NumberText show(Score score, double value, int digits, const char *percent)
{
    NumberText shown = number_rounded(value, digits);
    if (score != SCORE_CATCH && !isnan(value)) {
        (void)snprintf(shown.text, sizeof shown.text, "%.*f%s", is_ratio(score) ? 5 - digits : 1,
                       is_ratio(score) ? value : 100 * value, is_ratio(score) ? "" : percent);
    }
    return shown;
}

NumberText score_show(Score score, double value)
{
    return show(score, value, 3, "%");
}

NumberText score_show_error(Score score, double se)
{
    return show(score, se, 2, "");
}

static size_t find_row(const Rows *rows, const char *name)
{
    size_t row = 0;
    while (row < rows->n_rows && strcmp(rows_at(rows, row)[0].text, name) != 0) {
        row++;
    }
    return row;
}

static bool take_cell(void *context, const Datum *row, size_t n_columns, Error *error)
{
    (void)n_columns;
    (void)error;
    const LoopSummary *summary = context;
    const size_t procedure = find_row(&summary->procedures, row[0].text);
    const size_t period = find_row(&summary->periods, row[1].text);
    const Score score = score_named(row[2].text);
    if (procedure < summary->procedures.n_rows && period < summary->periods.n_rows &&
        score < SCORE_COUNT) {
        loop_summary_at(summary, procedure, period)[score] =
            (Measured){row[3].number, row[4].number};
    }
    return true;
}

bool loop_summary_read(Database *database, Arena *arena, LoopSummary *summary, Error *error)
{
    if (!database_select(
            database, arena, &summary->procedures, error,
            "SELECT ifnull(procedure, '') || '', ifnull(rule, '') || '', ifnull(method, '') || ''"
            " FROM procedures ORDER BY procedure_id") ||
        !database_select(
            database, arena, &summary->periods, error,
            "SELECT ifnull(period, '') || '', min(first_year), max(last_year) FROM periods"
            " GROUP BY period ORDER BY min(period_id)")) {
        return false;
    }
    const size_t count = summary->procedures.n_rows * summary->periods.n_rows;
    if (count == 0) {
        return FAIL_INPUT(error,
                          "%s: its table of procedures or of periods is damaged; run the "
                          "study into a new file",
                          database->path);
    }
    summary->cells = arena_array(arena, count, sizeof *summary->cells, error);
    for (size_t i = 0; summary->cells != NULL && i < count * SCORE_COUNT; i++) {
        summary->cells[i / SCORE_COUNT][i % SCORE_COUNT] = (Measured){NAN, NAN};
    }
    return summary->cells != NULL &&
           database_each(database,
                         "SELECT ifnull(procedure, '') || '', ifnull(period, '') || '', score, "
                         "value, se FROM overall",
                         take_cell, summary, error);
}

static void write_table(const LoopSummary *summary, Text *out)
{
    Sheet sheet = {0};
    sheet_text(&sheet, "Procedure");
    for (const Score *score = LEADING_SCORES; *score < SCORE_COUNT; score++) {
        sheet_text(&sheet, SCORE_TEXTS[*score].label);
    }
    sheet_end_row(&sheet);
    for (size_t i = 0; i < summary->procedures.n_rows; i++) {
        sheet_text(&sheet, loop_summary_procedure(summary, i));
        for (const Score *score = LEADING_SCORES; *score < SCORE_COUNT; score++) {
            const double value = loop_summary_at(summary, i, 0)[*score].value;
            sheet_number_as(&sheet, value, score_show(*score, value).text);
        }
        sheet_end_row(&sheet);
    }
    sheet_write_aligned(&sheet, out);
    sheet_free(&sheet);
}

bool loop_summary_write_indices(Database *database, Text *lines, Error *error)
{
    enum { INDEX, PROCEDURE, IS_ALWAYS };
    Arena arena = {0};
    Rows rows = {0};
    const bool ok =
        !schema_has(database, TABLE_FOLLOWED_INDICES) ||
        database_select(
            database, &arena, &rows, error,
            "SELECT name || '', ifnull(procedure, '') || '', count(*) = (SELECT count(*) FROM "
            "scenarios)"
            " FROM followed_indices JOIN procedures USING (procedure_id) WHERE name <> ''"
            " GROUP BY procedure_id, name");
    for (size_t i = 0; ok && i < rows.n_rows; i++) {
        const Datum *row = rows_at(&rows, i);
        text_printf(lines, "%s follows the index %s%s.\n", row[PROCEDURE].text, row[INDEX].text,
                    row[IS_ALWAYS].number == 1 ? "" : " in some scenarios");
    }
    arena_free(&arena);
    return ok && text_check(lines, error);
}

bool loop_summary_write(Database *database, Text *out, Error *error)
{
    Arena arena = {0};
    LoopSummary summary;
    bool ok = loop_summary_read(database, &arena, &summary, error);
    if (ok) {
        text_printf(
            out,
            "Performance from %.0f to %.0f, over all scenarios; the report defines each column\n\n",
            summary.periods.cells[1].number, summary.periods.cells[2].number);
        write_table(&summary, out);
    }
    Text indices = {0};
    ok = ok && loop_summary_write_indices(database, &indices, error);
    text_printf(out, "%s%s", indices.length > 0 ? "\n" : "", text_string(&indices));
    text_free(&indices);
    arena_free(&arena);
    return ok && text_check(out, error);
}
