/* The study's linear model and cell means beside a paper's. */
#include "analysis/sweep/sections/sections.h"

static void tabulate_terms(Report *report, Quantity q, const Published *published,
                           const LeastSquares *ours)
{
    Sheet sheet = {0};
    size_t n_differing = 0;
    sheet_texts(&sheet, WORD_LIST("term", "published", "published_se", "ours", "our_se",
                                  "difference", "verdict"));
    sheet_end_row(&sheet);
    for (size_t i = 0; i < published->terms.n_rows; i++) {
        const Datum *term = rows_at(&published->terms, i);
        const size_t c = published->columns[i];
        const double values[] = {term[TERM_ESTIMATE].number, term[TERM_SE].number,
                                 ours->estimate[c], ours->se[c],
                                 ours->estimate[c] - term[TERM_ESTIMATE].number};
        const bool differs = fabs(values[4]) > 3 * hypot(values[1], values[3]);
        sheet_text(&sheet, term[TERM_NAME].text);
        for (size_t k = 0; k < COUNT_OF(values); k++) {
            sheet_decimal(&sheet, values[k], 2);
        }
        sheet_text(&sheet, differs ? "differs" : "");
        sheet_end_row(&sheet);
        n_differing += differs ? 1 : 0;
    }
    document_table(
        &report->document, &sheet,
        document_format(&report->document, "published_coefficients_%s", QUANTITY_NAMES[q]),
        document_format(&report->document, "Published and our coefficients for %s",
                        QUANTITY_LABELS[q]),
        document_format(
            &report->document,
            "Ours are refitted with the paper's terms. We disagree, by more than three combined "
            "standard errors, on %zu of %zu. Those errors treat the methods as independent, so "
            "they are too small.",
            n_differing, published->terms.n_rows));
}

static void draw_cells(const Report *report, Figure *figure, Quantity q, const CellPair *cells,
                       size_t count)
{
    Scale x = {.label = "Published mean log error", .lo = INFINITY, .hi = -INFINITY};
    for (size_t i = 0; i < count; i++) {
        scale_include(&x, (const double[]){cells[i].published.mean, cells[i].ours.mean},
                      cells[i].ours.n > 0 ? 2 : 0);
    }
    Scale y = x;
    y.label = "Our mean log error";
    const Plot plot = plot_begin(figure, QUANTITY_LABELS[q], x, y);
    plot_segment(&plot, x.lo, x.lo, x.hi, x.hi, PEN_GUIDE);
    for (const CellPair *cell = cells; cell < cells + count; cell++) {
        Pen pen = pen_for(report->outcomes.history->level_of[cell->scenario]);
        pen.opacity = 0.7;
        plot_dot(&plot, cell->published.mean, cell->ours.n > 0 ? cell->ours.mean : NAN, pen);
    }
    plot_end(&plot);
}

static bool is_reconstructed(Report *report, size_t history)
{
    const char *section =
        document_format(&report->document, "catch.%s", report->outcomes.history->labels[history]);
    return word_is(report_setting(report, section, "reconstructed"), "yes");
}

static void add_cell_rows(Report *report, Quantity q, const CellPair *cells, size_t count,
                          Sheet *each, Sheet *summary)
{
    const Outcomes *outcomes = &report->outcomes;
    for (size_t h = 0; h < outcomes->history->n_levels; h++) {
        const Running gaps = published_gaps(outcomes, cells, count, h);
        for (const CellPair *cell = cells; cell < cells + count; cell++) {
            if (cell->ours.n > 0 && outcomes->history->level_of[cell->scenario] == h) {
                report_factor_cells(report, cell->scenario, "truth", each);
                sheet_texts(each,
                            WORD_LIST(outcomes->method->labels[cell->method], QUANTITY_NAMES[q]));
                sheet_decimal(each, cell->published.mean, 2);
                sheet_decimal(each, cell->ours.mean, 2);
                sheet_end_row(each);
            }
        }
        sheet_texts(summary, WORD_LIST(QUANTITY_NAMES[q], outcomes->history->labels[h]));
        sheet_count(summary, (size_t)gaps.n);
        sheet_decimal(summary, gaps_rms(gaps), 2);
        sheet_decimal(summary, gaps.n > 0 ? gaps.mean : NAN, 2);
        sheet_text(summary, is_reconstructed(report, h) ? "no: reconstructed" : "yes");
        sheet_end_row(summary);
    }
}

static void compare_cells(Report *report, const Published *published)
{
    Document *document = &report->document;
    CellPair *cells = document_array(document, MOST_CELLS, sizeof *cells);
    Figure figure = {.name = "published_cells", .columns = 2};
    Sheet each = {0};
    Sheet summary = {0};
    report_factor_headings(report, "truth", &each);
    sheet_texts(&each, WORD_LIST("method", "quantity", "published", "ours"));
    sheet_end_row(&each);
    sheet_texts(&summary, WORD_LIST("quantity", "catch_history", "cells", "rms_difference",
                                    "mean_difference", "is_a_test"));
    sheet_end_row(&summary);
    for (size_t i = 0; cells != NULL && i < report->outcomes.quantities.count; i++) {
        const Quantity q = report->outcomes.quantities.items[i];
        if (published[i].terms.n_rows > 0) {
            const size_t count = published_pair_cells(&published[i], cells);
            draw_cells(report, &figure, q, cells, count);
            add_cell_rows(report, q, cells, count, &each, &summary);
        }
    }
    for (size_t h = 0; h < report->outcomes.history->n_levels; h++) {
        figure_add_legend(&figure,
                          document_format(document, "%s%s", report->outcomes.history->labels[h],
                                          is_reconstructed(report, h) ? " (reconstructed)" : ""),
                          pen_for(h), MARK_DOT);
    }
    document_figure(document, &figure, "Our errors against the published ones",
                    "A point is one method in one operating model. The published value is what the "
                    "paper's coefficients predict for it.");
    document_table(document, &summary, "published_agreement", "How far we are from the paper",
                   "In mean log error, ours less the paper's: 0.1 means that our errors are 11% "
                   "larger, and 0.5 that they are 65% larger.");
    document_table(document, &each, "published_cells", "Mean log error in each cell", "");
}

static void introduce(Report *report, const char *source)
{
    const char *guessed = "";
    for (size_t h = 0; h < report->outcomes.history->n_levels; h++) {
        if (is_reconstructed(report, h)) {
            guessed =
                document_format(&report->document, "%s%s%s", guessed, *guessed != '\0' ? ", " : "",
                                report->outcomes.history->labels[h]);
        }
    }
    document_heading(&report->document,
                     document_format(&report->document, "Beside %s",
                                     *source != '\0' ? source : "the published results"));
    if (*guessed != '\0') {
        document_paragraph(&report->document, STYLE_WARNING,
                           "These catch histories are reconstructed: %s. Agreement under them is "
                           "no evidence of a reproduction, and "
                           "every coefficient or claim that involves them shares that doubt.",
                           guessed);
    }
    report_judge_claims(report);
    const char *note = report_setting(report, "published", "note");
    if (*note != '\0') {
        document_paragraph(&report->document, STYLE_SMALL, "%s", note);
    }
}

void section_published(Report *report)
{
    Document *document = &report->document;
    const QuantityList *quantities = &report->outcomes.quantities;
    Published *published = document_array(document, quantities->count, sizeof *published);
    ErrorFit *fits = document_array(document, quantities->count, sizeof *fits);
    if (published == NULL || fits == NULL ||
        report->outcomes.n_stored == report->outcomes.n_failed) {
        return;
    }
    bool has_any = report_claims(report).n_rows > 0;
    for (size_t i = 0; i < quantities->count; i++) {
        published[i].model = &report->models[i];
        published[i].terms = report_select(
            report, document_format(document,
                                    "SELECT ifnull(term, '') || '', estimate, se FROM "
                                    "published_terms WHERE quantity = '%s' ORDER BY position",
                                    QUANTITY_NAMES[quantities->items[i]]));
        has_any = has_any || published[i].terms.n_rows > 0;
    }
    if (!has_any) {
        return;
    }
    introduce(report, report_setting(report, "published", "source"));
    for (size_t i = 0; i < quantities->count; i++) {
        Published *own = &published[i];
        own->columns = document_array(document, own->terms.n_rows, sizeof(size_t));
        if (own->columns != NULL && own->terms.n_rows > 0 &&
            !published_match_terms(own, &fits[i])) {
            document_paragraph(document, STYLE_PLAIN,
                               "This study's factors and levels are not the paper's, so the "
                               "coefficients for %s cannot be compared.",
                               QUANTITY_LABELS[quantities->items[i]]);
            own->terms.n_rows = 0;
        }
    }
    compare_cells(report, published);
    for (size_t i = 0; i < quantities->count; i++) {
        if (quantities->items[i] == QUANTITY_DEPLETION && !document->failed &&
            published[i].terms.n_rows > 0) {
            report_compare_biomasses(report, &published[i], &fits[i]);
        }
    }
    document_fold_rest(document);
    for (size_t i = 0; i < quantities->count; i++) {
        if (published[i].columns != NULL && published[i].terms.n_rows > 0) {
            error_model_fit(published[i].model, &fits[i]);
            tabulate_terms(report, quantities->items[i], &published[i], &fits[i].solution);
        }
    }
}
