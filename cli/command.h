/* A subcommand, and its parsed arguments. */
#ifndef GLAUCA_CLI_COMMAND_H
#define GLAUCA_CLI_COMMAND_H

#include "analysis/document.h"
#include "base/arena.h"
#include "base/config/field.h"
#include "base/io/sheet.h"
#include "em/external/command_line.h"

#include <stdint.h>

typedef struct {
    const char *name;  /* "--db" */
    const char *value; /* "FILE", or NULL for a switch */
    const char *help;
} Option;

typedef struct {
    const char **items;
    size_t count;
} Strings;

typedef struct Command Command;

typedef struct {
    const Command *command;
    Arena arena; /* lasts as long as the command */
    Strings operands;
    Strings *given; /* for each option, in order */
    size_t threads; /* from --threads, or else as granted; already the limit for the process */
} Arguments;

struct Command {
    const char *name;
    const char *operands;
    size_t fewest_operands, most_operands;
    const char *summary;
    const char *details;
    const Option *options; /* ends with a NULL name */
    bool (*run)(Arguments *arguments, Error *error);
};

extern const Command RUN_COMMAND, TRUTH_COMMAND, SIMULATE_COMMAND, FIT_COMMAND, REPORT_COMMAND,
    MERGE_COMMAND, QUERY_COMMAND, PRIOR_COMMAND, KEYS_COMMAND, COPY_COMMAND, IMPORT_COMMAND,
    TAC_COMMAND, TUNE_COMMAND, ADVISE_COMMAND;

#define SET_OPTION                                                                                 \
    {                                                                                              \
        "--set", "SECTION.KEY=VALUE", "override a key of the file; may be repeated"                \
    }

// clang-format off
#define PERMISSION_OPTIONS \
    {"--allow-commands", NULL, "run the programs that the file names; only if you trust it"}, \
    {"--allow-set-commands", NULL, "or only those that you name with --set"}
#define THREADS_OPTION {"--threads", "N", "default: the processors granted to this job"}
#define KEEP_GOING_OPTION {"--keep-going", NULL, "even if a program fails in all of its first fits"}
// clang-format on

/* How to read a table of catch and indices. */
// clang-format off
#define FILE_OPTIONS \
    {"--catch", "FILE", "a year column, and catch columns that are summed"}, \
    {"--cpue", "FILE", "a year column and one for each index, or year,index,se_log"}, \
    {"--se", "FILE", "the indices' standard errors on the log scale, under the same headings"}
#define DATA_OPTIONS \
    {"--stock", "NAME", "the stock to fit, in a table of several"}, \
    {"--years", "FROM:TO", "use only these years"}, \
    {"--year-column", "NAME", "the column of years, if it has an unusual heading"}, \
    {"--fleet-column", "NAME", "the column that names each row's fleet or survey"}, \
    {"--catch-columns", "LIST", "use only these columns of catch"}, \
    {"--indices", "LIST", "use only these indices"}, \
    {"--drop-indices", "LIST", "or all but these"}, \
    {"--effort-columns", "LIST", "fit catch over each of these efforts"}, \
    {"--ignore-columns", "LIST", "read the tables as if they lacked these"}, \
    {"--fill-catch", NULL, "draw a straight line across years of unknown catch"}
// clang-format on

bool arguments_parse(Arguments *arguments, const Command *command, int argc, char **argv,
                     Error *error);
void command_write_help(const Command *command, Text *out);

Strings option_all(const Arguments *arguments, const char *name);

/* The last value given, "" for a switch, or NULL if the option is absent. */
const char *option_value(const Arguments *arguments, const char *name);

/* From --figures and --tables. */
Destination option_destination(const Arguments *arguments, const char *page,
                               const char *const *inputs, size_t n_inputs);

/* From PERMISSION_OPTIONS. */
Permission option_permission(const Arguments *arguments);

/* As in option_number(arguments, AS_FIELD("--target", NUMBER, FROM(0, 1)), &target, error). Leaves
 * *value alone if the option is absent. For a list, give field_parse the same field. */
bool option_number(const Arguments *arguments, const Field *option, double *value, Error *error);

/* The same for a whole number from 1 to `most`. */
bool option_count(const Arguments *arguments, const char *name, size_t most, size_t *value,
                  Error *error);

#endif
