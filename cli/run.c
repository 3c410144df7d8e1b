#include "study/runner/run.h"
#include "cli/console.h"
#include "cli/progress.h"
#include "cli/shipped.h"
#include "results/shard_files.h"
#include "study/commands.h"
#include "study/design/digests.h"
#include "study/design/kind.h"
#include "study/design/procedures.h"
#include "study/runner/cost.h"
#include "study/runner/scheduler.h"

/* The file is the one named, unless every shard was given the same name (or none). */
static bool choose_shard_and_file(Arguments *arguments, const Study *study, RunOptions *options,
                                  Error *error)
{
    const char *named = option_value(arguments, "--db");
    const char *text = option_value(arguments, "--shard");
    size_t total = 0;
    options->path = named != NULL
                        ? named
                        : arena_printf(&arguments->arena, error, "results/out/%s.db", study->name);
    if (options->path == NULL || !option_count(arguments, "--shards", MAX_SHARDS, &total, error)) {
        return false;
    }
    if (text == NULL) {
        return total == 0 || FAIL_INPUT(error,
                                        "--shards does not say which shard to run; add --shard "
                                        "auto, or write --shard I/%zu",
                                        total);
    }
    if (!scheduler_shard(text, total, &options->shard, error)) {
        return false;
    }
    const bool is_automatic = word_is(text, "auto");
    if (is_automatic && total == 0 &&
        !scheduler_check_array_is_whole(options->path, options->shard, error)) {
        return false;
    }
    if (is_automatic || named == NULL) {
        options->path = shard_files_path(options->path, options->shard, &arguments->arena, error);
    }
    if (is_automatic) {
        console_note("this is shard %zu/%zu%s", options->shard.index, options->shard.count,
                     options->shard.count == 1 ? ", which is the whole study" : "");
    }
    return options->path != NULL;
}

static void describe_design(const Study *study, Text *out)
{
    enum { MOST_SHOWN = 12 };
    text_printf(out, "Study %s\n\n", study->name);
    for (const Factor *factor = study->factors; factor < study->factors + study->n_factors;
         factor++) {
        const size_t count = factor->setting == NULL ? 0 : factor_levels(factor);
        for (size_t i = 0; i < count; i++) {
            if (i == 0) {
                text_printf(out, "  %-24s %4zu: ", factor->name, count);
            }
            if (i < MOST_SHOWN || i + 1 == count) {
                text_printf(out, "%s%s%s", i > MOST_SHOWN ? "... " : "",
                            factor->setting->values.items[i].text, i + 1 == count ? "\n" : ", ");
            }
        }
    }
    const char *kind = result_names(study->kind->parts)->source;
    text_printf(out, "  %-24s %4zu: ", kind, study->n_results);
    for (size_t i = 0; i < study->n_results; i++) {
        text_printf(out, "%s%s", study->kind->name_result(study, i),
                    i + 1 == study->n_results ? "\n\n" : ", ");
    }
    text_printf(out, "%s scenarios x %s replicates x %zu %ss = %s %s\n",
                number_count(study->n_scenarios).text, number_count(study->n_replicates).text,
                study->n_results, kind,
                number_count(study->n_scenarios * study->n_replicates * study->n_results).text,
                result_names(study->kind->parts)->results);
}

static bool dry_run(const Study *study, const RunOptions *options, Error *error)
{
    Cost cost;
    scheduler_limit_threads(1); /* the estimate times one thread, so that must do all the work */
    if (!cost_estimate(study, options->permission, &cost, error)) {
        return false;
    }
    const double shards = (double)options->shard.count;
    cost.cpu_seconds += shards * cost.shared_seconds;
    cost.bytes += shards * cost.shared_bytes;
    Text text = {0};
    describe_design(study, &text);
    text_printf(&text, "Estimated time: %s of CPU; %s on %zu thread%s%s\n",
                console_duration(cost.cpu_seconds).text,
                console_duration(cost.cpu_seconds / shards / (double)options->threads).text,
                options->threads, options->threads == 1 ? "" : "s",
                shards > 1 ? " for each shard" : "");
    text_printf(&text, "Estimated disk: %s MB%s in %s\n",
                number_rounded(cost.bytes / 1e6 / shards, 2).text,
                shards > 1 ? " for each shard," : "", options->path);
    return console_finish(&text, error);
}

static void note_unfitted(const Study *study)
{
    Text labels = {0};
    for (SectionType type = SECTION_MODEL; study->future_years > 0 && type <= SECTION_PRIOR;
         type++) {
        for (size_t i = 0; i < study->settings.of[type].count; i++) {
            const Section *section = study->settings.of[type].items[i];
            if (!procedures_may_fit(study, section)) {
                text_printf(&labels, "%s[%s]", labels.length > 0 ? ", " : "", section->label);
            }
        }
    }
    if (labels.length > 0) {
        console_note("no procedure fits %s", text_string(&labels));
    }
    text_free(&labels);
}

static bool run(Arguments *arguments, Error *error)
{
    Study study = {0};
    RunOptions options = {.shard = {0, 1},
                          .threads = arguments->threads,
                          .overwrite = option_value(arguments, "--overwrite") != NULL,
                          .permission = option_permission(arguments),
                          .keeps_going = option_value(arguments, "--keep-going") != NULL};
    Warnings warnings = 0;
    bool ok = false;
    if (!shipped_load_study(arguments, READ_STUDY, &study, error)) {
        goto out;
    }
    if (!commands_check_permitted(&study.settings, options.permission, error) ||
        !choose_shard_and_file(arguments, &study, &options, error)) {
        goto out;
    }
    if (!scenario_check_all(&study, STAGE_ESTIMATION, &warnings, error) ||
        !digests_check_study(&study, console_warn_at, error)) {
        goto out;
    }
    note_unfitted(&study);
    if (option_value(arguments, "--dry-run") != NULL) {
        progress_warn_of_truth(warnings);
        ok = dry_run(&study, &options, error);
    } else {
        ok = progress_run(&study, options, error) &&
             progress_conclude(options.path, options.shard.count == 1, error);
    }
out:
    study_free(&study);
    return ok;
}

const Command RUN_COMMAND = {
    .name = "run",
    .operands = "STUDY",
    .fewest_operands = 1,
    .most_operands = 1,
    .summary = "Run a study and store its results in a database",
    .details =
        "STUDY is a file, or the name of a shipped study such as blue-shark. Running it again\n"
        "resumes where it stopped, and raising replicates extends it. A study with [management] "
        "is\n"
        "a closed loop, such as the shipped closed-loop.",
    .options =
        (const Option[]){
            {"--db", "FILE", "the database (default results/out/STUDY.db)"},
            THREADS_OPTION,
            {"--shard", "I/N", "run part I of N, from 0; \"auto\" under Slurm or mpirun"},
            {"--shards", "N", "with auto: N in all, of which the array may run only some"},
            SET_OPTION,
            {"--dry-run", NULL, "print the design, and estimate time and disk"},
            {"--overwrite", NULL, "replace what a glauca database already holds"},
            PERMISSION_OPTIONS,
            KEEP_GOING_OPTION,
            {0}},
    .run = run,
};
