/* The tables that a file's keys name. */
#ifndef GLAUCA_STOCK_TABLES_H
#define GLAUCA_STOCK_TABLES_H

#include "base/config/settings.h"

/* Gives every key that is at age its AgeTable, and every yearly key its series. Afterwards a
 * value's text tells what the file held, and not its name. */
bool tables_load(const Settings *settings, Arena *arena, Error *error);

#endif
