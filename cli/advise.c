#include "analysis/advice/report.h"
#include "cli/console.h"
#include "cli/fit_options.h"
#include "cli/progress.h"
#include "cli/shipped.h"
#include "study/advice/advice.h"

static bool read_stock(Arguments *arguments, AdviceRequest *request, Error *error)
{
    Arena *arena = &arguments->arena;
    const Strings assignments = option_all(arguments, "--set");
    return ini_file_read(request->path, arena, &request->ini, error) &&
           ini_file_assign(&request->ini, assignments.items, assignments.count, arena, error);
}

static bool write_study(Arguments *arguments, const char *stock, const DataFiles *files,
                        Destination destination, Error *error)
{
    Observations *data = arena_array(&arguments->arena, 1, sizeof *data, error);
    AdviceRequest request = {stock,
                             .data = data,
                             .data_path = files->table != NULL ? files->table : files->catches,
                             .folder = option_value(arguments, "--out"),
                             .inputs = destination.inputs,
                             .n_inputs = destination.n_inputs,
                             .overwrite = option_value(arguments, "--overwrite") != NULL,
                             .warn = console_warn_at};
    DataChoices choices = fit_options_choices(arguments);
    choices.unit_rule = UNIT_MADE_TONNES;
    if (data == NULL || !read_stock(arguments, &request, error) ||
        !fit_options_read_aloud(files, choices, data, error)) {
        return false;
    }
    Text warnings = {0};
    const bool ok = advice_write_study(&request, &arguments->arena, &warnings, error);
    console_note_lines("warning: ", text_string(&warnings));
    text_free(&warnings);
    return ok;
}

static bool run_written(const Arguments *arguments, const char *path, const char *database,
                        Error *error)
{
    const RunOptions options = {database,
                                {0, 1},
                                arguments->threads,
                                .overwrite = option_value(arguments, "--overwrite") != NULL};
    Study study;
    bool ok = study_load(&study, path, NULL, 0, READ_STUDY, error);
    if (ok) {
        console_note("wrote %s; testing %zu methods on up to %s data sets from each of %s stocks",
                     path, study.n_methods, number_count(study.n_replicates).text,
                     number_count(study.n_scenarios).text);
        ok = progress_run(&study, options, error) && progress_conclude(database, false, error);
    }
    study_free(&study);
    return ok;
}

static bool advise(Arguments *arguments, Error *error)
{
    const char *folder = option_value(arguments, "--out");
    if (folder == NULL || *folder == '\0' || file_exists(folder)) {
        return FAIL_INPUT(error, "name a folder for the study and its report, as in --out advice");
    }
    const char *study = arena_printf(&arguments->arena, error, "%s/" ADVICE_STUDY, folder);
    const char *database = arena_printf(&arguments->arena, error, "%s/" ADVICE_DATABASE, folder);
    const char *page = arena_printf(&arguments->arena, error, "%s/" ADVICE_REPORT, folder);
    const char *stock = shipped_find(arguments->operands.items[0], "", &arguments->arena, error);
    DataFiles files;
    Destination destination;
    if (study == NULL || database == NULL || page == NULL || stock == NULL ||
        !fit_options_files(arguments, 1, &files, error) ||
        !fit_options_destination(arguments, &files, stock, page, &destination, error)) {
        return false;
    }
    if (!file_exists(study) && option_value(arguments, "--overwrite") == NULL &&
        (file_exists(database) || file_exists(destination.page))) {
        return FAIL_INPUT(error,
                          "%s: is already there; choose another folder with --out, or replace it "
                          "with --overwrite",
                          file_exists(database) ? database : destination.page);
    }
    AdviceConsole console = {.as_csv = option_value(arguments, "--csv") != NULL};
    bool ok = write_study(arguments, stock, &files, destination, error) &&
              run_written(arguments, study, database, error) &&
              advice_report_file(database, destination, &console, error) &&
              text_check(&console.warnings, error);
    if (ok) {
        console_note_lines("warning: ", text_string(&console.warnings));
        console_note("wrote %s", destination.page);
        ok = console_print(&console.out, error);
    }
    text_free(&console.out);
    text_free(&console.warnings);
    return ok;
}

const Command ADVISE_COMMAND = {
    .name = "advise",
    .operands = "STOCK.ini [DATA.csv]",
    .fewest_operands = 1,
    .most_operands = 2,
    .summary = "Test priors and models on your own stock, and recommend one",
    .details = "STOCK.ini has the biology and the gear; \"glauca copy my-stock\" gives one to "
               "edit. The data\n"
               "are read as by fit. Stocks are fitted to them, and each method is tried on data "
               "simulated\n"
               "from those stocks. Running it again resumes where it stopped.",
    .options = (const Option[]){{"--out", "FOLDER", "gets study.ini, study.db and report.html"},
                                FILE_OPTIONS,
                                DATA_OPTIONS,
                                SET_OPTION,
                                THREADS_OPTION,
                                {"--csv", NULL, "print the table of methods, best first"},
                                {"--overwrite", NULL, "replace earlier advice in that folder"},
                                {"--figures", "FOLDER", "write the report's figures there, as SVG"},
                                {"--tables", "FOLDER", "write its tables there, as CSV"},
                                {0}},
    .run = advise,
};
