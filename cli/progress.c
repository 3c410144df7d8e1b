#include "cli/progress.h"

#include "base/os/process.h"
#include "cli/console.h"
#include "results/overview.h"

#include <stdio.h>

void progress_erase(ProgressDisplay *display)
{
    if (display->is_drawn) {
        (void)fputs("\r\033[K", stderr);
    }
    display->is_drawn = false;
}

void progress_warn_of_corrections(Corrections corrections)
{
    Text lines = {0};
    corrections_write(corrections, &lines);
    console_note_lines(corrections.is_mixed ? "warning: " : "", text_string(&lines));
    text_free(&lines);
}

bool progress_conclude(const char *path, bool prints_overview, Error *error)
{
    Database database;
    Arena arena = {0};
    WarningCounts counts;
    Text lines = {0};
    Text overview = {0};
    bool ok = database_open(&database, path, error) &&
              warnings_count(&database, &arena, &counts, error) &&
              (!prints_overview || overview_write(&database, &counts, &overview, error));
    database_close(&database);
    if (ok) {
        warnings_write_lines(&counts, ABOUT_ENGINE, &lines);
        ok = console_print(&overview, error) && text_check(&lines, error);
        console_note_lines("warning: ", text_string(&lines));
    }
    text_free(&overview);
    text_free(&lines);
    arena_free(&arena);
    return ok;
}

void progress_warn_of_truth(Warnings warnings)
{
    for (Warning warning = 0; warning < WARNING_COUNT; warning++) {
        if (warnings_have(warnings, warning)) {
            console_note("warning: %s: %s", WARNING_TEXTS[warning].name,
                         WARNING_TEXTS[warning].meaning);
        }
    }
}

void progress_note_silence(void)
{
    static atomic_flag has_spoken = ATOMIC_FLAG_INIT;
    if (!atomic_flag_test_and_set(&has_spoken)) {
        console_note(
            "still waiting for a program's first answer; if it should be quick, check that it "
            "flushes its output after \"end\"");
    }
}

static void announce(const Progress *progress, ProgressDisplay *display)
{
    if (progress->is_waiting && !display->was_waiting) {
        progress_erase(display);
        console_note(
            "another program is reading the database; results will be stored when it is done");
    }
    display->was_waiting = progress->is_waiting;
    if (progress->conditioning > 0) {
        console_note("conditioning %s stock%s", number_count(progress->conditioning).text,
                     progress->conditioning == 1 ? "" : "s");
    }
    if (!display->has_started && progress->done > 0 && progress->resumed > 0) {
        console_note("resuming: %s %s are already stored", number_count(progress->resumed).text,
                     progress->unit);
    }
    if (!display->has_started && progress->done > 0 && progress->corrections.missed != 0) {
        progress_warn_of_corrections(progress->corrections);
    } else if (!display->has_started && progress->done > 0 && progress->mixes_arithmetic) {
        console_note("warning: the earlier fits came from another version or CPU path, so they "
                     "agree with new ones within the tolerance but not to the last digit");
    }
    display->has_started = progress->done > 0;
}

void progress_show(const Progress *progress, void *context)
{
    enum { BAR = 28, WORDS = 50 };
    ProgressDisplay *display = context;
    announce(progress, display);
    if (progress->done == 0) {
        return;
    }
    const size_t finished = progress->resumed + progress->done;
    const double share = (double)finished / (double)progress->total;
    const double left =
        progress->seconds * (double)(progress->total - finished) / (double)progress->done;
    char words[200];
    (void)snprintf(words, sizeof words, "%3.0f%%  %s of %s %s, %s left", floor(100 * share),
                   number_count(finished).text, number_count(progress->total).text, progress->unit,
                   progress->seconds < 0.5 ? "some time" : console_duration(left).text);
    const int width = terminal_width();
    if (width > 0) {
        const int cells = width > BAR + WORDS ? BAR : width > WORDS ? width - WORDS : 0;
        const int filled = (int)(share * cells);
        (void)fprintf(stderr, "\r[%.*s%*s] %.*s\033[K", filled, "############################",
                      cells - filled, "", width > cells + 4 ? width - cells - 4 : 0, words);
        display->is_drawn = true;
    } else if (progress->seconds >= fmin(1.2 * display->logged_at + 2, display->logged_at + 600)) {
        display->logged_at = progress->seconds;
        console_note("%s", words);
    }
}

bool progress_run(const Study *study, RunOptions options, Error *error)
{
    ProgressDisplay display = {0};
    Progress progress = {0};
    options.stop = process_catch_stops(error);
    options.report = progress_show;
    options.context = &display;
    options.on_silence = progress_note_silence;
    const bool ok = options.stop != NULL && run_study(study, &options, &progress, error);
    progress_erase(&display);
    if (!ok) {
        return false;
    }
    if (progress.resumed + progress.stored < progress.total) {
        return FAIL_RUNTIME(error,
                            "stopped with %s of %s %s stored in %s; run the same command to resume",
                            number_count(progress.resumed + progress.stored).text,
                            number_count(progress.total).text, progress.unit, options.path);
    }
    if (progress.stored == 0) {
        progress_warn_of_corrections(progress.corrections);
        console_note("%s already holds all %s %s", options.path, number_count(progress.total).text,
                     progress.unit);
    } else {
        console_note("stored %s %s in %s (%s on %zu thread%s)", number_count(progress.stored).text,
                     progress.unit, options.path, console_duration(progress.seconds).text,
                     options.threads, options.threads == 1 ? "" : "s");
    }
    return true;
}
