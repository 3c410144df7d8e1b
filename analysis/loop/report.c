#include "analysis/loop/report.h"

#include "analysis/conditioned.h"
#include "analysis/loop/sections.h"
#include "base/io/file.h"
#include "results/query.h"

/* Of each procedure. Their percentiles are then within about 1% of probability. */
enum { MOST_DRAWN = 1000 };

Rows loop_varying_factors(LoopReport *report)
{
    return record_select(
        &report->document, report->database,
        "SELECT ifnull(factor, '') || '' FROM factors WHERE levels > 1 ORDER BY position");
}

const char *loop_level(LoopReport *report, Datum level)
{
    return level.text != NULL
               ? level.text
               : document_format(&report->document, "%s", number_text(level.number).text);
}

const char *loop_note_left_out(LoopReport *report, size_t shown, bool is_sampled)
{
    const bool has_more =
        is_sampled && report->extent.n_scenarios * report->extent.n_replicates > MOST_DRAWN;
    return document_format(
        &report->document, "%s%s",
        shown < report->n_procedures
            ? document_format(&report->document, " Only the first %zu procedures are shown.", shown)
            : "",
        has_more ? " About 1,000 projections of each procedure are drawn on." : "");
}

/* The first replicates; of very many scenarios, those that a multiplicative hash picks, since an
 * even stride could keep to one level of a factor. */
static const char *choose_sample(LoopReport *report)
{
    const size_t n_scenarios = report->extent.n_scenarios;
    const double share = (double)MOST_DRAWN / (double)n_scenarios;
    return document_format(
        &report->document, "replicate <= %.0f AND scenario * 2654435761 %% 4294967296 < %.0f",
        fmax(floor(share), 1) * (double)report->extent.shard.count, 4294967296 * fmin(share, 1));
}

static bool append(void *writer, const Text *text, Error *error)
{
    return file_append(writer, text, error);
}

/* They can be far too long to hold, and are no part of the page. */
static void export_for_mseviz(LoopReport *report)
{
    Document *document = &report->document;
    const char *folder = document->destination.tables;
    for (const char *const *view = WORD_LIST("mseviz", "mseviz_years");
         folder != NULL && *view != NULL; view++) {
        const char *path = document_format(document, "%s/%s.csv", folder, *view);
        const char *sql = document_format(document, "SELECT * FROM %s", *view);
        FileWriter writer = {0};
        const bool ok =
            !document->failed && file_begin(&writer, path, document->error) &&
            query_run(report->database, sql, true, (TextSink){append, &writer}, document->error);
        (void)document_check(document, file_end(&writer, ok, document->error));
    }
}

static void write_design(LoopReport *report)
{
    record_write_warnings(&report->document, report->database);
    conditioned_write(&report->document, report->database);
    record_write_design(&report->document, report->database);
    document_paragraph(
        &report->document, STYLE_SMALL,
        "With --tables, the report also writes mseviz.csv and mseviz_years.csv, the long tables "
        "that FLR's package mseviz reads.");
}

bool loop_report_write(Database *database, Destination destination, Error *error)
{
    static void (*const sections[])(LoopReport *) = {
        loop_finding, loop_tables,      loop_trade_offs, loop_kobe_plots,  loop_ribbons,
        loop_factors, loop_definitions, write_design,    export_for_mseviz};
    Arena arena = {0};
    LoopReport report = {.database = database};
    const char *title = database_setting(database, "study", "title", &arena, error);
    bool ok = title != NULL && extent_read(database, &arena, &report.extent, error) &&
              loop_summary_read(database, &arena, &report.summary, error);
    if (ok && isnan(loop_summary_at(&report.summary, 0, 0)[SCORE_GREEN].value)) {
        ok = FAIL_INPUT(error, "%s: holds no projections yet; run the study first", database->path);
    }
    if (ok) {
        document_begin(&report.document, destination, *title != '\0' ? title : report.extent.name,
                       error);
        record_warn(&report.document, database);
        conditioned_warn(&report.document, database);
        report.n_procedures = report.summary.procedures.n_rows;
        report.sample = choose_sample(&report);
        for (size_t i = 0; i < COUNT_OF(sections) && !report.document.failed; i++) {
            sections[i](&report);
        }
        ok = document_finish(&report.document);
    }
    arena_free(&arena);
    return ok;
}
