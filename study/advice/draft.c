#include "study/advice/draft.h"

#include <string.h>

bool entry_is_in(const IniEntry *entry, const char *kind)
{
    return word_starts(entry->section, kind) && strchr(". ", entry->section[strlen(kind)]) != NULL;
}

DraftLine *draft_find(const Draft *draft, const char *section, const char *key)
{
    for (DraftLine *line = draft->lines; line < draft->lines + draft->count; line++) {
        if (word_is(line->entry.section, section) &&
            (key == NULL || (line->entry.key != NULL && word_is(line->entry.key, key)))) {
            return line;
        }
    }
    return NULL;
}

void draft_add(Draft *draft, IniEntry entry, const char *comment)
{
    DraftLine *line = entry.place.line == 0 && entry.key != NULL
                          ? draft_find(draft, entry.section, entry.key)
                          : NULL;
    if (line == NULL) {
        DraftLine *lines =
            arena_grow(draft->arena, draft->lines, draft->count, sizeof *lines, draft->error);
        if (lines == NULL) {
            draft->has_failed = true;
            return;
        }
        draft->lines = lines;
        line = &lines[draft->count++];
    }
    *line = (DraftLine){entry, comment, NULL};
}

void draft_set(Draft *draft, const char *section, const char *key, const char *value,
               const char *comment)
{
    draft_add(draft, (IniEntry){section, key, value, {draft->path, 0}}, comment);
}

void draft_offer(Draft *draft, const char *section, const char *key, const char *value,
                 const char *comment)
{
    if (draft_find(draft, section, key) == NULL) {
        draft_set(draft, section, key, value, comment);
    }
}

void draft_remove_section(Draft *draft, const char *section)
{
    size_t kept = 0;
    for (size_t i = 0; i < draft->count; i++) {
        draft->lines[kept] = draft->lines[i];
        kept += word_is(draft->lines[i].entry.section, section) ? 0 : 1;
    }
    draft->count = kept;
}

bool draft_has_rival(const Draft *draft, const char *section, const char *key)
{
    const Field *first = draft->model_keys.items;
    const Field *end = first + draft->model_keys.count;
    const Field *own = first;
    while (!word_is(own->key, key)) {
        own++;
    }
    bool has_one = false;
    for (const Field *field = first; field < end; field++) {
        has_one = has_one ||
                  (fields_are_rivals(field, own) && draft_find(draft, section, field->key) != NULL);
    }
    return has_one;
}

bool draft_model_has(const Draft *draft, const char *section, const char *key)
{
    return draft_has_rival(draft, section, key) ||
           (!word_is(section, DEFAULT_JABBA) && draft_has_rival(draft, "estimator", key));
}

void draft_offer_to_model(Draft *draft, const char *section, const char *key, const char *value)
{
    if (!draft_model_has(draft, section, key)) {
        draft_set(draft, section, key, value, NULL);
    }
}

void draft_note_offer(Draft *draft, const char *section)
{
    draft->has_failed = !words_add(&draft->offered, (char *)section, draft->arena, draft->error) ||
                        draft->has_failed;
}

const char *draft_format(Draft *draft, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *text = arena_vprintf(draft->arena, draft->error, format, arguments);
    va_end(arguments);
    draft->has_failed = draft->has_failed || text == NULL;
    return text != NULL ? text : "";
}

const char *draft_take(Draft *draft, Text *text)
{
    draft->has_failed = !text_check(text, draft->error) || draft->has_failed;
    const char *copy = draft_format(draft, "%s", text_string(text));
    text_free(text);
    return copy;
}

static bool build(const Draft *draft, bool is_paired, Study *study)
{
    *study = (Study){0};
    IniFile ini = {0};
    bool ok = !draft->has_failed;
    for (size_t i = 0; ok && i < draft->count; i++) {
        const IniEntry *entry = &draft->lines[i].entry;
        const bool is_pairing =
            entry_is_in(entry, "prior") && entry->key != NULL && word_is(entry->key, "models");
        ok = ini_file_add(
            &ini,
            is_pairing && !is_paired ? (IniEntry){entry->section, .place = entry->place} : *entry,
            &study->arena, draft->error);
    }
    return ok && study_build(study, &ini, draft->path, READ_STUDY, draft->error);
}

bool draft_build(const Draft *draft, Study *study)
{
    return build(draft, true, study);
}

bool draft_outline(const Draft *draft, Study *study)
{
    return build(draft, false, study);
}
