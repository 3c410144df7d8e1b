#include "analysis/fit/fit_report.h"
#include "base/io/file.h"
#include "cli/console.h"
#include "cli/fit_options.h"
#include "em/inference/estimate_builder.h"
#include "results/fit_store.h"
#include "results/fit_tables.h"
#include "study/fit/run.h"
#include "study/fit/warnings.h"

#include <string.h>

typedef struct {
    Arguments *arguments;
    FitConfig config;
    Observations data;
    Posterior posterior;
    size_t seed;
    DataAccount account;
} Job;

static bool is_given(const Job *job, const char *option)
{
    return option_value(job->arguments, option) != NULL;
}

static void print_lines(const char *opening, const Text *lines)
{
    for (const char *line = text_string(lines); *line != '\0'; line += strcspn(line, "\n") + 1) {
        if (*line != '\n') {
            console_note("%s%.*s", opening, (int)strcspn(line, "\n"), line);
        }
    }
}

/* Readable results open with what was read. Otherwise that goes with the warnings. */
static void introduce(const Job *job, bool has_results)
{
    if (!has_results || is_given(job, "--csv")) {
        Text text = {0};
        fit_report_inputs(&job->account.rows, &text);
        print_lines("", &text);
        text_free(&text);
    }
    print_lines("warning: ", &job->account.warnings);
}

/* A posterior's scalars, or else the fit's quantities. */
static void write_summaries(const Job *job, const Fit *fit, Text *out)
{
    Sheet sheet = {0};
    sheet_texts(&sheet, SUMMARY_HEADINGS);
    sheet_end_row(&sheet);
    for (size_t i = 0; i < QUANTITY_COUNT || i < job->posterior.n_scalars; i++) {
        const Scalar *scalar = &job->posterior.scalars[i];
        summary_add(&sheet, i < QUANTITY_COUNT ? QUANTITY_NAMES[i] : scalar->name,
                    i < QUANTITY_COUNT ? &fit->summary[i] : &scalar->summary);
        sheet_end_row(&sheet);
    }
    if (job->posterior.n_scalars == 0 &&
        job->config.model.initial_depletion.family != FAMILY_FIXED) {
        summary_add(&sheet, "initial_depletion", &fit->initial_depletion);
        sheet_end_row(&sheet);
    }
    (is_given(job, "--csv") ? sheet_write_csv : sheet_write_aligned)(&sheet, out);
    sheet_free(&sheet);
}

static void write_readable(const Job *job, const Fit *fit, Text *out)
{
    const FitConfig *config = &job->config;
    const int last_year = observations_last_year(&job->data);
    if (fit->status != FIT_OK) {
        text_add(out, "This fit has NOT converged; do not use its numbers.\n\n");
    }
    fit_report_inputs(&job->account.rows, out);
    text_printf(out, "Production model with p = %s and r = %s, fitted to %d-%d\n\n",
                distribution_text(&config->model.shape).text, distribution_text(&config->r).text,
                job->data.first_year, last_year);
    write_summaries(job, fit, out);
    text_printf(out,
                "\nMSY and K are in the units of catch. Depletion and B/Bmsy are for %d, and "
                "F/Fmsy for %d.\n",
                last_year, observations_catch_year(&job->data));
    if (!isnan(fit->mean_error)) {
        text_printf(out, "Numerical error: under %.2g%% in means and %.2g%% in quantiles.\n",
                    100 * fit->mean_error, 100 * fit->interval_error);
    } else if (!isnan(fit->rhat)) {
        text_printf(out, "MCMC: largest split R-hat %.3f; effective draws of MSY %.0f.\n",
                    fit->rhat, fit->ess);
    } else if (config->model.engine == ENGINE_ML) {
        text_add(out, "Maximum likelihood: the priors served only as bounds.\n");
    }
}

static bool check_status(const FitConfig *config, const Fit *fit, Error *error)
{
    if (fit->status == FIT_IMPRECISE) {
        return FAIL_RUNTIME(error,
                            "the quadrature did not reach its tolerance, so these numbers are "
                            "rough; raise model.tolerance, or compare with --engine mcmc");
    }
    if (fit->status == FIT_NOT_CONVERGED && config->model.engine == ENGINE_MCMC) {
        return FAIL_RUNTIME(error,
                            "the chains have not converged (R-hat %.3f); raise model.iterations "
                            "and model.burn_in",
                            fit->rhat);
    }
    if (fit->status == FIT_NOT_CONVERGED) {
        return FAIL_RUNTIME(error, "the fit has not converged");
    }
    return fit->status == FIT_OK ||
           FAIL_RUNTIME(
               error,
               "the fit failed; check that the priors on K and q suit the units of the data");
}

static bool wants_files(const Job *job)
{
    return is_given(job, "--db") || is_given(job, "--report") || is_given(job, "--figures") ||
           is_given(job, "--tables");
}

static bool fit_summaries(Job *job, const FitRequest *request, Error *error)
{
    if (wants_files(job) || job->config.keys.peels + job->config.keys.forecast_years > 0) {
        return FAIL_INPUT(error,
                          "the %s engine gives summaries alone; for draws, a report, peels or "
                          "forecasts, add --config jabba or --engine state_space",
                          ENGINE_NAMES[job->config.model.engine]);
    }
    Workspace workspace = {0};
    Fit fit;
    const bool ok = estimator_fit(request, &workspace, &fit, error);
    workspace_free(&workspace);
    Text text = {0};
    if (ok && fit.status != FIT_FAILED) {
        fit_warn(&job->config, &job->data, &fit, &job->posterior, &job->account.warnings);
        (is_given(job, "--csv") ? write_summaries : write_readable)(job, &fit, &text);
    }
    introduce(job, text.length > 0);
    return ok && console_finish(&text, error) && check_status(&job->config, &fit, error);
}

static bool store(const Job *job, Error *error)
{
    Database database;
    bool ok = fit_store_begin(&database, option_value(job->arguments, "--db"),
                              is_given(job, "--overwrite"), error);
    for (FitTableName name = 0; ok && name <= FIT_TABLE_COUNT; name++) {
        Sheet sheet = {0};
        if (name < FIT_TABLE_COUNT) {
            FIT_TABLES[name].fill(&job->posterior, &sheet);
        } else {
            fit_config_tabulate(&job->config, &sheet);
        }
        ok = fit_store_sheet(&database, name < FIT_TABLE_COUNT ? FIT_TABLES[name].name : "settings",
                             &sheet, error);
        sheet_free(&sheet);
    }
    ok = ok && fit_store_sheet(&database, "inputs", &job->account.rows, error) &&
         fit_store_finish(&database, &job->posterior, job->seed, error);
    database_close(&database);
    return ok;
}

static bool write_files(Job *job, const char *doubts, Error *error)
{
    const Destination destination = {option_value(job->arguments, "--report"),
                                     option_value(job->arguments, "--figures"),
                                     option_value(job->arguments, "--tables")};
    if (is_given(job, "--db") && !store(job, error)) {
        return false;
    }
    if (!destination_is_set(destination)) {
        return true;
    }
    Sheet settings = {0};
    fit_config_tabulate(&job->config, &settings);
    const char *title = job->config.keys.title;
    return fit_report_page(&job->posterior, title != NULL ? title : "Stock assessment", doubts,
                           &job->account.rows, &settings, destination, error);
}

static bool present(Job *job, const Fit *fit, Error *error)
{
    Text doubts = {0};
    Text text = {0};
    verdict_write_doubts(&job->posterior, job->config.model.sampler.max_rhat, &doubts);
    fit_warn(&job->config, &job->data, fit, &job->posterior, &job->account.warnings);
    introduce(job, true);
    if (is_given(job, "--csv")) {
        print_lines("warning: ", &doubts);
        write_summaries(job, fit, &text);
    } else {
        fit_report_text(&job->posterior, &job->account.rows, text_string(&doubts), &text);
    }
    text_add(&doubts, text_string(&job->account.warnings));
    const bool is_saved =
        text_check(&doubts, error) && write_files(job, text_string(&doubts), error);
    text_free(&doubts);
    for (const char *const *option = (const char *const[]){"--db", "--report", NULL};
         is_saved && *option != NULL; option++) {
        if (is_given(job, *option)) {
            console_note("wrote %s", option_value(job->arguments, *option));
        }
    }
    return console_finish(&text, error) && is_saved;
}

static bool fit_posterior(Job *job, const FitRequest *request, Error *error)
{
    const bool in_full = !is_given(job, "--csv") || wants_files(job);
    if ((is_given(job, "--db") && !fit_store_check(option_value(job->arguments, "--db"),
                                                   is_given(job, "--overwrite"), error)) ||
        !fit_run(&job->config, request, in_full, &job->arguments->arena, &job->posterior, error)) {
        return false;
    }
    const Fit fit = posterior_fit(&job->posterior);
    if (fit.status == FIT_FAILED) {
        introduce(job, false);
    }
    return (fit.status == FIT_FAILED || present(job, &fit, error)) &&
           check_status(&job->config, &fit, error);
}

static bool fit(Arguments *arguments, Error *error)
{
    Job *job = arena_array(&arguments->arena, 1, sizeof *job, error);
    if (job == NULL) {
        return false;
    }
    job->arguments = arguments;
    job->seed = 1;
    bool ok = option_count(arguments, "--seed", UINT32_MAX, &job->seed, error) &&
              fit_options_config(arguments, &job->config, error) &&
              fit_options_data(arguments, &job->config.keys, &job->data, &job->account, error) &&
              fit_account_for_model(&job->config, &job->data, &job->account, error);
    const Model *model = &job->config.model;
    const FitRequest request = {
        .data = &job->data, model, &job->config.r, 1, stream_key(job->seed)};
    ok = ok && (estimator_has_posterior(model->engine) ? fit_posterior
                                                       : fit_summaries)(job, &request, error);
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
        "(2020). A state-space model, with diagnostics, forecasts and a report:\n\n"
        "  glauca fit DATA.csv --config jabba --peels 5 --forecast 10 --report fit.html",
    .options =
        (const Option[]){
            {"--catch", "FILE", "a year column, and catch columns that are summed"},
            {"--cpue", "FILE", "a year column and one for each index, or year,index,se_log"},
            {"--se", "FILE",
             "the indices' standard errors on the log scale, under the same headings"},
            {"--stock", "NAME", "the stock to fit, in a table of several"},
            {"--years", "FROM:TO", "use only these years"},
            {"--year-column", "NAME", "the column of years, if it has an unusual heading"},
            {"--fleet-column", "NAME", "the column that names each row's fleet or survey"},
            {"--catch-columns", "LIST", "use only these columns of catch"},
            {"--indices", "LIST", "use only these indices"},
            {"--drop-indices", "LIST", "or all but these"},
            {"--effort-columns", "LIST", "fit catch over each of these efforts"},
            {"--ignore-columns", "LIST", "read the tables as if they lacked these"},
            {"--fill-catch", NULL, "draw a straight line across years of unknown catch"},
            {"--model", "NAME", "schaefer (default), pella or fox"},
            {"--r-prior", "DIST", "such as \"lognormal(0.2,0.5)\" (default uniform(0,0.5))"},
            {"--engine", "NAME", "quadrature (default), mcmc, ml, state_space, aspm or aspm_fast"},
            {"--config", "FILE", "settings: a file, or a shipped one such as jabba"},
            SET_OPTION,
            {"--peels", "N", "years of retrospective analysis and hindcasting"},
            {"--forecast", "YEARS", "project the stock"},
            {"--forecast-catch", "LIST", "such as \"recent,80%,12000\" (default recent)"},
            {"--seed", "N", "for engines that sample (default 1)"},
            {"--threads", "N", "default: the processors granted to this job"},
            {"--csv", NULL, "print quantity,mean,sd,q2.5,q50,q97.5"},
            {"--db", "FILE", "store the draws, trajectories and diagnostics in SQLite"},
            {"--overwrite", NULL, "replace an earlier fit in that file"},
            {"--report", "FILE.html", "write a report"},
            {"--figures", "FOLDER", "write its figures there, as SVG"},
            {"--tables", "FOLDER", "write its tables there, as CSV"},
            {0}},
    .run = fit,
};
