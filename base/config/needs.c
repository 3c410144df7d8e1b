#include "base/config/needs.h"

#include "base/words.h"

#include <string.h>

static bool mentions(const char *text, const char *word)
{
    for (const char *at = strstr(text, word); at != NULL; at = strstr(at + 1, word)) {
        if ((at == text || strchr(" ,(=", at[-1]) != NULL) &&
            strchr(" ,)", at[strlen(word)]) != NULL) {
            return true;
        }
    }
    return false;
}

static bool satisfies(const Setting *other, const Need *need, bool excuses)
{
    bool is_met = excuses && !other->is_default && other->place.line == 0;
    for (size_t i = 0; i < other->values.count; i++) {
        const char *text = other->values.items[i].text;
        is_met = is_met || (need->words == NULL   ? !word_is(text, "0")
                            : need->is_in_formula ? mentions(text, *need->words)
                                                  : word_in(text, need->words));
    }
    return is_met;
}

/* A key that lacks what it needs itself meets no other's need. */
// NOLINTNEXTLINE(misc-no-recursion): no key needs itself
static bool section_meets(const Section *section, const Need *needs, bool excuses)
{
    for (const Need *need = needs; need->key != NULL; need++) {
        const Setting *other = fields_have(section->kind->fields, need->key)
                                   ? section_setting(section, need->key)
                                   : NULL;
        if (other != NULL && satisfies(other, need, excuses) &&
            (other->field->needs == NULL || section_meets(section, other->field->needs, excuses))) {
            return true;
        }
    }
    return false;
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

const Need *setting_unmet_need(const Settings *settings, const Setting *setting, bool excuses)
{
    excuses = excuses && setting->place.line > 0;
    const Need *of_section = setting->section->kind->needs;
    if (of_section != NULL && !section_meets(settings_only(settings, 0), of_section, excuses)) {
        return of_section;
    }
    const Field *field = setting->field;
    if (field->needs == NULL || (setting->values.count == 1 && field->fallback != REQUIRED &&
                                 word_is(setting->values.items[0].text, field->fallback))) {
        return NULL;
    }
    const Need *unmet = NULL;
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

static void warn_of_setting(const Settings *settings, const Setting *setting,
                            void (*warn)(Place place, const char *doubt))
{
    if (setting->values.doubt != NULL) {
        warn(setting->place, setting->values.doubt);
    }
    const Need *need = setting_unmet_need(settings, setting, true);
    const SectionKind *heirs = setting_overridden_by(settings, setting);
    Error idle;
    if (heirs != NULL) {
        (void)FAIL_INPUT(
            &idle,
            "%s has no effect, since %s[%s%s] has its own; change it there, or remove this key",
            setting->field->key, heirs->most > 1 ? "every " : "", heirs->name,
            heirs->most > 1 ? ".NAME" : "");
        warn(setting->place, idle.message);
    } else if (need != NULL) {
        (void)FAIL_INPUT(&idle, "%s has no effect without %s; give that, or remove this key",
                         setting->field->key, needs_text(need).text);
        warn(setting->place, idle.message);
    }
}

void settings_warn(const Settings *settings, void (*warn)(Place place, const char *doubt))
{
    for (SectionType type = 0; type < settings->grammar->count; type++) {
        for (size_t s = 0; s < settings->of[type].count; s++) {
            const Section *section = settings->of[type].items[s];
            if (s > 0 && section->place.line == 0 && settings->of[type].items[0]->place.line > 0) {
                warn(section->place, "the file has no section of this name, so this adds one; "
                                     "check the name if you meant to change one");
            }
            for (size_t i = 0; i < section->n_given; i++) {
                warn_of_setting(settings, section->given[i], warn);
            }
        }
    }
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
