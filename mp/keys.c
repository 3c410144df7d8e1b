#include "mp/keys.h"

#include "base/config/needs.h"
#include "base/words.h"

// clang-format off
#define TARGET Procedure
static const Field COMMON[] = {
    KEY("multiplier", NUMBER, multiplier, "1", FROM(0, 100),
        "Multiplies the rule's advice in each cycle, or the F of true_fmsy."),
    KEY("max_increase", NUMBER, max_increase, OPTIONAL, FROM(0, 1000),
        "The most that a limit may be above the one before, as a share of that: 0.15 is 15%."),
    KEY("max_decrease", NUMBER, max_decrease, "1", FROM(0, 1), "The most that it may be below."),
    KEY("min_tac", NUMBER, min_tac, "0", FROM(0, 1e15), "A floor on the limit, in tonnes."),
    KEY("max_tac", NUMBER, max_tac, OPTIONAL, FROM(0, 1e15), "A ceiling."),
    KEY("index", TEXT, index_name, OPTIONAL, NO_RANGE,
        "For a rule on one index: its name. If not given, it is the one with most values in the last ten years before the first limit, and a tie is refused."),
    KEY("method", TEXT, method_name, OPTIONAL, NO_RANGE,
        "For the rules ramp and method: the method that is fitted, as PRIOR_MODEL. If not given, it is the procedure's own name, or the only method."),
};
#undef TARGET
// clang-format on

static const Fields COMMON_FIELDS = FIELDS(COMMON);

bool procedure_list_keys(Fields *fields, Arena *arena, Error *error)
{
    size_t count = 0;
    while (RULES[count] != NULL) {
        count++;
    }
    const char **names = arena_array(arena, count + 1, sizeof *names, error);
    const Field rule = {"rule",          FIELD_CHOICE, 0,
                        REQUIRED,        NO_RANGE,     "How the catch limit is set.",
                        .choices = names};
    *fields = (Fields){0};
    bool ok = names != NULL && fields_add(fields, (Fields){&rule, 1}, arena, error) &&
              fields_add(fields, COMMON_FIELDS, arena, error);
    for (size_t i = 0; ok && i < count; i++) {
        names[i] = RULES[i]->name;
        ok = fields_add(fields, RULES[i]->keys, arena, error);
    }
    return ok;
}

const Rule *procedure_rule(const Section *section, size_t scenario)
{
    return RULES[setting_value(section_setting(section, "rule"), scenario)->choice];
}

static bool rule_uses(const Rule *rule, const char *key)
{
    if (word_is(key, "index") || word_is(key, "method")) {
        return word_is(key, "index") ? rule->uses_index : rule->uses_method;
    }
    return word_in(key, WORD_LIST("rule", "multiplier")) || fields_have(rule->keys, key) ||
           (rule->advise != NULL && fields_have(COMMON_FIELDS, key));
}

bool procedure_uses(const Section *section, const char *key)
{
    const Values rules = section_setting(section, "rule")->values;
    bool is_read = false;
    for (size_t i = 0; i < rules.count; i++) {
        is_read = is_read || rule_uses(RULES[rules.items[i].choice], key);
    }
    return is_read;
}

StreamKey procedure_digest(const Section *section, size_t scenario, StreamKey digest)
{
    for (size_t f = 0; f < section->kind->fields.count; f++) {
        if (rule_uses(procedure_rule(section, scenario), section->kind->fields.items[f].key)) {
            digest = section_digest_key(section, f, scenario, digest);
        }
    }
    return digest;
}

static const char *first_user(const char *key)
{
    const Rule *const *rule = RULES;
    while (!rule_uses(*rule, key)) {
        rule++;
    }
    return (*rule)->name;
}

bool procedures_check_keys(Sections procedures, Error *error)
{
    for (size_t i = 0; i < procedures.count; i++) {
        const Section *section = procedures.items[i];
        for (size_t f = 0; f < section->kind->fields.count; f++) {
            const Setting *setting = section->resolved[f];
            /* One in [management] is for whichever procedures there are. */
            if (setting == NULL || setting->is_default || setting->section != section ||
                procedure_uses(section, setting->field->key)) {
                continue;
            }
            return FAIL_AT(
                error, setting->place,
                "%s has no effect on [%s], whose rule is %s; remove it, or set rule = %s",
                setting->field->key, section->label, procedure_rule(section, 0)->name,
                first_user(setting->field->key));
        }
    }
    return true;
}

bool procedure_read(const Section *section, size_t scenario, Procedure *procedure, Error *error)
{
    *procedure = (Procedure){section->name, procedure_rule(section, scenario),
                             .max_increase = INFINITY, .max_tac = INFINITY};
    section_fill_from(section, COMMON_FIELDS, scenario, procedure);
    section_fill_from(section, procedure->rule->keys, scenario, procedure->own);
    return procedure->min_tac <= procedure->max_tac ||
           FAIL_AT(
               error, section_place(section, "min_tac"),
               "min_tac (%g) is above max_tac (%g) in [%s]; lower the floor, or raise the ceiling",
               procedure->min_tac, procedure->max_tac, section->label);
}

bool procedure_configure(const Section *section, Procedure *procedure, Error *error)
{
    return procedure->rule->configure == NULL ||
           procedure->rule->configure(section, procedure, error);
}
