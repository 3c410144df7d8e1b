/* The keys that the state-space model shares with those that are built on it. */
#ifndef GLAUCA_EM_MODELS_STATE_SPACE_KEYS_H
#define GLAUCA_EM_MODELS_STATE_SPACE_KEYS_H

#include "em/model_keys.h"
#include "em/models/state_space/settings.h"
#include "stock/gears.h"

/* What an [index.NAME] of a fit may fill. */
typedef struct {
    IndexSettings own;
    IndexGear gear;
} IndexSection;

extern const char *const CATCHABILITIES[], *const EXTRA_ERRORS[];

// clang-format off
// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a member's name
/* In [model] these hold for every index. */
#define INDEX_KEYS(index) \
    KEY("fixed_sd", NUMBER, index fixed_sd, OPTIONAL, FROM(0, 3), \
        "Index error added to the SEs: if not given, 0 with SEs and 0.1 without."), \
    INSTEAD("precision", "extra_sd", DISTRIBUTION, index extra.prior, FROM(0, MAX_EXTRA_SD), \
        "Prior on an index's extra error, in place of `precision`."), \
    KEY("extra_sd_ceiling", NUMBER, index extra_ceiling, OPTIONAL, ABOVE(0, MAX_EXTRA_SD), \
        "A soft bound on that error; JABBA's is 1."), \
    CHOICE("extra_error", index extra_error, "variance", EXTRA_ERRORS, \
        "Whether the extra error adds to the variance, or to the mean SD, which each SE then scales."), \
    CHOICE("catchability", index catchability, "flat_log", CATCHABILITIES, \
        "A prior flat in log q, one flat in q as in JABBA, or q at its best value."), \
    INSTEAD("catchability", "q", DISTRIBUTION, index q, ABOVE(0, INFINITY), \
        "Or a prior on q: the index over biomass.")
// NOLINTEND(bugprone-macro-parentheses)

#define INDEX_SECTION_KEYS \
    KEY("precision", DISTRIBUTION, own.extra.prior, OPTIONAL, ABOVE(0, INFINITY), "Prior on 1/variance of its extra error."), \
    INDEX_KEYS(own.)
// clang-format on

/* All its own but those of the production curve. A model's settings begin with what they fill. */
extern const KeyGroup STATE_SPACE_KEYS;

/* The first of the estimator's sections is that of an index. */
bool state_space_configure(const Settings *settings, const Section *section, size_t scenario,
                           Model *model, Error *error);

#endif
