/* Finds the files that come with the program, in a checkout or where it was installed. */
#ifndef GLAUCA_CLI_SHIPPED_H
#define GLAUCA_CLI_SHIPPED_H

#include "cli/command.h"
#include "study/design/study.h"

/* With its last slash, or "" if there is none. It is found from the program's own place, so that
 * an installed tree can be moved. */
const char *shipped_folder(Arena *arena, Error *error);

/* The names of the INI files in a folder, between commas. */
bool shipped_list(const char *folder, Text *names, Arena *arena, Error *error);

/* `name` itself if that is a file, or else the shipped `subfolder`name.ini. */
const char *shipped_find(const char *name, const char *subfolder, Arena *arena, Error *error);

/* Loads the study that the first operand names, with any --set options. */
bool shipped_load_study(Arguments *arguments, Reading reading, Study *study, Error *error);

#endif
