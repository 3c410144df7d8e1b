/* The study that `advise` writes, while it is still a list of keys in memory. Like Text, it
 * remembers a failure, so those who add to it check `has_failed` once. */
#ifndef GLAUCA_STUDY_ADVICE_DRAFT_H
#define GLAUCA_STUDY_ADVICE_DRAFT_H

#include "study/design/scenario.h"

/* The model that keeps JABBA's defaults, whatever [estimator] says of them. */
#define DEFAULT_JABBA "model.JABBA"

typedef struct {
    IniEntry entry;
    const char *comment; /* or NULL */
    const char *file;    /* the table that stands for its value once it is written, or NULL */
} DraftLine;

typedef struct {
    const char *path; /* of the user's file */
    DraftLine *lines;
    size_t count;
    Fields model_keys;
    Words offered; /* the sections of the models that the advice has added, or completed */
    Text notes;    /* for the console, a line each */
    Text warnings; /* the same, and for the report */
    Arena *arena;
    Error *error;
    bool has_failed;
} Draft;

/* Whether an entry is in a section of this kind, with any name. */
bool entry_is_in(const IniEntry *entry, const char *kind);

/* NULL if it has none. With a NULL key, the first line of the section. */
DraftLine *draft_find(const Draft *draft, const char *section, const char *key);

/* A key typed on the command line replaces the one that is there. */
void draft_add(Draft *draft, IniEntry entry, const char *comment);

/* draft_set replaces any value, and draft_offer keeps one that is there. */
void draft_set(Draft *draft, const char *section, const char *key, const char *value,
               const char *comment);
void draft_offer(Draft *draft, const char *section, const char *key, const char *value,
                 const char *comment);
void draft_remove_section(Draft *draft, const char *section);

/* Whether the section has a key of [model], or one that says the same in another way; and whether
 * it or [estimator] has. */
bool draft_has_rival(const Draft *draft, const char *section, const char *key);
bool draft_model_has(const Draft *draft, const char *section, const char *key);

/* Sets it unless the model has it. */
void draft_offer_to_model(Draft *draft, const char *section, const char *key, const char *value);
void draft_note_offer(Draft *draft, const char *section);

/* "" after a failure. */
const char *draft_format(Draft *draft, const char *format, ...) PRINTF_LIKE(2, 3);

/* Takes the text into the arena, and frees it. */
const char *draft_take(Draft *draft, Text *text);

/* As far as READ_STUDY reads. Call study_free whether or not this succeeds. */
bool draft_build(const Draft *draft, Study *study);

/* The same with every prior in every model, since some that a prior names may not yet be there. */
bool draft_outline(const Draft *draft, Study *study);

#endif
