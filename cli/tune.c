#include "study/tune/tune.h"
#include "base/os/files.h"
#include "base/os/process.h"
#include "cli/console.h"
#include "cli/progress.h"
#include "cli/shipped.h"

/* A check this many standard errors from the target is unlikely to be chance. */
#define DOUBTFUL 3

static void tell(const TuneTrial *trial, bool is_fresh, void *context)
{
    progress_erase(context);
    *(ProgressDisplay *)context = (ProgressDisplay){0};
    console_note("%s gives %.4g%s", number_text(trial->setting).text, trial->value,
                 is_fresh ? " on fresh random numbers" : "");
}

static bool read_request(Arguments *arguments, TuneRequest *request, Error *error)
{
    for (const char *const *name = WORD_LIST("--setting", "--range", "--target"); *name != NULL;
         name++) {
        if (option_value(arguments, *name) == NULL) {
            return FAIL_INPUT(error, "tune needs %s; see \"glauca tune --help\"", *name);
        }
    }
    const Strings assignments = option_all(arguments, "--set");
    const char *metric = option_value(arguments, "--metric");
    *request =
        (TuneRequest){shipped_find(arguments->operands.items[0], "", &arguments->arena, error),
                      assignments.items,
                      assignments.count,
                      option_value(arguments, "--procedure"),
                      option_value(arguments, "--setting"),
                      .metric = metric != NULL ? metric : "green",
                      .tell = tell,
                      .warn = console_warn_at};
    request->lo = request->hi = NAN;
    if (request->path == NULL ||
        !field_parse_span(AS_FIELD("--range", NUMBER, NO_RANGE), option_value(arguments, "--range"),
                          &request->lo, &request->hi, error)) {
        return false;
    }
    if (!option_number(arguments, AS_FIELD("--target", NUMBER, NO_RANGE), &request->target,
                       error)) {
        error_append(error, "; for 60%%, write 0.6");
        return false;
    }
    return true;
}

static bool print_result(const Arguments *arguments, const TuneRequest *request,
                         const TuneResult *result, Error *error)
{
    const TuneTrial *trials[] = {&result->tuned, &result->fresh};
    Sheet sheet = {0};
    sheet_texts(&sheet, WORD_LIST("procedure", "setting", "value", "metric", "target",
                                  "random_numbers", "result", "se"));
    sheet_end_row(&sheet);
    for (size_t i = 0; i < COUNT_OF(trials); i++) {
        sheet_texts(&sheet, WORD_LIST(result->procedure, request->setting));
        sheet_number_as(&sheet, trials[i]->setting, number_text(trials[i]->setting).text);
        sheet_text(&sheet, request->metric);
        sheet_number_as(&sheet, request->target, number_text(request->target).text);
        sheet_text(&sheet, i == 0 ? "fixed" : "fresh");
        sheet_number(&sheet, trials[i]->value, 4);
        sheet_number(&sheet, trials[i]->se, 2);
    }
    const bool ok = console_print_sheet(&sheet, option_value(arguments, "--csv") != NULL, error);
    sheet_free(&sheet);
    console_note_lines("", result->tuned.index);
    console_note_lines("warning: ", result->tuned.doubts);
    if (result->tuned.failures > 0) {
        console_note(
            "warning: %s gave no limit in %.2g%% of its cycles, and the one before then stayed",
            result->procedure, 100 * result->tuned.failures);
    }
    if (result->is_met && fabs(result->fresh.value - result->tuned.value) >
                              DOUBTFUL * hypot(result->fresh.se, result->tuned.se)) {
        console_note("warning: the fresh result is further off than its error explains; tune again "
                     "with more replicates");
    }
    return ok &&
           (result->is_met ||
            FAIL_RUNTIME(
                error,
                "%s jumps over the target of %g, and the value above is the nearer side; more "
                "replicates, or some recruitment_sd, would smooth it",
                request->metric, request->target));
}

static bool tune(Arguments *arguments, Error *error)
{
    TuneRequest request;
    TuneResult result;
    ProgressDisplay display = {0};
    if (!read_request(arguments, &request, error)) {
        return false;
    }
    const atomic_int *stop = process_catch_stops(error);
    const char *path =
        stop != NULL ? file_make_scratch("glauca-tune", &arguments->arena, error) : NULL;
    if (path == NULL) {
        return false;
    }
    request.run = (RunOptions){path,
                               {0, 1},
                               arguments->threads,
                               true,
                               stop,
                               progress_show,
                               &display,
                               .permission = option_permission(arguments),
                               progress_note_silence,
                               option_value(arguments, "--keep-going") != NULL};
    const bool ok = tune_run(&request, &arguments->arena, &result, error);
    progress_erase(&display);
    if (remove(path) != 0) {
        console_note("warning: %s: could not delete this scratch file", path);
    }
    return ok && print_result(arguments, &request, &result, error);
}

const Command TUNE_COMMAND = {
    .name = "tune",
    .operands = "STUDY",
    .fewest_operands = 1,
    .most_operands = 1,
    .summary = "Find the setting at which a procedure meets a target",
    .details =
        "STUDY is a closed loop. The metric is taken over all of its scenarios, on the same "
        "random\n"
        "numbers for each trial, and the value that is found is then checked on fresh ones:\n\n"
        "  glauca tune closed-loop --setting procedure.DEM_LPM.multiplier --range 0.8:1.6 --target "
        "0.6",
    .options =
        (const Option[]){{"--setting", "SECTION.KEY", "the number to vary"},
                         {"--range", "LOW:HIGH", "the values to search between"},
                         {"--metric", "NAME", "such as prob3 or green_long (default green)"},
                         {"--target", "VALUE", "what the metric should be; 0.6 is 60%"},
                         {"--procedure", "NAME", "if the setting is not that of one procedure"},
                         SET_OPTION,
                         PERMISSION_OPTIONS,
                         KEEP_GOING_OPTION,
                         THREADS_OPTION,
                         {"--csv", NULL, "print the result as CSV"},
                         {0}},
    .run = tune,
};
