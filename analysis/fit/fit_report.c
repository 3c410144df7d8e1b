#include "analysis/fit/fit_report.h"

#include "analysis/fit/figures.h"
#include "base/version.h"
#include "results/fit_tables.h"

#include <string.h>

static void write_subject(const Posterior *posterior, Text *out)
{
    const Observations *data = posterior->data;
    text_printf(out, "%s, fitted to %d-%d with %zu %s.", posterior->description, data->first_year,
                observations_last_year(data), data->n_indices,
                data->n_indices == 1 ? "index" : "indices");
}

/* Breaks the sentence at spaces, to suit a terminal, and frees it. */
static void add_wrapped(Text *sentence, Text *out)
{
    enum { WIDTH = 96 };
    size_t column = 0;
    for (const char *word = text_string(sentence); *word != '\0'; word += strspn(word, " ")) {
        const size_t length = strcspn(word, " ");
        const bool fits = column + length < WIDTH;
        text_printf(out, "%s%.*s", column == 0 ? "" : (const char *[]){"\n", " "}[fits],
                    (int)length, word);
        column = (fits ? column + 1 : 0) + length;
        word += length;
    }
    text_add(out, "\n");
    out->failed = out->failed || sentence->failed;
    text_free(sentence);
}

void fit_report_inputs(const Sheet *inputs, Text *out)
{
    text_add(out, "What was read:\n\n");
    sheet_write_aligned(inputs, out);
    text_add(out, "\n");
}

void fit_report_text(const Posterior *posterior, const Sheet *inputs, const char *doubts, Text *out)
{
    Text sentence = {0};
    text_printf(out, "%s%s", doubts, *doubts != '\0' ? "\n" : "");
    fit_report_inputs(inputs, out);
    write_subject(posterior, &sentence);
    text_add(&sentence, " ");
    verdict_write_status(posterior, &sentence);
    add_wrapped(&sentence, out);
    for (FitTableName name = 0; name <= FIT_TABLE_FORECASTS; name++) {
        Sheet sheet = {0};
        FIT_TABLES[name].fill(posterior, &sheet);
        if (sheet_rows(&sheet) > 1 || sheet.strings.failed) {
            text_printf(&sentence, "%s. %s", FIT_TABLES[name].title, FIT_TABLES[name].caption);
            text_add(out, "\n");
            add_wrapped(&sentence, out);
            text_add(out, "\n");
            sheet_write_aligned(&sheet, out);
        }
        sheet_free(&sheet);
    }
}

static void add_table(Document *document, const Posterior *posterior, FitTableName name)
{
    const FitTable *table = &FIT_TABLES[name];
    Sheet sheet = {0};
    table->fill(posterior, &sheet);
    document_table(document, &sheet, table->name, table->title, table->caption);
}

static void add_sentence(Document *document, const Posterior *posterior, Style style,
                         void (*write)(const Posterior *posterior, Text *out))
{
    Text sentence = {0};
    write(posterior, &sentence);
    (void)document_check(document, text_check(&sentence, document->error));
    document_paragraph(document, style, "%s", text_string(&sentence));
    text_free(&sentence);
}

static void add_finding(Document *document, const Posterior *posterior, Sheet *inputs,
                        const char *doubts)
{
    for (const char *line = doubts; *line != '\0'; line += strcspn(line, "\n") + 1) {
        document_paragraph(document, STYLE_WARNING, "%.*s", (int)strcspn(line, "\n"), line);
    }
    add_sentence(document, posterior, STYLE_LEAD, verdict_write_status);
    add_sentence(document, posterior, STYLE_PLAIN, write_subject);
    document_table(document, inputs, "inputs", "What was read",
                   "The role of each column, and what is assumed of the first year.");
    add_table(document, posterior, FIT_TABLE_SUMMARY);
    document_heading(document, "Status");
    draw_trajectories(document, posterior);
    draw_kobe(document, posterior);
    add_table(document, posterior, FIT_TABLE_KOBE);
    if (posterior->n_forecasts > 0) {
        document_heading(document, "Forecasts");
        draw_forecasts(document, posterior);
        add_table(document, posterior, FIT_TABLE_FORECASTS);
    }
    add_table(document, posterior, FIT_TABLE_TRAJECTORIES);
}

static void add_diagnostics(Document *document, const Posterior *posterior)
{
    document_heading(document, "Fit to the data");
    draw_index_fits(document, posterior);
    draw_residuals(document, posterior);
    add_table(document, posterior, FIT_TABLE_INDEX_CHECKS);
    add_table(document, posterior, FIT_TABLE_INDEX_FITS);
    if (posterior->n_peels > 0) {
        document_heading(document, "Consistency and prediction");
        draw_retrospective(document, posterior);
        add_table(document, posterior, FIT_TABLE_RETROSPECTIVE);
        add_table(document, posterior, FIT_TABLE_PEELS);
        draw_hindcasts(document, posterior);
    }
    document_heading(document, "Priors and convergence");
    draw_priors(document, posterior);
    add_table(document, posterior, FIT_TABLE_PRIORS);
    draw_chains(document, posterior);
    add_table(document, posterior, FIT_TABLE_SAMPLER);
}

bool fit_report_page(const Posterior *posterior, const char *title, const char *doubts,
                     Sheet *inputs, Sheet *settings, Destination destination, Error *error)
{
    Document document;
    document_begin(&document, destination, title, error);
    add_finding(&document, posterior, inputs, doubts);
    add_diagnostics(&document, posterior);
    document_table(&document, settings, "settings", "Settings",
                   "Every key in force, in glauca " GLAUCA_VERSION ".");
    return document_finish(&document);
}
