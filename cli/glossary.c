#include "cli/glossary.h"

#include "base/words.h"
#include "mp/procedure.h"

/* A name is unknown where a factor lists several. */
static RuleEntry find_rule(const char *name)
{
    for (const Rule *const *rule = RULES; *rule != NULL; rule++) {
        if (word_is((*rule)->name, name)) {
            return (RuleEntry){(*rule)->words, (*rule)->advise == NULL};
        }
    }
    return (RuleEntry){"a rule that varies by scenario", false};
}

static EngineEntry find_engine(const char *name)
{
    for (const Estimator *const *engine = ESTIMATORS; *engine != NULL; engine++) {
        if (word_is((*engine)->name, name)) {
            return (EngineEntry){(*engine)->adjective != NULL ? (*engine)->adjective : "",
                                 (*engine)->basis == BASIS_POOL, (*engine)->basis == BASIS_UNKNOWN};
        }
    }
    return (EngineEntry){"", true, false};
}

const Glossary GLOSSARY = {find_rule, find_engine};
