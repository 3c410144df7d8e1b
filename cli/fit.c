#include "cli/console.h"
#include "cli/shipped.h"
#include "em/estimator.h"
#include "study/fit_config.h"

/* Turns the options into entries that override the file's. */
static bool add_options(Arguments *arguments, IniFile *ini, Error *error)
{
    static const char *const shapes[][2] = {
        {"schaefer", "1"}, {"pella", "uniform(0, 1)"}, {"fox", "0"}};
    static const char *const keys[][3] = {{"--model", "model", "shape"},
                                          {"--r-prior", "prior", "r"},
                                          {"--engine", "model", "engine"}};
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        const char *value = option_value(arguments, keys[i][0]);
        if (value != NULL && i == 0) {
            size_t shape = 0;
            while (shape < COUNT_OF(shapes) && !word_is(value, shapes[shape][0])) {
                shape++;
            }
            if (shape == COUNT_OF(shapes)) {
                return FAIL_INPUT(error, "--model %s: use schaefer, pella or fox", value);
            }
            value = shapes[shape][1];
        }
        const IniEntry entry = {keys[i][1], keys[i][2], value, {keys[i][0], 0}};
        if (value != NULL && !ini_file_add(ini, entry, &arguments->arena, error)) {
            return false;
        }
    }
    const Strings assignments = option_all(arguments, "--set");
    bool ok = true;
    for (size_t i = 0; ok && i < assignments.count; i++) {
        ok = ini_file_assign(ini, assignments.items[i], &arguments->arena, error);
    }
    return ok;
}

static bool load_config(Arguments *arguments, FitConfig *config, Error *error)
{
    const char *name = option_value(arguments, "--config");
    const char *path =
        name == NULL ? "the defaults" : shipped_find(name, "fits/", &arguments->arena, error);
    IniFile ini = {0};
    return path != NULL && (name == NULL || ini_file_read(path, &arguments->arena, &ini, error)) &&
           add_options(arguments, &ini, error) &&
           fit_config_build(config, &ini, path, &arguments->arena, error);
}

static void write_summaries(const Fit *fit, bool as_csv, Text *out)
{
    Sheet sheet = {0};
    sheet_texts(&sheet,
                (const char *const[]){"quantity", "mean", "sd", "q2.5", "q50", "q97.5", NULL});
    sheet_end_row(&sheet);
    for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
        const Summary *summary = &fit->summary[q];
        sheet_text(&sheet, QUANTITY_NAMES[q]);
        sheet_number(&sheet, summary->mean, 3);
        sheet_number(&sheet, summary->sd, 3);
        for (Level level = 0; level < LEVEL_COUNT; level++) {
            sheet_number(&sheet, summary->quantile[level], 3);
        }
        sheet_end_row(&sheet);
    }
    (as_csv ? sheet_write_csv : sheet_write_aligned)(&sheet, out);
    sheet_free(&sheet);
}

static void write_readable(const FitConfig *config, const Observations *data, const Fit *fit,
                           Text *out)
{
    const int last_year = data->first_year + (int)data->n_years - 1;
    text_printf(out, "Production model with p = %s and r = %s, fitted to %d-%d\n\n",
                distribution_text(&config->model.shape).text, distribution_text(&config->r).text,
                data->first_year, last_year);
    write_summaries(fit, false, out);
    text_printf(out,
                "\nMSY and K are in the units of catch; depletion and the ratios are for %d.\n",
                last_year);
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
    return fit->status == FIT_OK ||
           FAIL_RUNTIME(
               error,
               "the fit failed; check that the priors on K and q suit the units of the data");
}

static bool fit(Arguments *arguments, Error *error)
{
    FitConfig config;
    Observations *data = arena_array(&arguments->arena, 1, sizeof *data, error);
    if (data == NULL || !load_config(arguments, &config, error) ||
        !observations_read(arguments->operands.items[0], data, error)) {
        return false;
    }
    size_t seed = 1;
    Workspace workspace = {0};
    Fit result;
    bool ok = option_count(arguments, "--seed", UINT32_MAX, &seed, error);
    const FitRequest request = {data, &config.model, &config.r, 1, stream_key(seed)};
    ok = ok && estimator_fit(&request, &workspace, &result, error);
    workspace_free(&workspace);
    Text text = {0};
    if (ok && result.status != FIT_FAILED) {
        fit_config_warn(&config, data, &result, console_note);
        if (option_value(arguments, "--csv") != NULL) {
            write_summaries(&result, true, &text);
        } else {
            write_readable(&config, data, &result, &text);
        }
    }
    return ok && console_finish(&text, error) && check_status(&config, &result, error);
}

const Command FIT_COMMAND = {
    .name = "fit",
    .operands = "DATA.csv",
    .fewest_operands = 1,
    .most_operands = 1,
    .summary = "Fit a production model to one stock's catch and index",
    .details =
        "DATA.csv has the columns year, catch and index. An index may be blank in any year.\n"
        "The defaults are those of Geng et al. (2020).",
    .options =
        (const Option[]){
            {"--model", "NAME", "schaefer (default), pella or fox"},
            {"--r-prior", "DIST", "such as \"lognormal(0.2,0.5)\" (default uniform(0,0.5))"},
            {"--engine", "NAME", "quadrature (default), mcmc, or ml for maximum likelihood"},
            {"--config", "FILE", "a file with [model] and [prior] sections"},
            SET_OPTION,
            {"--seed", "N", "for engines that sample (default 1)"},
            {"--csv", NULL, "print quantity,mean,sd,q2.5,q50,q97.5"},
            {0}},
    .run = fit,
};
