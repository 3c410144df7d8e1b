#include "base/config/needs.h"

#include "base/words.h"

#include <stdio.h>
#include <string.h>

static bool shares_a_word(const char *text, const char *other)
{
    static const char between[] = " ,()=";
    for (const char *a = text; *(a += strspn(a, between)) != '\0'; a += strcspn(a, between)) {
        const size_t length = strcspn(a, between);
        for (const char *b = other; *(b += strspn(b, between)) != '\0'; b += strcspn(b, between)) {
            if (strcspn(b, between) == length && strncmp(a, b, length) == 0) {
                return true;
            }
        }
    }
    return false;
}

static bool satisfies(const Setting *other, const char *values, bool excuses)
{
    bool is_met = excuses && !other->is_default && other->place.line == 0;
    for (size_t i = 0; i < other->values.count; i++) {
        const char *text = other->values.items[i].text;
        is_met = is_met || (values != NULL ? shares_a_word(text, values) : !word_is(text, "0"));
    }
    return is_met;
}

static bool section_meets(const Section *section, const char *need, bool excuses);

/* A key that lacks what it needs itself meets no other's need. */
// NOLINTNEXTLINE(misc-no-recursion): no key needs itself
static bool meets_clause(const Section *section, const char *need, bool excuses)
{
    const char *values = strchr(need, '=');
    for (size_t i = 0; i < section->kind->fields.count; i++) {
        const Setting *other = section->resolved[i];
        const char *key = section->kind->fields.items[i].key;
        const bool is_named = values != NULL ? word_starts(need, key) && need[strlen(key)] == ' '
                                             : shares_a_word(need, key);
        if (other != NULL && is_named && satisfies(other, values, excuses) &&
            (other->field->needs == NULL || section_meets(section, other->field->needs, excuses))) {
            return true;
        }
    }
    return false;
}

// NOLINTNEXTLINE(misc-no-recursion)
static bool section_meets(const Section *section, const char *need, bool excuses)
{
    static const char between[] = "; or ";
    const char *end = strstr(need, between);
    char clause[128];
    (void)snprintf(clause, sizeof clause, "%.*s", (int)strcspn(need, ";"), need);
    return meets_clause(section, clause, excuses) ||
           (end != NULL && meets_clause(section, end + strlen(between), excuses));
}

/* A section that reads its own column of a file has a copy of the setting. */
static bool section_takes(const Section *section, const Setting *setting)
{
    bool takes = false;
    for (size_t i = 0; section->resolved != NULL && i < section->kind->fields.count; i++) {
        const Setting *own = section->resolved[i];
        takes = takes ||
                (own != NULL && own->section == setting->section && own->field == setting->field);
    }
    return takes;
}

const char *setting_unmet_need(const Settings *settings, const Setting *setting, bool excuses)
{
    excuses = excuses && setting->place.line > 0;
    const char *of_section = setting->section->kind->needs;
    if (of_section != NULL && !section_meets(settings_only(settings, 0), of_section, excuses)) {
        return of_section;
    }
    const Field *field = setting->field;
    if (field->needs == NULL || (setting->values.count == 1 && field->fallback != REQUIRED &&
                                 word_is(setting->values.items[0].text, field->fallback))) {
        return NULL;
    }
    const char *unmet = NULL;
    for (SectionType type = 0; type < settings->grammar->count; type++) {
        const Sections *sections = &settings->of[type];
        for (size_t i = 0; i < sections->count; i++) {
            if (section_takes(sections->items[i], setting)) {
                if (section_meets(sections->items[i], field->needs, excuses)) {
                    return NULL;
                }
                unmet = field->needs;
            }
        }
    }
    return unmet;
}

const SectionKind *setting_overridden_by(const Settings *settings, const Setting *setting)
{
    const Grammar *grammar = settings->grammar;
    for (SectionType type = 0; type < grammar->count; type++) {
        const SectionKind *kind = &grammar->kinds[type];
        const Sections *heirs = &settings->of[type];
        bool is_overridden = type != setting->section->type && !kind->stands_beside_parent &&
                             grammar_parent(grammar, type) == setting->section->type &&
                             heirs->count > 0 && fields_have(kind->fields, setting->field->key);
        for (size_t i = 0; is_overridden && i < heirs->count; i++) {
            is_overridden = !section_takes(heirs->items[i], setting);
        }
        if (is_overridden) {
            return kind;
        }
    }
    return NULL;
}

StreamKey section_digest_key(const Section *section, size_t field, size_t scenario,
                             StreamKey digest)
{
    const Setting *setting = section->resolved[field];
    if (setting == NULL ||
        (setting->field->needs != NULL && !section_meets(section, setting->field->needs, false))) {
        return digest;
    }
    const Value *value = setting_value(setting, scenario);
    return stream_with_number(stream_with_text(digest, value->text), value->choice);
}

StreamKey section_digest(const Section *section, size_t scenario, const char *const *except,
                         StreamKey digest)
{
    for (size_t f = 0; f < section->kind->fields.count; f++) {
        if (except == NULL || !word_in(section->kind->fields.items[f].key, except)) {
            digest = section_digest_key(section, f, scenario, digest);
        }
    }
    return digest;
}
