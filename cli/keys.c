#include "study/sweep/keys.h"
#include "cli/command.h"
#include "cli/console.h"

static bool print_keys(Arguments *arguments, Error *error)
{
    (void)arguments;
    Text text = {0};
    keys_write_reference(&text);
    return console_finish(&text, error);
}

const Command KEYS_COMMAND = {
    .name = "keys",
    .operands = "",
    .summary = "List every section and key of a study, fit or prior file",
    .details = "Each key comes with its default, its range and its units.",
    .run = print_keys,
};
