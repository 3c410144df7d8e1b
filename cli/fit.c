#include "analysis/fit/fit_report.h"
#include "cli/console.h"
#include "cli/fit_options.h"
#include "results/fit_store.h"
#include "study/commands.h"
#include "study/fit/forecasts.h"
#include "study/fit/warnings.h"

typedef struct {
    Arguments *arguments;
    FitConfig config;
    Destination destination;
    Observations data;
    DataAccount account;
    Workspace workspace;
    Estimate estimate;
    size_t seed;
} Job;

static bool is_given(const Job *job, const char *option)
{
    return option_value(job->arguments, option) != NULL;
}

/* Readable results open with the doubts and with what was read. Otherwise those go with the
 * warnings. */
static void print_notes(const Job *job, bool has_readable_results)
{
    Text inputs = {0};
    Text doubts = {0};
    if (!has_readable_results) {
        fit_report_inputs(&job->account.rows, &inputs);
        fit_report_doubts(&job->estimate, &doubts);
    }
    console_note_lines("", text_string(&inputs));
    console_note_lines("warning: ", text_string(&job->account.warnings));
    console_note_lines("warning: ", text_string(&doubts));
    if (job->estimate.message[0] != '\0') {
        console_note("warning: %s", job->estimate.message);
    }
    text_free(&inputs);
    text_free(&doubts);
}

static void write_summaries(const Estimate *estimate, bool as_csv, Text *out)
{
    Sheet sheet = {0};
    sheet_texts(&sheet, SUMMARY_HEADINGS);
    sheet_end_row(&sheet);
    for (size_t i = 0; i < estimate->n_scalars; i++) {
        if (estimate_lists(estimate, i)) {
            summary_add(&sheet, estimate->scalars[i].name, &estimate->scalars[i].summary);
        }
    }
    (as_csv ? sheet_write_csv : sheet_write_aligned)(&sheet, out);
    sheet_free(&sheet);
}

static bool write_files(const Job *job, const FitRecord *record, Error *error)
{
    const char *database = option_value(job->arguments, "--db");
    const Destination destination = job->destination;
    const char *title =
        job->config.keys.title != NULL ? job->config.keys.title : "Stock assessment";
    if (database != NULL && !fit_store(database, is_given(job, "--overwrite"), record, error)) {
        return false;
    }
    if (destination_is_set(destination) &&
        !fit_report_page(record, title, text_string(&job->account.warnings), destination, error)) {
        return false;
    }
    const char *const written[] = {database, destination.page};
    for (size_t i = 0; i < COUNT_OF(written); i++) {
        if (written[i] != NULL) {
            console_note("wrote %s", written[i]);
        }
    }
    return true;
}

/* The results are printed even if a file cannot be written. */
static bool present(Job *job, Error *error)
{
    Sheet settings = {0};
    Text text = {0};
    const FitRecord record = {&job->estimate, &job->account.rows, &settings, job->seed};
    fit_config_tabulate(&job->config, &settings);
    fit_warn(&job->config, &job->estimate, &job->account.warnings);
    const bool is_readable = !is_given(job, "--csv") && estimate_has_paths(&job->estimate);
    print_notes(job, is_readable);
    if (is_readable) {
        fit_report_text(&record, &text);
    } else {
        write_summaries(&job->estimate, is_given(job, "--csv"), &text);
    }
    const bool is_saved =
        text_check(&job->account.warnings, error) && write_files(job, &record, error);
    sheet_free(&settings);
    return console_finish(&text, error) && is_saved;
}

static bool choose_detail(const Job *job, Detail *detail, Error *error)
{
    const Estimator *estimator = job->config.model.estimator;
    const FitKeys *keys = &job->config.keys;
    const bool writes_files = is_given(job, "--db") || destination_is_set(job->destination);
    const bool in_full = !estimator->lacks_draws && (writes_files || !is_given(job, "--csv"));
    *detail = in_full ? DETAIL_FULL : DETAIL_SUMMARIES;
    return !estimator->lacks_draws ||
           (!writes_files && keys->peels == 0 && keys->forecast_years == 0) ||
           FAIL_INPUT(error,
                      "the %s engine gives only a table of estimates; remove --db, --report, "
                      "--figures, --tables, --peels and --forecast",
                      estimator->name);
}

static bool run_job(Job *job, Error *error)
{
    Arguments *arguments = job->arguments;
    const char *database = option_value(arguments, "--db");
    DataFiles files;
    if (!option_count(arguments, "--seed", UINT32_MAX, &job->seed, error) ||
        !fit_options_config(arguments, &job->config, error) ||
        !fit_options_files(arguments, 0, &files, error) ||
        !fit_options_destination(arguments, &files, option_value(arguments, "--config"),
                                 option_value(arguments, "--report"), &job->destination, error)) {
        return false;
    }
    Detail detail = DETAIL_FULL;
    job->workspace.programs.permission = option_permission(arguments);
    if (!fit_config_warn(&job->config, console_warn_at, error) ||
        !commands_check_permitted(&job->config.settings, option_permission(arguments), error) ||
        !choose_detail(job, &detail, error)) {
        return false;
    }
    if (!data_files_read(&files, &job->config.keys.data, &job->data, &job->account, error)) {
        return false;
    }
    if (database != NULL && !fit_store_check(database, is_given(job, "--overwrite"), error)) {
        return false;
    }
    fit_account_for_model(&job->config, &job->data, &job->account);
    const FitRequest request = {&job->data, &job->config.model,    &job->config.r,
                                1,          stream_key(job->seed), detail};
    FollowUp follow_up;
    if (!forecasts_plan(&job->config, &job->data, &job->workspace.arena, &follow_up, error) ||
        !fit_run(&request, &follow_up, &job->workspace, &job->estimate, error)) {
        return false;
    }
    if (job->estimate.status == FIT_FAILED) {
        print_notes(job, false);
        return FAIL_RUNTIME(
            error,
            "the fit failed; check that the priors suit the stock and the units of the data");
    }
    return present(job, error) &&
           (estimate_is_of_use(&job->estimate) || FAIL_RUNTIME(error, "the fit has not converged"));
}

static bool fit(Arguments *arguments, Error *error)
{
    Job *job = arena_array(&arguments->arena, 1, sizeof *job, error);
    if (job == NULL) {
        return false;
    }
    job->arguments = arguments;
    job->seed = 1;
    const bool ok = run_job(job, error);
    workspace_free(&job->workspace);
    data_account_free(&job->account);
    return ok;
}

const Command FIT_COMMAND = {
    .name = "fit",
    .operands = "[DATA.csv]",
    .fewest_operands = 0,
    .most_operands = 1,
    .summary = "Fit a model to one stock's catch and indices",
    .details =
        "DATA.csv has the columns year, catch and index, and an index may be blank in any year.\n"
        "JABBA's three files may be given instead. The default estimator is that of Geng et al.\n"
        "(2020). Every engine gives diagnostics, forecasts and a report, as in:\n\n"
        "  glauca fit DATA.csv --config jabba --peels 5 --forecast 10 --report fit.html",
    .options =
        (const Option[]){
            FILE_OPTIONS,
            DATA_OPTIONS,
            {"--model", "NAME", "schaefer (default), pella or fox"},
            {"--r-prior", "DIST", "such as \"lognormal(0.2,0.5)\" (default uniform(0,0.5))"},
            {"--engine", "ENGINE", "the first of these by default"},
            {"--config", "FILE", "settings: a file, or a shipped one such as jabba"},
            SET_OPTION,
            PERMISSION_OPTIONS,
            {"--peels", "N", "years of retrospective analysis and hindcasting"},
            {"--forecast", "YEARS", "project the stock"},
            {"--forecast-catch", "LIST", "such as \"80%,12000,0.8 fmsy\" (default recent)"},
            {"--interim-catch", "LIST", "the catches of the first years, before those"},
            {"--seed", "N", "for engines that sample (default 1)"},
            THREADS_OPTION,
            {"--csv", NULL, "print quantity,mean,sd,q2.5,q50,q97.5"},
            {"--db", "FILE", "store the draws, trajectories and diagnostics in SQLite"},
            {"--overwrite", NULL, "replace an earlier fit in that file"},
            {"--report", "FILE.html", "write a report"},
            {"--figures", "FOLDER", "write its figures there, as SVG"},
            {"--tables", "FOLDER", "write its tables there, as CSV"},
            {0}},
    .run = fit,
};
