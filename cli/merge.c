#include "results/merge.h"
#include "cli/command.h"
#include "cli/console.h"
#include "cli/progress.h"
#include "study/runner/record.h"

static bool merge(Arguments *arguments, Error *error)
{
    const Strings paths = arguments->operands;
    MergeOutcome outcome;
    bool ok = merge_databases(paths.items[0], paths.items + 1, paths.count - 1, record_test_default,
                              &outcome, error);
    if (ok) {
        progress_warn_of_corrections(outcome.corrections);
    }
    if (ok && outcome.mixture.length > 0) {
        console_note("warning: %s: the fits come from different versions or CPU paths, so they may "
                     "differ from those of one run; to be sure, run the odd shards again with "
                     "--overwrite, and merge into a new file:%s",
                     paths.items[0], outcome.mixture.data);
    }
    if (ok && outcome.gaps.length > 0) {
        ok = FAIL_RUNTIME(error,
                          "%s: incomplete, with %s of %s replicates; finish these shards and "
                          "merge again:%s",
                          paths.items[0], number_count(outcome.replicates_stored).text,
                          number_count(outcome.replicates_in_study).text, outcome.gaps.data);
    } else if (ok) {
        console_note("%s holds the whole study: %s replicates", paths.items[0],
                     number_count(outcome.replicates_stored).text);
    }
    text_free(&outcome.gaps);
    text_free(&outcome.mixture);
    return ok;
}

const Command MERGE_COMMAND = {
    .name = "merge",
    .operands = "OUT.db IN.db...",
    .fewest_operands = 2,
    .most_operands = SIZE_MAX,
    .summary = "Join the shards of a study into one database",
    .details =
        "It is safe to repeat. If shards are missing or unfinished, it stores what there is,\n"
        "names them, and exits with status 1.",
    .run = merge,
};
