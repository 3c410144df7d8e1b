/* The commands that a user's file would run. */
#ifndef GLAUCA_STUDY_COMMANDS_H
#define GLAUCA_STUDY_COMMANDS_H

#include "em/external/command_line.h"

/* False if the setting is not a command. */
bool commands_read(const Setting *setting, CommandLine *line);

bool commands_are_given(const Settings *settings);

/* Refuses the first that is not permitted. */
bool commands_check_permitted(const Settings *settings, Permission permission, Error *error);

#endif
