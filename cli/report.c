#include "analysis/advice/report.h"
#include "analysis/loop/report.h"
#include "analysis/sweep/report.h"
#include "base/words.h"
#include "cli/command.h"
#include "cli/console.h"

/* One transaction, so that a run which is still going is seen at a single moment. */
static bool write_report(const char *path, const char *quantities, const char *point,
                         Destination destination, Error *error)
{
    Database database;
    bool ok = database_open(&database, path, error) && database_run(&database, error, "BEGIN");
    if (ok && database.parts.is_loop) {
        ok =
            quantities == NULL && point == NULL
                ? loop_report_write(&database, destination, error)
                : FAIL_INPUT(error, "%s: holds a closed loop, which scores no estimates; remove %s",
                             path, quantities != NULL ? "--quantity" : "--point");
    } else if (ok && database.parts.gives_advice && quantities == NULL && point == NULL) {
        ok = advice_report_write(&database, destination, NULL, error);
    } else if (ok) {
        ok = sweep_report_write(&database, quantities,
                                point != NULL && word_is(point, "median") ? POINT_MEDIAN
                                                                          : POINT_MEAN,
                                destination, error);
    }
    database_close(&database);
    return ok;
}

static bool report(Arguments *arguments, Error *error)
{
    const char *database = arguments->operands.items[0];
    const char *quantities = option_value(arguments, "--quantity");
    const char *point = option_value(arguments, "--point");
    if (point != NULL && !word_in(point, WORD_LIST("mean", "median"))) {
        return FAIL_INPUT(error, "--point is \"%s\"; write mean or median", point);
    }
    Destination destination =
        option_destination(arguments, option_value(arguments, "--out"), NULL, 0);
    if (destination.page == NULL) {
        destination.page = arena_printf(&arguments->arena, error, "%.*s.html",
                                        (int)path_stem_length(database), database);
    }
    if (destination.page == NULL ||
        !write_report(database, quantities, point, destination, error)) {
        return false;
    }
    console_note("wrote %s", destination.page);
    return true;
}

const Command REPORT_COMMAND = {
    .name = "report",
    .operands = "DB",
    .fewest_operands = 1,
    .most_operands = 1,
    .summary = "Write a study's report as one HTML file",
    .details =
        "It needs only the database, which may be unfinished. Each caption ends with the name\n"
        "under which --figures or --tables writes that figure or table.",
    .options =
        (const Option[]){
            {"--out", "FILE.html", "the report (default: beside DB, with its name)"},
            {"--quantity", "LIST", "the quantities to score (default: " DEFAULT_QUANTITIES ")"},
            {"--point", "mean|median", "the summary of each posterior to score (default: mean)"},
            {"--figures", "FOLDER", "also write each figure there, as SVG"},
            {"--tables", "FOLDER", "also write each table there, as CSV"},
            {0}},
    .run = report,
};
