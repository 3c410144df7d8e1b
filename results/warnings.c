#include "results/warnings.h"

#include "base/words.h"
#include "results/loop/projections.h"
#include "results/views.h"

void warnings_write_view(const char *const *factors, size_t n_factors, bool is_loop, Text *sql)
{
    text_add(sql,
             "CREATE TABLE warning_names (bit INTEGER PRIMARY KEY, warning TEXT, meaning TEXT);\n");
    for (Warning warning = 0; warning < WARNING_COUNT; warning++) {
        text_printf(sql, "INSERT INTO warning_names VALUES (%u, '%s', ", warning,
                    WARNING_TEXTS[warning].name);
        text_add_quoted(sql, WARNING_TEXTS[warning].meaning, '\'');
        text_add(sql, ");\n");
    }
    const char *names = is_loop ? "procedure, method" : "method";
    text_add(sql, "CREATE VIEW warnings AS SELECT ");
    views_write_factors(factors, n_factors, sql);
    text_printf(
        sql,
        "%s, replicate, warning, scenario\n"
        "FROM (SELECT scenario, %s, replicate, warning FROM warning_sets JOIN %s = source_id\n"
        " CROSS JOIN warning_names WHERE bits >> bit & 1) JOIN scenarios USING (scenario);\n",
        names, names, is_loop ? "procedures ON procedure_id" : "methods ON method_id");
}

bool warnings_store(Store *store, Replicate *const *replicates, size_t count, size_t n_methods,
                    Error *error)
{
    enum { COLUMNS = 4 };
    const Projections *loop = replicates[0]->projections;
    const size_t n_sources = loop != NULL ? loop->shape.n_procedures : n_methods;
    Queue queue;
    queue_begin(&queue, store, TABLE_WARNINGS, COLUMNS);
    bool ok = true;
    for (size_t i = 0; ok && i < count * n_sources; i++) {
        const Replicate *replicate = replicates[i / n_sources];
        const size_t source = i % n_sources;
        const Warnings met =
            replicate->warnings | (loop != NULL ? replicate->projections->of[source].warnings
                                                : replicate->fits[source].warnings);
        const Datum row[COLUMNS] = {NUMBER(replicate->scenario + 1),
                                    NUMBER(replicate->replicate + 1), NUMBER(source + 1),
                                    NUMBER(met)};
        ok = met == 0 || queue_add(&queue, row, error);
    }
    return ok && queue_flush(&queue, error);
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
    *counts = (WarningCounts){.is_loop = database->parts.is_loop};
    if (!schema_has(database, TABLE_WARNINGS)) {
        return true;
    }
    const char *source = counts->is_loop ? "procedure" : "method";
    Rows replicates;
    if (!database_select(database, arena, &counts->sources, error,
                         "SELECT ifnull(%s, '') || '' FROM %ss ORDER BY %s_id", source, source,
                         source) ||
        !database_select(database, arena, &replicates, error, "SELECT count(*) FROM truths")) {
        return false;
    }
    counts->each = (size_t)replicates.cells[0].number;
    counts->counts = arena_array(arena, counts->sources.n_rows, sizeof *counts->counts, error);
    return counts->counts != NULL &&
           database_each(database, "SELECT source_id, bits FROM warning_sets", count_set, counts,
                         error);
}

static const char *unit_of(const WarningCounts *counts)
{
    return counts->is_loop ? "projections" : "fits";
}

void warnings_tabulate(const WarningCounts *counts, Sheet *sheet)
{
    sheet_texts(sheet, WORD_LIST(counts->is_loop ? "procedure" : "method", unit_of(counts)));
    for (Warning warning = 0; warning < WARNING_COUNT; warning++) {
        if (warnings_have(counts->met, warning)) {
            sheet_text(sheet, WARNING_TEXTS[warning].name);
        }
    }
    sheet_end_row(sheet);
    for (size_t i = 0; counts->met != 0 && i < counts->sources.n_rows; i++) {
        sheet_text(sheet, counts->sources.cells[i].text);
        sheet_count(sheet, counts->each);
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
        for (size_t i = 0; i < counts->sources.n_rows; i++) {
            total += counts->counts[i][warning];
            most = counts->counts[i][warning] > counts->counts[most][warning] ? i : most;
        }
        if (total > 0 && text->topic >= first) {
            const bool is_even = total == counts->counts[most][warning] * counts->sources.n_rows &&
                                 counts->sources.n_rows > 1;
            text_printf(lines, "%s in %s of %s %s%s%s: %s\n", text->name, number_count(total).text,
                        number_count(counts->each * counts->sources.n_rows).text, unit_of(counts),
                        is_even                                  ? ""
                        : total == counts->counts[most][warning] ? ", all by "
                                                                 : ", most often by ",
                        is_even ? "" : counts->sources.cells[most].text, text->meaning);
        }
    }
}
