/* Keys that have an effect only beside others, or only where no other takes their place. */
#ifndef GLAUCA_BASE_CONFIG_NEEDS_H
#define GLAUCA_BASE_CONFIG_NEEDS_H

#include "base/config/settings.h"
#include "base/random.h"

/* What a key that was given needs, if no section that takes it has that at any level; or NULL. With
 * `excuses`, a typed key may switch off what a file gives, since that needs no remark. */
const Need *setting_unmet_need(const Settings *settings, const Setting *setting, bool excuses);

/* For a key that was given as a default: the kind of section, if each of them has its own; or NULL.
 */
const SectionKind *setting_overridden_by(const Settings *settings, const Setting *setting);

/* Calls `warn` for each value in force that may not be what was meant, or has no effect. */
void settings_warn(const Settings *settings, void (*warn)(Place place, const char *doubt));

/* Adds the value of a key of the section, if it has one and what that needs. */
StreamKey section_digest_key(const Section *section, size_t field, size_t scenario,
                             StreamKey digest);

/* The same for every key but these, which end with NULL. */
StreamKey section_digest(const Section *section, size_t scenario, const char *const *except,
                         StreamKey digest);

#endif
