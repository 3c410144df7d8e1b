#include "base/os/process.h"
#include "base/version.h"
#include "cli/command.h"
#include "cli/console.h"
#include "em/models/production/kernel/kernel.h"
#include "study/runner/scheduler.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_version.h>
#include <sqlite3.h>
#include <string.h>

static const Command *const COMMANDS[] = {
    &RUN_COMMAND,      &REPORT_COMMAND, &QUERY_COMMAND, &MERGE_COMMAND,  &TRUTH_COMMAND,
    &SIMULATE_COMMAND, &FIT_COMMAND,    &PRIOR_COMMAND, &ADVISE_COMMAND, &TUNE_COMMAND,
    &TAC_COMMAND,      &IMPORT_COMMAND, &COPY_COMMAND,  &KEYS_COMMAND,
};

static bool print_overview(Error *error)
{
    Text text = {0};
    text_add(&text, "glauca: simulation testing for fisheries stock assessment\n\n"
                    "Usage: glauca COMMAND [ARGUMENT]...\n\nCommands:\n");
    for (size_t i = 0; i < COUNT_OF(COMMANDS); i++) {
        text_printf(&text, "  %-10s%s\n", COMMANDS[i]->name, COMMANDS[i]->summary);
    }
    text_add(&text, "\nStart with \"glauca run blue-shark\". Each command has --help; --version "
                    "gives the version.\nExit status: 0 success, 1 a failure while running, "
                    "2 bad usage or input.\n");
    return console_finish(&text, error);
}

static bool print_version(Error *error)
{
    Text text = {0};
    text_printf(&text, "glauca %s (CPU path %s, GSL %s, SQLite %s)\n", GLAUCA_VERSION,
                CPU_PATH_NAMES[kernel_select(CPU_AUTO)->path], gsl_version, sqlite3_libversion());
    return console_finish(&text, error);
}

static bool is_help(const char *word)
{
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

/* Before any command, since even reading a study can draw from a prior in parallel. */
static bool limit_threads(Arguments *arguments, Error *error)
{
    arguments->threads = scheduler_threads();
    if (!option_count(arguments, "--threads", MAX_THREADS, &arguments->threads, error)) {
        return false;
    }
    scheduler_limit_threads(arguments->threads);
    return true;
}

static bool run_command(const Command *command, bool wants_help, int argc, char **argv,
                        Error *error)
{
    for (int i = 0; i < argc; i++) {
        wants_help = wants_help || is_help(argv[i]);
    }
    if (wants_help) {
        Text text = {0};
        command_write_help(command, &text);
        return console_finish(&text, error);
    }
    Arguments arguments;
    const bool ok = arguments_parse(&arguments, command, argc, argv, error) &&
                    limit_threads(&arguments, error) && command->run(&arguments, error);
    arena_free(&arguments.arena);
    return ok;
}

static bool dispatch(int argc, char **argv, Error *error)
{
    if (argc == 0) {
        return FAIL_INPUT(error, "name a command; \"glauca --help\" lists them");
    }
    if (strcmp(argv[0], "--version") == 0) {
        return print_version(error);
    }
    const bool wants_help = is_help(argv[0]) || strcmp(argv[0], "help") == 0;
    if (wants_help && argc == 1) {
        return print_overview(error);
    }
    Suggestion suggestion = {.word = argv[wants_help]};
    for (size_t i = 0; i < COUNT_OF(COMMANDS); i++) {
        if (strcmp(suggestion.word, COMMANDS[i]->name) == 0) {
            return run_command(COMMANDS[i], wants_help, argc - 1, argv + 1, error);
        }
        suggestion_offer(&suggestion, COMMANDS[i]->name);
    }
    (void)FAIL_INPUT(error, "unknown command \"%s\"", suggestion.word);
    if (!suggestion_append(&suggestion, error)) {
        error_append(error, "; \"glauca --help\" lists them");
    }
    return false;
}

int main(int argc, char **argv)
{
    if (!process_prepare()) {
        return ERROR_RUNTIME;
    }
    (void)gsl_set_error_handler_off(); /* its failures come back as errors */
    Error error = {ERROR_RUNTIME, ""};
    if (dispatch(argc - 1, argv + 1, &error)) {
        return 0;
    }
    if (error.message[0] != '\0') {
        console_note("%s", error.message);
    }
    return (int)error.kind;
}
