/* The entries of an INI file, checked against the tables of keys, with defaults filled in. */
#ifndef GLAUCA_BASE_CONFIG_SETTINGS_H
#define GLAUCA_BASE_CONFIG_SETTINGS_H

#include "base/config/grammar.h"
#include "base/config/ini_file.h"

#include <stdint.h>

typedef struct Section Section;

typedef struct {
    const Section *section;
    const Field *field;
    Values values;
    Place place;
    bool is_default;
    bool is_tied;  /* its values go with those of another key, so it is not a factor */
    size_t stride; /* of a factor: scenarios from one level to the next */
} Setting;

struct Section {
    SectionType type;
    const SectionKind *kind;
    const char *name;  /* "" if it has none */
    const char *label; /* "catch.stable" */
    Place place;
    Setting **given;
    size_t n_given;
    Setting **resolved; /* for each field: given, inherited, default, or NULL if optional */
};

typedef struct {
    Section **items;
    size_t count;
} Sections;

typedef struct {
    const char *path;
    const Grammar *grammar;
    Sections of[MAX_SECTION_KINDS + 1]; /* a kind that the grammar lacks has none */
} Settings;

/* Entries with line 0 come from the command line, and override the file's. The grammar must last as
 * long as the settings. */
bool settings_build(Settings *settings, const IniFile *ini, const char *path,
                    const Grammar *grammar, Arena *arena, Error *error);

/* The one section of a type that has no names. */
const Section *settings_only(const Settings *settings, SectionType type);

/* NULL for an optional key that was not given. */
Setting *section_setting(const Section *section, const char *key);

static inline bool section_has(const Section *section, const char *key)
{
    return section_setting(section, key) != NULL;
}

/* Whether the key has a value that is not just its default. */
bool section_gives(const Section *section, const char *key);

/* Where the key was given, or else where its section starts. */
Place section_place(const Section *section, const char *key);
const Value *setting_value(const Setting *setting, size_t scenario);

/* Equal for sections with equal values, text aside. */
uint64_t section_fingerprint(const Section *section, size_t scenario);

/* The file that a setting names: relative to the INI file, or as typed on the command line. */
const char *settings_file_path(const Settings *settings, const Setting *setting, const char *name,
                               Arena *arena, Error *error);

/* Fills the members of `target` that the section's keys describe. */
void section_fill(const Section *section, size_t scenario, void *target);

/* The same for one group of its keys. */
void section_fill_from(const Section *section, Fields group, size_t scenario, void *target);

/* The same for only the keys that it gives itself, in a file without factors. */
void section_override(const Section *section, void *target);

/* The first key that a section itself gives several values, or NULL. */
static inline const Setting *section_first_list(const Section *section)
{
    for (size_t i = 0; i < section->n_given; i++) {
        if (section->given[i]->values.count > 1) {
            return section->given[i];
        }
    }
    return NULL;
}

#endif
