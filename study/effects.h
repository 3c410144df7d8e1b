/* Finds the keys that change nothing, by giving each other values and comparing what the file then
 * resolves to. */
#ifndef GLAUCA_STUDY_EFFECTS_H
#define GLAUCA_STUDY_EFFECTS_H

#include "base/config/needs.h"

/* A file resolves in stages, and each key shows in some of them. */
typedef struct {
    size_t first, last;
} Stages;

enum { MOST_TRIED_SCENARIOS = 512 };

typedef struct {
    const Settings *settings;
    void *context;

    /* False leaves the key alone. */
    bool (*stages_of)(void *context, const Setting *setting, Stages *stages);

    /* Of all that matters in one stage of a scenario, under the values now in force. `changed` is
     * the key that has another, or NULL. An input error says that they cannot be resolved. */
    bool (*digest)(void *context, const Setting *changed, size_t scenario, size_t stage,
                   StreamKey *digest, Error *error);

    /* Those in which a key is tried, until it shows. */
    size_t scenarios[MOST_TRIED_SCENARIOS];
    size_t n_scenarios;
} Trial;

/* Whether a list's levels differ in anything, or else whether one value differs from those near it.
 * The setting is left as it was. */
bool effects_find(const Trial *trial, Setting *setting, bool *has_effect, Error *error);

/* Refuses a list that has none, and calls `warn` for any other such key, unless it has its default
 * or settings_warn speaks of it. */
bool effects_check(const Trial *trial, void (*warn)(Place place, const char *doubt), Error *error);

#endif
