#include "study/tac/tac.h"
#include "cli/console.h"
#include "cli/fit_options.h"
#include "cli/shipped.h"

static bool read_data(const Arguments *arguments, Observations *data, Error *error)
{
    const DataFiles files = {.table = arguments->operands.items[1]};
    DataChoices choices = fit_options_choices(arguments);
    choices.may_lack_index = true;
    return fit_options_read_aloud(&files, choices, data, error);
}

static bool read_options(const Arguments *arguments, TacRequest *request, Error *error)
{
    const int last = observations_catch_year(request->data);
    size_t end = (size_t)last;
    request->previous = NAN;
    if (!option_number(arguments, AS_FIELD("--previous-tac", NUMBER, FROM(0, INFINITY)),
                       &request->previous, error) ||
        !option_count(arguments, "--history-ends", LAST_POSSIBLE_YEAR, &end, error)) {
        return false;
    }
    request->history_ends = (int)end;
    return (request->history_ends >= request->data->first_year && request->history_ends <= last) ||
           FAIL_INPUT(error, "--history-ends %zu: the catches are of %s; name one of those years",
                      end, years_text(request->data->first_year, last).text);
}

static bool print_limits(const TacRequest *request, const TacResult *result, bool as_csv,
                         Error *error)
{
    Sheet sheet = {0};
    size_t failures = 0;
    sheet_texts(&sheet, as_csv ? WORD_LIST("procedure", "tac")
                               : WORD_LIST("procedure", "tac", "rule", "uses"));
    sheet_end_row(&sheet);
    for (const Advice *advice = result->of; advice < result->of + result->count; advice++) {
        if (advice->needs_truth) {
            console_note("%s is left out, since its rule needs the truth", advice->procedure);
            continue;
        }
        if (*advice->message != '\0') {
            console_note("warning: %s: %s", advice->procedure, advice->message);
        }
        if (advice->has_failed) {
            failures++;
            console_note(
                "warning: %s gave no limit, so the one before is shown; if it fits a model, "
                "\"glauca fit\" says why",
                advice->procedure);
        }
        sheet_text(&sheet, advice->procedure);
        sheet_number(&sheet, advice->tac, 5);
        if (!as_csv) {
            sheet_texts(&sheet, WORD_LIST(advice->rule, advice->basis));
        } else if (request->data->n_indices > 1 && *advice->basis != '\0') {
            console_note("%s uses %s", advice->procedure, advice->basis);
        }
    }
    bool ok =
        sheet_rows(&sheet) > 1 ||
        FAIL_INPUT(error, "%s: no procedure can work from data alone; add one with another rule",
                   request->path);
    if (ok) {
        console_note("the limits are for %d, with a history that ends in %d", result->year,
                     request->history_ends);
        ok = console_print_sheet(&sheet, as_csv, error);
    }
    sheet_free(&sheet);
    return ok &&
           (failures == 0 || FAIL_RUNTIME(error, "%zu of the procedures gave no limit", failures));
}

static bool tac(Arguments *arguments, Error *error)
{
    Arena *arena = &arguments->arena;
    const Strings assignments = option_all(arguments, "--set");
    Observations *data = arena_array(arena, 1, sizeof *data, error);
    TacRequest request = {shipped_find(arguments->operands.items[0], "", arena, error),
                          assignments.items, assignments.count, .data = data,
                          .permission = option_permission(arguments)};
    TacResult result;
    if (data == NULL || request.path == NULL || !read_data(arguments, data, error) ||
        !read_options(arguments, &request, error)) {
        return false;
    }
    return tac_apply(&request, console_warn_at, arena, &result, error) &&
           print_limits(&request, &result, option_value(arguments, "--csv") != NULL, error);
}

const Command TAC_COMMAND = {
    .name = "tac",
    .operands = "FILE DATA.csv",
    .fewest_operands = 2,
    .most_operands = 2,
    .summary = "Give each procedure's next catch limit, from real data",
    .details = "FILE is a closed-loop study, or only the sections that its procedures use. "
               "DATA.csv is read\n"
               "as fit reads it. These are the very procedures that run tests.",
    .options =
        (const Option[]){{"--previous-tac", "T", "the limit now in force (default: there is none)"},
                         {"--history-ends", "YEAR",
                          "the last before the procedures began (default: the data's last)"},
                         SET_OPTION,
                         PERMISSION_OPTIONS,
                         DATA_OPTIONS,
                         {"--csv", NULL, "print procedure,tac"},
                         {0}},
    .run = tac,
};
