/* The sections that one kind of file may have, each with its table of keys. */
#ifndef GLAUCA_BASE_CONFIG_GRAMMAR_H
#define GLAUCA_BASE_CONFIG_GRAMMAR_H

#include "base/config/field.h"

enum { MAX_SECTION_KINDS = 28 };

/* A kind's place in its grammar. */
typedef size_t SectionType;

typedef struct {
    const char *name;
    Fields fields;
    size_t most; /* sections of this kind; above 1, each has a name: [catch.stable] */
    const char *help;
    const char *parent;        /* the section in which its keys may be given as defaults, or NULL */
    const Need *needs;         /* as a Field's, but of the file's first section, or NULL */
    bool stands_beside_parent; /* which is then more than a source of defaults */
    bool is_implied;           /* a file with no named one has one without a name */
    bool may_be_incomplete;    /* its required keys are checked by whoever needs them */
    bool is_skipped;           /* it is accepted, but not read */
} SectionKind;

typedef struct {
    const char *file; /* "study", as in "the study file" */
    SectionKind kinds[MAX_SECTION_KINDS];
    size_t count;
} Grammar;

/* grammar->count if there is none. */
SectionType grammar_find(const Grammar *grammar, const char *name);

/* Its parent's type, or else its own. */
SectionType grammar_parent(const Grammar *grammar, SectionType type);

/* Whether its keys are some or all of its parent's own. */
bool grammar_shares_keys(const Grammar *grammar, SectionType type);

/* The section's part of the reference page, in Markdown. */
void grammar_write_reference(const Grammar *grammar, SectionType type, Text *out);

#endif
