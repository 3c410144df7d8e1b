#include "base/config/needs.h"

#include "base/words.h"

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

/* A typed key may switch off what a file gives, and that needs no remark. */
static bool satisfies(const Setting *other, const char *values, const Setting *setting)
{
    bool is_met = !other->is_default && other->place.line == 0 && setting->place.line > 0;
    for (size_t i = 0; i < other->values.count; i++) {
        const char *text = other->values.items[i].text;
        is_met = is_met || (values != NULL ? shares_a_word(text, values) : !word_is(text, "0"));
    }
    return is_met;
}

static bool section_meets(const Section *section, const char *need, const Setting *setting)
{
    const char *values = strchr(need, '=');
    for (size_t i = 0; i < section->kind->fields.count; i++) {
        const Setting *other = section->resolved[i];
        const char *key = section->kind->fields.items[i].key;
        const bool is_named = values != NULL ? word_starts(need, key) && need[strlen(key)] == ' '
                                             : shares_a_word(need, key);
        if (other != NULL && is_named && satisfies(other, values, setting)) {
            return true;
        }
    }
    return false;
}

static bool section_takes(const Section *section, const Setting *setting)
{
    bool takes = false;
    for (size_t i = 0; i < section->kind->fields.count; i++) {
        takes = takes || section->resolved[i] == setting;
    }
    return takes;
}

const char *setting_unmet_need(const Settings *settings, const Setting *setting)
{
    const char *of_section = setting->section->kind->needs;
    if (of_section != NULL && !section_meets(settings_only(settings, 0), of_section, setting)) {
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
                if (section_meets(sections->items[i], field->needs, setting)) {
                    return NULL;
                }
                unmet = field->needs;
            }
        }
    }
    return unmet;
}
