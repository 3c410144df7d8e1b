#include "analysis/sweep/report.h"

#include "analysis/conditioned.h"
#include "analysis/sweep/sections/sections.h"

static bool prepare(Report *report, Database *database, const char *quantities, PointEstimate point,
                    Arena *arena, Error *error)
{
    const Outcomes *outcomes = &report->outcomes;
    if (!outcomes_load(&report->outcomes, database, quantities, point, arena, error) ||
        !selection_make(outcomes, NULL, NULL, 0, &report->everything, error)) {
        return false;
    }
    Rows interval;
    Text sql = {0};
    text_add(&sql, "SELECT 1 FROM fits WHERE 0");
    views_write_each(&outcomes->quantities, " OR @_lower NOT NULL", &sql);
    const bool is_read = text_check(&sql, error) &&
                         database_select(database, arena, &interval, error, "%s LIMIT 1", sql.data);
    text_free(&sql);
    if (!is_read) {
        return false;
    }
    report->has_intervals = interval.n_rows > 0;
    const size_t n_histories = outcomes->history->n_levels;
    report->n_shown = n_histories < SHOWN_HISTORIES ? n_histories : SHOWN_HISTORIES;
    report->by_history = arena_array(arena, n_histories, sizeof(Selection), error);
    report->models = arena_array(arena, outcomes->quantities.count, sizeof(ErrorModel), error);
    bool ok = report->by_history != NULL && report->models != NULL;
    for (size_t h = 0; ok && h < n_histories; h++) {
        ok = selection_make(outcomes, NULL, outcomes->history, h, &report->by_history[h], error);
    }
    for (size_t i = 0; ok && i < outcomes->quantities.count; i++) {
        ok = error_model_build(&report->models[i], outcomes, outcomes->quantities.items[i], error);
    }
    return ok;
}

static void section_design(Report *report)
{
    record_write_warnings(&report->document, report->outcomes.database);
    conditioned_write(&report->document, report->outcomes.database);
    record_write_design(&report->document, report->outcomes.database);
}

static bool write_sections(Report *report, Destination destination)
{
    static void (*const sections[])(Report *) = {
        section_finding,    section_published,  section_error_figures, section_performance,
        section_regression, section_exact_fits, section_posteriors,    section_design};
    const char *title = database_setting(report->outcomes.database, "study", "title",
                                         report->outcomes.arena, report->error);
    if (title == NULL) {
        return false;
    }
    document_begin(&report->document, destination,
                   *title != '\0' ? title : report->outcomes.extent.name, report->error);
    record_warn(&report->document, report->outcomes.database);
    for (size_t i = 0; i < COUNT_OF(sections) && !report->document.failed; i++) {
        sections[i](report);
    }
    return document_finish(&report->document);
}

bool sweep_report_write(Database *database, const char *quantities, PointEstimate point,
                        Destination destination, Error *error)
{
    Arena arena = {0};
    Report report = {.error = error};
    const bool ok = prepare(&report, database, quantities != NULL ? quantities : DEFAULT_QUANTITIES,
                            point, &arena, error) &&
                    write_sections(&report, destination);
    arena_free(&arena);
    return ok;
}
