#include "analysis/prior/report.h"
#include "base/config/needs.h"
#include "base/io/file.h"
#include "cli/console.h"
#include "cli/shipped.h"
#include "study/prior/summary.h"

/* A row for each life history that was kept. */
static bool write_draws(const PriorSample *sample, const char *path, Error *error)
{
    const Column *first = sample_output(sample, 0, 0);
    Text csv = {0};
    Sheet sheet = {0};
    sheet_text(&sheet, "draw");
    for (size_t i = 0; i < sample->n_columns; i++) {
        sheet_text(&sheet, sample->columns[i].name);
    }
    sheet_end_row(&sheet);
    for (size_t draw = 0; draw < first->count; draw++) {
        if (isnan(first->values[draw])) {
            continue;
        }
        sheet_count(&sheet, draw + 1);
        for (size_t i = 0; i < sample->n_columns; i++) {
            sheet_number_as(&sheet, sample->columns[i].values[draw], "");
        }
        sheet_end_row(&sheet);
        sheet_write_csv(&sheet, &csv);
        sheet_clear(&sheet);
    }
    const bool ok = file_write(path, &csv, error);
    sheet_free(&sheet);
    text_free(&csv);
    return ok;
}

static void write_readable(const PriorFindings *findings, Text *out)
{
    text_printf(out, "%s\n%s\n", findings->title, findings->lead);
    for (const FindingTable *table = findings->tables;
         table < findings->tables + findings->n_tables; table++) {
        if (sheet_rows(&table->sheet) > 1 || table->sheet.strings.failed) {
            text_printf(out, "\n%s\n", table->title);
            sheet_write_aligned(&table->sheet, out);
        }
    }
    text_printf(out, "\nLines to paste%s\n%s",
                findings->is_posterior ? "" : "; in a study, name the sections, as in [prior.NAME]",
                text_string(&findings->paste));
}

/* The files that were read, and last the draws. */
enum { KEPT_FILES = PRIOR_SECTIONS + 1 };

static bool find_destination(Arguments *arguments, const PriorFile *file,
                             const char *kept[KEPT_FILES], Destination *destination, Error *error)
{
    kept[SECTION_DERIVATION] = file->settings.path;
    for (size_t type = SECTION_TRAITS; type < PRIOR_SECTIONS; type++) {
        const Setting *setting = section_setting(settings_only(&file->settings, type),
                                                 type == SECTION_TRAITS ? "table" : "file");
        kept[type] = setting == NULL ? NULL
                                     : settings_file_path(&file->settings, setting,
                                                          setting->values.items[0].text,
                                                          &arguments->arena, error);
    }
    const char *draws = option_value(arguments, "--draws");
    *destination =
        option_destination(arguments, option_value(arguments, "--report"), kept, KEPT_FILES);
    const bool ok = destination_check(*destination, draws, error);
    kept[PRIOR_SECTIONS] = draws;
    return ok && destination_check(*destination, destination->page, error);
}

static bool write_files(Arguments *arguments, const PriorFile *file, const PriorSample *sample,
                        Destination destination, PriorFindings *findings, Error *error)
{
    const char *draws = option_value(arguments, "--draws");
    const char *page = destination.page;
    if (draws != NULL) {
        /* Two names of one file can be known as that only once it exists. */
        if (!write_draws(sample, draws, error) || !destination_check(destination, page, error)) {
            return false;
        }
        console_note("wrote %s", draws);
    }
    if (destination_is_set(destination)) {
        if (!prior_add_curves(file, sample, &arguments->arena, findings, error) ||
            !prior_report_write(findings, destination, error)) {
            return false;
        }
    }
    if (page != NULL) {
        console_note("wrote %s", page);
    }
    return true;
}

static bool prior(Arguments *arguments, Error *error)
{
    Arena *arena = &arguments->arena;
    const Strings assignments = option_all(arguments, "--set");
    const char *path = shipped_find(arguments->operands.items[0], "priors/", arena, error);
    if (path == NULL) {
        return false;
    }
    const PriorFile *file =
        prior_file_load(path, assignments.items, assignments.count, arena, error);
    if (file == NULL) {
        return false;
    }
    settings_warn(&file->settings, console_warn_at);
    const char *kept[KEPT_FILES] = {NULL};
    Destination destination;
    if (!find_destination(arguments, file, kept, &destination, error)) {
        return false;
    }
    PriorSample sample;
    if (!prior_file_draw(file, arena, &sample, error)) {
        return false;
    }
    PriorFindings findings = {0};
    Text text = {0};
    bool ok = false;
    if (!prior_summarise(file, &sample, arena, &findings, error)) {
        goto out;
    }
    for (size_t i = 0; i < findings.warnings.count; i++) {
        console_note("warning: %s", findings.warnings.items[i]);
    }
    if (option_value(arguments, "--csv") != NULL) {
        sheet_write_csv(&findings.tables[0].sheet, &text);
    } else {
        write_readable(&findings, &text);
    }
    ok = write_files(arguments, file, &sample, destination, &findings, error) &&
         console_print(&text, error);
    if (ok && findings.is_posterior && !file->lengths.has_converged) {
        ok = FAIL_RUNTIME(
            error,
            "the fit has not converged; raise derivation.draws, or narrow the prior lengths.linf");
    }
out:
    text_free(&text);
    prior_findings_free(&findings);
    return ok;
}

const Command PRIOR_COMMAND = {
    .name = "prior",
    .operands = "FILE",
    .fewest_operands = 1,
    .most_operands = 1,
    .summary = "Derive priors from life history or from lengths",
    .details = "FILE is a prior file, or the name of a shipped one, such as swordfish-steepness.\n"
               "Its route is leslie, equilibrium, steepness, rmax, depletion or lbb.",
    .options = (const Option[]){SET_OPTION,
                                {"--csv", NULL, "print quantity,mean,sd,q2.5,q50,q97.5"},
                                {"--draws", "FILE.csv", "write every draw, with its traits"},
                                {"--report", "FILE.html",
                                 "write a report with densities and yield curves"},
                                {"--figures", "FOLDER", "write its figures there, as SVG"},
                                {"--tables", "FOLDER", "write its tables there, as CSV"},
                                THREADS_OPTION,
                                {0}},
    .run = prior,
};
