#include "cli/fit_options.h"

#include "analysis/fit/fit_report.h"
#include "cli/console.h"
#include "cli/shipped.h"

/* Each of these options stands for a key, and overrides the file's. */
static const char *const SHORTHANDS[][3] = {
    {"--r-prior", "prior", "r"},
    {"--engine", "model", "engine"},
    {"--catch-columns", "fit", "catch_columns"},
    {"--indices", "fit", "indices"},
    {"--drop-indices", "fit", "drop_indices"},
    {"--stock", "fit", "stock"},
    {"--years", "fit", "years"},
    {"--year-column", "fit", "year_column"},
    {"--effort-columns", "fit", "effort_columns"},
    {"--fleet-column", "fit", "fleet_column"},
    {"--ignore-columns", "fit", "ignore_columns"},
    {"--fill-catch", "fit", "fill_catch"},
    {"--peels", "fit", "peels"},
    {"--forecast", "fit", "forecast_years"},
    {"--forecast-catch", "fit", "forecast_catch"},
    {"--interim-catch", "fit", "interim_catch"},
};

static bool add_model(Arguments *arguments, IniFile *ini, Error *error)
{
    static const char *const shapes[][2] = {
        {"schaefer", "1"}, {"pella", "uniform(0, 1)"}, {"fox", "0"}};
    const char *name = option_value(arguments, "--model");
    for (size_t i = 0; name != NULL && i < COUNT_OF(shapes); i++) {
        if (word_is(name, shapes[i][0])) {
            const IniEntry entry = {"model", "shape", shapes[i][1], {"--model", 0}};
            return ini_file_add(ini, entry, &arguments->arena, error);
        }
    }
    return name == NULL || FAIL_INPUT(error, "--model %s: use schaefer, pella or fox", name);
}

static bool add_options(Arguments *arguments, IniFile *ini, Error *error)
{
    bool ok = add_model(arguments, ini, error);
    for (size_t i = 0; ok && i < COUNT_OF(SHORTHANDS); i++) {
        const char *const *names = SHORTHANDS[i];
        const char *value = option_value(arguments, names[0]);
        const bool is_switch = value != NULL && *value == '\0';
        const IniEntry entry = {names[1], names[2], is_switch ? "yes" : value, {names[0], 0}};
        ok = value == NULL || ini_file_add(ini, entry, &arguments->arena, error);
    }
    const Strings assignments = option_all(arguments, "--set");
    return ok &&
           ini_file_assign(ini, assignments.items, assignments.count, &arguments->arena, error);
}

bool fit_options_config(Arguments *arguments, FitConfig *config, Error *error)
{
    const char *name = option_value(arguments, "--config");
    const char *path =
        name == NULL ? "the defaults" : shipped_find(name, "fits/", &arguments->arena, error);
    IniFile ini = {0};
    const bool ok = path != NULL &&
                    (name == NULL || ini_file_read(path, &arguments->arena, &ini, error)) &&
                    add_options(arguments, &ini, error) &&
                    fit_config_build(config, &ini, path, &arguments->arena, error);
    if (ok && config->model.estimator->basis == BASIS_AGES) { /* its fish have weights */
        config->keys.data.unit_rule = UNIT_MADE_TONNES;
    }
    return ok;
}

bool fit_options_files(const Arguments *arguments, size_t operand, DataFiles *files, Error *error)
{
    *files =
        (DataFiles){arguments->operands.count > operand ? arguments->operands.items[operand] : NULL,
                    option_value(arguments, "--catch"), option_value(arguments, "--cpue"),
                    option_value(arguments, "--se")};
    return ((files->table != NULL) != (files->catches != NULL) &&
            (files->table == NULL || files->indices == NULL)) ||
           FAIL_INPUT(error,
                      "give the data as one DATA.csv, or as --catch FILE and --cpue FILE; "
                      "see \"glauca %s --help\"",
                      arguments->command->name);
}

DataChoices fit_options_choices(const Arguments *arguments)
{
    return (DataChoices){.stock = option_value(arguments, "--stock"),
                         .years = option_value(arguments, "--years"),
                         .year_column = option_value(arguments, "--year-column"),
                         .catch_columns = option_value(arguments, "--catch-columns"),
                         .indices = option_value(arguments, "--indices"),
                         .drop_indices = option_value(arguments, "--drop-indices"),
                         .ignore_columns = option_value(arguments, "--ignore-columns"),
                         .fleet_columns = option_value(arguments, "--fleet-column"),
                         .effort_columns = option_value(arguments, "--effort-columns"),
                         .fill_catch = option_value(arguments, "--fill-catch") != NULL,
                         .unit_rule = UNIT_KEPT_WITH_WARNING};
}

bool fit_options_read_aloud(const DataFiles *files, DataChoices choices, Observations *data,
                            Error *error)
{
    DataAccount account = {0};
    Text inputs = {0};
    const bool ok = data_files_read(files, &choices, data, &account, error);
    if (ok) {
        fit_report_inputs(&account.rows, &inputs);
        console_note_lines("", text_string(&inputs));
        console_note_lines("warning: ", text_string(&account.warnings));
    }
    text_free(&inputs);
    data_account_free(&account);
    return ok;
}

bool fit_options_destination(Arguments *arguments, const DataFiles *files, const char *settings,
                             const char *page, Destination *destination, Error *error)
{
    const char *const named[] = {settings, files->table, files->catches, files->indices,
                                 files->errors};
    const char **inputs = arena_array(&arguments->arena, COUNT_OF(named), sizeof *inputs, error);
    for (size_t i = 0; inputs != NULL && i < COUNT_OF(named); i++) {
        inputs[i] = named[i];
    }
    *destination = option_destination(arguments, page, inputs, COUNT_OF(named));
    return inputs != NULL && destination_check(*destination, page, error);
}
