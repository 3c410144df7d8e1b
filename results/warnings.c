#include "results/warnings.h"

#include "base/words.h"
#include "results/schema.h"

enum { NAME, RESULTS };

static size_t count_results(const WarningCounts *counts, size_t source)
{
    return (size_t)rows_at(&counts->sources, source)[RESULTS].number;
}

static bool count_set(void *context, const Datum *row, size_t n_columns, Error *error)
{
    (void)n_columns;
    (void)error;
    WarningCounts *counts = context;
    const bool is_sound = row[0].number >= 1 && row[0].number <= (double)counts->sources.n_rows &&
                          row[1].number > 0 && row[1].number < 0x1p53;
    for (Warning warning = 0; is_sound && warning < WARNING_COUNT; warning++) {
        if (warnings_have((Warnings)row[1].number, warning)) {
            counts->counts[(size_t)row[0].number - 1][warning]++;
            counts->met |= warnings_of(warning);
        }
    }
    return true;
}

bool warnings_count(Database *database, Arena *arena, WarningCounts *counts, Error *error)
{
    *counts = (WarningCounts){.names = result_names(database->parts)};
    if (!schema_has(database, TABLE_WARNINGS)) {
        return true;
    }
    const char *source = counts->names->source;
    const char *total =
        database->parts.gives_advice ? "fits f WHERE f.method_id = methods.method_id" : "truths";
    if (!database_select(
            database, arena, &counts->sources, error,
            "SELECT ifnull(%s, '') || '', (SELECT count(*) FROM %s) FROM %ss ORDER BY %s_id",
            source, total, source, source)) {
        return false;
    }
    counts->counts = arena_array(arena, counts->sources.n_rows, sizeof *counts->counts, error);
    return counts->counts != NULL &&
           database_each(database, "SELECT source_id, bits FROM warning_sets", count_set, counts,
                         error);
}

void warnings_tabulate(const WarningCounts *counts, Sheet *sheet)
{
    sheet_texts(sheet, WORD_LIST(counts->names->source, counts->names->results));
    for (Warning warning = 0; warning < WARNING_COUNT; warning++) {
        if (warnings_have(counts->met, warning)) {
            sheet_text(sheet, WARNING_TEXTS[warning].name);
        }
    }
    sheet_end_row(sheet);
    for (size_t i = 0; counts->met != 0 && i < counts->sources.n_rows; i++) {
        sheet_text(sheet, rows_at(&counts->sources, i)[NAME].text);
        sheet_count(sheet, count_results(counts, i));
        for (Warning warning = 0; warning < WARNING_COUNT; warning++) {
            if (warnings_have(counts->met, warning)) {
                sheet_count(sheet, counts->counts[i][warning]);
            }
        }
    }
}

void warnings_write_lines(const WarningCounts *counts, WarningTopic first, Text *lines)
{
    for (Warning warning = 0; warning < WARNING_COUNT; warning++) {
        const WarningText *text = &WARNING_TEXTS[warning];
        size_t total = 0;
        size_t most = 0;
        size_t results = 0;
        for (size_t i = 0; i < counts->sources.n_rows; i++) {
            total += counts->counts[i][warning];
            results += count_results(counts, i);
            most = counts->counts[i][warning] > counts->counts[most][warning] ? i : most;
        }
        if (total > 0 && text->topic >= first) {
            const bool is_even = (total == results || total == counts->counts[most][warning] *
                                                                   counts->sources.n_rows) &&
                                 counts->sources.n_rows > 1;
            text_printf(lines, "%s in %s of %s %s%s%s: %s\n", text->name, number_count(total).text,
                        number_count(results).text, counts->names->results,
                        is_even                                  ? ""
                        : total == counts->counts[most][warning] ? ", all by "
                                                                 : ", most often by ",
                        is_even ? "" : rows_at(&counts->sources, most)[NAME].text, text->meaning);
        }
    }
}
