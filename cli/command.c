#include "cli/command.h"

#include "base/words.h"
#include "cli/glossary.h"
#include "em/estimator.h"

#include <string.h>

static size_t count_options(const Command *command)
{
    size_t count = 0;
    while (command->options != NULL && command->options[count].name != NULL) {
        count++;
    }
    return count;
}

static bool push(Strings *strings, const char *item, Arena *arena, Error *error)
{
    strings->items = arena_grow(arena, strings->items, strings->count, sizeof item, error);
    if (strings->items != NULL) {
        strings->items[strings->count++] = item;
    }
    return strings->items != NULL;
}

/* A list that is given again goes on from the one before. */
static bool push_value(Strings *given, const Option *option, const char *value, Arena *arena,
                       Error *error)
{
    if (given->count > 0 && strcmp(option->value, "LIST") == 0) {
        value = arena_printf(arena, error, "%s, %s", given->items[given->count - 1], value);
    }
    return value != NULL && push(given, value, arena, error);
}

/* Takes "--name", "--name=value" or "--name value", and moves *at past it. */
static bool take_option(Arguments *arguments, int argc, char **argv, int *at, Error *error)
{
    const Command *command = arguments->command;
    char *value = argv[*at];
    Suggestion suggestion = {.word = word_take(&value, "=")};
    for (size_t i = 0; i < count_options(command); i++) {
        const Option *option = &command->options[i];
        suggestion_offer(&suggestion, option->name);
        if (strcmp(suggestion.word, option->name) != 0) {
            continue;
        }
        if (option->value == NULL) {
            return value == NULL ? push(&arguments->given[i], "", &arguments->arena, error)
                                 : FAIL_INPUT(error, "%s takes no value", option->name);
        }
        if (value == NULL && *at + 1 < argc && !word_starts(argv[*at + 1], "--")) {
            value = argv[++*at];
        }
        return value != NULL && *value != '\0'
                   ? push_value(&arguments->given[i], option, value, &arguments->arena, error)
                   : FAIL_INPUT(error, "%s needs a value: %s %s", option->name, option->name,
                                option->value);
    }
    (void)FAIL_INPUT(error, "%s has no option %s", command->name, suggestion.word);
    if (!suggestion_append(&suggestion, error)) {
        error_append(error, "; see glauca %s --help", command->name);
    }
    return false;
}

bool arguments_parse(Arguments *arguments, const Command *command, int argc, char **argv,
                     Error *error)
{
    *arguments = (Arguments){.command = command};
    arguments->given =
        arena_array(&arguments->arena, count_options(command), sizeof(Strings), error);
    bool ok = arguments->given != NULL;
    bool options_ended = false;
    for (int i = 0; ok && i < argc; i++) {
        /* SQL can open with a comment, "-- like this". */
        const bool is_option = !options_ended && argv[i][0] == '-' && !word_starts(argv[i], "-- ");
        if (is_option && strcmp(argv[i], "--") == 0) {
            options_ended = true;
        } else {
            ok = is_option ? take_option(arguments, argc, argv, &i, error)
                           : push(&arguments->operands, argv[i], &arguments->arena, error);
        }
    }
    const size_t count = arguments->operands.count;
    return ok && ((count >= command->fewest_operands && count <= command->most_operands) ||
                  FAIL_INPUT(error, "too %s arguments; usage: glauca %s %s (see glauca %s --help)",
                             count > command->most_operands ? "many" : "few", command->name,
                             command->operands, command->name));
}

void command_write_help(const Command *command, Text *out)
{
    enum { COLUMN = 26 };
    const size_t count = count_options(command);
    text_printf(out, "Usage: glauca %s %s%s\n\n%s.\n%s\n%s", command->name, command->operands,
                count > 0 ? " [OPTION]..." : "", command->summary, command->details,
                count > 0 ? "\nOptions:\n" : "");
    for (const Option *option = command->options; option < command->options + count; option++) {
        text_printf(out, "  %s %-*s%s", option->name, COLUMN - (int)strlen(option->name),
                    option->value != NULL ? option->value : "", option->help);
        for (size_t i = 0;
             option->value != NULL && word_is(option->value, "ENGINE") && ESTIMATORS[i] != NULL;
             i++) {
            text_printf(out, "%s %s", i > 0 ? "," : ":", ESTIMATORS[i]->name);
        }
        text_add(out, "\n");
    }
}

Strings option_all(const Arguments *arguments, const char *name)
{
    for (size_t i = 0; i < count_options(arguments->command); i++) {
        if (strcmp(arguments->command->options[i].name, name) == 0) {
            return arguments->given[i];
        }
    }
    return (Strings){0};
}

const char *option_value(const Arguments *arguments, const char *name)
{
    const Strings given = option_all(arguments, name);
    return given.count > 0 ? given.items[given.count - 1] : NULL;
}

Destination option_destination(const Arguments *arguments, const char *page,
                               const char *const *inputs, size_t n_inputs)
{
    return (Destination){page,
                         option_value(arguments, "--figures"),
                         option_value(arguments, "--tables"),
                         inputs,
                         n_inputs,
                         &GLOSSARY};
}

Permission option_permission(const Arguments *arguments)
{
    if (option_value(arguments, "--allow-commands") != NULL) {
        return PERMIT_ALL;
    }
    return option_value(arguments, "--allow-set-commands") != NULL ? PERMIT_TYPED : PERMIT_NONE;
}

bool option_number(const Arguments *arguments, const Field *option, double *value, Error *error)
{
    const char *text = option_value(arguments, option->key);
    return text == NULL || field_parse_number(option, text, value, error);
}

bool option_count(const Arguments *arguments, const char *name, size_t most, size_t *value,
                  Error *error)
{
    double number = NAN;
    if (!option_number(arguments, AS_FIELD(name, COUNT, FROM(1, (double)most)), &number, error)) {
        return false;
    }
    *value = isnan(number) ? *value : (size_t)number;
    return true;
}
