#include "study/import/import.h"
#include "cli/command.h"
#include "cli/console.h"

static bool print_summary(const Import *import, Error *error)
{
    const Assessment *assessment = &import->assessment;
    const Assumptions *given = &assessment->om.given;
    const size_t fleets = given->n_fleets;
    Text text = {0};
    text_printf(&text, "Stock Synthesis %s, %s: %s, ages 0 to %zu, %zu %s and %zu %s.\n",
                assessment->version, years_text(given->years.first, given->years.last).text,
                assessment->n_sexes == 1 ? "one sex" : "two sexes", given->life.max_age, fleets,
                fleets == 1 ? "fleet" : "fleets", assessment->n_indices,
                assessment->n_indices == 1 ? "index" : "indices");
    text_printf(&text, "Spawning output is reproduced within %.4f%% in every year",
                100 * import->gaps.output);
    if (!isnan(assessment->msy.spr)) {
        text_printf(&text, ", and the yield at the assessment's reference point within %.4f%%",
                    100 * import->gaps.yield);
    }
    text_printf(&text, ".\nMSY is %s t.\n", number_rounded(import->msy, 5).text);
    for (size_t i = 0; i < assessment->notes.count; i++) {
        text_printf(&text, "%s\n", assessment->notes.items[i]);
    }
    return console_finish(&text, error);
}

static bool import_report(Arguments *arguments, Error *error)
{
    double percent = 100 * IMPORT_TOLERANCE;
    if (!option_number(arguments, AS_FIELD("--tolerance", NUMBER, ABOVE(0, 100)), &percent,
                       error)) {
        return false;
    }
    Import *import = arena_array(&arguments->arena, 1, sizeof *import, error);
    if (import == NULL ||
        !import_run(arguments->operands.items[0], arguments->operands.items[1], percent / 100,
                    &arguments->arena, import, error) ||
        !print_summary(import, error)) {
        return false;
    }
    if (import->assessment.warning != NULL) {
        console_note("warning: %s: %s", import->assessment.path, import->assessment.warning);
    }
    console_note("wrote %s and its tables; next: glauca run %s", import->study_path,
                 word_for_shell(import->study_path).text);
    return true;
}

const Command IMPORT_COMMAND = {
    .name = "import",
    .operands = "REPORT FOLDER",
    .fewest_operands = 2,
    .most_operands = 2,
    .summary = "Make a study from a Stock Synthesis assessment",
    .details = "REPORT is a Report.sso, or its folder. FOLDER gets study.ini and its tables, if\n"
               "they reproduce the assessment. Nothing is overwritten.",
    .options =
        (const Option[]){
            {"--tolerance", "PERCENT", "the largest difference to accept (default 0.1)"}, {0}},
    .run = import_report,
};
