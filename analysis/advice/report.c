#include "analysis/advice/report.h"

#include "analysis/advice/sections.h"
#include "results/schema.h"

static bool load_fits(Advice *advice)
{
    enum { METHOD, QUANTITY, MEAN, SD, LOWER };
    Document *document = &advice->document;
    Database *database = advice->outcomes.database;
    const size_t count = advice->outcomes.n_methods;
    const Rows heads = record_select(document, database,
                                     "SELECT ifnull(status, '') || '', ifnull(lines, '') || '' "
                                     "FROM candidates ORDER BY method_id");
    const Rows rows = record_select(
        document, database,
        document_format(document,
                        "SELECT method_id, quantity_id, mean, sd, lower, median, upper FROM "
                        "real_fits JOIN quantities USING (quantity)"
                        " WHERE method_id BETWEEN 1 AND %zu AND quantity_id BETWEEN 0 AND %d",
                        count, QUANTITY_COUNT - 1));
    advice->fits = document_array(document, count, sizeof *advice->fits);
    if (document->failed) {
        return false;
    }
    for (size_t m = 0; m < count; m++) {
        advice->fits[m].status = m < heads.n_rows ? rows_at(&heads, m)[0].text : "";
        advice->fits[m].lines = m < heads.n_rows ? rows_at(&heads, m)[1].text : "";
        if (schema_has(database, TABLE_REAL_WARNINGS)) {
            advice->fits[m].doubts = record_select(
                document, database,
                document_format(document,
                                "SELECT ifnull(warning, '') || '', ifnull(message, '') || '' FROM "
                                "real_warnings WHERE method_id = %zu ORDER BY position",
                                m + 1));
        }
        for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
            advice->fits[m].of[q] = SUMMARY_UNKNOWN;
        }
    }
    for (size_t i = 0; i < rows.n_rows; i++) {
        const Datum *row = rows_at(&rows, i);
        advice->fits[(size_t)row[METHOD].number - 1].of[(size_t)row[QUANTITY].number] =
            (Summary){row[MEAN].number,
                      row[SD].number,
                      {row[LOWER].number, row[LOWER + 1].number, row[LOWER + 2].number}};
    }
    return true;
}

static const char PASTE_HINT[] = "Save these lines in a file, and give it to \"glauca fit\" with "
                                 "--config for diagnostics and forecasts.";

static void write_console(Advice *advice, const char *paragraph, const char *lines,
                          AdviceConsole *console)
{
    const size_t best = advice->verdict.standings->method;
    const Rows *doubts = &advice->fits[best].doubts;
    for (size_t i = 0; *lines != '\0' && i < doubts->n_rows; i++) {
        text_printf(&console->warnings, "%s on the real data: %s\n",
                    advice->outcomes.method->labels[best], rows_at(doubts, i)[1].text);
    }
    Text *out = &console->out;
    Sheet ranking = advice_ranking(advice);
    if (console->as_csv) {
        sheet_write_csv(&ranking, out);
    } else {
        text_add_wrapped(out, paragraph);
        text_add(out, "\n");
        sheet_write_aligned(&ranking, out);
        text_printf(out, *lines != '\0' ? "\n%s\n%s" : "%.0s%s", PASTE_HINT, lines);
    }
    sheet_free(&ranking);
}

static void write_real_warnings(Advice *advice)
{
    if (schema_has(advice->outcomes.database, TABLE_REAL_WARNINGS)) {
        record_tabulate(
            &advice->document, advice->outcomes.database, WORD_LIST("method", "warning", "message"),
            "SELECT method, warning, message FROM real_warnings JOIN methods USING (method_id)"
            " ORDER BY method_id, position",
            "real_warnings", "Warnings of the fits to the real data",
            "They are those that glauca fit gives.");
    }
}

static void write_sections(Advice *advice, AdviceConsole *console)
{
    Document *document = &advice->document;
    Database *database = advice->outcomes.database;
    const Standing *best = advice->verdict.standings;
    const char *paragraph = advice_paragraph(advice);
    const char *lines = standing_fits_all(best) ? advice->fits[best->method].lines : "";
    const char *note = record_setting(document, database, "advice", "note");
    record_warn(document, database);
    record_warn_if_incomplete(document, &advice->outcomes.extent, advice->outcomes.n_methods,
                              advice->outcomes.n_stored);
    document_paragraph(document, STYLE_PLAIN, "%s", paragraph);
    if (*lines != '\0') {
        document_lines(document, lines);
        document_paragraph(document, STYLE_SMALL, "%s", PASTE_HINT);
    }
    document_paragraph(document, STYLE_SMALL,
                       "%s%sThe test takes the catches as true, and holds only for stocks like "
                       "those that were simulated.",
                       note, *note != '\0' ? " " : "");
    advice_write_ranking(advice);
    advice_write_real_fits(advice);
    write_real_warnings(advice);
    record_write_warnings(document, database);
    conditioned_write(document, database);
    record_write_design(document, database);
    if (console != NULL) {
        write_console(advice, paragraph, lines, console);
    }
}

bool advice_report_write(Database *database, Destination destination, AdviceConsole *console,
                         Error *error)
{
    Arena arena = {0};
    Advice advice;
    const char *title = database_setting(database, "study", "title", &arena, error);
    const char *quantities =
        title == NULL ? NULL : database_setting(database, "advice", "quantities", &arena, error);
    bool ok = quantities != NULL &&
              outcomes_load(&advice.outcomes, database, quantities, POINT_MEDIAN, &arena, error);
    if (ok) {
        document_begin(&advice.document, destination,
                       *title != '\0' ? title : advice.outcomes.extent.name, error);
        if (verdict_reach(&advice.document, &advice.outcomes, &advice.verdict) &&
            load_fits(&advice)) {
            write_sections(&advice, console);
        }
        ok = document_finish(&advice.document);
    }
    arena_free(&arena);
    return ok;
}

bool advice_report_file(const char *path, Destination destination, AdviceConsole *console,
                        Error *error)
{
    Database database;
    const bool ok = database_open(&database, path, error) &&
                    advice_report_write(&database, destination, console, error);
    database_close(&database);
    return ok;
}
