#include "base/config/settings.h"

#include "base/io/file.h"
#include "base/random.h"
#include "base/words.h"

#include <string.h>

typedef struct {
    Settings *settings;
    const Grammar *grammar;
    Arena *arena;
    Error *error;
} Builder;

static bool find_type(const Builder *builder, const char *word, Place place, SectionType *type)
{
    const Grammar *grammar = builder->grammar;
    *type = grammar_find(grammar, word);
    if (*type < grammar->count) {
        return true;
    }
    if (*word == '\0') {
        return FAIL_AT(builder->error, place,
                       "no section is named; put a heading such as [%s] above the keys",
                       grammar->kinds[0].name);
    }
    Suggestion suggestion = {.word = word};
    for (size_t i = 0; i < grammar->count; i++) {
        suggestion_offer(&suggestion, grammar->kinds[i].name);
    }
    (void)FAIL_AT(builder->error, place, "unknown section [%s]", word);
    if (!suggestion_append(&suggestion, builder->error)) {
        error_append(builder->error, "; a %s file has", grammar->file);
        for (size_t i = 0; i < grammar->count; i++) {
            error_append(builder->error, "%s [%s]", i > 0 ? "," : "", grammar->kinds[i].name);
        }
    }
    return false;
}

static Section *add_section(const Builder *builder, SectionType type, const char *name, Place place)
{
    const SectionKind *kind = &builder->grammar->kinds[type];
    Sections *sections = &builder->settings->of[type];
    if (sections->count == kind->most) {
        (void)FAIL_AT(builder->error, place,
                      "more than the limit of %zu [%s.NAME] sections; split "
                      "the study",
                      kind->most, kind->name);
        return NULL;
    }
    Section *section = arena_array(builder->arena, 1, sizeof *section, builder->error);
    const char *label =
        arena_printf(builder->arena, builder->error, "%s%s%s", kind->name, *name ? "." : "", name);
    sections->items = arena_grow(builder->arena, sections->items, sections->count,
                                 sizeof(Section *), builder->error);
    if (section == NULL || label == NULL || sections->items == NULL) {
        return NULL;
    }
    *section = (Section){.type = type, .kind = kind, .name = name, .label = label, .place = place};
    return sections->items[sections->count++] = section;
}

static bool check_name(const Builder *builder, SectionType type, const char *name, Place place)
{
    const char *kind = builder->grammar->kinds[type].name;
    const bool needs_name = builder->grammar->kinds[type].most > 1;
    if (needs_name && *name == '\0') {
        return FAIL_AT(builder->error, place, "[%s] needs a name; write [%s.NAME]", kind, kind);
    }
    return needs_name || *name == '\0' ||
           FAIL_AT(builder->error, place, "[%s.%s] cannot have a name here; write [%s]", kind, name,
                   kind);
}

/* Finds or adds the entry's section; leaves it NULL for one that this reading skips. */
static bool find_section(const Builder *builder, const IniEntry *entry, Section **section)
{
    *section = NULL;
    char *name = arena_copy(builder->arena, entry->section, strlen(entry->section), builder->error);
    SectionType type = 0;
    if (name == NULL ||
        !find_type(builder, word_trim(word_take(&name, ".")), entry->place, &type)) {
        return false;
    }
    const char *trimmed = name == NULL ? "" : word_trim(name);
    if (builder->grammar->kinds[type].is_skipped) {
        return true;
    }
    if (!check_name(builder, type, trimmed, entry->place)) {
        return false;
    }
    const Sections *sections = &builder->settings->of[type];
    for (size_t i = 0; i < sections->count; i++) {
        *section = word_is(sections->items[i]->name, trimmed) ? sections->items[i] : *section;
    }
    *section = *section != NULL ? *section : add_section(builder, type, trimmed, entry->place);
    return *section != NULL;
}

/* Among the section's own keys, and those that it gives as defaults to another. */
static const Field *find_field(const Builder *builder, const Section *section,
                               const IniEntry *entry)
{
    Suggestion suggestion = {.word = entry->key};
    const SectionKind *home = NULL;
    for (SectionType type = 0; type < builder->grammar->count; type++) {
        const SectionKind *kind = &builder->grammar->kinds[type];
        const bool allowed =
            type == section->type || grammar_parent(builder->grammar, type) == section->type;
        for (size_t i = 0; i < kind->fields.count; i++) {
            const bool matches = word_is(entry->key, kind->fields.items[i].key);
            if (matches && allowed) {
                return &kind->fields.items[i];
            }
            home = matches && home == NULL ? kind : home;
            if (allowed) {
                suggestion_offer(&suggestion, kind->fields.items[i].key);
            }
        }
    }
    (void)FAIL_AT(builder->error, entry->place, "unknown key \"%s\" in [%s]", entry->key,
                  section->label);
    if (home != NULL) {
        error_append(builder->error, "; it belongs in [%s%s]", home->name,
                     home->most > 1 ? ".NAME" : "");
    } else if (!suggestion_append(&suggestion, builder->error)) {
        error_append(builder->error, "; \"glauca keys\" lists them");
    }
    return NULL;
}

static Setting *parse_setting(const Builder *builder, const Section *section, const Field *field,
                              const char *text, Place place)
{
    Setting *setting = arena_array(builder->arena, 1, sizeof *setting, builder->error);
    if (setting == NULL) {
        return NULL;
    }
    *setting = (Setting){.section = section, .field = field, .place = place, .stride = 1};
    if (!field_parse(field, text, place.line > 0, builder->arena, &setting->values,
                     builder->error)) {
        error_locate(builder->error, place);
        return NULL;
    }
    return setting;
}

/* The slot of the given setting that has this key or a rival one. */
static Setting **find_given(const Section *section, const Field *field)
{
    for (size_t i = 0; i < section->n_given; i++) {
        const Field *other = section->given[i]->field;
        if (fields_are_rivals(other, field)) {
            return &section->given[i];
        }
    }
    return NULL;
}

static bool add_entry(const Builder *builder, const IniEntry *entry)
{
    Section *section = NULL;
    if (!find_section(builder, entry, &section)) {
        return false;
    }
    if (section == NULL || entry->key == NULL) {
        return true;
    }
    const Field *field = find_field(builder, section, entry);
    Setting *setting =
        field == NULL ? NULL : parse_setting(builder, section, field, entry->value, entry->place);
    if (setting == NULL) {
        return false;
    }
    Setting **slot = find_given(section, field);
    if (slot != NULL && entry->place.line > 0) {
        return FAIL_AT(builder->error, entry->place,
                       "[%s] already has %s, on line %zu; keep one of the two", section->label,
                       (*slot)->field->key, (*slot)->place.line);
    }
    if (slot != NULL && (*slot)->field != field && (*slot)->place.line == 0) {
        setting->values.doubt =
            arena_printf(builder->arena, builder->error,
                         "this replaces %s; give only one of the two", (*slot)->place.source);
        if (setting->values.doubt == NULL) {
            return false;
        }
    }
    if (slot == NULL) {
        section->given = arena_grow(builder->arena, section->given, section->n_given,
                                    sizeof(Setting *), builder->error);
        if (section->given == NULL) {
            return false;
        }
        slot = &section->given[section->n_given++];
    }
    *slot = setting;
    return true;
}

static bool resolve_field(const Builder *builder, Section *section, size_t index)
{
    const SectionKind *kind = section->kind;
    const Field *field = &kind->fields.items[index];
    const Section *parent =
        kind->parent == NULL
            ? section
            : settings_only(builder->settings, grammar_parent(builder->grammar, section->type));
    Setting **slot = find_given(section, field);
    slot = slot != NULL ? slot : find_given(parent, field);
    if (slot != NULL) {
        section->resolved[index] = (*slot)->field == field ? *slot : NULL;
        return true;
    }
    if (field->fallback == REQUIRED && kind->may_be_incomplete) {
        return true;
    }
    if (field->fallback == REQUIRED) {
        const Section *lacking = *section->name == '\0' ? parent : section;
        return FAIL_AT(builder->error, lacking->place, "[%s] needs the key \"%s\". %s",
                       lacking->label, field->key, field->help);
    }
    if (*field->fallback == '\0') {
        return true;
    }
    section->resolved[index] =
        parse_setting(builder, section, field, field->fallback, section->place);
    if (section->resolved[index] != NULL) {
        section->resolved[index]->is_default = true;
    }
    return section->resolved[index] != NULL;
}

static bool resolve_type(const Builder *builder, SectionType type)
{
    const SectionKind *kind = &builder->grammar->kinds[type];
    const Sections *sections = &builder->settings->of[type];
    const bool always_one = kind->most == 1 || kind->is_implied;
    bool ok = sections->count > 0 || !always_one ||
              add_section(builder, type, "", (Place){builder->settings->path, 0}) != NULL;
    for (size_t i = 0; ok && i < sections->count; i++) {
        Section *section = sections->items[i];
        section->resolved =
            arena_array(builder->arena, kind->fields.count, sizeof(Setting *), builder->error);
        ok = section->resolved != NULL;
        for (size_t f = 0; ok && f < kind->fields.count; f++) {
            ok = resolve_field(builder, section, f);
        }
    }
    return ok;
}

bool settings_build(Settings *settings, const IniFile *ini, const char *path,
                    const Grammar *grammar, Arena *arena, Error *error)
{
    *settings = (Settings){.path = path, .grammar = grammar};
    const Builder builder = {settings, grammar, arena, error};
    bool ok = true;
    for (size_t i = 0; ok && i < ini->count; i++) {
        ok = add_entry(&builder, &ini->entries[i]);
    }
    for (SectionType type = 0; ok && type < grammar->count; type++) {
        ok = grammar->kinds[type].is_skipped || resolve_type(&builder, type);
    }
    return ok;
}

const Section *settings_only(const Settings *settings, SectionType type)
{
    return settings->of[type].items[0];
}

Setting *section_setting(const Section *section, const char *key)
{
    const SectionKind *kind = section->kind;
    for (size_t i = 0; i < kind->fields.count; i++) {
        if (strcmp(kind->fields.items[i].key, key) == 0) {
            return section->resolved[i];
        }
    }
    for (size_t i = 0; i < section->n_given; i++) {
        if (strcmp(section->given[i]->field->key, key) == 0) {
            return section->given[i];
        }
    }
    return NULL;
}

bool section_gives(const Section *section, const char *key)
{
    const Setting *setting = section_setting(section, key);
    return setting != NULL && !setting->is_default;
}

Place section_place(const Section *section, const char *key)
{
    const Setting *setting = section_setting(section, key);
    return setting != NULL ? setting->place : section->place;
}

const Value *setting_value(const Setting *setting, size_t scenario)
{
    return &setting->values.items[scenario / setting->stride % setting->values.count];
}

void section_fill(const Section *section, size_t scenario, void *target)
{
    for (size_t i = 0; i < section->kind->fields.count; i++) {
        const Setting *setting = section->resolved[i];
        if (setting != NULL) {
            field_store(setting->field, setting_value(setting, scenario), target);
        }
    }
}

void section_fill_from(const Section *section, Fields group, size_t scenario, void *target)
{
    for (size_t i = 0; i < group.count; i++) {
        const Setting *setting = section_setting(section, group.items[i].key);
        if (setting != NULL) {
            field_store(&group.items[i], setting_value(setting, scenario), target);
        }
    }
}

const char *settings_file_path(const Settings *settings, const Setting *setting, const char *name,
                               Arena *arena, Error *error)
{
    const bool as_typed = setting->place.line == 0 && file_exists(name);
    const char *path = as_typed ? name : path_beside(settings->path, name, arena, error);
    if (path != NULL && !file_exists(path)) {
        (void)FAIL_AT(error, setting->place,
                      "there is no file %s; check the name, which is relative to the %s file", path,
                      settings->grammar->file);
        return NULL;
    }
    return path;
}

/* A sum over the section's values, so that their order has no say. Defaults are left out, so that
 * a key added in a later version does not change the numbers of existing studies. */
uint64_t section_fingerprint(const Section *section, size_t scenario)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < section->kind->fields.count; i++) {
        const Setting *setting = section->resolved[i];
        if (setting == NULL || setting->field->type == FIELD_TEXT) {
            continue;
        }
        const char *text = setting_value(setting, scenario)->text;
        if (setting->field->fallback == REQUIRED || strcmp(text, setting->field->fallback) != 0) {
            const StreamKey key = stream_with_text(stream_key(0), section->label);
            sum += stream_with_text(stream_with_text(key, setting->field->key), text).key;
        }
    }
    return sum;
}

void section_override(const Section *section, void *target)
{
    for (size_t i = 0; i < section->n_given; i++) {
        field_store(section->given[i]->field, setting_value(section->given[i], 0), target);
    }
}
