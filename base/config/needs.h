/* Keys that have an effect only beside others. */
#ifndef GLAUCA_BASE_CONFIG_NEEDS_H
#define GLAUCA_BASE_CONFIG_NEEDS_H

#include "base/config/settings.h"

/* What a key that was given needs, if no section that takes it has that at any level; or NULL. */
const char *setting_unmet_need(const Settings *settings, const Setting *setting);

#endif
