#include "study/tac/tac.h"
#include "cli/console.h"
#include "cli/fit_options.h"
#include "cli/shipped.h"

static bool read_data(const Arguments *arguments, Observations *data, Error *error)
{
    DataFiles files;
    DataChoices choices = fit_options_choices(arguments);
    choices.may_lack_index = true;
    return fit_options_files(arguments, 1, &files, error) &&
           fit_options_read_aloud(&files, choices, data, error);
}

static bool read_options(const Arguments *arguments, TacRequest *request, Error *error)
{
    size_t year = 0;
    size_t end = 0;
    request->previous = NAN;
    if (!option_number(arguments, AS_FIELD("--previous-tac", NUMBER, FROM(0, INFINITY)),
                       &request->previous, error) ||
        !option_count(arguments, "--history-ends", LAST_POSSIBLE_YEAR, &end, error) ||
        !option_count(arguments, "--year", LAST_POSSIBLE_YEAR, &year, error)) {
        return false;
    }
    request->history_ends = (int)end;
    request->year = (int)year;
    return true;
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
        console_note_lines("warning: ", advice->doubts);
        if (advice->limit.has_failed) {
            failures++;
            console_note("warning: %s gave no limit, so the one before is shown",
                         advice->procedure);
        }
        sheet_text(&sheet, advice->procedure);
        sheet_number(&sheet, advice->limit.tac, 5);
        if (!as_csv) {
            sheet_texts(&sheet, WORD_LIST(advice->rule, advice->basis));
        } else if (*advice->basis != '\0') {
            console_note("%s uses %s", advice->procedure, advice->basis);
        }
    }
    bool ok =
        sheet_rows(&sheet) > 1 ||
        FAIL_INPUT(error, "%s: no procedure can work from data alone; add one with another rule",
                   request->path);
    if (ok) {
        console_note("the limits are for %d, with a history that ends in %d", result->year,
                     result->history_ends);
        if (result->data_end < observations_last_year(request->data)) {
            console_note("the data after %d are left out, since a limit for %d was not tested with "
                         "them; see data_gap",
                         result->data_end, result->year);
        }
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
    .operands = "FILE [DATA.csv]",
    .fewest_operands = 1,
    .most_operands = 2,
    .summary = "Give each procedure's next catch limit, from real data",
    .details = "FILE is a closed-loop study, or only the sections that its procedures use. "
               "The data are\n"
               "read as fit reads them. These are the very procedures that run tests.",
    .options =
        (const Option[]){
            {"--previous-tac", "T", "the limit now in force (default: there is none)"},
            {"--year", "YEAR", "that the limits are for (default: the last catch's + data_gap)"},
            {"--history-ends", "YEAR",
             "the last before the first limit (default: these are the first)"},
            SET_OPTION,
            PERMISSION_OPTIONS,
            FILE_OPTIONS,
            DATA_OPTIONS,
            {"--csv", NULL, "print procedure,tac"},
            {0}},
    .run = tac,
};
