#include "study/design/keys.h"
#include "cli/command.h"
#include "cli/console.h"
#include "study/fit/config.h"
#include "study/prior/prior_file.h"

static bool print_keys(Arguments *arguments, Error *error)
{
    const Grammar *const grammars[] = {study_grammar(READ_STUDY, &arguments->arena, error),
                                       fit_grammar(&arguments->arena, error), &PRIOR_GRAMMAR};
    if (grammars[0] == NULL || grammars[1] == NULL) {
        return false;
    }
    Text text = {0};
    text_add(&text,
             "# Keys\n\nEvery key of a study, fit or prior file, as `glauca keys` prints it.\n"
             "[Studies](studies.md) gives the syntax.\n");
    for (size_t i = 0; i < COUNT_OF(grammars); i++) {
        for (SectionType type = 0; type < grammars[i]->count; type++) {
            const SectionKind *kind = &grammars[i]->kinds[type];
            const SectionKind *studied = &grammars[0]->kinds[grammar_find(grammars[0], kind->name)];
            const bool is_fleet = word_is(kind->name, "fleet"); /* a fit's has other keys */
            if (i == 0 || studied->name == NULL || is_fleet) {
                grammar_write_reference(grammars[i], type, &text);
            }
        }
    }
    return console_finish(&text, error);
}

const Command KEYS_COMMAND = {
    .name = "keys",
    .operands = "",
    .summary = "List every section and key of a study, fit or prior file",
    .details = "Each key comes with its default, its range and its units.",
    .run = print_keys,
};
