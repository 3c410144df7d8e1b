#include "analysis/advice/report.h"

#include "analysis/advice/sections.h"
#include "analysis/conditioned.h"
#include "results/schema.h"

static bool load_fits(Advice *advice)
{
    enum { METHOD, QUANTITY, MEAN, SD, LOWER };
    Document *document = &advice->document;
    Database *database = advice->outcomes.database;
    const size_t count = advice->outcomes.n_methods;
    const Rows heads = record_select(
        document, database,
        document_format(document,
                        "SELECT ifnull(status, '') || '', ifnull(lines, '') || '', %s FROM "
                        "candidates c ORDER BY method_id",
                        schema_has(database, TABLE_JABBA_LINES)
                            ? "(SELECT lines || '' FROM jabba_lines WHERE method_id = c.method_id)"
                            : "NULL"));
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
        advice->fits[m].jabba_lines = m < heads.n_rows ? rows_at(&heads, m)[2].text : NULL;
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

/* A recommendation, in words and as lines for a program. The lines may be "". */
typedef struct {
    const Standing *standing;
    const char *paragraph, *hint, *lines;
} Recommendation;

static Recommendation recommend_best(Advice *advice)
{
    const Standing *best = advice->verdict.standings;
    const char *lines = standing_fits_all(best) ? advice->fits[best->method].lines : "";
    const char *hint =
        document_format(&advice->document,
                        "Save these lines in a file%s, and give it to \"glauca fit\" with --config "
                        "for diagnostics and forecasts.",
                        word_has(lines, ".csv") ? " beside study.ini, whose tables they name" : "");
    return (Recommendation){best, advice_paragraph(advice), hint, lines};
}

static Recommendation recommend_for_jabba(Advice *advice)
{
    const Standing *best = advice->verdict.for_jabba;
    const char *lines = best != NULL ? advice->fits[best->method].jabba_lines : NULL;
    return (Recommendation){
        best, advice_paragraph_for_jabba(advice),
        "In R, with JABBA's three data frames (or se = NULL):", lines != NULL ? lines : ""};
}

static void write_recommendation(Document *document, const Recommendation *recommendation)
{
    document_paragraph(document, STYLE_PLAIN, "%s", recommendation->paragraph);
    if (*recommendation->lines != '\0') {
        document_paragraph(document, STYLE_SMALL, "%s", recommendation->hint);
        document_lines(document, recommendation->lines);
    }
}

static void warn_of_real_fit(Advice *advice, const Recommendation *recommendation, Text *out)
{
    const size_t method = recommendation->standing->method;
    const Rows *doubts = &advice->fits[method].doubts;
    for (size_t i = 0; *recommendation->lines != '\0' && i < doubts->n_rows; i++) {
        text_printf(out, "%s on the real data: %s\n", advice->outcomes.method->labels[method],
                    rows_at(doubts, i)[1].text);
    }
}

/* The lines for `glauca fit` come last, so that a script can cut them from the end. */
static void write_console(Advice *advice, const Recommendation *best, const Recommendation *jabba,
                          AdviceConsole *console)
{
    warn_of_real_fit(advice, best, &console->warnings);
    if (jabba->standing != NULL && jabba->standing != best->standing) {
        warn_of_real_fit(advice, jabba, &console->warnings);
    }
    Text *out = &console->out;
    Sheet ranking = advice_ranking(advice);
    if (console->as_csv) {
        sheet_write_csv(&ranking, out);
    } else {
        text_add_wrapped(out, best->paragraph);
        text_add(out, "\n");
        sheet_write_aligned(&ranking, out);
        text_add(out, "\n");
        text_add_wrapped(out, jabba->paragraph);
        if (*jabba->lines != '\0') {
            text_printf(out, "\n%s\n%s", jabba->hint, jabba->lines);
        }
        if (*best->lines != '\0') {
            text_printf(out, "\nThe first method is %s.\n%s\n%s",
                        advice->outcomes.method->labels[best->standing->method], best->hint,
                        best->lines);
        }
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
    const Recommendation best = recommend_best(advice);
    const Recommendation jabba = recommend_for_jabba(advice);
    const char *note = record_setting(document, database, "advice", "note");
    record_warn(document, database);
    record_warn_if_incomplete(document, &advice->outcomes.extent, advice->outcomes.n_methods,
                              advice->outcomes.n_stored + advice->outcomes.n_skipped);
    write_recommendation(document, &best);
    write_recommendation(document, &jabba);
    advice_write_widened(advice);
    document_paragraph(document, STYLE_SMALL,
                       "%s%sThe test holds only for stocks like those that were simulated.", note,
                       *note != '\0' ? " " : "");
    advice_write_ranking(advice);
    advice_write_real_fits(advice);
    write_real_warnings(advice);
    record_write_warnings(document, database);
    conditioned_write(document, database);
    record_write_design(document, database);
    if (console != NULL) {
        write_console(advice, &best, &jabba, console);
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
        if (verdict_reach(&advice.document, database, &advice.verdict) && load_fits(&advice)) {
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
