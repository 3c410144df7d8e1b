#include "study/design/keys.h"
#include "cli/command.h"
#include "cli/console.h"
#include "study/fit/config.h"
#include "study/prior/prior_file.h"

/* Each engine's own sections follow those that every fit has. */
static const Estimator *first_user(const SectionKind *kind)
{
    for (const Estimator *const *engine = ESTIMATORS; *engine != NULL; engine++) {
        for (size_t i = 0; (*engine)->sections != NULL && (*engine)->sections[i] != NULL; i++) {
            if ((*engine)->sections[i] == kind) {
                return *engine;
            }
        }
    }
    return NULL;
}

static bool write_fit_keys(Arena *arena, Text *text, Error *error)
{
    for (const Estimator *const *engine = ESTIMATORS; *engine != NULL; engine++) {
        const Grammar *grammar = fit_grammar(*engine, arena, error);
        if (grammar == NULL) {
            return false;
        }
        if (engine == ESTIMATORS) {
            grammar_write_reference(grammar, FIT_OPTIONS, text);
        }
        for (size_t i = 0; (*engine)->sections != NULL && (*engine)->sections[i] != NULL; i++) {
            if (first_user((*engine)->sections[i]) == *engine) {
                grammar_write_reference(grammar, FIT_SECTIONS + i, text);
            }
        }
    }
    return true;
}

static bool print_keys(Arguments *arguments, Error *error)
{
    const Grammar *study = study_grammar(READ_STUDY, &arguments->arena, error);
    if (study == NULL) {
        return false;
    }
    Text text = {0};
    text_add(&text,
             "# Keys\n\nEvery key of a study, fit or prior file, as `glauca keys` prints it.\n"
             "[Studies](studies.md) gives the syntax.\n");
    for (SectionType type = 0; type < study->count; type++) {
        grammar_write_reference(study, type, &text);
    }
    if (!write_fit_keys(&arguments->arena, &text, error)) {
        text_free(&text);
        return false;
    }
    for (SectionType type = 0; type < PRIOR_GRAMMAR.count; type++) {
        if (grammar_find(study, PRIOR_GRAMMAR.kinds[type].name) == study->count) {
            grammar_write_reference(&PRIOR_GRAMMAR, type, &text);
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
