#include "analysis/record.h"

#include "base/words.h"
#include "results/corrections.h"
#include "results/messages.h"
#include "results/warnings.h"

#include <string.h>

#define LEVELS_OF(column)                                                                          \
    " (SELECT ifnull(group_concat(" column ", '; '), '') FROM (SELECT DISTINCT " column            \
    " FROM priors p WHERE p.prior = m.prior AND p.model = m.model LIMIT 12))"

Rows record_select(Document *document, Database *database, const char *sql)
{
    Rows rows;
    const bool ok = !document->failed &&
                    database_select(database, &document->arena, &rows, document->error, "%s", sql);
    return document_check(document, ok) ? rows : (Rows){0};
}

Rows record_select_text(Document *document, Database *database, Text *sql)
{
    const Rows rows = document_check(document, text_check(sql, document->error))
                          ? record_select(document, database, sql->data)
                          : (Rows){0};
    text_free(sql);
    return rows;
}

const char *record_setting(Document *document, Database *database, const char *section,
                           const char *key)
{
    const char *value = database_setting(database, section, key, &document->arena, document->error);
    return document_check(document, value != NULL) ? value : "";
}

double record_number(Document *document, Database *database, const char *section, const char *key,
                     double fallback)
{
    double number = 0;
    return number_parse(record_setting(document, database, section, key), &number) ? number
                                                                                   : fallback;
}

void record_tabulate(Document *document, Database *database, const char *const *headings,
                     const char *sql, const char *name, const char *title, const char *caption)
{
    const Rows rows = record_select(document, database, sql);
    Sheet sheet = {0};
    sheet_texts(&sheet, headings);
    sheet_end_row(&sheet);
    for (size_t i = 0; i < rows.n_rows * rows.n_columns; i++) {
        sheet_text(&sheet, rows.cells[i].text != NULL ? rows.cells[i].text
                                                      : number_text(rows.cells[i].number).text);
    }
    document_table(document, &sheet, name, title, caption);
}

/* Each line as a paragraph, after `opening`. Frees the lines. */
static void write_lines(Document *document, Style style, const char *opening, Text *lines)
{
    (void)document_check(document, text_check(lines, document->error));
    for (const char *line = text_string(lines); *line != '\0'; line += strcspn(line, "\n") + 1) {
        document_paragraph(document, style, "%s%.*s.", opening, (int)strcspn(line, "\n"), line);
    }
    text_free(lines);
}

static bool count_warnings(Document *document, Database *database, WarningCounts *counts)
{
    return document_check(document,
                          warnings_count(database, &document->arena, counts, document->error));
}

void record_warn(Document *document, Database *database)
{
    WarningCounts counts;
    Corrections corrections;
    Text lines = {0};
    if (count_warnings(document, database, &counts) &&
        document_check(document, corrections_find(database, &corrections, document->error))) {
        warnings_write_lines(&counts, ABOUT_TRUTH, &lines);
        corrections_write(corrections, &lines);
    }
    write_lines(document, STYLE_WARNING, "Warning: ", &lines);
}

void record_warn_if_incomplete(Document *document, const Extent *extent, size_t n_methods,
                               size_t n_stored)
{
    const size_t planned = extent->n_scenarios * extent->n_replicates * n_methods;
    if (n_stored < planned) {
        document_paragraph(document, STYLE_WARNING,
                           "This run is incomplete: it holds %s of the study's %s fits%s. All that "
                           "follows rests on those "
                           "alone, so averages over scenarios favour the ones that were run.",
                           number_count(n_stored).text, number_count(planned).text,
                           extent->shard.count > 1 ? ", being one shard of it" : "");
    }
}

void record_write_warnings(Document *document, Database *database)
{
    WarningCounts counts;
    if (!count_warnings(document, database, &counts) || counts.met == 0) {
        return;
    }
    Sheet sheet = {0};
    Text lines = {0};
    warnings_tabulate(&counts, &sheet);
    warnings_write_lines(&counts, ABOUT_ENGINE, &lines);
    document_heading(document, "Warnings");
    write_lines(document, STYLE_PLAIN, "", &lines);
    document_table(
        document, &sheet, "warnings", "How many met each warning",
        "A fit with a warning is still scored if its status is ok, and a projection counts once "
        "in however many cycles it met one. The view warnings has them all.");
}

void record_write_design(Document *document, Database *database)
{
    if (database->parts.has_messages &&
        record_select(document, database, "SELECT 1 FROM program_messages LIMIT 1").n_rows > 0) {
        document_heading(document, "What your programs said");
        Text sql = {0};
        messages_write_sql(database, &sql);
        (void)document_check(document, text_check(&sql, document->error));
        record_tabulate(document, database,
                        WORD_LIST(result_names(database->parts)->source, "count", "message"),
                        text_string(&sql), "messages", "The commonest messages",
                        "The view messages has them all.");
        text_free(&sql);
    }
    document_heading(document, "How the results were made");
    document_fold_rest(document);
    record_tabulate(
        document, database, WORD_LIST("method", "engine", "shape", "r", "steepness"),
        "SELECT method, (SELECT value FROM settings WHERE section = 'model.' || model AND key "
        "= 'engine')," LEVELS_OF("shape") "," LEVELS_OF("r") "," LEVELS_OF(
            "h") " FROM methods m ORDER BY method_id",
        "methods", "The methods",
        "Shape 1 is the Schaefer model. A prior may differ between scenarios; up to 12 are "
        "listed.");
    record_tabulate(document, database, WORD_LIST("section", "key", "value"),
                    "SELECT * FROM settings", "settings", "Every setting", "Defaults included.");
    record_tabulate(
        document, database, WORD_LIST("first_started", "version", "cpu_path", "runs"),
        "SELECT min(started), version, cpu_path, count(*) FROM runs GROUP BY 2, 3 ORDER BY 1",
        "runs", "The runs", "Shards and resumed runs count separately.");
}
